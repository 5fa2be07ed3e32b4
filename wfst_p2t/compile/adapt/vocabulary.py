"""The words that the segmenter found in the raw text, and their labels in the adapted G."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array, Ragged, matches, run_starts, stacked, text_of
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.ngram.model import EOS, UNK
from wfst_p2t.progress import track
from wfst_p2t.words.lexicon.entries import SOURCES, Lexicon
from wfst_p2t.words.lexicon.segmenter import UNLISTED, Segmenter, Words, is_han
from wfst_p2t.words.lexicon.surfaces import SurfaceIndex
from wfst_p2t.words.substrings.characters import Characters

MOST_READINGS, READING_BEAM = 24, 6.0
UNLISTED_READING_COST = 3.0  # for a reading of a listed word that only its characters suggest


@dataclass(frozen=True)
class RawWords:
    """Each distinct word of the best segmentation; word i is labelled `label[i]`."""

    surfaces: Ragged
    entry: Array  # in the base lexicon, or UNLISTED
    label: Array
    parent: Array  # its label in the base G
    share: Array  # -ln P(word | parent)
    starts: list[Array]  # for each block: where each word of the text starts,
    tokens: list[Array]  # and which word it is, or -1 for a line's end

    @property
    def new(self) -> Array:
        return np.flatnonzero(self.label != self.parent)

    def spellings(self) -> tuple[SurfaceIndex, Array]:
        """An index of the commonest word for each spelling, and those words."""
        counts = sum(
            np.bincount(tokens + 1, minlength=len(self.label) + 1)[1:] for tokens in self.tokens
        )
        order = np.argsort(-np.asarray(counts), kind="stable")
        index = SurfaceIndex.of(self.surfaces.take(order))
        first = run_starts(index.nodes)
        return SurfaceIndex(index.keys, index.nodes[first], index.items[first]), order

    def occurrences(self, block: int, codes: Array, index: SurfaceIndex, words: Array) -> Words:
        """Every place where one of the words stands, whatever the segmenter made of it."""
        starts, tokens = self.starts[block], self.tokens[block]
        ends = np.append(starts[1:], len(codes))
        start, end, item = index.occurrences(codes)
        end_of = np.zeros(len(codes), np.int64)
        end_of[starts] = ends
        other = end_of[start] != end
        start, end, token = stacked(
            (starts, ends, tokens), (start[other], end[other], words[item[other]])
        )
        return Words(start, end, token, np.append(self.label, EOS)[token])


def segment(blocks: Sequence[Array], base: Bundle, segmenter: Segmenter) -> RawWords:
    """A word that shared its label in the base bundle, or had none, gets one of its own."""
    lexicon, size = base.lexicon, segmenter.model.trie.size
    unknown: dict[str, int] = {}
    starts, items = [], []
    for codes in track(blocks, "segmenting, blocks", len(blocks)):
        words, text = segmenter.segment(codes), text_of(codes)
        novel = np.flatnonzero((words.item == UNLISTED) & (words.label != EOS))
        stretches = zip(words.start[novel].tolist(), words.end[novel].tolist(), strict=True)
        words.item[novel] = [
            len(lexicon) + unknown.setdefault(text[a:b], len(unknown)) for a, b in stretches
        ]
        starts.append(words.start.astype(np.int32))
        items.append(words.item.astype(np.int32))
    seen = np.zeros(len(lexicon) + len(unknown) + 1, bool)
    for each in items:
        seen[each] = True
    number = np.append(seen[:-1].cumsum(dtype=np.int32) - 1, np.int32(-1))
    entry, novel_words = np.flatnonzero(seen[: len(lexicon)]), Ragged.of_texts(list(unknown))

    # A label is shared if several spellings have it.
    spelt = np.bincount(lexicon.word[segmenter.index.items], minlength=size)
    assert segmenter.spelling
    novel_costs: Array | list[float] = (
        segmenter.spelling.costs(
            novel_words.values, novel_words.offsets[:-1], novel_words.offsets[1:]
        )
        if unknown
        else []
    )
    parent, share, entries = stacked(
        (lexicon.word[entry], lexicon.cost[entry], entry),
        (np.full(len(unknown), UNK), novel_costs, np.full(len(unknown), UNLISTED)),
    )
    new = (spelt[parent] > 1) | (parent == UNK)
    label = np.where(new, size + new.cumsum() - 1, parent)
    surfaces = Ragged.join([lexicon.surfaces.take(entry), novel_words])
    return RawWords(
        surfaces,
        entries,
        label,
        parent,
        np.where(new, share, 0),
        starts,
        [number[each] for each in items],
    )


def _listed_readings(words: RawWords, base: Bundle) -> tuple[Array, Ragged, Array]:
    """The base lexicon's readings of each word that has a new label."""
    lexicon, new = base.lexicon, words.new[words.entry[words.new] >= 0]
    index = SurfaceIndex.of(Ragged.join([words.surfaces.take(new), lexicon.surfaces]))
    node = np.empty_like(index.nodes)
    node[index.items] = index.nodes
    key = node[len(new) :].astype(np.int64) << 32 | lexicon.word
    order = key.argsort(kind="stable")
    which, at = matches(key[order], node[: len(new)].astype(np.int64) << 32 | words.parent[new])
    cost = np.maximum(lexicon.cost[order[at]] - words.share[new[which]], 0)
    return new[which], lexicon.readings.take(order[at]), cost


def new_entries(words: RawWords, base: Bundle, characters: Characters) -> Lexicon:
    """Entries for the new labels, and readings from single characters where they may be needed."""
    listed = _listed_readings(words, base)
    has_han = np.add.reduceat(is_han(words.surfaces.values), words.surfaces.offsets[:-1]) > 0
    unlisted = words.entry == UNLISTED
    guessed = np.flatnonzero(
        unlisted | has_han & ((words.label != words.parent) | (words.surfaces.sizes == 1))
    )
    which, readings, cost = characters.read(
        words.surfaces.take(guessed), MOST_READINGS, READING_BEAM
    )
    word, cost = stacked(
        (listed[0], listed[2]),
        (guessed[which], cost + UNLISTED_READING_COST * ~unlisted[guessed[which]]),
    )
    return Lexicon(
        words.surfaces.take(word),
        Ragged.join([listed[1], readings]),
        words.label[word].astype(np.int32),
        np.where(unlisted, UNK, base.lexicon.unit[words.entry])[word].astype(np.int32),
        cost.astype(np.float32),
        np.full(len(word), SOURCES.index("raw"), np.uint8),
        np.zeros(len(word), np.uint8),
    )
