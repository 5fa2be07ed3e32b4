"""Symbol tables whose symbols may be any text."""

import re
from collections.abc import Iterable
from typing import Any

# OpenFst's text formats split at white space, and its drawings do not escape quotes.
UNSAFE = re.compile('[\\s\x00-\x1f\x7f"\\\\\ud800-\udfff]|<(?=U\\+)')


def escape(symbol: str) -> str:
    return UNSAFE.sub(lambda found: f"<U+{ord(found[0]):04X}>", symbol)


def unescape(symbol: str) -> str:
    return re.sub(r"<U\+([0-9A-F]{4})>", lambda found: chr(int(found[1], 16)), symbol)


def symbol_table(symbols: Iterable[tuple[int, str]]) -> Any:
    """A table of these labels. A repeated symbol gets its label appended."""
    from wfst_p2t.fst.library import pywrapfst  # decoding needs only the escapes

    table = pywrapfst.SymbolTable()
    for label, symbol in symbols:
        name = escape(symbol)
        table.add_symbol(f"{name}#{label}" if table.member(name) or not name else name, label)
    return table
