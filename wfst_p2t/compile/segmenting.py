"""The job that cuts raw text into words when no analyser does."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from wfst_p2t.arrays import Array, code_points, text_of
from wfst_p2t.compile.annotate import Casing, split, unbatched
from wfst_p2t.compile.dictionaries import respelt
from wfst_p2t.compile.recipe import Corpus, Recipe
from wfst_p2t.compile.shards import END, UNMARKED, Form, Shard
from wfst_p2t.ngram.model import EOS
from wfst_p2t.words.lexicon.demotions import CAPITALISED
from wfst_p2t.words.lexicon.estimate_segmenter import iterated_segmenter
from wfst_p2t.words.lexicon.segmenter import UNLISTED, Segmenter, is_katakana
from wfst_p2t.writing.script import CLASSES, sentences
from wfst_p2t.writing.words import cased, words_in

SAMPLE_CHARACTERS = 4_000_000  # that the segmenter's bigram is iterated on
SENTENCE_END = re.compile(r"[.!?;:]\s|[।॥؟۔։።]")
LONGEST_RUN = 400


@dataclass(frozen=True)
class Cutting:
    """With no segmenter, words are what stands between spaces."""

    segmenter: Segmenter | None
    conversion: str
    replacements: dict[str, str]
    casing: Casing | None  # None for Japanese and Chinese, whose text is folded

    def codes(self, texts: Sequence[str]) -> Array:
        text = respelt("\n".join(texts), self.conversion, self.replacements)
        found = sentences(text) if self.casing is None else _runs(text, self.casing)
        return code_points("".join(f"{sentence}\n" for sentence in found))


def _runs(text: str, casing: Casing) -> Iterator[str]:
    """Of letters, none too long to segment."""
    for run in words_in(cased(text, casing.case)):
        yield from (run[at : at + LONGEST_RUN] for at in range(0, len(run), LONGEST_RUN))


def _spaced(texts: Sequence[str], casing: Casing) -> Iterator[list[tuple[Form, None]]]:
    named = casing.case != "keep"  # a name that loses its capital must give way to a common word
    for sentence in (part for text in texts for part in SENTENCE_END.split(text)):
        yield [
            (
                Form(casing.word(word), tag=CAPITALISED * bool(at and named and word[0].isupper())),
                None,
            )
            for at, word in enumerate(words_in(sentence))
        ]


def segment(batch: bytes, cutting: Cutting) -> bytes:
    texts = [passage.text for passage in unbatched(batch)]
    if cutting.segmenter is None:
        assert cutting.casing
        return Shard.of(_spaced(texts, cutting.casing)).to_bytes()
    if not len(codes := cutting.codes(texts)):
        return Shard.of([]).to_bytes()
    words, text = cutting.segmenter.segment(codes), text_of(codes)
    # A run of katakana that no lexicon has is one word, and not one for each kana.
    loose = is_katakana(codes[words.start]) & (
        (words.item == UNLISTED) | (words.end - words.start == 1)
    )
    first = ~(loose & np.append(False, loose[:-1]))
    words = words.select(first)._replace(end=words.end[np.append(first[1:], True)])
    index = {"\n": END}
    tokens = [
        index.setdefault(text[a:b], len(index) - 1)
        for a, b in zip(words.start.tolist(), words.end.tolist(), strict=True)
    ]
    begins = np.where(words.label == EOS, 1, UNMARKED).astype(np.int8)
    return Shard(
        [Form(surface) for surface in list(index)[1:]], np.array(tokens), begins
    ).to_bytes()


def train_segmenter(
    recipe: Recipe,
    root: Path,
    corpora: Sequence[Corpus],
    frequency: dict[str, float],
    casing: Casing | None,
) -> Segmenter:
    """`frequency` has every listed word, with 0 where no word list counts it."""
    blocks = []
    for corpus in corpora:
        texts = (passage.text for passage in split(corpus, root, held_out=False))
        sample, room = [], SAMPLE_CHARACTERS // len(corpora)
        while room > 0 and (some := list(islice(texts, 100))):
            sample += some
            room -= sum(map(len, some))
        blocks.append(Cutting(None, corpus.convert, recipe.words.replace, casing).codes(sample))
    counts = dict.fromkeys(CLASSES, 0.0) | frequency
    return iterated_segmenter(
        [b for b in blocks if len(b)] or [code_points("\n")],
        list(counts),
        np.array([*counts.values()]),
    )
