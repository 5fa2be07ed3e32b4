"""Choosing G's words, and the pronunciation model P(reading | word).

A rare word has no n-grams of its own: it shares one label with the rare words of its part of
speech, and pays its share of that label.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.formats.lexicons import Listing
from wfst_p2t.ngram.model import SPECIAL, UNK
from wfst_p2t.writing.script import CLASSES, HIRAGANA, KATAKANA, class_symbol

Key = tuple[str, str]  # a surface, and its reading where words are pairs
KATAKANA_WORD = "<katakana>"
ALL_KATAKANA = re.compile(f"[{KATAKANA}][{KATAKANA}ー]+")
ALL_HIRAGANA = re.compile(f"[{HIRAGANA}ー]+")
OTHER_READING = 0.01  # the weight of a reading that a dictionary lists and the text never showed
PSEUDO_COUNT = 4.0  # of the analyser's readings, against the occurrences whose reading was typed
INFLECTION = 0.01  # an unseen form's frequency, as a share of its dictionary form's
UNSEEN = 0.1  # any other listed word's, as a share of a word seen once
SMALLEST_CLASS = 30  # occurrences; a rarer part of speech joins <unk>


@dataclass(slots=True)
class Usage:
    count: float = 0.0
    frequency: float = 0.0  # in the corpora, weighted
    prior: float = 0.0
    tag: str = ""
    tag_count: float = 0.0
    readings: dict[str, float] = field(default_factory=dict)
    typed: dict[str, float] | None = None

    def main_reading(self) -> str:
        return max(self.readings, key=self.readings.__getitem__)

    def pronunciations(self) -> Iterator[tuple[str, float]]:
        """P(reading | word): what people typed, smoothed by analysers and dictionaries."""
        typed, total = self.typed or {}, sum(self.readings.values())
        pseudo_count = PSEUDO_COUNT if total else 0.0
        for reading in {**self.readings, **typed}:
            expected = pseudo_count * self.readings.get(reading, 0) / (total or 1)
            if count := typed.get(reading, 0) + expected:
                yield reading, count / (sum(typed.values()) + pseudo_count)


def _kind(tag: str) -> list[str]:
    return tag.split("-")[:2]


class Vocabulary:
    """Fill it with `observe`, `add_listings` and `add_prior`, in that order; then `close` it."""

    def __init__(self, pairs: bool) -> None:
        self.pairs = pairs
        self.usage: dict[Key, Usage] = defaultdict(Usage)
        self.labels: dict[Key, int] = {}
        self.symbols = [*SPECIAL, KATAKANA_WORD, *map(class_symbol, CLASSES)]
        self.tags = ["", "", "", "", KATAKANA_WORD, *CLASSES]
        self._classes = {char: self.symbols.index(class_symbol(char)) for char in CLASSES}
        self._lemmas: dict[Key, str] = {}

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

    def _by_surface(self) -> dict[str, list[Usage]]:
        found = defaultdict(list)
        for (surface, _), usage in self.usage.items():
            found[surface].append(usage)
        return found

    def add_listings(self, listings: Iterable[Listing]) -> None:
        seen = self._by_surface()
        for surface, reading, weight, tag, lemma, _ in listings:
            if surface in self._classes:
                continue
            key = self.key(surface, reading)
            alike = [
                u
                for u in seen.get(surface, ())
                if u.count and (not tag or _kind(u.tag) == _kind(tag))
            ]
            if self.pairs and alike:  # an analyser picks one reading where people type another
                usage = max(alike, key=lambda each: each.count)
                usage.readings.setdefault(reading, OTHER_READING * usage.count)
                continue
            usage = self.usage[key]
            usage.tag = usage.tag or tag
            if lemma and lemma != surface:
                self._lemmas[key] = lemma
            if not (self.pairs and usage.count):
                usage.readings[reading] = usage.readings.get(reading, 0) + weight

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
            if not usage.count:
                lemma = self._lemmas.get(key)
                guess = least if lemma is None else least / 10 + INFLECTION * lemmas[lemma]
                usage.frequency = guess / (10 if ALL_HIRAGANA.fullmatch(key[0]) else 1)

    def close(self, min_count: int, max_entries: int | None) -> None:
        """Keep the commonest words, and give each a label."""
        self._estimate_unseen()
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
                rare[KATAKANA_WORD if ALL_KATAKANA.fullmatch(key[0]) else usage.tag].append(key)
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

    def pronunciations(self) -> Iterator[tuple[str, str, int, float]]:
        """Each surface and reading, with its label and -ln P(surface, reading | label)."""
        whole = np.add(*self.totals()).tolist()
        for key, usage in self.usage.items():
            label = self.labels[key]
            share = (usage.frequency + usage.prior) / whole[label]
            for reading, probability in usage.pronunciations():
                yield key[0], reading, label, max(0.0, -math.log(share * probability))
