"""Reading a user's grammars, and what each may be called."""

import re
from collections.abc import Sequence
from os import PathLike

from wfst_p2t.errors import InputError
from wfst_p2t.formats.text import StrPath
from wfst_p2t.formats.transducers import read_transducers
from wfst_p2t.fst.arcs import Fst
from wfst_p2t.words.grammar.rewriter import Rewriter
from wfst_p2t.words.lexicon.entries import SOURCES

# Tokens, stages and explanations use these names already.
STAGES = ("acceptor", "best", "history", "input", "phonemes", "scored", "substrings", "words")
TAKEN = (*SOURCES, *STAGES, "end", "fixed")
MOST_GRAMMARS = 100


def check_name(name: str, others: Sequence[str] = ()) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w. -]{0,63}", name):
        raise InputError(f"a grammar's name is up to 64 letters, digits, - and _, not {name!r}")
    if name in TAKEN or name in others:
        raise InputError(f"the name {name!r} is taken: give the grammar another")


def named_grammars(given: Fst | StrPath, name: str | None, taken: Sequence[str]) -> list[Rewriter]:
    """Without a name, a file's is its stem and an archive's rules have their keys."""
    if name is None and not isinstance(given, str | PathLike):
        free = (f"grammar-{nth}" if nth > 1 else "grammar" for nth in range(1, len(taken) + 2))
        name = next(each for each in free if each not in taken)
    found = read_transducers(given, name or "")
    grammars = [Rewriter(key if name is None else name, arcs) for key, arcs in found.items()]
    if len(taken) + len(grammars) > MOST_GRAMMARS:
        raise InputError(f"a model takes {MOST_GRAMMARS} grammars: join some with pynini.union")
    for grammar in grammars:
        check_name(grammar.name, taken)
    return grammars
