"""One word's phonemes to its likeliest spellings."""

import math
from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple, get_args

import numpy as np

from wfst_p2t.arrays import stacked
from wfst_p2t.errors import InputError
from wfst_p2t.fst.arcs import Arcs, chain
from wfst_p2t.fst.engine import Engine, Lattice
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.parts import Store, ragged_from
from wfst_p2t.words.p2g.checker import Checker
from wfst_p2t.words.p2g.joint_search import JointSearch
from wfst_p2t.words.p2g.memory_search import MemorySearch

Method = Literal["joint", "igtree", "ib1", "combined"]
GUESSES, BEAM = 6, 4.0  # for one answer; more of both for several, or for the checker
WIDE_GUESSES, WIDE_BEAM = 20, 9.0
MEMORY_SHARE, UNVOTED_COST = 0.2, 6.0
STRINGS = 4  # of a lattice, that a memory-based learner spells


class Spelt(NamedTuple):
    cost: float
    text: str
    phonemes: list[int]


def _string_cost(lattice: Lattice, phonemes: tuple[int, ...]) -> float:
    """What the lattice charges for one of its strings, wherever its words end."""
    string = chain(np.array(phonemes))
    at = np.arange(len(string.final))
    marks = (at, at, at * 0 + MARK, at * 0, at * 0.0)
    src, dst, ilabel, olabel, cost = stacked(string.columns(), marks)
    only = Automaton.of(Arcs(src, dst, ilabel, olabel, cost, string.final))
    best = lattice.transduce(only).best_path()
    return best.cost if best else math.inf


class Speller:
    def __init__(self, engine: Engine, store: Store, unlisted_cost: float) -> None:
        self.store, self.memory = store, MemorySearch(engine, store)
        self.checker = Checker(engine, store, unlisted_cost)
        source, models = (
            store.array("p2g.source"),
            map(store.backoff, ("p2g.forward", "p2g.backward")),
        )
        self.joint, self.source = JointSearch(engine, source, *models), source.tolist()
        self.letters = ragged_from(store.table, "p2g.target").texts()

    @cached_property
    def graphemes(self) -> list[str]:
        return ragged_from(self.store.table, "p2g.graphemes").texts()

    def _by_memory(
        self, lattice: Lattice, joint: list[Spelt], n: int, method: Method, k: int
    ) -> list[Spelt]:
        found = []
        for string in list(dict.fromkeys(tuple(each.phonemes) for each in joint))[:STRINGS]:
            heard, labels = _string_cost(lattice, string), np.array(string)
            choices = (
                self.memory.igtree(labels) if method == "igtree" else self.memory.ib1(labels, k)
            )
            for path in islice(choices.distinct_paths(), n):
                text = "".join(self.graphemes[label] for label in path.labels)
                found.append(Spelt(heard + path.cost, text, list(string)))
        return found

    def _guesses(
        self, phonemes: Lattice, n: int, wide: bool, method: Method, k: int, phoneme_beam: float
    ) -> list[Spelt]:
        count, beam = (
            (max(WIDE_GUESSES, 2 * n), WIDE_BEAM + math.log(n)) if wide else (GUESSES, BEAM)
        )
        joint = [
            Spelt(
                cost, "".join([self.letters[t] for t in tokens]), [self.source[t] for t in tokens]
            )
            for cost, tokens in self.joint.guesses(phonemes, count, beam, phoneme_beam)
        ]
        if method == "joint" or not joint:
            return joint
        remembered = sorted(self._by_memory(phonemes, joint, count, method, k))
        if method != "combined":
            return remembered
        behind = {each.text: each.cost - remembered[0].cost for each in reversed(remembered)}
        return [
            each._replace(
                cost=each.cost + MEMORY_SHARE * min(behind.get(each.text, math.inf), UNVOTED_COST)
            )
            for each in joint
        ]

    def spell(
        self,
        phonemes: Lattice,
        n: int = 1,
        check: bool = False,
        method: Method = "joint",
        k: int = 1,
        phoneme_beam: float = math.inf,
    ) -> list[Spelt]:
        """Distinct spellings of the phoneme strings within `phoneme_beam`, best first."""
        if method not in get_args(Method) or not 1 <= k <= 100:
            raise InputError(
                f"the method must be one of {', '.join(get_args(Method))}, and k from 1 to 100"
            )
        guesses = self._guesses(phonemes, n, check or n > 1, method, k, phoneme_beam)
        if not any(each.text for each in guesses):  # every phoneme came out as a null
            guesses = self._guesses(phonemes, 20, True, "joint", k, phoneme_beam)
        best: dict[str, Spelt] = {}
        for each in sorted(each for each in guesses if each.text):
            # Several alignments may give one spelling, and their probabilities add up.
            if (other := best.get(each.text)) and method in ("joint", "combined"):
                each = other._replace(cost=float(-np.logaddexp(-other.cost, -each.cost)))
                best[each.text] = each
            best.setdefault(each.text, each)
        if check and best:
            checked = self.checker.checked({text: each.cost for text, each in best.items()}, n)
            best = {
                text: Spelt(cost, text, best[origin].phonemes)
                for text, (cost, origin) in checked.items()
            }
        return sorted(best.values())[:n]
