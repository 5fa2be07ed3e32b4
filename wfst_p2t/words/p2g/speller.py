"""One word's phonemes to its likeliest spellings."""

import math
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.parts import joint_from, ragged_from
from wfst_p2t.errors import InputError
from wfst_p2t.fst.arcs import Fst, chain
from wfst_p2t.fst.paths import best_paths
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


class Speller:
    def __init__(self, bundle: Bundle) -> None:
        if "p2g.fst" not in bundle.files:
            raise InputError(
                f"{bundle.manifest.name} has no phoneme-to-grapheme model: use a "
                "bundle such as nl or en"
            )
        self.bundle, self.memory = bundle, MemorySearch(bundle)
        self.joint = JointSearch(joint_from(bundle.table), bundle.fst("p2g"))
        self.letters, self.source = (
            self.joint.model.target.texts(),
            self.joint.model.source.tolist(),
        )

    @cached_property
    def checker(self) -> Checker:
        return Checker(self.bundle)

    @cached_property
    def graphemes(self) -> list[str]:
        return ragged_from(self.bundle.table, "p2g.graphemes").texts()

    def _remembered(self, phonemes: Array, method: Method, k: int) -> Fst:
        return self.memory.igtree(phonemes) if method == "igtree" else self.memory.ib1(phonemes, k)

    def _by_memory(
        self, lattice: Fst, joint: list[Spelt], n: int, method: Method, k: int
    ) -> list[Spelt]:
        found = []
        for string in list(dict.fromkeys(tuple(each.phonemes) for each in joint))[:STRINGS]:
            heard = best_paths(pywrapfst.compose(lattice, chain(np.array(string))))[0].cost
            for path in best_paths(self._remembered(np.array(string), method, k), n, unique=True):
                text = "".join(self.graphemes[label] for label in path.olabels.tolist())
                found.append(Spelt(heard + path.cost, text, list(string)))
        return found

    def _guesses(
        self, phonemes: Fst, n: int, wide: bool, method: Method, k: int, priced: bool
    ) -> list[Spelt]:
        count, beam = (
            (max(WIDE_GUESSES, 2 * n), WIDE_BEAM + math.log(n)) if wide else (GUESSES, BEAM)
        )
        joint = [
            Spelt(
                cost, "".join([self.letters[t] for t in tokens]), [self.source[t] for t in tokens]
            )
            for cost, tokens in self.joint.guesses(phonemes, count, beam, priced)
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
        phonemes: Fst,
        n: int = 1,
        check: bool = False,
        method: Method = "joint",
        k: int = 1,
        priced: bool = True,
    ) -> list[Spelt]:
        """Distinct spellings of an epsilon-free acceptor of phonemes, best first."""
        if method not in get_args(Method) or not 1 <= k <= 100:
            raise InputError(
                f"the method must be one of {', '.join(get_args(Method))}, and k from 1 to 100"
            )
        guesses = self._guesses(phonemes, n, check or n > 1, method, k, priced)
        if not any(each.text for each in guesses):  # every phoneme came out as a null
            guesses = self._guesses(phonemes, 20, True, "joint", k, priced)
        best: dict[str, Spelt] = {}
        for each in sorted(each for each in guesses if each.text):
            if (other := best.get(each.text)) and method in (
                "joint",
                "combined",
            ):  # another alignment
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

    def __call__(self, phonemes: Fst) -> tuple[str, list[int]]:
        """As the speller of unknown words in running text."""
        found = self.spell(phonemes)
        return (found[0].text, found[0].phonemes) if found else ("", [])
