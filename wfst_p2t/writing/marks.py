"""Marks and symbols that are written otherwise than they are typed."""

from functools import cache

from wfst_p2t.writing.tables import table

COLUMNS = {"kana": 1, "mandarin": 2}


@cache
def native_marks(typing: str) -> dict[int, str]:
    """A table for `str.translate`. Languages that are typed as phones have no other marks."""
    return {ord(row[0]): row[COLUMNS.get(typing, 0)] for row in table("native_marks")}


@cache
def z_key_symbols() -> dict[str, str]:
    return {row[0]: row[1] for row in table("z_keys")}
