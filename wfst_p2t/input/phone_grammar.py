"""T for languages whose input is a recogniser's phones."""

from collections.abc import Sequence

from wfst_p2t.fst.engine import Engine, Lattice
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.input.addresses import Span
from wfst_p2t.input.phones import PhoneReader
from wfst_p2t.input.typed import Grammar


class PhoneGrammar(Grammar):
    def __init__(
        self, engine: Engine, automaton: Automaton, symbols: Sequence[str], separator: str
    ) -> None:
        self.engine, self.automaton, self.reader = (
            engine,
            automaton,
            PhoneReader(symbols, separator),
        )

    def labels(self, text: str) -> list[int]:
        return [self.reader.labels[phone] for _, _, phone in self.reader.phones(text)]

    def reads(self, symbol: str, alone: bool) -> bool:
        return all(phone for _, _, phone in self.reader.phones(symbol))

    def unknown(self, text: str) -> list[str]:
        return self.reader.unknown(text)

    def phonemes(
        self, text: str, start: int = 0, whole: Sequence[Span] = (), tones: bool = True
    ) -> Lattice:
        edges = [(a, b, self.reader.labels[phone], 0.0) for a, b, phone in self.reader.phones(text)]
        return self.engine.lay_out("", edges, start, start + len(text)).transduce(self.automaton)
