"""The cache model and the learnt words that some choices amount to. It never changes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import msgspec
import numpy as np

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.history.choice import Choice, Lesson, Weights
from wfst_p2t.rescore.cache.rescorer import Cache
from wfst_p2t.rescore.cache.table import EMPTY, SEPARATOR, Table, hashed, word_ids
from wfst_p2t.words.user.dictionary import Batch
from wfst_p2t.words.user.reader import Readable, Reader
from wfst_p2t.words.user.source import UserWords, listed_entries

HALF_LIFE = 20_000  # later choices
FRESH_CORRECTIONS = 20  # over which a fresh weight fades to nothing
# Each table and word list has a small recent part, so that one more choice costs little.
MOST_RECENT_KEYS, MOST_RECENT_WORDS, MOST_RECENT_ANSWERS = 4000, 300, 1000
BORROWED_COST = 10.0  # of a word that only the bundle of its day had
Columns = tuple[Array, Array, Array]


def _counts(choices: Sequence[Choice], growth: Array) -> tuple[Columns, float]:
    """Of words and pairs, and the sum of the words'."""
    sizes = np.array([choice.words.count(SEPARATOR) for choice in choices])
    ids = word_ids("".join([choice.words for choice in choices]))
    counts, opens = growth.repeat(sizes), sizes.cumsum() - sizes
    words, known = hashed(ids, 0), ids != 0
    paired = known & np.roll(known, 1)
    paired[opens] = False
    keys = np.append(words[known], hashed(words[paired], np.roll(ids, 1)[paired]))
    return (keys, np.append(counts[known], counts[paired]), np.zeros(len(keys), np.float32)), float(
        counts[known].sum()
    )


def _weights(lessons: Sequence[tuple[float, Weights]]) -> Iterator[Columns]:
    """With a row of zeros for each word and pair of a longer n-gram, as the kernel needs."""
    for order in (1, 2, 3):
        own = [(g * w, gram) for g, each in lessons for w, gram in each if len(gram) == order]
        text = "".join([w.replace(SEPARATOR, " ") + SEPARATOR for _, gram in own for w in gram])
        if not own:
            continue
        ids, zeros = word_ids(text).reshape(-1, order).T, np.zeros(len(own), np.float32)
        keys = hashed(ids[-1], 0)
        for earlier in ids[-2::-1] if order > 1 else ():
            yield from ((each, zeros, zeros) for each in (keys, hashed(earlier, 0)))
            keys = hashed(keys, earlier)
        if order == 3:
            yield hashed(hashed(ids[1], 0), ids[0]), zeros, zeros
        yield keys, zeros, np.array([weight for weight, _ in own], np.float32)


def fresh_table(fresh: Sequence[Weights], growth: float) -> Table:
    """Of several corrections that name a pair, the newest counts. It may cancel them with a 0."""
    newest = {
        tuple(pair): weight * (1 - age / FRESH_CORRECTIONS)
        for age, own in reversed([*enumerate(fresh)])
        for weight, pair in own
    }
    weights = [(weight, list(pair)) for pair, weight in newest.items()]
    return Table.of(*_weights([(growth, weights)])) if weights else EMPTY


@dataclass(frozen=True, eq=False)
class Memory:
    bundle: Bundle
    reader: Reader
    time: int = 0  # in choices. A number is stored times 2^(time / HALF_LIFE), so none is updated.
    total: float = 0.0
    tables: tuple[Table, Table] = (EMPTY, EMPTY)
    batches: tuple[Batch, Batch] = field(default_factory=lambda: (Batch(), Batch()))
    answers: tuple[Mapping[str, str], Mapping[str, str]] = ({}, {})  # by the input
    fresh: tuple[Weights, ...] = ()  # newest first
    fresh_table: Table = EMPTY

    def answer(self, typed: str) -> str:
        return self.answers[1].get(typed, self.answers[0].get(typed, ""))

    @cached_property
    def cache(self) -> Cache:
        return Cache([*self.tables, self.fresh_table], 2 ** (-self.time / HALF_LIFE), self.total)

    def sources(self) -> list[UserWords]:
        def prepare(words: Sequence[Readable]) -> UserWords:
            return UserWords(
                self.reader, words, self.bundle.lexicon_fst, self.bundle.spellings, "learnt"
            )

        return [batch.source(prepare) for batch in self.batches if batch]

    def _borrowed(self, choices: Sequence[Choice]) -> Iterator[tuple[str, str, float]]:
        """The words that this bundle lacks, of choices that were made with another."""
        others = [choice for choice in choices if choice.bundle != self.bundle.manifest.checksum]
        columns = ("".join([c.words for c in others]), "".join([c.readings for c in others]))
        pairs = dict.fromkeys(zip(*(text.split(SEPARATOR) for text in columns), strict=False))
        if said := [pair for pair in pairs if all(pair)]:
            surfaces = Ragged.of_texts([surface for surface, _ in said])
            entries = listed_entries(surfaces, self.bundle.lexicon_fst, self.bundle.spellings)
            yield from (
                (s, r, BORROWED_COST)
                for (s, r), entry in zip(said, entries.tolist(), strict=True)
                if entry < 0
            )

    def _with_words(self, words: Sequence[tuple[str, str, float]]) -> tuple[Batch, Batch]:
        dearest_first = sorted(words, key=lambda word: -word[2])
        costs = {(surface, reading): cost for surface, reading, cost in dearest_first}
        new = (Readable(s, self.reader.typed(r), "", cost) for (s, r), cost in costs.items())
        older, recent = self.batches[0], self.batches[1].words + tuple(w for w in new if w.reading)
        if len(recent) > MOST_RECENT_WORDS:
            return Batch(older.words + recent), Batch()
        return older, Batch(recent)

    def with_choices(self, choices: Sequence[Choice]) -> "Memory":
        if not choices:
            return self
        growth = np.exp2(np.arange(self.time + 1, self.time + len(choices) + 1) / HALF_LIFE).astype(
            np.float32
        )
        decode = msgspec.json.Decoder(Lesson).decode
        taught = [
            (g, c, decode(c.lesson))
            for g, c in zip(growth.tolist(), choices, strict=True)
            if c.lesson
        ]
        counts, total = _counts(choices, growth)
        weights = _weights([(g, lesson.weights) for g, _, lesson in taught]) if taught else ()
        older, recent = self.tables[0], self.tables[1] + Table.of(counts, *weights)
        words = [word for _, _, lesson in taught for word in lesson.words]
        words += self._borrowed(choices)
        new = [lesson.fresh for _, _, lesson in reversed(taught) if lesson.fresh]
        fresh = (*new, *self.fresh)[:FRESH_CORRECTIONS]
        settled, answers = self.answers
        answers = {**answers, **{c.typed: c.text for _, c, lesson in taught if lesson.alone}}
        return replace(
            self,
            time=self.time + len(choices),
            total=self.total + total,
            fresh=fresh,
            fresh_table=fresh_table(fresh, growth[-1]) if new else self.fresh_table,
            tables=(older + recent, EMPTY) if len(recent) > MOST_RECENT_KEYS else (older, recent),
            batches=self._with_words(words) if words else self.batches,
            answers=({**settled, **answers}, {})
            if len(answers) > MOST_RECENT_ANSWERS
            else (settled, answers),
        )
