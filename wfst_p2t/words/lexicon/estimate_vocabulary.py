"""Choosing G's words, and the pronunciation model P(reading | word).

A rare word has no n-grams of its own: it shares one label with the rare words of its part of
speech, and pays its share of that label.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.formats.lexicons import Listing, Mark
from wfst_p2t.ngram.model import SPECIAL, UNK
from wfst_p2t.words.lexicon.demotions import CAPITALISED, demotions, katakana_phrases, unseen_factor
from wfst_p2t.words.lexicon.usage import (
    ALL_HIRAGANA,
    ALL_KATAKANA,
    Key,
    Usage,
    toneless,
    with_tones_pooled,
)
from wfst_p2t.writing.script import CLASSES, LETTERS, class_symbol, hiragana

KATAKANA_WORD = "<katakana>"
OTHER_READING = 0.01  # the weight of a reading that a dictionary lists and the text never showed
COMMON_READING = 0.1  # the same, where the dictionary marks it as common
INFLECTION = 0.01  # an unseen form's frequency, as a share of its dictionary form's
UNSEEN = 0.1  # any other listed word's, as a share of a word seen once
SMALLEST_CLASS = 30  # occurrences; a rarer part of speech joins <unk>


def _kind(tag: str) -> list[str]:
    return tag.split("-")[:2]


class Vocabulary:
    """Fill it with `observe`, `add_listings` and `add_prior`, in that order; then `close` it."""

    def __init__(self, pairs: bool, folded: bool = True) -> None:
        """In text that is not `folded`, A is a word and does not stand for all Latin ones."""
        self.pairs = pairs
        self.unread: set[Key] = set()  # the words that were dropped for want of a reading
        self.usage: dict[Key, Usage] = defaultdict(Usage)
        self.labels: dict[Key, int] = {}
        self.symbols = [*SPECIAL, KATAKANA_WORD, *map(class_symbol, CLASSES)]
        self.tags = ["", "", "", "", KATAKANA_WORD, *CLASSES]
        self._classes = {
            char: self.symbols.index(class_symbol(char))
            for char in CLASSES
            if folded or char != LETTERS
        }
        self._lemmas: dict[Key, str] = {}
        self._marks: dict[str, Mark] = defaultdict(lambda: Mark.NONE)  # of each dictionary form

    def key(self, surface: str, reading: str) -> Key:
        return surface, reading if self.pairs else ""

    def label(self, surface: str, reading: str) -> int:
        return self._classes.get(surface) or self.labels.get(self.key(surface, reading), UNK)

    def reading(self, surface: str) -> str:
        """A word's likeliest reading, or "" if it has none. A class is typed as its character."""
        usage = self.usage.get((surface, ""))
        return surface if surface in self._classes else usage.main_reading() if usage else ""

    def observe(
        self, surface: str, reading: str, tag: str, typed: str, count: float, frequency: float
    ) -> None:
        if surface in self._classes:
            return
        usage = self.usage[self.key(surface, reading)]
        usage.count += count
        usage.frequency += frequency
        if count > usage.tag_count:
            usage.tag, usage.tag_count = tag, count
        if reading:
            usage.readings[reading] = usage.readings.get(reading, 0) + count
        if typed:
            usage.typed = usage.typed or {}
            usage.typed[typed] = usage.typed.get(typed, 0) + count

    def observe_source(self, counts: Mapping[Key, float], weight: float) -> None:
        """One source's counts. A word that several sources use spreads wider than in one alone."""
        total = sum(counts.values())
        for key, count in counts.items():
            if key in self.usage:
                self.usage[key].spread += weight * math.sqrt(count / total)

    def _by_surface(self) -> dict[str, list[Usage]]:
        found = defaultdict(list)
        for (surface, _), usage in self.usage.items():
            found[surface].append(usage)
        return found

    def _add_listing(self, listing: Listing, seen: Iterable[Usage]) -> None:
        surface, reading, tag, marks = listing.surface, listing.reading, listing.tag, listing.marks
        key = self.key(surface, reading)
        alike = [u for u in seen if u.count and (not tag or _kind(u.tag) == _kind(tag))]
        if self.pairs and alike:  # an analyser picks one reading where people type another
            usage = max(alike, key=lambda each: each.count)
            share = COMMON_READING if Mark.COMMON in marks else OTHER_READING
            # With a lemma it is the spelling that is unusual, and otherwise maybe the reading.
            if listing.weight and (Mark.UNUSUAL not in marks or listing.lemma):
                usage.readings[reading] = max(usage.readings.get(reading, 0), share * usage.count)
            if key not in self.usage or not self.usage[key].count:
                return
        if not listing.weight and key not in self.usage:
            return
        usage = self.usage[key]
        usage.tag, usage.marks = usage.tag or tag, usage.marks | marks
        usage.prior += listing.prior
        usage.prominence = max(usage.prominence, listing.prominence)
        if listing.lemma and listing.lemma != surface:
            self._lemmas[key] = listing.lemma
        if listing.weight and not (self.pairs and usage.count):
            usage.readings[reading] = usage.readings.get(reading, 0) + listing.weight

    def add_listings(self, listings: Iterable[Listing]) -> None:
        """A listing of weight 0 adds no word. It gives its marks and prior to one that is there."""
        seen = self._by_surface()
        for listing in listings:
            if listing.surface in self._classes:
                continue
            if not listing.weight:
                self._marks[listing.surface] |= listing.marks
            if Mark.USUALLY_KANA in listing.marks and listing.prior:
                kana = Listing(listing.reading, listing.reading, 0, prior=listing.prior)
                self._add_listing(kana, ())
            self._add_listing(listing, seen.get(listing.surface, ()))

    def read_kana(self) -> None:
        """A word in kana that nothing gave a reading is read as it is written."""
        for (surface, _), usage in self.usage.items():
            if not usage.readings and ALL_HIRAGANA.fullmatch(reading := hiragana(surface)):
                usage.readings[reading] = 1.0

    def add_prior(self, frequencies: Mapping[str, float], power: float, weight: float) -> None:
        """Share each surface's frequency among its words as the corpora do."""
        found = self._by_surface()
        known = {
            surface: value**power for surface, value in frequencies.items() if surface in found
        }
        total = sum(known.values()) or 1
        for surface, value in known.items():
            shares = [usage.count + 0.1 for usage in found[surface]]
            for usage, share in zip(found[surface], shares, strict=True):
                usage.prior += weight * value / total * share / sum(shares)

    def _estimate_unseen(self) -> None:
        """Give each listed word that nothing counted a small frequency of its own."""
        least = UNSEEN / max(sum(usage.count for usage in self.usage.values()), 1)
        lemmas: dict[str, float] = defaultdict(float)
        for (surface, _), usage in self.usage.items():
            lemmas[surface] += usage.frequency + usage.prior
        for key, usage in self.usage.items():
            if (lemma := self._lemmas.get(key)) in self._marks:
                usage.marks |= self._marks[lemma]
            if not usage.count:
                guess = least if lemma is None else least / 10 + INFLECTION * lemmas[lemma]
                usage.frequency = guess * (usage.prominence or 1) * unseen_factor(key[0], usage)

    def close(self, min_count: int, max_entries: int | None) -> None:
        """Keep the commonest words, and give each a label."""
        for key in katakana_phrases(self.usage, min_count):
            del self.usage[key]
        self._estimate_unseen()
        self.unread = {key for key, usage in self.usage.items() if not usage.readings}
        ranked = sorted(
            self.usage.items(), key=lambda item: (-item[1].frequency - item[1].prior, item[0])
        )
        self.usage = dict([item for item in ranked if item[1].readings][:max_entries])
        rare: dict[str, list[Key]] = defaultdict(list)
        # Words that compete for one place in the input get neighbouring labels, so G's arcs for
        # them share cache lines.
        for key, usage in sorted(self.usage.items(), key=lambda item: item[1].main_reading()):
            if usage.count >= min_count:
                self.labels[key] = len(self.symbols)
                self.symbols.append("/".join(filter(None, key)))
                self.tags.append(usage.tag)
            else:
                tag = "" if usage.tag == CAPITALISED else usage.tag
                rare[KATAKANA_WORD if ALL_KATAKANA.fullmatch(key[0]) else tag].append(key)
        self.labels |= dict.fromkeys(rare.pop(KATAKANA_WORD, []), self.symbols.index(KATAKANA_WORD))
        sizes = {tag: sum(self.usage[key].count for key in keys) for tag, keys in rare.items()}
        self.tags[UNK] = max(sizes, key=lambda tag: sizes[tag], default="")
        for tag, keys in rare.items():
            own = sizes[tag] >= SMALLEST_CLASS and tag != self.tags[UNK]
            self.labels |= dict.fromkeys(keys, len(self.symbols) if own else UNK)
            if own:
                self.symbols.append(f"<{tag}>")
                self.tags.append(tag)

    def totals(self) -> tuple[Array, Array]:
        """The frequency in the corpora, and the prior, that each label has."""
        labels = np.array([self.labels[key] for key in self.usage], np.int64)
        size, usages = len(self.symbols), self.usage.values()
        frequency = np.bincount(labels, [usage.frequency for usage in usages], size)
        return frequency, np.bincount(labels, [usage.prior for usage in usages], size)

    def label_readings(self) -> dict[int, str]:
        """The usual reading, without tones, of each label that stands for one word."""
        return {
            label: toneless(self.usage[key].main_reading())
            for key, label in self.labels.items()
            if not self.symbols[label].startswith("<")
        }

    def spread_frequency(self) -> Array:
        """Each label's frequency as all the sources agree on it: their mean root, squared."""
        labels = np.array([self.labels[key] for key in self.usage], np.int64)
        squares = np.bincount(labels, [u.spread**2 for u in self.usage.values()], len(self.symbols))
        return np.asarray(squares / (squares.sum() or 1))

    def pronunciations(self, typing: str) -> Iterator[tuple[str, str, int, float]]:
        """Each surface and reading, with its label and -ln P(surface, reading | label)."""
        whole, extra = np.add(*self.totals()).tolist(), demotions(self.usage, typing == "phones")
        for key, usage in self.usage.items():
            label = self.labels[key]
            share = (usage.frequency + usage.prior) / whole[label]
            readings = [*usage.pronunciations()]
            if typing == "mandarin":
                readings = [*with_tones_pooled(readings)]
            for reading, probability in readings:
                cost = max(0.0, -math.log(share * probability))
                yield key[0], reading, label, cost + extra.get(key, 0.0)
