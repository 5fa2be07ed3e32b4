"""Finding every listed word in a text, for all positions at once."""

from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array, Ragged, find, matches, run_starts
from wfst_p2t.fst.trie import LABEL_BITS, trie_keys
from wfst_p2t.words.lexicon.entries import ONLY_ALONE, SOURCES, Lexicon


@dataclass(frozen=True)
class SurfaceIndex:
    """A trie of spellings. `items[i]` is the one that ends at `nodes[i]`, which are sorted."""

    keys: Array
    nodes: Array
    items: Array

    @classmethod
    def of(cls, spellings: Ragged) -> "SurfaceIndex":
        keys, node = trie_keys(spellings)
        order = node.argsort(kind="stable")
        return cls(keys, node[order].astype(np.int32), order.astype(np.int32))

    @classmethod
    def of_lexicon(cls, lexicon: Lexicon) -> "SurfaceIndex":
        """Items are entries: the likeliest one for each spelling and word."""
        in_text = ~np.isin(lexicon.source, [*map(SOURCES.index, ONLY_ALONE)])
        listed = np.flatnonzero(in_text & (lexicon.readings.sizes * lexicon.surfaces.sizes > 0))
        keys, node = trie_keys(lexicon.surfaces.take(listed))
        pair = node << 32 | lexicon.word[listed]
        order = np.lexsort((lexicon.cost[listed], pair))
        order = order[run_starts(pair[order])]
        return cls(keys, node[order].astype(np.int32), listed[order].astype(np.int32))

    def occurrences(self, codes: Array) -> tuple[Array, Array, Array]:
        """The start, end and item of each occurrence in a text of code points."""
        start, node = np.arange(len(codes)), np.zeros(len(codes), np.int64)
        found: list[tuple[Array, Array, Array]] = [(start[:0], start[:0], self.items[:0])]
        while len(start):
            length = len(found)
            node = find(self.keys, node << LABEL_BITS | codes[start + length - 1]) + 1
            start, node = start[node > 0], node[node > 0]
            which, at = matches(self.nodes, node.astype(np.int32))
            found.append((start[which], start[which] + length, self.items[at]))
            more = start + length < len(codes)
            start, node = start[more], node[more]
        starts, ends, items = map(np.concatenate, zip(*found, strict=True))
        return starts, ends, items
