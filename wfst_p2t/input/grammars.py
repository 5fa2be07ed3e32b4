"""Choosing the typing grammars of a language."""

from collections.abc import Iterable, Mapping, Sequence

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.input.kana import kana_grammar, romaji_grammar
from wfst_p2t.input.language import Language
from wfst_p2t.input.latin_words import capitalised_words, latin_words
from wfst_p2t.input.mandarin import initials_grammar, mandarin_grammar, shuangpin_grammar
from wfst_p2t.input.phones import typed_rows, typed_symbols
from wfst_p2t.input.shuangpin import layouts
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


def typing_grammars(
    language: Language,
    labels: Labels,
    latin: Mapping[str, float],
    lettered: Iterable[Sequence[str]] = (),
) -> dict[str, Fst]:
    """`T`; `T.latin` for a line without kana; `T.initials`; and one for each shuangpin layout.

    Args:
        latin: the frequency of each Latin word that people type among romaji or pinyin.
        lettered: the phonemes of each Chinese word that holds Latin letters.
    """
    if language.typing == "phones":
        return {"T": _phone_grammar(language.phones, labels)}
    if language.typing == "kana":
        return {"T": kana_grammar(labels), "T.latin": romaji_grammar(labels, latin_words(latin))}
    # With one or two keys a syllable, almost any small letters are Chinese.
    names = capitalised_words(latin)
    return {
        "T": mandarin_grammar(labels, latin_words(latin), lettered),
        "T.initials": initials_grammar(labels, names),
        **{f"T.{layout}": shuangpin_grammar(labels, names, layout) for layout in layouts()},
    }
