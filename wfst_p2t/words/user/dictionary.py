"""All that a user has added to a model. It never changes; adding makes a new one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from wfst_p2t.errors import InputError
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import StrPath, name_of
from wfst_p2t.formats.user_words.rows import Problem, UserWord
from wfst_p2t.words.user.literals import Literals
from wfst_p2t.words.user.reader import Literal, Readable, Reader
from wfst_p2t.words.user.source import UserWords


@dataclass(frozen=True)
class Batch:
    """One file's words, or those added one by one. It is compiled when first needed."""

    words: tuple[Readable, ...] = ()
    literals: tuple[Literal, ...] = ()
    _compiled: list[UserWords] = field(default_factory=list, compare=False)
    _matched: list[Literals] = field(default_factory=list, compare=False)

    def __reduce__(self) -> tuple[type["Batch"], tuple[object, ...]]:
        return Batch, (self.words, self.literals)

    def __len__(self) -> int:
        return len(self.words) + len(self.literals)

    def source(self, prepare: Callable[[Sequence[Readable]], UserWords]) -> UserWords:
        if not self._compiled:
            self._compiled.append(prepare(self.words))
        return self._compiled[0]

    def machine(self, reader: Reader) -> Literals:
        if not self._matched:
            self._matched.append(Literals(reader, self.literals, len(self)))
        return self._matched[0]


@dataclass(frozen=True)
class UserDictionary:
    files: tuple[Batch, ...] = ()
    added: Batch = field(default_factory=Batch)
    suppressed: frozenset[tuple[str, tuple[int, ...]]] = frozenset()

    def batches(self) -> list[Batch]:
        return [*self.files, self.added]

    def _sorted_out(
        self, reader: Reader, found: Iterable[UserWord]
    ) -> tuple["UserDictionary", Batch, list[Problem]]:
        words: list[Readable] = []
        literals, problems, barred = [], [], set(self.suppressed)
        for each in found:
            if not each.surface:
                problems.append(Problem(each.line, "the word is empty", each.file))
            elif each.suppressed and not each.reading:
                barred.add((each.surface, ()))
            elif (readings := reader.readings(each)) and each.suppressed:
                barred.update((each.surface, reading) for reading in readings)
            elif readings:
                words += (form for reading in readings for form in reader.forms(each, reading))
            elif (key := reader.literal(each.reading)) and not each.suppressed:
                literals.append(Literal(key, each.surface, each.tag, each.weight))
            else:
                shown = (each.reading or each.surface)[:40]
                text = f"{shown!r} cannot be typed as a reading for this bundle"
                problems.append(Problem(each.line, text, each.file))
        batch = Batch(tuple(words), tuple(literals))
        return replace(self, suppressed=frozenset(barred)), batch, problems

    def with_word(self, reader: Reader, word: UserWord) -> "UserDictionary":
        changed, new, problems = self._sorted_out(reader, [word])
        if problems:
            raise InputError(problems[0].text)
        # The newest word comes first, and adding a word lifts its suppression.
        lifted = {(each.surface, reading) for each in new.words for reading in (each.reading, ())}
        lifted |= {(each.surface, ()) for each in new.literals}
        return replace(
            changed,
            added=Batch(new.words + self.added.words, new.literals + self.added.literals),
            suppressed=changed.suppressed - lifted,
        )

    def with_file(
        self, reader: Reader, path: StrPath, encoding: str | None
    ) -> tuple["UserDictionary", list[str]]:
        from wfst_p2t.formats.user_words.files import (
            read_user_words,  # so that converting starts fast
        )

        found = list(read_user_words(path, reader.typable, encoding))
        changed, new, problems = self._sorted_out(
            reader, (e for e in found if isinstance(e, UserWord))
        )
        problems += (each for each in found if isinstance(each, Problem))
        problems.sort(key=lambda problem: (problem.file, problem.line))
        messages = [f"{file or name_of(path)}:{line}: {text}" for line, text, file in problems]
        messages += (text for e in found if isinstance(e, Omissions) for text in e.messages())
        if not new and changed.suppressed == self.suppressed:
            if messages:
                raise InputError(
                    f"{messages[0]}; no row of this file could be used, so check its format and -m"
                )
            messages.append(f"{name_of(path)} has no words")
        return replace(changed, files=(*self.files, new)), messages
