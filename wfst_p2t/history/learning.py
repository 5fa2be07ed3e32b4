"""From a user's choice to what must be remembered for it to win.

A correction is a passive-aggressive update: the n-grams that only the chosen text has gain weight,
and those that only the model's answer has lose it, until the choice wins by a margin.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import msgspec

from wfst_p2t.decode import windows
from wfst_p2t.decode.candidates import P2G, Writer
from wfst_p2t.decode.cascade import Stretch, Words
from wfst_p2t.decode.search import Derivation, Search
from wfst_p2t.fst.graph import Word
from wfst_p2t.history.alignment import Change, aligned
from wfst_p2t.history.choice import Choice, Lesson, Weights
from wfst_p2t.history.memory import Memory
from wfst_p2t.rescore.cache.table import EMPTY, SEPARATOR
from wfst_p2t.words.lexicon.entries import FIXED
from wfst_p2t.words.lexicon.usage import ALL_HIRAGANA

Gram = tuple[str, ...]
ROUNDS = 3
MARGIN = 1.5
ORDER_SHARES = {2: 1.0, 3: 2.0}  # a trigram is less likely to be met where it does not apply
FRESH_SHARE = 0.8
# Nats for a word whatever its neighbours. They are few, so that homophones keep their places
# elsewhere, unless the word was chosen with no neighbours to learn from.
WORD_WEIGHT, LONE_WORD_WEIGHT = 0.05, 1.5
FAR_BEHIND = 4.0  # nats without context; such a word would be pruned before its neighbours count
NEW_WORD_BEHIND, LEAST_WORD_COST, MOST_WORD_COST = 2.0, 8.0, 14.0
LONGEST_NEW_WORD = 40  # positions


def _cost(words: Words) -> float:
    return sum(word.cost + word.estimate for word in words)


def _grams(words: Words) -> Counter[Gram]:
    surfaces = [word.surface for word in words]
    spans = ((end - size, end) for end in range(len(words) + 1) for size in (1, 2, 3))
    return Counter(tuple(surfaces[a:b]) for a, b in spans if a >= 0 and all(surfaces[a:b]))


def _signs(before: Words, after: Words) -> dict[Gram, int]:
    signs = _grams(after)
    signs.subtract(_grams(before))
    return {gram: sign for gram, sign in signs.items() if sign}


def _update(signs: dict[Gram, int], needed: float, is_lone: bool) -> Weights:
    """Weights by which the chosen words gain this much."""
    shares = {gram: ORDER_SHARES[len(gram)] for gram in signs if gram[1:]}
    total = sum(share * signs[gram] ** 2 for gram, share in shares.items())
    own = min(needed / 2, LONE_WORD_WEIGHT) if is_lone else WORD_WEIGHT
    steps = {gram: needed * share / total for gram, share in shares.items()}
    return [(round(sign * steps.get(gram, own), 3), list(gram)) for gram, sign in signs.items()]


def _fresh(signs: dict[Gram, int]) -> Iterator[Gram]:
    """The pairs that get a fresh weight, by which either neighbour alone nearly decides."""
    return (gram for gram, sign in signs.items() if len(gram) == 2 and sign > 0)


def _reading(writer: Writer, words: Words) -> str:
    """In phonemes; "" if a part was copied."""
    labels = [label for word in words for label in writer.phonemes(word)]
    symbols = [writer.bundle.phonemes[label] for label in labels]
    return "" if any(s.startswith("<") for s in symbols) else writer.language.reading(symbols)


def _is_new(word: Word) -> bool:
    return word.source in (FIXED, P2G)


def _new_words(writer: Writer, change: Change) -> Iterator[tuple[str, str, float]]:
    """Those that L lacks, or has only at too high a cost. Kana between them are not new."""
    is_far = _cost(change.after) > _cost(change.before) + FAR_BEHIND
    if not is_far and not any(map(_is_new, change.after)):
        return
    had = {(word.start, word.end, word.surface) for word in change.before}

    def is_old(word: Word) -> bool:
        same = (word.start, word.end, word.surface) in had
        return not _is_new(word) and (same or bool(ALL_HIRAGANA.fullmatch(word.surface)))

    # Without spaces, a new word is often written as a run of rare characters.
    runs = [list(group) for old, group in groupby(change.after, is_old) if not old]
    for run in [[w] for each in runs for w in each] if writer.language.word_separator else runs:
        overlapping = [w for w in change.before if w.start < run[-1].end and run[0].start < w.end]
        cost = min(max(_cost(overlapping) + NEW_WORD_BEHIND, LEAST_WORD_COST), MOST_WORD_COST)
        said, size = _reading(writer, run), run[-1].end - run[0].start
        # A listed word of one kana would be offered all over every input.
        is_short = writer.language.typing == "kana" and len(said) < 2
        needed = any(map(_is_new, run)) or (cost < _cost(run) and not is_short)
        if needed and said and size <= LONGEST_NEW_WORD:
            yield writer.text(run), said, round(cost, 2)


@dataclass
class _Learner:
    searching: Callable[[Memory], tuple[Search, Words]]
    memory: Memory
    typed: str
    text: str
    lesson: Lesson = field(default_factory=Lesson)
    # Summed over the rounds, and kept back so that the choice wins without them.
    fresh: defaultdict[Gram, float] = field(default_factory=lambda: defaultdict(float))

    def choice(self, writer: Writer, history: Words, words: Words) -> Choice:
        def column(texts: Sequence[str]) -> str:
            return "".join(re.sub("[\0-\x1f]", " ", text) + SEPARATOR for text in texts)

        return Choice(
            self.memory.bundle.manifest.checksum,
            self.typed,
            self.text,
            column(
                [history[-1].surface, *(word.surface or writer.surface(word) for word in words)]
            ),
            column(["", *(_reading(writer, [word]) for word in words)]),
            "" if self.lesson == Lesson() else msgspec.json.encode(self.lesson).decode(),
        )

    def converted(self, *choices: Choice) -> tuple[Search, Stretch, Derivation]:
        """With the choices learnt, and without the answers that apply alone."""
        search, history = self.searching(self.memory.with_choices(choices))
        source, cascade = search.writer.source, search.cascade
        whole = Stretch(
            cascade.window(source, 0, len(source)), 0, len(source), history, cascade.sentence_ends
        )
        return search, whole, windows.nbest(search, history, 1)[0]

    def teach(self, search: Search, whole: Stretch, changes: Sequence[Change]) -> bool:
        """Each change is weighed between the chosen words on either side of it.

        It returns whether any had a context to learn from.
        """
        reach, known = search.cascade.reach, len(self.lesson.weights)
        for nth, (before, after) in enumerate(changes):
            if not changes[nth].is_changed or any(word.source == FIXED for word in after):
                continue
            left = [*whole.history, *(w for each in changes[:nth] for w in each.after)][-reach:]
            right = [word for each in changes[nth + 1 :] for word in each.after][:reach]
            endings = whole.endings if len(right) < reach else ()
            if any(word.source == FIXED for word in right):
                right, endings = [], ()
            costs = [
                search.score_path([*own, *right], left, endings).cost for own in (before, after)
            ]
            theirs, ours = ([*left[-2:], *own, *right[:2]] for own in (before, after))
            signs, needed = _signs(theirs, ours), max(costs[1] - costs[0], 0) + MARGIN
            is_lone = sum(bool(word.surface) for word in ours) == 1
            self.lesson.weights += _update(signs, needed, is_lone)
            for pair in _fresh(signs):
                self.fresh[pair] += FRESH_SHARE * needed
        return any(gram[1:] for _, gram in self.lesson.weights[known:])

    def learnt(self) -> Choice:
        search, whole, best = self.converted()
        rejected = _grams([*whole.history[-1:], *best.words])
        if self.memory.fresh and search.writer.text(best.words) != self.text:
            # A gap that included fresh weights would grow with each change of mind.
            self.memory = replace(self.memory, fresh=(), fresh_table=EMPTY)
            search, whole, best = self.converted()
        for attempt in range(ROUNDS + 1):
            writer, words = search.writer, whole.own(best.words)
            changes = aligned(search, whole, words, self.text)
            words = [word for change in changes for word in change.after]
            if attempt == ROUNDS or not any(change.is_changed for change in changes):
                break
            new = [word for c in changes if c.is_changed for word in _new_words(writer, c)]
            if new and not attempt:
                self.lesson.words += new
            elif not self.teach(search, whole, changes):
                break
            # Without its counts, which would hide how far behind the choice is.
            search, whole, best = self.converted(self.choice(writer, whole.history, []))
        rejected -= _grams([*whole.history[-1:], *words])
        self.lesson.fresh = [
            *((0.0, list(gram)) for gram in rejected if len(gram) == 2),
            *((round(weight, 3), list(pair)) for pair, weight in self.fresh.items()),
        ]
        return self.choice(search.writer, whole.history, words)


def learnt(
    searching: Callable[[Memory], tuple[Search, Words]], memory: Memory, typed: str, text: str
) -> Choice:
    """`searching` gives the search for the input with a memory, and the words before it."""
    return _Learner(searching, memory, typed, text).learnt()


def as_answer(choice: Choice) -> Choice:
    """The choice as what its input gives when it is typed alone, whatever the model finds."""
    lesson = msgspec.json.decode(choice.lesson or "{}", type=Lesson)
    lesson.alone = True
    return choice._replace(lesson=msgspec.json.encode(lesson).decode())
