"""A character n-gram as a rescorer. It sees what the words that G lacks are made of."""

import string
from collections.abc import Sequence
from typing import Any

import numpy as np

from wfst_p2t.fst import native
from wfst_p2t.fst.graph import Word
from wfst_p2t.ngram.model import BOS, EOS, UNK
from wfst_p2t.parts import Store
from wfst_p2t.rescore.base import Rescorer, Rescoring
from wfst_p2t.writing.script import DIGITS, LETTERS

UNSEEN_COST = 18.0  # a character that costs this much alone was not in the training text


class CharacterNGram(Rescorer):
    """Its feature is what the context of each word's characters is worth."""

    def __init__(self, store: Store, spec: Rescoring) -> None:
        super().__init__(spec.name, spec.weights)
        self.model = store.backoff(spec.name)
        self.reach = self.model.order
        alone, alphabet = (store.array(f"{spec.name}.{name}") for name in ("alone", "alphabet"))
        # An unseen character must not look better in context than alone.
        unigram = self.model.costs[1 : len(alone) + 1]
        self.alone = np.where(alone < UNSEEN_COST, alone, np.minimum(alone, unigram))
        self.labels = np.full(max(int(alphabet.max()) + 1, 128), UNK, np.uint32)  # by code point
        self.labels[alphabet] = np.arange(len(alphabet)) + UNK + 1
        # The training text has one character for each run of digits or of Latin letters.
        self.runs = [int(self.labels[ord(c)]) for c in (DIGITS, LETTERS) if ord(c) in alphabet]
        for kind, members in ((DIGITS, string.digits), (LETTERS, string.ascii_letters)):
            self.labels[np.setdiff1d([*map(ord, members)], alphabet)] = self.labels[ord(kind)]

    def _letters(self, word: Word) -> list[int]:
        if word.unit in (BOS, EOS):
            return [word.unit]
        labels: list[int] = []
        for code in map(ord, word.surface):
            label = self.labels.item(code) if code < len(self.labels) else UNK
            if label not in self.runs or labels[-1:] != [label]:
                labels.append(label)
        return labels

    def features(self, history: Sequence[Word], word: Word, grammar_cost: float) -> list[float]:
        state = self.model.state([letter for each in history for letter in self._letters(each)])
        total = 0.0
        for letter in self._letters(word):
            cost, state = self.model.step(state, letter)
            total += cost - self.alone.item(letter)
        return [total]

    def native(self) -> Any:
        model = native.backoff(self.model)
        return native.kernel.LetterScorer(model, self.labels, self.runs, self.alone, *self.weights)
