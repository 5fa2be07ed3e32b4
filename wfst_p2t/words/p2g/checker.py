"""The spelling checker: an edit transducer composed with a weighted word list."""

from collections.abc import Mapping
from itertools import islice

from wfst_p2t.fst.engine import Engine
from wfst_p2t.fst.graph import chain
from wfst_p2t.parts import Store

LIST_BEAM = 6.0  # how far behind the best spelling others are looked for, if several are wanted


class Checker:
    def __init__(self, engine: Engine, store: Store, unlisted_cost: float) -> None:
        self.engine, self.unlisted_cost = engine, unlisted_cost
        self.edits, self.words = store.automaton("checker.edits"), store.automaton("checker.words")

    def checked(self, spellings: Mapping[str, float], n: int) -> dict[str, tuple[float, str]]:
        """Each word's new cost, and the spelling it came from. No list is complete, so all stay."""
        found = {text: (cost + self.unlisted_cost, text) for text, cost in spellings.items()}
        # An edit that costs more than leaving the best guess unlisted cannot help one answer.
        limit = min(found.values())[0] + (0 if n == 1 else LIST_BEAM)
        for guess, cost in spellings.items():
            if cost > limit:
                continue
            edited = self.engine.load(chain([*map(ord, guess)])).transduce(self.edits, limit - cost)
            for path in islice(edited.transduce(self.words).distinct_paths(), n):
                text, new = "".join(map(chr, path.labels)), (cost + path.cost, guess)
                found[text] = min(found.get(text, new), new)
        return found
