"""One word's phonemes to its likeliest spellings."""

import math
from collections import defaultdict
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
from wfst_p2t.words.p2g.joint_search import Guess, JointSearch
from wfst_p2t.words.p2g.memory_search import MemorySearch
from wfst_p2t.words.p2g.network import Network

Method = Literal["joint", "igtree", "ib1", "combined", "neural"]
GUESSES, BEAM = 6, 4.0  # for one answer; more of both for several, or for the checker
WIDE_GUESSES, WIDE_BEAM = 20, 9.0
MEMORY_SHARE, UNVOTED_COST = 0.2, 6.0
NETWORK_SHARE = 0.45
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
        self.has_network = "p2g.network.output.npy" in store
        self.letters = ragged_from(store.table, "p2g.target").texts()

    @cached_property
    def graphemes(self) -> list[str]:
        return ragged_from(self.store.table, "p2g.graphemes").texts()

    @cached_property
    def network(self) -> Network:
        if not self.has_network:
            raise InputError(
                "this bundle has no network: use another method, or add [p2g.network] to its recipe"
            )
        return Network.of(lambda name: self.store.array(f"p2g.network.{name}"))

    def _by_network(self, guesses: list[Guess]) -> list[Guess]:
        """Each with P(graphemes | phonemes) interpolated geometrically with the network's."""
        by_phonemes, found = defaultdict(list), list[Guess]()
        for guess in guesses:
            by_phonemes[tuple(self.source[token] for token in guess.tokens)].append(guess)
        for phonemes, own in by_phonemes.items():
            costs, tokens = map(np.array, zip(*own, strict=True))
            given_phonemes = costs + np.logaddexp.reduce(-costs)
            other = self.network.costs(np.array(phonemes), self.store.array("p2g.grapheme")[tokens])
            costs += NETWORK_SHARE * (other - given_phonemes)
            found += map(Guess, costs.tolist(), tokens.tolist())
        return found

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
        guesses = self.joint.guesses(phonemes, count, beam, phoneme_beam)
        joint = [
            Spelt(
                cost, "".join([self.letters[t] for t in tokens]), [self.source[t] for t in tokens]
            )
            for cost, tokens in (self._by_network(guesses) if method == "neural" else guesses)
        ]
        if method in ("joint", "neural") or not joint:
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
        wide = check or n > 1 or method == "neural"
        guesses = self._guesses(phonemes, n, wide, method, k, phoneme_beam)
        if not any(each.text for each in guesses):  # every phoneme came out as a null
            guesses = self._guesses(phonemes, 20, True, "joint", k, phoneme_beam)
        best: dict[str, Spelt] = {}
        for each in sorted(each for each in guesses if each.text):
            # Several alignments may give one spelling, and their probabilities add up.
            if (other := best.get(each.text)) and method not in ("igtree", "ib1"):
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
