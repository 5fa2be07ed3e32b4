"""Choosing the typing grammars of a language."""

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.input.kana import kana_grammar, romaji_grammar
from wfst_p2t.input.language import Language
from wfst_p2t.input.mandarin import mandarin_grammar
from wfst_p2t.input.phones import typed_rows, typed_symbols
from wfst_p2t.input.units import Labels, label_map, word_end
from wfst_p2t.writing.script import RUN_LABELS, class_symbol


def _phone_grammar(name: str, labels: Labels) -> Fst:
    typed = {symbol: label for label, symbol in enumerate(typed_symbols(name))}
    rows = [
        ([typed[symbol]], [labels[p] for p in phonemes], cost)
        for symbol, phonemes, cost in typed_rows(name)
    ]
    rows += [([label], [labels[class_symbol(kind)]], 0.0) for kind, label in RUN_LABELS.items()]
    return (label_map(rows) | word_end()).closure().optimize().arcsort("ilabel")


def typing_grammars(language: Language, labels: Labels) -> dict[str, Fst]:
    """`T`; `T.latin` for a line without kana; `T.initials` for when initials may stand alone."""
    if language.typing == "phones":
        return {"T": _phone_grammar(language.phones, labels)}
    if language.typing == "mandarin":
        return {
            "T": mandarin_grammar(labels),
            "T.initials": mandarin_grammar(labels, initials=True),
        }
    return {"T": kana_grammar(labels), "T.latin": romaji_grammar(labels)}
