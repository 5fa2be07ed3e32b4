"""A user's words whose readings hold digits, letters or marks: まる7, :えがお, a4zhi."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import Word
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.lexicon.entries import SOURCES
from wfst_p2t.words.matching import Matcher, Paths
from wfst_p2t.words.user.reader import Literal, Reader
from wfst_p2t.words.user.source import Place, least_cost, place_cost, place_of

USER = SOURCES.index("user")
FIRST_ENTRY = 1 << 30  # past those of the user's other words


class Literals:
    """A `Machine` that writes the key that it has read."""

    def __init__(self, reader: Reader, words: Sequence[Literal], size: int) -> None:
        """`size` counts all the words of their dictionary."""
        self.reader, self.size, self.start = reader, size, {(0, ""): 0.0}
        self.words: dict[str, list[Literal]] = defaultdict(list)
        for word in sorted(words, key=lambda each: -each.weight):
            self.words[word.key].append(word)
        self._keys = sorted(self.words)

    def _begins_a_key(self, text: str) -> bool:
        at = bisect_left(self._keys, text)
        return at < len(self._keys) and self._keys[at].startswith(text)

    def beginning(self, text: str, most: int) -> list[Literal]:
        at = bisect_left(self._keys, text)
        keys = (key for key in self._keys[at : at + most] if text and key.startswith(text))
        return [word for key in keys for word in self.words[key]]

    def after(self, paths: Paths, text: str) -> Paths:
        more = self.reader.key(text)
        longer = ((read + more, cost) for (_, read), cost in paths.items())
        return {(0, read): cost for read, cost in longer if read and self._begins_a_key(read)}

    def outputs(self, paths: Paths) -> dict[str, float]:
        return {read: cost for (_, read), cost in paths.items() if read in self.words}


@dataclass(frozen=True, eq=False)
class LiteralWords:
    literals: Literals
    unknown_cost: float  # G's estimate for <unk>
    matcher: Matcher
    name: str = "user"

    def words(self, phonemes: Lattice, length: int, rival: object) -> list[Word]:
        found, size = [], self.literals.size
        for (start, end), keys in self.matcher.matches(self.literals, phonemes).items():
            own = (
                (key, cost, word) for key, cost in keys.items() for word in self.literals.words[key]
            )
            for nth, (key, cost, word) in enumerate(own):
                # Letters alone would also match inside romaji or pinyin.
                place = place_of(word.tag)
                if key.isascii() and key.isalpha() and place != Place.NOWHERE:
                    place = Place.ALONE
                cost += (
                    least_cost(size) + math.log1p(nth) + place_cost(place, start, end, length, size)
                )
                if cost < math.inf:
                    estimate, entry = self.unknown_cost, FIRST_ENTRY + nth
                    found.append(
                        Word(
                            start,
                            end,
                            UNK,
                            UNK,
                            cost - estimate,
                            estimate,
                            USER,
                            entry,
                            word.surface,
                        )
                    )
        return found
