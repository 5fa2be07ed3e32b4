"""A user's words as a word source: a small lexicon of their own."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from functools import cache

import numpy as np

from wfst_p2t.arrays import Array, Ragged, code_points, run_starts
from wfst_p2t.formats.user_words.rows import ABBREVIATION, SUGGESTION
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
MISPLACED_COST = 15.0  # of an affix with nothing to join


class Place(IntEnum):
    """Where in the input a word may stand."""

    ANYWHERE, ALONE, BEFORE_A_WORD, AFTER_A_WORD, NOWHERE = range(5)


@cache
def place_of(tag: str) -> Place:
    if tag in (ABBREVIATION, SUGGESTION):
        return Place.ALONE if tag == ABBREVIATION else Place.NOWHERE
    return (
        Place.BEFORE_A_WORD
        if "接頭" in tag
        else Place.AFTER_A_WORD
        if "接尾" in tag
        else Place.ANYWHERE
    )


def place_cost(place: int, start: int, end: int, length: int, size: int) -> float:
    """For a word of a dictionary of `size` words, in an input of this length."""
    alone = end - start == length
    if place == Place.NOWHERE or (place == Place.ALONE and not alone):
        return math.inf
    if (place == Place.BEFORE_A_WORD and end == length) or (
        place == Place.AFTER_A_WORD and not start
    ):
        return MISPLACED_COST
    return -WHOLE_INPUT_BONUS if alone and size <= SMALL else 0.0


def least_cost(size: int) -> float:
    return max(LEAST_COST, SHARE_COST + math.log(size))


def _costs(reader: Reader, readings: Ragged, weights: Array) -> Array:
    """Each word's cost without context. Among homophones, a greater weight is cheaper."""
    reading = trie_keys(readings)[1]
    order = np.lexsort((-weights, reading))
    at, rank = np.arange(len(order)), np.empty(len(order))
    rank[order] = at - np.maximum.accumulate(at * run_starts(reading[order]))
    short = np.array(SHORT_READING_COSTS).take(readings.sizes, mode="clip")
    least = least_cost(len(readings))
    return np.asarray(least + np.log1p(rank) + short * (reader.language.typing != "mandarin"))


@cache
def _lender(tag: str) -> str:
    """A common word, or the beginning of a class's label, that lends this tag its contexts."""
    return next((row[1] for row in table("user_tags") if tag and re.search(row[0], tag)), "")


def _class_labels(reader: Reader, lenders: Sequence[str]) -> Array:
    """The label in G of each lender that is a class, and otherwise UNK."""
    classes = {each for each in lenders if each.startswith("<")}
    symbols = reader.store.symbols("words") if classes else []
    labels = {c: next((n for n, s in enumerate(symbols) if s.startswith(c)), UNK) for c in classes}
    return np.array([labels.get(each, UNK) for each in lenders], np.int32)


def listed_entries(surfaces: Ragged, lexicon: LexiconFst, spellings: SurfaceIndex) -> Array:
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

    def __init__(
        self,
        reader: Reader,
        words: Sequence[Readable],
        base: LexiconFst,
        spellings: SurfaceIndex,
        name: str = "user",
    ) -> None:
        """Learnt words come with their costs as their weights, and have no bonus when alone."""
        self.name, is_learnt = name, name == "learnt"
        surfaces = Ragged.of_texts([word.surface for word in words])
        readings = Ragged.of([word.reading for word in words])
        lenders = [word.like or _lender(word.tag) for word in words]
        tagged, entry = _class_labels(reader, lenders), listed_entries(surfaces, base, spellings)
        if any(lenders):
            entry = np.where(
                entry < 0, listed_entries(Ragged.of_texts(lenders), base, spellings), entry
            )
        listed = (entry >= 0) & (tagged == UNK)
        label, unit = (np.where(listed, each[entry], tagged) for each in (base.labels, base.units))
        weights = np.array([word.weight for word in words], float)
        cost = weights if is_learnt else _costs(reader, readings, weights)
        cost -= base.lookahead[label]  # G adds the word's cost, and only its context should count
        source = np.full(len(words), SOURCES.index(name))
        lexicon = Lexicon(surfaces, readings, label, unit, cost, source, source * 0)
        fst, order = laid_out(lexicon, base.lookahead)
        self.lexicon = replace(fst, relabel=narrowed(reader.plain))
        self.places = np.array([place_of(word.tag) for word in words], np.uint8)[order]

    def words(self, phonemes: Lattice, length: int, rival: object) -> list[Word]:
        if self.name == "learnt":
            return phonemes.occurrences(self.lexicon)
        found, size = [], len(self.places)
        for word in phonemes.occurrences(self.lexicon):
            extra = place_cost(self.places.item(word.entry), word.start, word.end, length, size)
            if extra < math.inf:
                found.append(word._replace(cost=word.cost + extra) if extra else word)
        return found
