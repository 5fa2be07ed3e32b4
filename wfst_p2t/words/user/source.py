"""A user's words as a source of their own, and the words that they never want."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array, Ragged, code_points, matches, run_starts
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.parts import characters_from
from wfst_p2t.decode.candidates import Token
from wfst_p2t.decode.sources import ReadingFinder
from wfst_p2t.formats.user_words import UserWord
from wfst_p2t.fst.arcs import Arcs, Fst, tables
from wfst_p2t.fst.paths import best_paths
from wfst_p2t.fst.trie import trie_keys
from wfst_p2t.input.language import FIRST_PHONEME
from wfst_p2t.input.typed import Grammar
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.lexicon.entries import MARK
from wfst_p2t.writing.tables import table

LONGEST_READING = 200
# A dictionary's words share a fixed probability, so a few are as likely as common words and a
# general dictionary's are as rare as the lexicon's own.
LEAST_COST, SHARE_COST = 6.5, 3.5
SHORT_READING_COSTS = (0.0, 5.0, 2.0, 0.0)  # by its length in kana
SMALL, WHOLE_INPUT_BONUS = 5000, 10.0  # a small dictionary's word wins when it alone is typed


class Readable(NamedTuple):
    surface: str
    reading: tuple[int, ...]
    tag: str
    weight: float


class Reader:
    """Turns a dictionary's readings into phonemes. Tones and stress do not count in them."""

    def __init__(self, bundle: Bundle, grammars: Mapping[str, Grammar]) -> None:
        self.bundle, self.romaji, self.language = (
            bundle,
            grammars.get("T.latin"),
            bundle.settings.language,
        )
        first: dict[str, int] = {}
        self.plain = np.array(
            [first.setdefault(s.rstrip("0123456789"), n) for n, s in enumerate(bundle.phonemes)]
        )
        self.labels = {
            s: int(self.plain[n])
            for s, n in (bundle.phoneme_labels | first).items()
            if n >= FIRST_PHONEME
        }

    def typed(self, reading: str) -> tuple[int, ...]:
        """Empty if it cannot be typed."""
        labels = tuple(
            [
                self.labels.get(phoneme, 0)
                for phoneme in self.language.phonemes(reading[: 8 * LONGEST_READING])
            ]
        )
        return labels if all(labels) and len(labels) <= LONGEST_READING else ()

    def readings(self, word: UserWord) -> list[tuple[int, ...]]:
        """Its own reading, in phonemes or romaji; with none, what its characters suggest."""
        if not word.reading and "characters.codes.npy" in self.bundle.files:
            guessed = characters_from(self.bundle.table).read(
                Ragged.of_texts([word.surface]), 4, 3.0
            )[1]
            return list(dict.fromkeys(tuple(self.plain[each].tolist()) for each in guessed))
        if labels := self.typed(word.reading):
            return [labels]
        if not (self.romaji and re.fullmatch("[a-z'-]{1,200}", word.reading)):
            return []
        said = best_paths(self.romaji.phonemes(word.reading))[0].olabels
        return [tuple(said[said != MARK].tolist())] * bool(
            (said[said != MARK] >= FIRST_PHONEME).all()
        )

    def forms(self, word: UserWord, reading: tuple[int, ...]) -> Iterator[Readable]:
        """A verb or an adjective in each of its forms; any other word as it is."""
        for pattern, ending, endings in (
            table("inflections") if word.tag and self.language.typing == "kana" else ()
        ):
            if re.search(pattern, word.tag):
                full = word.surface.endswith(ending)
                stem, said = word.surface[: -1 if full else None], reading[: -1 if full else None]
                forms = (
                    (stem + each, said + self.typed(each))
                    for each in (e.strip("-") for e in endings.split())
                )
                yield from (Readable(*form, word.tag, word.weight) for form in forms if all(form))
                return
        yield Readable(word.surface, reading, word.tag, word.weight)


