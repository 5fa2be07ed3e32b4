"""What adapting needs of a base bundle: character readings, M_x and the segmenter's accuracy."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from wfst_p2t.arrays import Ragged, code_points, offsets_of
from wfst_p2t.compile.shards import Form
from wfst_p2t.errors import bad_line
from wfst_p2t.formats.characters import read_characters
from wfst_p2t.formats.lexicons import Listing
from wfst_p2t.input.language import FIRST_PHONEME, Language
from wfst_p2t.ngram.estimate_letters import spelling_model
from wfst_p2t.ngram.letters import SpellingModel
from wfst_p2t.ngram.model import SPECIAL
from wfst_p2t.parts import Parts, ngram_from, ngram_parts, tables_of
from wfst_p2t.progress import log
from wfst_p2t.words.lexicon.entries import Entry, lexicon_from
from wfst_p2t.words.lexicon.segmenter import Segmenter
from wfst_p2t.words.lexicon.surfaces import SurfaceIndex
from wfst_p2t.words.substrings.characters import Characters, characters_parts
from wfst_p2t.words.substrings.estimate_characters import (
    CHANGED,
    Table,
    as_characters,
    sound_changes,
    weighted_readings,
)
from wfst_p2t.words.substrings.estimate_counts import boundary_accuracy
from wfst_p2t.writing.script import katakana

LEAST_ACCURACY, MOST_ACCURACY = 0.8, 0.99
ALIGNED_WORDS = 250_000


def _table(listings: Iterable[Listing], language: Language, path: Path | None = None) -> Table:
    labels = {
        symbol: label for label, symbol in enumerate(language.symbols()) if label >= FIRST_PHONEME
    }
    table: Table = defaultdict(dict)
    for listing in listings:
        changed = (
            sound_changes(listing.reading)
            if language.typing == "kana" and listing.surface >= "㐀"
            else ()
        )
        for reading, weight in [(listing.reading, 1.0), *((each, CHANGED) for each in changed)]:
            key = tuple(labels.get(phoneme, 0) for phoneme in language.phonemes(reading))
            if key and all(key) and listing.weight:
                table[listing.surface][key] = max(
                    table[listing.surface].get(key, 0), weight * listing.weight
                )
            elif path and listing.line and listing.weight:
                raise bad_line(path, listing.line, f"{reading!r} cannot be typed in this language")
    return table


def _kana(language: Language) -> list[Listing]:
    kana = language.symbols()[FIRST_PHONEME:] if language.typing == "kana" else ()
    return [Listing(form, each) for each in kana for form in (each, katakana(each))]


def extended_characters(
    known: Characters, path: Path, language: Language, encoding: str | None
) -> Parts:
    """The dictionary with a user's readings added, each as likely as all that it had."""
    table = _table(read_characters(path, language.typing, encoding), language, path)
    for code, reading, cost in zip(
        known.codes.tolist(), known.readings, known.cost.tolist(), strict=True
    ):
        table[chr(code)].setdefault(tuple(reading), math.exp(-cost))
    return characters_parts(as_characters(weighted_readings(table, [])))


def character_listings(
    language: Language, listed: Sequence[Listing], forms: Mapping[Form, int]
) -> list[Listing]:
    """The readings of the text's characters, weighed by how its words and those listed are read."""
    symbols, used = language.symbols(), {char for form in forms for char in form.surface}
    read = [*listed, *(Listing(f.surface, f.reading, n) for f, n in forms.items() if f.reading)]
    alone = [each._replace(weight=1.0) for each in read if each.surface in used]
    labels = {symbol: label for label, symbol in enumerate(symbols)}
    words = [
        (
            each.surface,
            tuple(labels.get(p, 0) for p in language.phonemes(each.reading)),
            each.weight,
        )
        for each in read
        if each.surface
    ]
    table = weighted_readings(_table([*alone, *_kana(language)], language), words)
    return [
        Listing(char, language.phoneme_separator.join(symbols[p] for p in reading), probability)
        for char in sorted(used & set(table))
        for reading, probability in table[char].items()
    ]


def character_parts(
    language: Language,
    listed: Iterable[Listing],
    entries: Sequence[Entry],
    frequency: Sequence[float],
) -> Parts:
    """`entries` are the lexicon's, commonest first, and `frequency` is that of each label."""
    symbols = language.symbols()
    alone = [
        Listing(e.surface, language.phoneme_separator.join(symbols[p] for p in e.reading), CHANGED)
        for e in entries
        if len(e.surface) == 1 and e.surface >= "㐀"
    ]
    alone += _kana(language)
    # A new compound resembles the variety of known words more than their frequencies.
    words = [
        (e.surface, tuple(e.reading), (frequency[e.word] * math.exp(-e.cost) * 1e7) ** 0.3)
        for e in entries[:ALIGNED_WORDS]
        if len(e.surface) > 1 and max(e.surface) >= "㐀"
    ]
    characters = as_characters(weighted_readings(_table([*listed, *alone], language), words))
    log.info("characters: %d readings", len(characters.codes))
    spelling = spelling_model(
        Ragged.of_texts(list(dict.fromkeys(e.surface for e in entries[:ALIGNED_WORDS])))
    )
    return {
        **characters_parts(characters),
        **ngram_parts("M", spelling.bigram),
        "M.alphabet.npy": spelling.alphabet,
        "M.syms": [*SPECIAL, *map(chr, spelling.alphabet)],
    }


def segmenter_accuracy(parts: Parts, sentences: Sequence[Sequence[Form]]) -> float:
    """α, on sentences whose words are known."""
    tables = tables_of(parts)
    lexicon = lexicon_from(tables)
    spelling = SpellingModel(np.asarray(parts["M.alphabet.npy"]), ngram_from(tables, "M"))
    segmenter = Segmenter(
        SurfaceIndex.of_lexicon(lexicon),
        lexicon.word,
        lexicon.cost,
        ngram_from(tables, "G"),
        spelling,
    )
    surfaces = [
        surface for forms in sentences for surface in (*(form.surface for form in forms), "\n")
    ]
    if not surfaces:
        return LEAST_ACCURACY
    codes, expected = code_points("".join(surfaces)), offsets_of([*map(len, surfaces)])[:-1]
    found = boundary_accuracy(segmenter.segment(codes).start, expected, codes)
    log.info("the segmenter's boundary accuracy is %.4f", found)
    return round(float(np.clip(found, LEAST_ACCURACY, MOST_ACCURACY)), 4)
