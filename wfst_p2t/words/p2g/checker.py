"""The spelling checker: an edit transducer composed with a weighted word list."""

from collections.abc import Mapping

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Ragged, text_of
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.fst.arcs import Arcs, only_final
from wfst_p2t.fst.paths import best_paths
from wfst_p2t.fst.trie import TEXT_MARK, word_loop

WIDER = 6.0


class Checker:
    def __init__(self, bundle: Bundle) -> None:
        self.edits, self.words = bundle.fst("checker.edits"), bundle.fst("checker.words")
        self.unlisted_cost = bundle.settings.estimates["unlisted_cost"]

    def checked(self, spellings: Mapping[str, float], n: int) -> dict[str, tuple[float, str]]:
        """Each word's new cost, and the spelling it came from. No list is complete, so all stay."""
        texts = list(spellings)
        trie = word_loop(
            Ragged.of_texts(texts),
            TEXT_MARK,
            np.arange(1, len(texts) + 1),
            np.array([*spellings.values()]),
        )
        ends, size = trie.ilabel == TEXT_MARK, len(trie.final)
        # Each path reads its spelling's number and writes its letters.
        guesses = Arcs(
            trie.src,
            np.where(ends, size, trie.dst),
            trie.olabel,
            trie.ilabel * ~ends,
            trie.cost,
            only_final(size, size + 1),
        )
        # An edit that costs more than leaving the best guess unlisted cannot help one answer.
        beam = self.unlisted_cost + (0 if n == 1 else WIDER)
        edited = pywrapfst.compose(guesses.sorted().to_fst(), self.edits).prune(weight=beam)
        lattice = pywrapfst.compose(edited, self.words)
        found = {text: (cost + self.unlisted_cost, text) for text, cost in spellings.items()}
        for path in best_paths(lattice, 4 * n):
            text = text_of(path.olabels)
            found[text] = min(
                found.get(text, (np.inf, "")), (path.cost, texts[path.ilabels[0] - 1])
            )
        return found
