"""Training each kind of rescorer that a recipe may ask for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from wfst_p2t.arrays import Array, Ragged, cost_of, stacked, sum_rows
from wfst_p2t.compile import recipe as plans
from wfst_p2t.compile.counting import Marked, count, count_in_parts
from wfst_p2t.compile.training import TrainingText
from wfst_p2t.errors import InputError
from wfst_p2t.fst.tables import narrowed
from wfst_p2t.ngram.mixture import em_weights
from wfst_p2t.ngram.model import EOS, NOTHING, SPECIAL, NGram, windows
from wfst_p2t.ngram.pruning import prune
from wfst_p2t.ngram.smoothing import Counts, estimate
from wfst_p2t.parts import Parts, ngram_parts
from wfst_p2t.progress import log
from wfst_p2t.rescore.base import Rescoring
from wfst_p2t.rescore.bunsetsu.estimate import bunsetsu_model, pair_shares
from wfst_p2t.rescore.bunsetsu.estimate_tagger import train_tagger
from wfst_p2t.rescore.bunsetsu.tagger import PhraseTagger
from wfst_p2t.rescore.classes.estimate import induced_clusters, tag_numbers, with_own_classes
from wfst_p2t.rescore.embeddings import estimate as embeddings
from wfst_p2t.rescore.long_distance.estimate import merged_bigram, pair_table
from wfst_p2t.writing.script import CLASSES

Trained = tuple[Parts, dict[str, Any]]
# Without held-out text there is nothing to run EM on; these are the paper's values.
PAPER_LAMBDAS = (0.68, 0.16, 0.08, 0.03, 0.05, 0.02, 0.02)
PAPER_LAMBDA = 0.3
RATIO_WEIGHT = 0.42  # below 1, because the earlier words repeat one another's evidence
MOST_REPEATS = 4.0  # of a small group's text, as examples for the embeddings


@dataclass
class RescorerTraining:
    text: TrainingText
    grammar: NGram
    frequency: Array

    @cached_property
    def tags(self) -> Array:
        return tag_numbers(self.text.vocabulary.tags)

    @cached_property
    def marked(self) -> tuple[Array, Array] | None:
        """The shards whose phrases are known."""
        found = [
            (stream, marks)
            for stream, marks in self.text.streams(marked=True)
            if (marks == 0).any()
        ]
        return (stacked(*found)[0], stacked(*found)[1]) if found else None

    @cached_property
    def tagger(self) -> PhraseTagger | None:
        return train_tagger(*self.marked, self.tags) if self.marked else None

    def _streams(self, plan: plans.Rescorer) -> Iterator[tuple[Array, Array]]:
        return (
            each for group in plan.groups or self.text.weights for each in self.text.streams(group)
        )

    def _plain(self, plan: plans.Rescorer) -> Iterator[Marked]:
        return ((stream, None) for stream, _ in self._streams(plan))

    def extended(self, plan: plans.Extended, name: str) -> Trained:
        held = windows(self.text.held_out, max(plan.distance + 1, self.grammar.order))
        parts: Parts = {}
        columns = [self.grammar.probability(held)]
        for k in range(2, plan.distance + 1):
            counts = Counts.of_windows(
                *count(self.text.workers, lambda: self._plain(plan), (k, 0)), self.text.size
            )
            bigram = prune(
                estimate(counts, "witten-bell", floor=self.frequency / self.frequency.sum()),
                plan.pairs,
            )
            columns.append(bigram.probability(held[:, [-1 - k, -1]]))
            parts |= ngram_parts(f"{name}.{k}", bigram)
        lambdas = (
            em_weights(np.stack(columns, axis=1))
            if len(held)
            else np.array(PAPER_LAMBDAS[: plan.distance])
        )
        return parts, {"lambdas": (lambdas / lambdas.sum()).round(4).tolist()}

    def _pairs(
        self, plan: plans.Rescorer, distances: Sequence[int], min_count: int
    ) -> tuple[Array, Array, Array, Array]:
        """The pairs seen that often, their counts, and how often each word was first and second."""
        first, second, frequent = np.zeros(self.text.size), np.zeros(self.text.size), []
        patterns = [(k, 0) for k in distances]
        for pairs, counts in count_in_parts(self.text.workers, lambda: self._plain(plan), patterns):
            counts = counts * (pairs[:, 0] != NOTHING)
            first += np.bincount(pairs[:, 0], counts, len(first))
            second += np.bincount(pairs[:, 1], counts, len(second))
            frequent.append((pairs[counts >= min_count], counts[counts >= min_count]))
        pairs, counts = stacked(*frequent)
        return pairs, counts, first, second

    def ratios(self, plan: plans.LongDistance, name: str) -> Trained:
        distances, by_distance = range(2, plan.distance + 1), isinstance(plan, plans.Extended)
        tables = {name: distances} | {
            f"{name}.{k}": range(k, k + 1) for k in distances if by_distance
        }
        parts: Parts = {}
        for table, own in tables.items():
            counted = self._pairs(plan, own, getattr(plan, "min_count", 1))
            parts |= ngram_parts(table, pair_table(*counted, plan.pairs))
        return parts, {"distance": plan.distance, "by_distance": by_distance}

    def merged(self, plan: plans.Merged, name: str) -> Trained:
        counted = self._pairs(plan, range(2, plan.distance + 1), plan.min_count)
        model = merged_bigram(*counted, plan.pairs)
        held, share = (
            windows(self.text.held_out, max(plan.distance + 1, self.grammar.order)),
            PAPER_LAMBDA,
        )
        if len(held):
            distant = model.listed_pairs(held[:, -1 - plan.distance : -2], held[:, -1:]).max(axis=1)
            share = min(
                round(
                    float(
                        em_weights(np.stack([self.grammar.probability(held), distant], axis=1))[1]
                    ),
                    4,
                ),
                0.9,
            )
        return ngram_parts(name, model), {"lambda": share, "distance": plan.distance}

    def _classes(self, plan: plans.OverClasses, name: str) -> tuple[Array, Parts]:
        classes = np.arange(self.text.size, dtype=np.int32)
        if plan.units == "clusters":
            pairs, counts = sum_rows(*count(self.text.workers, lambda: self._plain(plan), (1, 0)))
            classes = induced_clusters(pairs, counts, self.tags, self.frequency, plan.clusters)
        if plan.units != "words":
            classes = with_own_classes(
                self.tags if plan.units == "tags" else classes, self.frequency, plan.own_classes
            )
        share = np.bincount(classes, self.frequency, len(SPECIAL))
        names = [*SPECIAL, *[""] * (len(share) - len(SPECIAL))]
        for label in np.argsort(
            self.frequency, kind="stable"
        ).tolist():  # named after its commonest word
            if classes[label] >= len(SPECIAL):
                names[classes[label]] = f"[{self.text.vocabulary.symbols[label]}]"
        return classes, {
            f"{name}.classes.npy": classes,
            f"{name}.alone.npy": cost_of(share + 1e-12),
            f"{name}.syms": names,
        }

    def classes(self, plan: plans.Classes, name: str) -> Trained:
        classes, parts = self._classes(plan, name)
        grammar = plans.Grammar(order=plan.order, max_ngrams=plan.max_ngrams)
        model, _ = self.text.combined(grammar, *self.text.group_models(grammar, classes))
        return parts | ngram_parts(name, model), {}

    def characters(self, plan: plans.Characters, name: str) -> Trained:
        alphabet = np.unique(
            Ragged.of_texts([*CLASSES, *(key[0] for key in self.text.vocabulary.usage)]).values
        )
        grammar = plans.Grammar(order=plan.order, max_ngrams=plan.max_ngrams)
        model, frequency = self.text.combined(
            grammar, *self.text.group_models(grammar, alphabet=alphabet)
        )
        tables: Parts = {
            f"{name}.alphabet.npy": alphabet,
            f"{name}.alone.npy": cost_of(frequency + 1e-8),
        }
        return tables | ngram_parts(name, model) | {
            f"{name}.syms": [*SPECIAL, *map(chr, alphabet)]
        }, {}

    def _weighted_streams(self, plan: plans.Embeddings) -> Iterator[tuple[Array, Array]]:
        """Each stream with the rates at which its group gives its share of the examples."""
        weights = {group: self.text.weights[group] for group in plan.groups or self.text.weights}
        rates = embeddings.example_rates(self.frequency)
        for group, weight in weights.items():
            available = sum(rates[stream].sum() for stream, _ in self.text.streams(group))
            wanted = plan.examples * weight / sum(weights.values())
            repeats = min(wanted / max(available, 1), MOST_REPEATS)
            yield from ((stream, rates * repeats) for stream, _ in self.text.streams(group))

    def embeddings(self, plan: plans.Embeddings, name: str) -> Trained:
        rows = embeddings.row_numbers(self.frequency, self.tags, plan.words)
        readings = self.text.vocabulary.label_readings()
        homophones = embeddings.homophone_rows(readings, self.frequency, rows)
        around = embeddings.examples(self._weighted_streams(plan), rows, plan.distance)
        vectors = embeddings.train_vectors(around, homophones, plan.dimensions)
        parts: Parts = {f"{name}.rows.npy": narrowed(rows), f"{name}.vectors.npy": vectors}
        return parts, {"distance": plan.distance, "dimensions": plan.dimensions}

    def phrase_counts(self, plan: plans.Bunsetsu, classes: Array) -> tuple[Array, Array, Array]:
        """Windows of classes, and how often each crossed a phrase boundary and did not."""
        tagger, distances = self.tagger, range(plan.history + 1)[::-1]
        if not tagger or not self.marked:
            raise InputError(
                "a bunsetsu rescorer needs a corpus with phrase boundaries: KNP, CoNLL-U, "
                "or tagged text with |"
            )
        if plan.boundaries == "pairs":
            stream, marks = self.marked
            known = marks[stream >= EOS] >= 0
            pairs = self.tags[windows(stream, 2)][known]
            shares = pair_shares(
                pairs, marks[stream >= EOS][known], np.ones(len(pairs)), int(self.tags.max()) + 1
            )
            rows, counts = count(self.text.workers, lambda: self._plain(plan), distances)
            across = counts * shares[self.tags[rows[:, -2]], self.tags[rows[:, -1]]]
            return classes[rows], across, counts - across

        def tagged() -> Iterator[Marked]:
            return (
                (classes[s], np.where(marks >= 0, marks, tagger.begins(s)))
                for s, marks in self._streams(plan)
            )

        rows, counts = count(self.text.workers, tagged, distances, marked=True)
        return rows[:, :-1], counts * rows[:, -1], counts * (1 - rows[:, -1])

    def bunsetsu(self, plan: plans.Bunsetsu, name: str) -> Trained:
        classes, parts = self._classes(plan, name)
        smoothing = (
            "witten-bell" if plan.boundaries == "pairs" else plan.smoothing
        )  # counts are fractions
        size = max(int(classes.max()) + 1, len(SPECIAL))
        model = bunsetsu_model(
            *self.phrase_counts(plan, classes), size, smoothing, plan.max_ngrams, plan.min_count
        )
        for part in ("inter", "intra", "boundary"):
            parts |= ngram_parts(f"{name}.{part}", getattr(model, part))
        return parts, {}

    def train(self, plan: plans.Rescorer) -> tuple[Parts, Rescoring]:
        if unknown := set(plan.groups) - set(self.text.weights):
            raise InputError(f"rescorer {plan.label}: no corpus is in the group {min(unknown)!r}")
        kind = "ratios" if getattr(plan, "combine", "") == "product" else plan.kind
        parts, options = getattr(self, kind)(plan, plan.label)
        log.info("rescorer %s: %s", plan.label, options or "trained")
        weights = [0.3, 0.3] if isinstance(plan, plans.OverClasses | plans.Embeddings) else [1.0]
        weights = [RATIO_WEIGHT] if kind == "ratios" else weights
        if plan.weight is not None:
            weights = [plan.weight] * len(weights)
        return parts, Rescoring(plan.label, kind, weights, options, plan.default)
