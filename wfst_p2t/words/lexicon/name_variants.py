"""Surnames in the variant kanji that some families keep, such as 髙橋."""

from collections.abc import Iterator

from wfst_p2t.words.lexicon.entries import Entry
from wfst_p2t.writing.tables import table

VARIANT_COST = 3.5


def name_variants(surname: Entry) -> Iterator[Entry]:
    for kanji, variants in table("name_variants"):
        for variant in variants if kanji in surname.surface else ():
            surface = surname.surface.replace(kanji, variant)
            yield surname._replace(surface=surface, cost=surname.cost + VARIANT_COST)
