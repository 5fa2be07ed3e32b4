"""From a corpus's files to shards: reading, holding out, and the job that annotates."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from pathlib import Path

import msgspec

from wfst_p2t.compile.recipe import RUNNING_TEXT, Corpus
from wfst_p2t.compile.shards import Form, Shard
from wfst_p2t.formats.annotated import Sentence, Word, read_conllu, read_knp, read_tagged
from wfst_p2t.formats.documents import read_running_text
from wfst_p2t.formats.gold import read_gold
from wfst_p2t.formats.sudachi import sudachi
from wfst_p2t.formats.text import files_in, lines
from wfst_p2t.words.lexicon.readings import typed_readings
from wfst_p2t.writing.numerals import READINGS
from wfst_p2t.writing.script import DIGITS, HAN, LETTERS, NATIVE, OTHER, fold, hiragana
from wfst_p2t.writing.words import Case, as_listed, cased

VERSION = "1"
SHARD_CHARACTERS = 1_000_000
READERS = {"knp": read_knp, "conllu": read_conllu, "tagged": read_tagged}
FOLDED_PARTS = re.compile(f"[{NATIVE}]+|.")
Annotated = list[tuple[Form, bool | None]]


class Passage(msgspec.Struct, array_like=True):
    """A sentence, with its reading and its words where the corpus has them."""

    text: str
    reading: str = ""
    words: list[Word] = []


def _all_passages(corpus: Corpus, root: Path) -> Iterator[Passage]:
    for path in files_in([root / corpus.path]):
        if corpus.format in RUNNING_TEXT:
            found = read_running_text(path, corpus.format, corpus.encoding, corpus.fields)
            yield from (Passage(line.strip()) for _, line in found)
        elif corpus.format == "gold":
            yield from (Passage(i.answers[0], i.typed) for i in read_gold(path, corpus.encoding))
        else:
            for words in READERS[corpus.format](path, corpus.encoding):
                spoken = [word.reading for word in folded(words)]
                text = "".join(word.surface for word in words)
                yield Passage(text, "".join(spoken) if all(spoken) else "", words)


def passages(corpus: Corpus, root: Path) -> Iterator[Passage]:
    """Without those that `exclude` lists, whatever their case and punctuation."""
    if not corpus.exclude:
        return _all_passages(corpus, root)
    listed = {_letters(line) for _, line in lines(root / corpus.exclude)}
    return (each for each in _all_passages(corpus, root) if _letters(each.text) not in listed)


def _letters(text: str) -> str:
    return re.sub(r"\W+", "", text.casefold())


def split(corpus: Corpus, root: Path, held_out: bool) -> Iterator[Passage]:
    """The passages to train on, or those held out: evenly spread, and never more than half."""
    total = sum(1 for _ in passages(corpus, root)) if corpus.hold_out else 1
    rate = min(corpus.hold_out / max(total, 1), 0.5)
    for number, passage in enumerate(passages(corpus, root) if rate or not held_out else ()):
        held = int((number + 1) * rate) > int(number * rate)
        sampled = int(number * corpus.share) > int((number - 1) * corpus.share) or not number
        if held if held_out else sampled and not held:
            yield passage


def batches(all_passages: Iterable[Passage]) -> Iterator[bytes]:
    batch, size = [], 0
    for passage in all_passages:
        batch.append(passage)
        size += len(passage.text) * (20 if passage.words else 1)
        if size >= SHARD_CHARACTERS:
            yield msgspec.msgpack.encode(batch)
            batch, size = [], 0
    if batch:
        yield msgspec.msgpack.encode(batch)


def unbatched(batch: bytes) -> list[Passage]:
    return msgspec.msgpack.decode(batch, type=list[Passage])


@lru_cache(1 << 18)
def _folded_word(word: Word) -> list[Word]:
    parts = FOLDED_PARTS.findall(fold(word.surface))
    if parts == [word.surface] and word.surface not in (DIGITS, LETTERS):
        return [word]
    begins = [word.begins_phrase, *[word.begins_phrase and False] * len(parts)]
    readings = [
        READINGS.get(part, "") if re.search(f"[{HAN}]", part) else hiragana(part) for part in parts
    ]
    return [
        Word(*each) for each in zip(parts, readings, [word.tag] * len(parts), begins, strict=False)
    ]


def folded(words: Sentence) -> Sentence:
    """Digits, Latin and symbols as their classes, one word for each run."""
    result: Sentence = []
    for word in words:
        for part in _folded_word(word):
            if not (result and part.surface == result[-1].surface in (DIGITS, LETTERS, OTHER)):
                result.append(part)
    return result


def _with_gold_phrases(words: Sentence, gold: Sentence) -> Sentence:
    """Carry phrase boundaries over from another segmentation of the same text."""

    def starts(some: Sentence) -> list[int]:
        return list(accumulate((len(word.surface) for word in some), initial=0))

    if not gold or gold[0].begins_phrase is None or starts(gold)[-1] != starts(words)[-1]:
        return words
    cuts = {at for at, word in zip(starts(gold), gold, strict=False) if word.begins_phrase}
    return [
        w._replace(begins_phrase=at in cuts) for at, w in zip(starts(words), words, strict=False)
    ]


def _analysed(passage: Passage) -> Annotated:
    words = _with_gold_phrases(folded(sudachi().analyse(passage.text)), folded(passage.words))
    typed = passage.reading and typed_readings(words, passage.reading, sudachi().readings)
    return [
        (Form(word.surface, word.reading, word.tag, said), word.begins_phrase)
        for word, said in zip(words, typed or [""] * len(words), strict=True)
    ]


def _as_given(passage: Passage) -> Annotated:
    return [(Form(w.surface, w.reading, w.tag), w.begins_phrase) for w in folded(passage.words)]


@dataclass(frozen=True)
class Casing:
    """How a language that is typed as phones writes its words."""

    case: Case
    listed: dict[str, None]  # the lexicon's words, if their case is kept

    def word(self, written: str) -> str:
        return as_listed(written, self.listed) if self.case == "keep" else cased(written, self.case)

    def __call__(self, passage: Passage) -> Annotated:
        return [(Form(self.word(w.surface), "", w.tag), w.begins_phrase) for w in passage.words]


METHODS: dict[str, Callable[[Passage], Annotated]] = {"sudachi": _analysed, "given": _as_given}


def annotate(batch: bytes, method: str | Casing) -> bytes:
    each = METHODS[method] if isinstance(method, str) else method
    return Shard.of(map(each, unbatched(batch))).to_bytes()
