"""Choosing the typing grammars of a language."""

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.rules.kana import kana_grammar, romaji_grammar
from wfst_p2t.rules.language import Language
from wfst_p2t.rules.mandarin import mandarin_grammar
from wfst_p2t.rules.units import Labels


def typing_grammars(language: Language, labels: Labels) -> dict[str, Fst]:
    """`T`; `T.latin` for a line without kana; `T.initials` for when initials may stand alone."""
    if language.typing == "mandarin":
        return {
            "T": mandarin_grammar(labels),
            "T.initials": mandarin_grammar(labels, initials=True),
        }
    return {"T": kana_grammar(labels), "T.latin": romaji_grammar(labels)}
