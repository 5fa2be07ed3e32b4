"""Where two tokenised texts differ. Only those places are given to the network."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

Tokens = tuple[int, ...]
LEFT, RIGHT = 14, 8  # tokens of context on each side of a difference
LEAST_GAP = 2  # differences with fewer shared tokens between them count as one


class Span(NamedTuple):
    """Tokens to score, and what stands around them."""

    left: Tokens
    tokens: Tokens
    right: Tokens


def _blocks(reference: Sequence[int], rival: Sequence[int]) -> list[list[int]]:
    """Each difference's start and end in the reference, then in the rival."""
    blocks: list[list[int]] = []
    for kind, start, end, first, last in Levenshtein.opcodes(reference, rival).as_list():
        if kind == "equal":
            continue
        if blocks and start - blocks[-1][1] < LEAST_GAP:
            blocks[-1][1::2] = end, last
        else:
            blocks.append([start, end, first, last])
    return blocks


def differences(reference: Tokens, rival: Tokens) -> Iterator[tuple[Span, Span]]:
    """The reference's tokens and the rival's at each place, both in the reference's context.

    An n-best list is mostly combinations of a few differences, so its texts share their spans.
    """
    for start, end, first, last in _blocks(reference, rival):
        if start == end or first == last:  # an empty span would cost nothing: add a neighbour
            if end < len(reference):
                end, last = end + 1, last + 1
            elif start:
                start, first = start - 1, first - 1
        left, right = reference[max(start - LEFT, 0) : start], reference[end : end + RIGHT]
        yield Span(left, reference[start:end], right), Span(left, rival[first:last], right)
