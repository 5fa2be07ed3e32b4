"""The words that a user never wants, as an acceptor that refuses them."""

from collections.abc import Callable, Iterable, Sequence

from wfst_p2t.fst.graph import Graph, Word, intersect
from wfst_p2t.words.user.reader import Reader

Said = tuple[str, tuple[int, ...]]  # a surface and its phonemes; with none, for any reading
Begun = frozenset[Said]  # the runs of words up to here that could still grow into a suppressed one
# A word's surface and phonemes, or None for one that is never barred.
Describer = Callable[[Word], tuple[str, Sequence[int]] | None]


class Suppression:
    """A suppressed word is barred even where several smaller ones would spell it."""

    def __init__(self, reader: Reader, words: Iterable[Said]) -> None:
        self._plain, self._words = reader.plain.tolist(), set(words)
        self._prefixes = {s[:size] for s, _ in self._words for size in range(1, len(s) + 1)}

    def _after(self, begun: Begun, word: tuple[str, Sequence[int]] | None) -> Begun | None:
        if word is None:
            return frozenset()
        runs = [
            (surface + word[0], (*reading, *(self._plain[label] for label in word[1])))
            for surface, reading in (*begun, ("", ()))
            if surface + word[0] in self._prefixes
        ]
        barred = any(run in self._words or (run[0], ()) in self._words for run in runs)
        return None if barred else frozenset(runs)

    def bars(self, words: Iterable[Word], describe: Describer) -> bool:
        begun: Begun = frozenset()
        for word in words:
            if (following := self._after(begun, describe(word))) is None:
                return True
            begun = following
        return False

    def holds(self, text: str) -> bool:
        """Whether a suppressed surface is in a text whose words and readings are not known."""
        return any(surface in text for surface, _ in self._words)

    def admitted(self, words: Graph, describe: Describer) -> Graph:
        nothing: Begun = frozenset()
        return intersect(
            words, nothing, lambda b, word: self._after(b, describe(word)), lambda _: True
        )
