"""A user's words as a word source: a small lexicon of their own."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wfst_p2t.arrays import Array, Ragged, code_points, run_starts
from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import Word
from wfst_p2t.fst.tables import LexiconFst, narrowed
from wfst_p2t.fst.trie import trie_keys
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.lexicon.entries import SOURCES, Lexicon
from wfst_p2t.words.lexicon.layout import laid_out
from wfst_p2t.words.lexicon.surfaces import SurfaceIndex
from wfst_p2t.words.user.reader import Readable, Reader
from wfst_p2t.writing.tables import table

# A dictionary's words share a fixed probability, so a few are as likely as common words and a
# general dictionary's are as rare as the lexicon's own.
LEAST_COST, SHARE_COST = 6.5, 3.5
SHORT_READING_COSTS = (0.0, 5.0, 2.0, 0.0)  # by its length in kana
SMALL, WHOLE_INPUT_BONUS = 5000, 10.0  # a small dictionary's word wins when it alone is typed


def _costs(reader: Reader, readings: Ragged, weights: Array) -> Array:
    """Each word's cost without context. Among homophones, a greater weight is cheaper."""
    reading = trie_keys(readings)[1]
    order = np.lexsort((-weights, reading))
    at, rank = np.arange(len(order)), np.empty(len(order))
    rank[order] = at - np.maximum.accumulate(at * run_starts(reading[order]))
    short = np.array(SHORT_READING_COSTS).take(readings.sizes, mode="clip")
    least = max(LEAST_COST, SHARE_COST + math.log(len(readings)))
    return np.asarray(least + np.log1p(rank) + short * (reader.language.typing != "mandarin"))


def _tag_labels(reader: Reader, words: Sequence[Readable]) -> Array:
    """The label in G of each word's part of speech, or UNK."""
    labels = dict.fromkeys({word.tag for word in words}, UNK)
    symbols = reader.store.symbols("words") if any(labels) else []
    for tag in filter(None, labels):
        if prefix := next((row[1] for row in table("user_tags") if re.search(row[0], tag)), None):
            labels[tag] = next((n for n, s in enumerate(symbols) if s.startswith(prefix)), UNK)
    return np.array([labels[word.tag] for word in words], np.int32)


def _listed_entries(surfaces: Ragged, lexicon: LexiconFst, spellings: SurfaceIndex) -> Array:
    """The bundle's likeliest entry for each surface, or -1."""
    start, end, entry = spellings.occurrences(code_points("\n".join(surfaces.texts())))
    first = surfaces.offsets[:-1] + np.arange(len(surfaces))
    which = first.searchsorted(start, "right") - 1
    whole = (start == first[which]) & (end - start == surfaces.sizes[which])
    which, entry = which[whole], entry[whole]
    cost = lexicon.lookahead[lexicon.labels_of(entry)] + lexicon.costs[entry]
    dearest_first, found = np.argsort(-cost, kind="stable"), np.full(len(surfaces), -1)
    found[which[dearest_first]] = entry[dearest_first]
    return found


class UserWords:
    """A word that G knows keeps its contexts. Any other gets those of its part of speech."""

    name = "user"

    def __init__(
        self, reader: Reader, words: Sequence[Readable], base: LexiconFst, spellings: SurfaceIndex
    ) -> None:
        surfaces = Ragged.of_texts([word.surface for word in words])
        readings = Ragged.of([word.reading for word in words])
        tagged, entry = _tag_labels(reader, words), _listed_entries(surfaces, base, spellings)
        listed = (entry >= 0) & (tagged == UNK)
        label, unit = (np.where(listed, each[entry], tagged) for each in (base.labels, base.units))
        cost = _costs(reader, readings, np.array([word.weight for word in words]))
        cost -= base.lookahead[label]  # G adds the word's cost, and only its context should count
        source = np.full(len(words), SOURCES.index("user"))
        lexicon = Lexicon(surfaces, readings, label, unit, cost, source, source * 0)
        self.lexicon = replace(laid_out(lexicon, base.lookahead)[0], relabel=narrowed(reader.plain))
        self.bonus = WHOLE_INPUT_BONUS if len(words) <= SMALL else 0.0

    def words(self, phonemes: Lattice, length: int, rival: object) -> list[Word]:
        return [
            word._replace(cost=word.cost - self.bonus) if word.end - word.start == length else word
            for word in phonemes.occurrences(self.lexicon)
        ]