class UserWords:
    name = "user"

    def __init__(self, reader: Reader, words: Sequence[Readable]) -> None:
        bundle = reader.bundle
        self.surfaces, readings = (
            [word.surface for word in words],
            Ragged.of([word.reading for word in words]),
        )
        node, weight = trie_keys(readings)[1], np.array([word.weight for word in words])
        self.order = np.lexsort((-weight, node))
        first = run_starts(node[self.order])
        self.reading = first.cumsum() - 1
        self.finder = ReadingFinder(readings.take(self.order[first]), len(bundle.phonemes))
        label, zero = (
            np.arange(MARK, len(reader.plain)),
            np.zeros(len(reader.plain) - MARK, np.int64),
        )
        self.flatten = Arcs(zero, zero, label, reader.plain[label], zero, np.zeros(1)).compile()
        self.word, self.unit = (each[self.order] for each in self._labels(bundle, words))
        rank = np.arange(len(words)) - np.flatnonzero(first)[self.reading]
        short = np.array(SHORT_READING_COSTS).take(readings.sizes[self.order], mode="clip") * (
            reader.language.typing != "mandarin"
        )
        cost = max(LEAST_COST, SHARE_COST + math.log(len(words))) + np.log1p(rank) + short
        self.cost = cost - bundle.array("lookahead")[self.word]
        self.bonus = WHOLE_INPUT_BONUS if len(words) <= SMALL else 0.0

    def _labels(self, bundle: Bundle, words: Sequence[Readable]) -> tuple[Array, Array]:
        """A word that G knows keeps its contexts; any other gets those of its part of speech."""
        kinds = dict.fromkeys({word.tag for word in words}, UNK)
        symbols = bundle.symbols("words") if any(kinds) else []
        for tag in filter(None, kinds):
            prefix = next((row[1] for row in table("user_tags") if re.search(row[0], tag)), None)
            kinds[tag] = (
                next((n for n, symbol in enumerate(symbols) if symbol.startswith(prefix)), UNK)
                if prefix
                else UNK
            )
        word = np.array([kinds[each.tag] for each in words], np.int32)
        unit, texts = word.copy(), Ragged.of_texts([surface + "\n" for surface in self.surfaces])
        start, end, entry = bundle.segmenter.index.occurrences(
            code_points("\n".join(self.surfaces))
        )
        which = texts.offsets.searchsorted(start, "right") - 1
        whole = np.flatnonzero(
            (start == texts.offsets[which])
            & (end + 1 == texts.offsets[which + 1])
            & (word[which] == UNK)
        )
        whole = whole[
            np.argsort(
                -bundle.array("lookahead")[bundle.lexicon.word[entry[whole]]]
                - bundle.lexicon.cost[entry[whole]],
                kind="stable",
            )
        ]
        word[which[whole]], unit[which[whole]] = (
            bundle.lexicon.word[entry[whole]],
            bundle.lexicon.unit[entry[whole]],
        )
        return word, unit

    def spans(self, phonemes: Fst, most: int, rival: Callable[[], Array] | None) -> Array:
        read = self.finder.spans(pywrapfst.compose(phonemes, self.flatten))
        if not len(read):
            return read
        which, at = matches(self.reading, read["entry"])
        spans, marks = read.take(which), tables(phonemes)[2]["ilabel"]
        whole = (spans["start"] == 2 * (marks[marks > 0].min() - 1)) & (
            spans["end"] == 2 * (marks.max() - 1)
        )
        spans["entry"], spans["word"], spans["unit"] = self.order[at], self.word[at], self.unit[at]
        spans["cost"] += self.cost[at] - self.bonus * whole
        return np.asarray(spans)

    def describe(self, entry: int) -> tuple[str, list[int] | None, str]:
        return self.surfaces[entry], None, "user"


class Suppression:
    """A suppressed word is barred even where several smaller ones would spell it."""

    def __init__(self, reader: Reader, words: Iterable[tuple[str, tuple[int, ...]]]) -> None:
        self.reader, self.words = reader, set(words)

    @cached_property
    def _prefixes(self) -> set[str]:
        return {surface[:size] for surface, _ in self.words for size in range(1, len(surface) + 1)}

    def __call__(self, tokens: Sequence[Token]) -> range | None:
        """The first run of tokens that writes one. What was typed as itself is never barred."""
        for first in range(len(tokens)):
            surface, reading = "", tuple[int, ...]()
            for last in range(first, len(tokens)):
                surface += tokens[last].surface
                if surface not in self._prefixes or tokens[last].source in ("passthrough", "fixed"):
                    break
                reading += self.reader.typed(tokens[last].reading)
                if (surface, reading) in self.words or (surface, ()) in self.words:
                    return range(first, last + 1)
        return None
