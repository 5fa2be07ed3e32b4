"""The entries of a lexicon whose readings begin with the end of the input."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from wfst_p2t.arrays import Array, ranges
from wfst_p2t.fst.graph import MARK, Graph, Word
from wfst_p2t.fst.tables import LexiconFst
from wfst_p2t.input.language import FIRST_PHONEME
from wfst_p2t.writing.tables import table

States = dict[int, float]  # of a lexicon's tree, each with the cost of typing its way there
MOST_ENTRIES = 1000  # of the commonest that begin so; only those are weighed in context
LONGEST_WORD = 24  # positions that the unfinished word may have taken
TYPING_BEAM = 4.0  # admits an unfinished syllable, and no slip
UNFINISHED = re.compile("[b-df-hj-np-tv-z]{1,3}$", re.I)


@cache
def _spellings() -> list[tuple[str, str]]:
    return [(each, row[0]) for row in table("romaji") if len(row) == 2 for each in row[1].split()]


def unfinished_romaji(text: str) -> tuple[str, list[str]]:
    """The text without the consonants at its end, and the kana that those may begin."""
    found = UNFINISHED.search(text)
    for cut in range(found.start() if found else len(text), len(text)):
        letters = text[cut:].lower()
        if letters == "nn":
            break
        doubled = "っ" * (letters[:1] == letters[1:2])
        kana = [doubled + k for s, k in _spellings() if s.startswith(letters[len(doubled) :])]
        if len(letters) == 1:
            kana.append("ん" if letters == "n" else "っ")
        if kana:
            return text[:cut], list(dict.fromkeys(kana))
    return text, []


def unfinished_zhuyin(text: str) -> tuple[str, list[str]]:
    """The text without a last syllable that has no tone or final yet, and what that may become."""
    if not (found := re.search("[ㄅ-ㄙ][ㄧㄨㄩ]?$", text)):
        return text, []
    syllables = [row[0] for row in table("syllables") if row[1].startswith(found[0])]
    return text[: found.start()], syllables


def without_slips(phonemes: Graph) -> Graph:
    """The arcs of the paths that are nearly as cheap as the best: a reading must begin as typed."""
    arcs, ahead, spent = sorted(phonemes.arcs), list(phonemes.finals), {0: 0.0}
    for arc in reversed(arcs):
        ahead[arc.src] = min(ahead[arc.src], arc.cost + ahead[arc.dst])
    for arc in arcs:
        spent[arc.dst] = min(spent.get(arc.dst, np.inf), spent[arc.src] + arc.cost)
    kept = [a for a in arcs if spent[a.src] + a.cost + ahead[a.dst] <= ahead[0] + TYPING_BEAM]
    return replace(phonemes, arcs=kept)


def _after(lexicon: LexiconFst, state: int | None, labels: Sequence[int]) -> int | None:
    for label in labels:
        own = lexicon.relabel.item(label) if len(lexicon.relabel) else label
        state = None if state is None else lexicon.readings.child(state, own)
    return state


def reached(
    lexicon: LexiconFst, phonemes: Graph, endings: Sequence[Sequence[int]]
) -> dict[int, States]:
    """For each position where a word may begin, the states that the rest of the input leads to.

    `endings` are the phonemes that may follow the input; one may be empty.
    """
    positions, last = phonemes.positions, max(phonemes.positions, default=0)
    walks: dict[int, dict[tuple[int, int], float]] = defaultdict(dict)  # (start, state) -> cost
    walks[0][0, 0] = 0.0
    for src, dst, label, cost, _ in sorted(phonemes.arcs):
        if label == MARK and last - positions[dst] <= LONGEST_WORD:
            walks[dst][positions[dst], 0] = 0.0
        if MARK < label < FIRST_PHONEME:  # what is copied is part of no word
            continue
        children: dict[int, int | None] = {}
        for (start, state), spent in walks[src].items():
            if state not in children:
                children[state] = state if label == MARK else _after(lexicon, state, [label])
            if (child := children[state]) is not None and last - start <= 2 * LONGEST_WORD:
                own = walks[dst].get((start, child), np.inf)
                walks[dst][start, child] = min(own, spent + cost)
    found: dict[int, States] = defaultdict(dict)
    for end, final in enumerate(phonemes.finals or [0.0]):
        for (start, state), spent in walks[end].items() if final < np.inf else ():
            for child in filter(None, (_after(lexicon, state, each) for each in endings)):
                found[start][child] = min(found[start].get(child, np.inf), spent + final)
    return found


def _entries_below(lexicon: LexiconFst, states: States) -> tuple[Array, Array]:
    """The entries of these states and of their descendants, and what typing costs for each."""
    low, costs = np.array([*states]), np.array([*states.values()], np.float32)
    high, levels = low + 1, []
    while len(low):
        first, last = (lexicon.first_entry[each].astype(np.int64) for each in (low, high))
        which, entries = ranges(first, last - first)
        levels.append((entries, costs[which]))
        deeper, higher = (
            lexicon.readings.first.take(each, mode="clip").astype(np.int64) for each in (low, high)
        )
        more = (deeper < higher) & (deeper > low)
        low, high, costs = deeper[more], higher[more], costs[more]
    entries, costs = map(np.concatenate, zip(*levels, strict=True))
    return entries, costs


def likeliest_entries(
    lexicon: LexiconFst, states: tuple[tuple[int, float], ...]
) -> tuple[Array, Array]:
    """Of those below the states, each with its own cost and the typing's."""
    entries, costs = _entries_below(lexicon, dict(states))
    costs = costs + lexicon.costs[entries]
    if len(entries) <= MOST_ENTRIES:
        return entries, costs
    totals = costs + lexicon.lookahead[lexicon.labels_of(entries)]
    kept = np.sort(np.argpartition(totals, MOST_ENTRIES)[:MOST_ENTRIES])
    return entries[kept], costs[kept]


def words_of(lexicon: LexiconFst, entries: Array) -> Iterator[Word]:
    """They have no place in the input yet."""
    labels = lexicon.labels_of(entries)
    columns = (
        labels,
        lexicon.units[entries],
        lexicon.costs[entries],
        lexicon.lookahead[labels],
        lexicon.sources[entries],
        entries,
    )
    for *row, reading in zip(
        *(each.tolist() for each in columns), lexicon.readings_of(entries), strict=True
    ):
        yield Word._make((0, 0, *row, lexicon.surface(row[-1]), tuple(reading), False))
