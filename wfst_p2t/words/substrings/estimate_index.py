"""Building the index of a raw corpus's substrings."""

import numpy as np

from wfst_p2t.arrays import Array, run_starts
from wfst_p2t.progress import track
from wfst_p2t.words.substrings.index import DEPTH, SubstringIndex


def _sorted_suffixes(text: Array) -> Array:
    """By prefix doubling, which can stop at DEPTH characters."""
    size = len(text)
    rank, known = text.astype(np.int32), 1
    while True:
        bits = int(rank.max() + 1).bit_length()
        key = np.zeros(size, np.int64)
        parts = min(63 // bits, -(-DEPTH // known))
        for shift in range(0, parts * known, known):
            key <<= bits
            key[: max(size - shift, 0)] |= rank[shift:] + 1
        known *= parts
        order = key.argsort(kind="stable").astype(np.int32)
        if known >= DEPTH:
            return order
        key.sort()
        rank[order] = run_starts(key).cumsum(dtype=np.int32)


def substring_index(codes: Array, is_start: Array) -> SubstringIndex:
    """`is_start` marks where the segmenter began a word."""
    present = np.zeros(int(codes.max()) + 1, bool)
    present[codes] = True
    alphabet = np.flatnonzero(present).astype(np.int32)
    text = (present.cumsum() - 1).astype(np.uint16 if len(alphabet) < 1 << 16 else np.uint32)[codes]
    suffixes = _sorted_suffixes(text)
    newline = text[-1]
    kind = np.int32 if (DEPTH + 1) * len(text) < 1 << 31 else np.int64
    tied = np.arange(1, len(text), dtype=np.int32)  # ranks that match the one before so far
    branches: list[Array] = [np.full(1, -1, kind)]  # so that every real branch has one before it
    letters = [text[:1]]
    for depth in track(range(DEPTH), "indexing, depth", DEPTH):
        own, before = text[suffixes[tied] + depth], text[suffixes[tied - 1] + depth]
        branches.append(tied[own != before].astype(kind) + depth * len(text))
        letters.append(own[own != before])
        tied = tied[(own == before) & (own != newline)]
    cuts = is_start.cumsum(dtype=np.uint8)
    return SubstringIndex(
        alphabet, text, cuts, suffixes, np.concatenate(branches), np.concatenate(letters)
    )
