"""A recipe's language: a shipped one, or one that its lexicons and its `[typing]` table define."""

import math
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import msgspec
import numpy as np

from wfst_p2t.compile.borrowing import bases
from wfst_p2t.compile.dictionaries import raw_listings
from wfst_p2t.compile.recipe import Dictionary, Recipe, Typing
from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.table import rows
from wfst_p2t.formats.text import lines
from wfst_p2t.formats.transducers import read_transducers, reads_bytes
from wfst_p2t.fst.arcs import Arcs, Fst
from wfst_p2t.fst.library import pynini
from wfst_p2t.input.grammars import phone_grammar, plain_grammar
from wfst_p2t.input.language import FIRST_PHONEME, Language, languages
from wfst_p2t.input.phones import TypedRow, own_phonemes, typed_rows, typed_symbols
from wfst_p2t.input.units import Labels, label_map, units
from wfst_p2t.parts import Parts

MOST_PHONES = 5000
TURKIC = ("tr", "az")  # where I is not the capital of i


def _inventory(recipe: Recipe, root: Path, separator: str) -> tuple[str, ...]:
    """The phones of the lexicons. If they run on and no reading has a space, each character."""
    pairs = (Dictionary(path=each.path, encoding=each.encoding) for each in recipe.p2g.pairs)
    readings = {
        each.reading.replace(separator or " ", " ")
        for source in (*recipe.lexicon, *pairs)
        for each in raw_listings(source, root)
    }
    spaced = any(" " in reading for reading in readings)
    phones = {
        p
        for reading in readings
        for p in own_phonemes(reading, None if spaced or separator else ())
    }
    if not 0 < len(phones) <= MOST_PHONES or (
        separator and not spaced and len(phones) == len(readings) > 1
    ):
        raise InputError(
            f"{recipe.name}: the lexicons have {len(phones):,} phones in {len(readings):,} "
            'readings: put spaces between the phones, or set phoneme_separator = "" under [typing]'
        )
    return tuple(sorted(phones))


def language_of(recipe: Recipe, root: Path) -> Language:
    typing, language = recipe.typing or Typing(), languages().get(recipe.language)
    if language is None:
        language = Language("phones", "", " ", "" if typing.fst else " ")
        if recipe.language in TURKIC:
            language = msgspec.structs.replace(language, case="turkic")
        given = (base.settings.language for base in bases(recipe, root))
        language = next((each for each in given if each.inventory), language)
    settings = ("word_separator", "phoneme_separator", "case")
    stated = {key: value for key in settings if (value := getattr(typing, key)) is not None}
    language = msgspec.structs.replace(language, **stated)
    if language.typing != "phones" or language.phones:
        return language
    inventory = _inventory(recipe, root, language.phoneme_separator)
    return msgspec.structs.replace(language, inventory=inventory)


def _table_rows(path: Path, encoding: str | None, language: Language) -> Iterator[TypedRow]:
    valid = set(language.symbols()[FIRST_PHONEME:])
    kept = (line for line in lines(path, encoding) if not line[1].startswith("# "))
    for number, cells in rows(kept):
        typed, phones, cost = [*cells, "0"][:3] if len(cells) in (2, 3) else ("", "", "nan")
        try:
            if not typed or len(typed.split()) != 1 or not 0 <= float(cost) < math.inf:
                raise ValueError
        except ValueError:
            raise bad_line(
                path, number, "expected what is typed, with no space, its phones and perhaps a cost"
            ) from None
        said = language.phonemes(phones)
        if unknown := [phone for phone in said if phone not in valid] or [""] * (not said):
            raise bad_line(path, number, f"no lexicon has the phone {unknown[0]!r}")
        yield typed, said, float(cost)


def _typed_rows(typing: Typing, root: Path, language: Language) -> list[TypedRow]:
    """The table's rows. A phone is typed as its name too, unless the table gives that a meaning."""
    table = [*_table_rows(root / typing.table, typing.encoding, language)] if typing.table else []
    usual = (
        typed_rows(language.phones)
        if language.phones
        else ((p, [p], 0.0) for p in language.inventory)
    )
    taken = {typed for typed, _, _ in table}
    return [*(row for row in usual if row[0] not in taken), *table]


def _own_transducer(path: Path, language: Language, labels: Labels) -> Fst:
    """From code points to phonemes. The file's writes the phones' names, perhaps with spaces."""
    arcs, *others = read_transducers(path).values()
    if others or reads_bytes(arcs) or reads_bytes(replace(arcs, ilabel=arcs.olabel)):
        raise InputError(f'{path} must be one transducer over code points: use token_type="utf8"')
    if arcs.ilabel[arcs.ilabel > 0].min() < ord(" "):
        raise InputError(f"{path} reads a control character, and those labels are reserved")
    phones = language.symbols()[FIRST_PHONEME:]
    names = units(((phone, [phone], 0) for phone in phones), labels) | label_map([([32], [], 0)])
    fst = pynini.Fst.from_pywrapfst(arcs.compile()) @ names.closure()
    # It is repeated, so a path that reads nothing would be an epsilon cycle.
    anything = label_map(([code], [code], 0) for code in np.unique(arcs.ilabel).tolist() if code)
    if not (fst := (anything.plus @ fst).connect()).num_states():
        raise InputError(f"{path} writes no phone of the lexicons, such as {' '.join(phones[:5])}")
    return fst


def phone_typing(
    recipe: Recipe, root: Path, language: Language, labels: Mapping[str, int]
) -> Parts:
    """T, for a language that is typed as phones."""
    typing = recipe.typing or Typing()
    own = _typed_rows(typing, root, language)
    if language.phoneme_separator:
        own = [(unicodedata.normalize("NFD", typed), said, cost) for typed, said, cost in own]
        return {"T.fst": Arcs.of(phone_grammar(own, labels)), "T.syms": typed_symbols(own)}
    if typing.fst:
        unit = _own_transducer(root / typing.fst, language, labels)
    else:
        forms = (
            (form, said, cost)
            for typed, said, cost in own
            for form in sorted({unicodedata.normalize(kind, typed) for kind in ("NFC", "NFD")})
        )
        unit = units(forms, labels).optimize()
    return {"T.fst": Arcs.of(plain_grammar(unit, labels))}
