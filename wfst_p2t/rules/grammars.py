"""Choosing the typing grammars of a language."""

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.rules.kana import kana_grammar, romaji_grammar
from wfst_p2t.rules.language import Language
from wfst_p2t.rules.units import Labels


def typing_grammars(language: Language, labels: Labels) -> dict[str, Fst]:
    """`T`, and `T.latin` where a line in Latin letters has a grammar of its own."""
    return {"T": kana_grammar(labels), "T.latin": romaji_grammar(labels)}
