"""Entries that are offered only when they are typed alone: symbols, and single characters."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.lexicon.entries import Entry

# A symbol has its name's place in G and costs more, so it follows its name in any list.
SYMBOL_COST, NEXT_SYMBOL_COST, LATER_SYMBOL_COST = 4.0, 1.3, 0.1
FIRST_SYMBOLS = 8  # of one reading; the later ones keep their order at little more cost
UNLISTED_NAME_COST, CHARACTER_COST = 12.0, 18.0
USUAL_READING = 3.0  # nats behind a word's likeliest reading


def _named(name: str, listed: dict[str, list[Entry]]) -> list[Entry]:
    """The name's entries. One that is not listed is read as the longest listed words in it."""
    if own := listed.get(name):
        least = min(entry.cost for entry in own if entry.word == own[0].word)
        return [e for e in own if e.word == own[0].word and e.cost <= least + USUAL_READING]
    reading: list[int] = []
    while name:
        size = next((n for n in range(len(name), 0, -1) if name[:n] in listed), 0)
        if not size:
            return []
        reading += min(listed[name[:size]][:3], key=lambda entry: entry.cost).reading
        name = name[size:]
    return [Entry("", tuple(reading), UNK, UNLISTED_NAME_COST)]


def symbol_entries(names: Iterable[tuple[str, str]], entries: Sequence[Entry]) -> Iterator[Entry]:
    """From (name, symbol) pairs and the lexicon's entries, both with the likeliest first."""
    listed, ranks, made = defaultdict(list), Counter[Sequence[int]](), set()
    for entry in entries:
        listed[entry.surface].append(entry)
    for name, symbol in names:
        for entry in _named(name, listed) if name and not symbol.isascii() else ():
            if (symbol, entry.reading) not in made and symbol != name:
                made.add((symbol, entry.reading))
                rank = ranks[entry.reading]
                ranks[entry.reading] += 1
                cost = NEXT_SYMBOL_COST * min(rank, FIRST_SYMBOLS) + LATER_SYMBOL_COST * rank
                yield entry._replace(
                    surface=symbol, cost=entry.cost + SYMBOL_COST + cost, source="symbols"
                )


def character_entries(
    readings: Iterable[tuple[str, Sequence[int]]], entries: Sequence[Entry]
) -> Iterator[Entry]:
    """Each reading of a character that the lexicon lacks."""
    listed = {(entry.surface, entry.reading) for entry in entries if len(entry.surface) == 1}
    for char, reading in dict.fromkeys(readings):
        if (char, reading) not in listed:
            yield Entry(char, reading, UNK, CHARACTER_COST, "character")
