"""One thing that a user chose, as it is remembered."""

from typing import NamedTuple

import msgspec

Weights = list[tuple[float, list[str]]]  # nats for n-grams of words


class Lesson(msgspec.Struct, omit_defaults=True):
    """What it took to make a choice win. It is empty if the choice was the model's own."""

    weights: Weights = []
    fresh: Weights = []  # more, for as long as this is one of the latest corrections
    words: list[tuple[str, str, float]] = []  # surface, reading, cost: L lacks or buries it
    alone: bool = False  # whether the text is simply the answer whenever its input is typed alone


class Choice(NamedTuple):
    bundle: str  # the checksum of the one that cut the text into words
    typed: str  # as `Reader.input_key` gives it
    text: str
    words: str  # each ends in a tab. The first is the left context's last word, or is empty.
    readings: str  # likewise; empty for what was copied
    lesson: str  # a Lesson in JSON, or "" for an empty one
