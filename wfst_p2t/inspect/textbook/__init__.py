"""T, L and G as a textbook has them: plain transducers that compose, with shared symbol tables."""

from collections.abc import Mapping, Sequence

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.fst.arcs import Arcs, Fst
from wfst_p2t.fst.library import pynini
from wfst_p2t.fst.symbols import symbol_table
from wfst_p2t.input.typed import Grammar
from wfst_p2t.inspect.automata import automaton, builders
from wfst_p2t.inspect.textbook.grammar import grammar_transducer
from wfst_p2t.inspect.textbook.lexicon import Words, lexicon_transducer
from wfst_p2t.inspect.textbook.typing import copied_characters, typing_transducer


def _named(arcs: Arcs, inputs: Fst, outputs: Fst) -> Fst:
    fst = pynini.Fst.from_pywrapfst(arcs.compile())
    return fst.set_input_symbols(inputs).set_output_symbols(outputs)


def _table(name: str, symbols: Sequence[str]) -> Fst:
    table = symbol_table(enumerate(symbols))
    table.set_name(name)
    return table


def automata(
    bundle: Bundle, typing: Mapping[str, Grammar], source_costs: Sequence[float]
) -> dict[str, Fst]:
    copied = copied_characters(bundle)
    words = Words(bundle, source_costs)
    typed = typing_transducer(typing, copied)
    lexicon = lexicon_transducer(words, copied)
    grammar, surfaces = grammar_transducer(words)
    characters = symbol_table(
        (code, chr(code) if code else "<eps>") for code in sorted({0, *typed.ilabel.tolist()})
    )
    characters.set_name("input")
    phonemes = _table("phonemes", [*bundle.phonemes, *(f"={char}" for char in copied)])
    word_table = _table("words", words.symbols())
    found = {
        "T": _named(typed, characters, phonemes),
        "L": _named(lexicon, phonemes, word_table),
        "G": _named(grammar, word_table, _table("surfaces", surfaces)),
    }
    others = (name for name in builders(bundle) if name.split(".")[0] not in found)
    return found | {name: automaton(bundle, name) for name in others}
