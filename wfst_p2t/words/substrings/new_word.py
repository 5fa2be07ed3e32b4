"""What adapting reports of a raw text."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class NewWord:
    """A string of the raw text that the base bundle's lexicon lacks."""

    surface: str
    reading: str  # the likeliest, going by its parts
    count: int
