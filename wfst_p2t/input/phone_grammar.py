"""T for languages whose input is a recogniser's phones."""

from collections.abc import Sequence

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.input.phones import PhoneReader
from wfst_p2t.input.typed import Grammar, marked_edges


class PhoneGrammar(Grammar):
    def __init__(self, fst: Fst, symbols: Sequence[str]) -> None:
        self.fst, self.reader, self.letter_cost = fst, PhoneReader(symbols), 0.0

    def labels(self, text: str) -> list[int]:
        return [self.reader.labels[phone] for _, _, phone in self.reader.phones(text)]

    def reads(self, symbol: str, alone: bool) -> bool:
        return all(phone for _, _, phone in self.reader.phones(symbol))

    def unknown(self, text: str) -> list[str]:
        return self.reader.unknown(text)

    def direct(self, text: str) -> None:
        return None

    def phonemes(self, text: str) -> Fst:
        return self.read(self.layout(text))

    def layout(self, text: str) -> Fst:
        edges = [
            (start, end, self.reader.labels[phone], 0.0)
            for start, end, phone in self.reader.phones(text)
        ]
        return marked_edges(edges, len(text))
