"""All that a user has added to a model. It never changes; adding makes a new one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from wfst_p2t.errors import InputError
from wfst_p2t.formats.text import StrPath, name_of
from wfst_p2t.formats.user_words import Problem, UserWord, read_user_words
from wfst_p2t.words.user.reader import Readable, Reader
from wfst_p2t.words.user.source import UserWords


@dataclass(frozen=True)
class Batch:
    """One file's words, or those added one by one. It is compiled when first needed."""

    words: tuple[Readable, ...] = ()
    _compiled: list[UserWords] = field(default_factory=list, compare=False)

    def __reduce__(self) -> tuple[type["Batch"], tuple[tuple[Readable, ...]]]:
        return Batch, (self.words,)

    def source(self, prepare: Callable[[Sequence[Readable]], UserWords]) -> UserWords:
        if not self._compiled:
            self._compiled.append(prepare(self.words))
        return self._compiled[0]


@dataclass(frozen=True)
class UserDictionary:
    files: tuple[Batch, ...] = ()
    added: Batch = field(default_factory=Batch)
    suppressed: frozenset[tuple[str, tuple[int, ...]]] = frozenset()

    def batches(self) -> list[Batch]:
        return [batch for batch in (*self.files, self.added) if batch.words]

    def _sorted_out(
        self, reader: Reader, found: Iterable[UserWord | Problem]
    ) -> tuple["UserDictionary", list[Readable], list[Problem]]:
        words: list[Readable] = []
        problems, barred = [], set(self.suppressed)
        for each in found:
            if isinstance(each, Problem):
                problems.append(each)
            elif not each.surface:
                problems.append(Problem(each.line, "the word is empty"))
            elif each.suppressed and not each.reading:
                barred.add((each.surface, ()))
            elif not (readings := reader.readings(each)):
                problems.append(
                    Problem(
                        each.line,
                        f"{each.reading[:40]!r} cannot be typed as a reading for this bundle",
                    )
                )
            elif each.suppressed:
                barred.update((each.surface, reading) for reading in readings)
            else:
                words += (form for reading in readings for form in reader.forms(each, reading))
        return replace(self, suppressed=frozenset(barred)), words, problems

    def with_word(self, reader: Reader, word: UserWord) -> "UserDictionary":
        changed, words, problems = self._sorted_out(reader, [word])
        if problems:
            raise InputError(problems[0].text)
        # The newest word comes first, and adding a word lifts its suppression.
        lifted = {(each.surface, reading) for each in words for reading in (each.reading, ())}
        return replace(
            changed,
            added=Batch((*words, *self.added.words)),
            suppressed=changed.suppressed - lifted,
        )

    def with_file(
        self, reader: Reader, path: StrPath, encoding: str | None
    ) -> tuple["UserDictionary", list[str]]:
        found = read_user_words(path, lambda text: bool(reader.typed(text)), encoding)
        changed, words, problems = self._sorted_out(reader, found)
        messages = [f"{name_of(path)}:{line}: {text}" for line, text in sorted(problems)]
        if messages and not words and changed.suppressed == self.suppressed:
            raise InputError(
                f"{messages[0]}; no row of this file could be used, so check its format and -m"
            )
        if not words and changed.suppressed == self.suppressed:
            messages.append(f"{name_of(path)} has no words")
        return replace(changed, files=(*self.files, Batch(tuple(words)))), messages
