"""A store, and the memory that follows it as this process or any other writes to it."""

import copy
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode import reranking
from wfst_p2t.decode.cascade import Cascade, Words
from wfst_p2t.decode.search import Search
from wfst_p2t.decode.windows import WINDOW
from wfst_p2t.errors import InputError
from wfst_p2t.fst.engine import Lattice
from wfst_p2t.fst.graph import Word
from wfst_p2t.history import snapshot
from wfst_p2t.history.choice import Choice
from wfst_p2t.history.learning import as_answer, learnt
from wfst_p2t.history.memory import Memory
from wfst_p2t.history.store import Store
from wfst_p2t.ngram.model import UNK
from wfst_p2t.rescore.cache.table import SEPARATOR
from wfst_p2t.words.lexicon.entries import SOURCES
from wfst_p2t.words.user.reader import Reader

LONGEST_CHOICE = 1000  # characters
ANSWER_COST = -25.0  # below that of a user's word when it is typed alone
MOST_UNSAVED = 2000  # choices after the snapshot, which each load must add up
SEARCHED_CHOICES = 5000  # the newest, for the words that followed a word
# The search for one input, and the words before it, with a change to its cascade.
Searching = Callable[[Callable[[Cascade], Cascade]], tuple[Search, Words]]


@dataclass(frozen=True)
class _Answer:
    """A word source for one input, whose one word is all of it."""

    text: str
    name: str = "learnt"

    def words(self, phonemes: Lattice, length: int, rival: object) -> list[Word]:
        return [
            Word(0, length, UNK, UNK, ANSWER_COST, 0.0, SOURCES.index(self.name), -1, self.text)
        ]


def _remembering(memory: Memory, answer: str, cascade: Cascade) -> Cascade:
    if not (any(memory.tables) or any(memory.batches) or answer):
        return cascade
    sources = [*cascade.sources, *memory.sources(), *[_Answer(answer)] * bool(answer)]
    return replace(cascade, sources=sources, rescorers=[memory.cache, *cascade.rescorers])


def _check(reading: object, text: object) -> None:
    for name, given in (("reading", reading), ("text", text)):
        if not isinstance(given, str) or not given.strip() or len(given) > LONGEST_CHOICE:
            raise InputError(
                f"a choice's {name} must be a str of 1 to {LONGEST_CHOICE:,} characters"
            )
        if any("\ud800" <= char <= "\udfff" or char == "\0" for char in given):
            raise InputError(
                f"a choice's {name} must be valid text, without NUL or lone surrogates"
            )


class History:
    def __init__(
        self, bundle: Bundle, reader: Reader, path: Path | None, contents: bytes = b""
    ) -> None:
        language = str(bundle.manifest.recipe.get("language", reader.language.typing))
        self.reader, self._lock = reader, threading.RLock()
        self._store, self._memory = Store(path, language, contents), Memory(bundle, reader)
        self._version: object = None
        self._deletions, self._last, self._unsaved = -1, 0, 0
        self.memory().sources()  # damage is reported at load, and the first answer is not late

    def contents(self) -> bytes:
        """Of a history without a file."""
        with self._lock:
            return b"" if self._store.path else self._store.contents()

    def for_a_copy(self) -> "History":
        """A model's copy shares its file. Without one, it learns on its own from here."""
        if self._store.path:
            return self
        with self._lock:
            other = copy.copy(self)
            other._lock = threading.RLock()
            other._store, other._version = Store(None, self._store.language, self.contents()), None
        return other

    def _caught_up(self) -> None:
        bundle, deletions = self._memory.bundle, self._store.deletions()
        memory, last, unsaved = self._memory, self._last, self._unsaved
        if anew := deletions != self._deletions:
            data, last = self._store.snapshot(bundle.manifest.checksum)
            memory, unsaved = Memory(bundle, self.reader), 0
            if data:
                memory = snapshot.from_bytes(data, bundle, self.reader)
        choices, newest = self._store.since(last)
        if anew and not last:  # time ends at 0, so that no number overflows
            memory = replace(memory, time=-len(choices))
        self._memory, self._last = memory.with_choices(choices), newest
        self._deletions, self._unsaved = deletions, unsaved + len(choices)

    def memory(self) -> Memory:
        with self._lock:
            if (version := self._store.version()) != self._version:
                self._caught_up()
                self._version = version
            return self._memory

    def _save_snapshot(self) -> None:
        """If one is due. Only a model that learns or forgets writes to the file."""
        memory = self.memory()
        if self._unsaved >= MOST_UNSAVED:
            data, bundle = snapshot.to_bytes(memory), memory.bundle.manifest.checksum
            self._store.save_snapshot(bundle, data, self._last, self._deletions)
            self._unsaved = 0

    def applied(self, typed: object, cascade: Cascade) -> Cascade:
        memory = self.memory()
        asked = isinstance(typed, str) and any(memory.answers) and len(typed) <= WINDOW
        return _remembering(
            memory, memory.answer(self.reader.input_key(str(typed))) if asked else "", cascade
        )

    def learn(self, searching: Searching, reading: str, text: str) -> None:
        _check(reading, text)
        memory, typed = self.memory(), self.reader.input_key(reading)

        def searched(own: Memory) -> tuple[Search, Words]:
            return searching(lambda cascade: _remembering(own, "", cascade))

        choice = learnt(searched, memory, typed, text)
        search, history = searched(memory.with_choices([choice]))
        wins = search.writer.text(reranking.nbest(search, history, 1)[0].words) == text
        with self._lock:
            self._store.add(choice if wins and not memory.answer(typed) else as_answer(choice))
            self._save_snapshot()

    def forget(self, reading: str, text: str) -> bool:
        _check(reading, text)
        with self._lock:
            found = self._store.remove(self.reader.input_key(reading), text)
            self._save_snapshot()
            return found

    def beginning(self, prefix: str, most: int) -> list[Choice]:
        with self._lock:
            return self._store.beginning(prefix, most)

    def following(self, word: str, most: int) -> Iterator[tuple[str, str]]:
        """The surfaces and readings that came after a word, newest first."""
        with self._lock:
            choices = self._store.containing(word + SEPARATOR, SEARCHED_CHOICES, most)
        for choice in choices:
            words, readings = choice.words.split(SEPARATOR), choice.readings.split(SEPARATOR)
            after = zip(words, words[1:], readings[1:], strict=False)
            yield from (
                (surface, said) for before, surface, said in after if before == word and said
            )
