"""A corpus as shards of annotated sentences."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.compile.workers import result
from wfst_p2t.ngram.model import BOS, EOS
from wfst_p2t.writing.script import CLASSES

END = -1
UNMARKED = -1


class Form(NamedTuple):
    """A word as it occurred. `typed` is its reading where the corpus, not an analyser, gave it."""

    surface: str
    reading: str = ""
    tag: str = ""
    typed: str = ""


@dataclass(frozen=True)
class Shard:
    forms: list[Form]
    tokens: Array  # indexes into `forms`, with END after each sentence
    begins: Array  # 1 where a token begins a phrase, 0 where not, or UNMARKED

    @classmethod
    def of(cls, sentences: Iterable[Iterable[tuple[Form, bool | None]]]) -> "Shard":
        index: dict[Form, int] = {}
        tokens, begins = [], []
        for sentence in sentences:
            for form, begin in sentence:
                tokens.append(index.setdefault(form, len(index)))
                begins.append(UNMARKED if begin is None else begin)
            if tokens and tokens[-1] != END:
                tokens.append(END)
                begins.append(1)
        return cls(list(index), np.array(tokens, np.int32), np.array(begins, np.int8))

    @classmethod
    def read(cls, path: Path) -> "Shard":
        forms, tokens, begins = msgspec.msgpack.decode(
            result(path), type=tuple[list[Form], bytes, bytes]
        )
        return cls(forms, np.frombuffer(tokens, "<i4"), np.frombuffer(begins, np.int8))

    def to_bytes(self) -> bytes:
        return msgspec.msgpack.encode(
            (self.forms, self.tokens.astype("<i4").tobytes(), self.begins.tobytes())
        )

    def fragmented(self, share: float, cuts: Collection[str] = CLASSES) -> "Shard":
        """This share of the sentences cut at these classes, as people convert them."""
        ends = self.tokens == END
        number = ends.cumsum() - ends
        chosen = np.floor((number + 1) * share) > np.floor(number * share)
        copied = np.array([*(form.surface in cuts for form in self.forms), True])
        tokens = np.where(chosen & copied[self.tokens], END, self.tokens)
        opens = np.roll(tokens, 1) == END
        begins = np.where((tokens == END) | opens & (self.begins == 0), 1, self.begins)
        kept = ~(opens & (tokens == END))
        return Shard(self.forms, tokens[kept], begins[kept])

    def by_character(self) -> "Shard":
        """Each character as a word, without a reading."""
        spelt = Ragged.of_texts([*(form.surface for form in self.forms), "\n"])
        words = spelt.take(self.tokens % len(spelt))
        codes, tokens = np.unique(words.values, return_inverse=True)
        begins = np.minimum(self.begins, 0).repeat(words.sizes)
        begins[words.offsets[:-1]] = self.begins
        ends = codes == ord("\n")
        index = np.where(ends, END, (~ends).cumsum() - 1).astype(np.int32)
        return Shard([Form(chr(code)) for code in codes[~ends]], index[tokens], begins)

    def counts(self) -> Array:
        return np.bincount(self.tokens[self.tokens != END], minlength=len(self.forms))

    def stream(self, labels: Iterable[int]) -> tuple[Array, Array]:
        """`<s> ... </s>` sentences, given each form's label, and the phrase mark of each word."""
        mapped = np.array([*labels, EOS], np.int32)[self.tokens]
        starts = np.concatenate([[0], np.flatnonzero(self.tokens == END) + 1])[:-1]
        return np.insert(mapped, starts, BOS), np.insert(self.begins, starts, 1)

    def sentences(self) -> Iterator[list[Form]]:
        for tokens in np.split(self.tokens, np.flatnonzero(self.tokens == END) + 1)[:-1]:
            yield [self.forms[token] for token in tokens[:-1]]
