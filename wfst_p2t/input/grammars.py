"""Choosing the typing grammars of a language."""

from collections.abc import Iterable, Mapping, Sequence

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.input.kana import kana_grammar, romaji_grammar
from wfst_p2t.input.language import Language
from wfst_p2t.input.latin_words import capitalised_words, latin_words
from wfst_p2t.input.mandarin import initials_grammar, mandarin_grammar, shuangpin_grammar
from wfst_p2t.input.phones import TypedRow, typed_symbols
from wfst_p2t.input.shuangpin import layouts
from wfst_p2t.input.units import Labels, label_map, units, word_end
from wfst_p2t.writing.script import RUN_LABELS, class_symbol


def _runs(labels: Labels) -> Fst:
    return label_map(([n], [labels[class_symbol(kind)]], 0.0) for kind, n in RUN_LABELS.items())


def phone_grammar(rows: Sequence[TypedRow], labels: Labels) -> Fst:
    """For phones between separators. It reads the labels of `typed_symbols(rows)`."""
    typed = {symbol: label for label, symbol in enumerate(typed_symbols(rows))}
    own = [([typed[symbol]], [labels[p] for p in said], cost) for symbol, said, cost in rows]
    own += [([label], [labels[class_symbol(kind)]], 0.0) for kind, label in RUN_LABELS.items()]
    return (label_map(own) | word_end()).closure().optimize().arcsort("ilabel")


def plain_grammar(unit: Fst, labels: Labels) -> Fst:
    """For phones that run on. `unit` reads code points. A space ends a word, and goes with it."""
    spaces = units([(" ", [], 0)], labels).plus
    ended = (unit | _runs(labels)) + (spaces + word_end()).ques
    return (spaces.ques + ended + (ended | word_end()).star).rmepsilon().arcsort("ilabel")


def typing_grammars(
    language: Language,
    labels: Labels,
    latin: Mapping[str, float],
    lettered: Iterable[Sequence[str]] = (),
) -> dict[str, Fst]:
    """For Japanese, `T` and `T.latin`; for Chinese, `T`, `T.initials` and the shuangpin layouts.

    Args:
        latin: the frequency of each Latin word that people type among romaji or pinyin.
        lettered: the phonemes of each Chinese word that holds Latin letters.
    """
    if language.typing == "kana":
        return {"T": kana_grammar(labels), "T.latin": romaji_grammar(labels, latin_words(latin))}
    # With one or two keys a syllable, almost any small letters are Chinese.
    names = capitalised_words(latin)
    return {
        "T": mandarin_grammar(labels, latin_words(latin), lettered),
        "T.initials": initials_grammar(labels, names),
        **{f"T.{layout}": shuangpin_grammar(labels, names, layout) for layout in layouts()},
    }
