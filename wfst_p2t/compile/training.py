"""The training text as labels, and n-gram models estimated from it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile

import numpy as np

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.compile.annotate import READERS
from wfst_p2t.compile.corpora import Annotation
from wfst_p2t.compile.counting import Marked, count
from wfst_p2t.compile.recipe import Grammar
from wfst_p2t.compile.shards import Form
from wfst_p2t.compile.starts import with_phrase_starts
from wfst_p2t.compile.words import Respelling
from wfst_p2t.compile.workers import Workers
from wfst_p2t.input.language import Language
from wfst_p2t.ngram.estimate_letters import character_stream
from wfst_p2t.ngram.mixture import em_weights, mix, relabelled
from wfst_p2t.ngram.model import BOS, EOS, UNK, NGram, windows
from wfst_p2t.ngram.pruning import prune
from wfst_p2t.ngram.smoothing import Counts, estimate, uniform
from wfst_p2t.progress import log
from wfst_p2t.words.lexicon.estimate_vocabulary import Vocabulary
from wfst_p2t.words.lexicon.usage import ALL_HIRAGANA
from wfst_p2t.writing.script import class_symbol, fold

LEAST_WEIGHT = 0.02  # EM sees little text; no group should vanish on its word
ROOM_TO_MIX = 1.5  # each group's model is first cut to this many times the final size


def _short_phrase(sentence: Sequence[Form]) -> list[Form]:
    """A word from its middle that is not kana, with any kana after it."""
    starts = [
        at
        for at, form in enumerate(sentence)
        if len(form.surface) > 1 and not ALL_HIRAGANA.fullmatch(form.surface)
    ]
    if len(starts) < 2:
        return []
    word, *rest = sentence[starts[len(starts) // 2] :]
    return [word, *takewhile(lambda form: ALL_HIRAGANA.fullmatch(form.surface), rest)]


@dataclass
class TrainingText:
    annotations: Sequence[Annotation]
    vocabulary: Vocabulary
    weights: dict[str, float]  # of each group
    respelling: Respelling
    workers: Workers

    @property
    def size(self) -> int:
        return len(self.vocabulary.symbols)

    def streams(
        self, group: str | None = None, held_out: bool = False, marked: bool = False
    ) -> Iterator[tuple[Array, Array]]:
        """Each shard's labels and phrase marks; with `marked`, only where it may have marks."""
        for each in self.annotations:
            if group in (None, each.group) and (not marked or each.corpus.format in READERS):
                spelt, label = (
                    self.respelling if each.corpus.old_spelling else {},
                    self.vocabulary.label,
                )
                for shard in each.shards(held_out):
                    yield shard.stream(
                        label(spelt.get(f[:2], f.surface), f.reading) for f in shard.forms
                    )

    @cached_property
    def held_out(self) -> Array:
        return np.concatenate([np.zeros(0, np.int32), *(s for s, _ in self.streams(held_out=True))])

    def held_out_sentences(self) -> list[list[Form]]:
        return [
            s for each in self.annotations for shard in each.shards(True) for s in shard.sentences()
        ]

    def examples(self, language: Language) -> list[tuple[str, str]]:
        """The held-out sentences and a phrase of each, as they would be typed and as written."""
        found, sentences = [], self.held_out_sentences()
        for forms in (*sentences, *filter(None, map(_short_phrase, sentences))):
            readings = [
                form.typed or form.reading or self.vocabulary.reading(form.surface)
                for form in forms
            ]
            if all(readings):
                typed = language.phoneme_separator.join(readings)
                typed = (
                    re.sub("(?<=[a-z])[1-5]", "", typed) if language.typing == "mandarin" else typed
                )
                found.append((typed, language.word_separator.join(form.surface for form in forms)))
        return found

    def sample_sentences(self) -> list[list[Form]]:
        """The held-out sentences or, failing those, some that were trained on."""
        trained = (
            s for each in self.annotations for shard in each.shards() for s in shard.sentences()
        )
        return self.held_out_sentences() or list(islice(trained, 1000))

    def _spelt(self, group: str, alphabet: Array) -> Iterator[Array]:
        """Each shard as a stream of characters."""
        for each in self.annotations:
            spelt = self.respelling if each.corpus.old_spelling else {}
            for shard in each.shards() if each.group == group else ():
                forms = Ragged.of_texts(
                    [*(spelt.get(form[:2], form.surface) for form in shard.forms), "\n"]
                )
                codes = forms.take(shard.tokens % len(forms)).values
                ends = np.flatnonzero(codes == ord("\n"))
                yield character_stream(
                    Ragged(np.delete(codes, ends), np.diff(ends, prepend=-1) - 1), alphabet
                )

    def _counts(
        self, group: str, order: int, classes: Array | None, alphabet: Array | None
    ) -> Counts:
        def streams() -> Iterator[Marked]:
            if alphabet is not None:
                return ((stream, None) for stream in self._spelt(group, alphabet))
            return ((s if classes is None else classes[s], None) for s, _ in self.streams(group))

        size = self.size if classes is None else max(int(classes.max()), UNK) + 1
        size = size if alphabet is None else UNK + 1 + len(alphabet)
        return Counts.of_windows(*count(self.workers, streams, range(order)[::-1]), size)

    def group_models(
        self,
        grammar: Grammar,
        classes: Array | None = None,
        alphabet: Array | None = None,
        prior: Array | None = None,
    ) -> tuple[list[NGram], list[Array]]:
        """Each group's model and unigram frequencies: of words, classes or characters."""
        share = 0.0 if prior is None else float(prior.sum())
        models, frequencies = [], []
        for group in self.weights:
            counts = self._counts(group, grammar.order, classes, alphabet)
            frequencies.append(counts.levels[0] / counts.levels[0].sum())
            model = estimate(
                counts,
                grammar.smoothing,
                prior / share if prior is not None and share else None,
                min(share, 0.99),
            )
            del counts
            if grammar.max_ngrams:
                model = prune(model, int(grammar.max_ngrams * ROOM_TO_MIX), frequencies[-1])
            log.info("%s: %d n-grams", group, len(model))
            models.append(model)
        return models, frequencies

    def fit_weights(self, models: Sequence[NGram]) -> None:
        """Weigh the groups by EM on the held-out text, unless the recipe weighs them.

        Each held-out sentence counts alike, so that long ones do not outvote what people type.
        """
        if not len(self.held_out) or any(each.corpus.weight for each in self.annotations):
            return
        rows = windows(self.held_out, models[0].order)
        lengths = np.diff(np.flatnonzero(rows[:, -1] == EOS), prepend=-1)
        probabilities = np.stack([model.probability(rows) for model in models], axis=1)
        found = em_weights(probabilities, (1 / lengths).repeat(lengths))
        least = [
            max(
                LEAST_WEIGHT, *(e.corpus.least_weight for e in self.annotations if e.group == group)
            )
            for group in self.weights
        ]
        found = np.maximum(found, least)
        self.weights = dict(zip(self.weights, (found / found.sum()).round(4).tolist(), strict=True))
        log.info("weights by EM: %s", self.weights)

    def combined(
        self, grammar: Grammar, models: list[NGram], frequencies: list[Array]
    ) -> tuple[NGram, Array]:
        weights = list(self.weights.values())
        frequency = np.average(frequencies, axis=0, weights=weights)
        model = mix(models, weights, frequencies)
        models.clear()
        return prune(
            model, grammar.max_ngrams, frequency
        ) if grammar.max_ngrams else model, frequency

    def word_model(self, grammar: Grammar) -> tuple[NGram, Array]:
        """G, and how frequent each of its labels is."""
        listed, prior = self.vocabulary.totals()
        if not self.annotations:  # a lexicon alone gives a unigram
            frequency = 0.99 * (listed + prior) / (listed + prior).sum() + 0.01 * uniform(self.size)
            empty = Counts.of_stream(np.array([BOS, EOS]), 1, self.size)
            return estimate(empty, "witten-bell", frequency, 0.9), frequency
        models, frequencies = self.group_models(grammar, prior=prior)
        self.fit_weights(models)
        model, frequency = self.combined(grammar, models, frequencies)
        if grammar.phrase_starts:
            model = with_phrase_starts(model, self.vocabulary, frequency, grammar.phrase_starts)
        # Kneser-Ney's unigrams carry the prior and are never 0; the counts say what is common.
        return model, (frequency + np.exp(-model.costs[0].astype(np.float64))) / 2

    def imported_model(self, model: NGram, words: Sequence[str]) -> tuple[NGram, Array]:
        """An ARPA model under this vocabulary's labels. A word that it lacks scores as <unk>."""
        labels = {symbol: label for label, symbol in enumerate(self.vocabulary.symbols)}
        own = np.array(
            [
                labels.get(
                    word, labels.get(class_symbol(fold(word)), -1) if word[:1] != "<" else -1
                )
                for word in words
            ]
        )
        model = relabelled(model, own, self.size)
        return model, np.exp(-model.costs[0].astype(np.float64))
