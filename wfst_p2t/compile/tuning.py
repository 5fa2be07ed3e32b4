"""Tuning a bundle's global weights on the held-out sentences."""

from collections.abc import Collection, Sequence
from functools import cache, partial

import numpy as np
from rapidfuzz.distance import Levenshtein

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Settings
from wfst_p2t.compile.minimum_risk import minimum_risk
from wfst_p2t.decode.candidates import Writer
from wfst_p2t.decode.cascade import Beams, Words
from wfst_p2t.decode.context import SENTENCE_START
from wfst_p2t.decode.options import Options, cascade_for, grammars_for, speller_for
from wfst_p2t.decode.search import Search
from wfst_p2t.decode.windows import WINDOW, nbest
from wfst_p2t.fst.choice import engine_named
from wfst_p2t.input.typed import typed_text
from wfst_p2t.progress import log, track
from wfst_p2t.rescore.base import Rescorer
from wfst_p2t.rescore.kinds import rescorer
from wfst_p2t.words.lexicon.entries import SILENT, SOURCES

PATHS = 40
LEAST_SENTENCES = 100
TUNED_SOURCES = ("katakana", "p2g")
BEAMS = Beams(10.0, 8.0)


def _features(search: Search, rescorers: Sequence[Rescorer], recent: Words) -> Array:
    """Of the last of some words."""
    *history, word = recent
    counted = [word.source != SILENT, *(word.source == SOURCES.index(s) for s in TUNED_SOURCES)]
    if not word.unit:  # an input that just stops predicts no word
        return np.zeros(len(counted) + sum(len(each.weights) for each in rescorers))
    cost = search.cascade.grammar.cost([each.label for each in history], word.label)
    found = (each.features(history[-each.reach :], word, cost) for each in rescorers)
    return np.concatenate([counted, *found])


def _candidates(search: Search, rescorers: Sequence[Rescorer], expected: str) -> Array:
    """A row for each of the best texts: its cost, its errors, then its features."""
    reach = max([search.cascade.reach, *(each.reach for each in rescorers)])
    features, rows = cache(partial(_features, search, rescorers)), []
    for cost, found, _ in nbest(search, SENTENCE_START, PATHS):
        words = (*SENTENCE_START, *found)
        total = sum(features(words[max(at - reach, 0) : at + 1]) for at in range(1, len(words)))
        rows.append(
            np.append([cost, Levenshtein.distance(search.writer.text(found), expected)], total)
        )
    return np.array(rows)


def tune(
    bundle: Bundle, settings: Settings, examples: Sequence[tuple[str, str]], fixed: Collection[str]
) -> None:
    """Set the word cost, source costs and rescorers' weights from (typed, expected) examples.

    Rescorers named in `fixed` keep their weights; those that are off by default take no part.
    """
    examples = [(typed, text) for typed, text in examples if 0 < len(typed) <= WINDOW]
    if len(examples) < LEAST_SENTENCES:
        return
    engine, options = engine_named(), Options(rescore=False)
    cascade, grammars = cascade_for(bundle, options, engine), grammars_for(bundle, options, engine)
    speller = speller_for(bundle, engine)
    specs = [spec for spec in settings.rescorers if spec.default]
    rescorers = [rescorer(bundle, spec) for spec in specs]
    start = np.array([0.0] * (1 + len(TUNED_SOURCES)) + [w for spec in specs for w in spec.weights])
    free = np.array(
        [True] * (1 + len(TUNED_SOURCES))
        + [spec.name not in fixed for spec in specs for _ in spec.weights]
    )
    table = np.zeros((len(examples), PATHS, 2 + len(start)))
    table[:, :, 0] = np.inf
    for row, (typed, text) in zip(
        table, track(examples, "tuning, sentences", len(examples)), strict=True
    ):
        writer = Writer(bundle, speller, typed_text(typed, grammars))
        found = _candidates(Search(cascade, BEAMS, None, None, writer), rescorers, text)
        row[: len(found)] = found
    costs, errors, features = table[:, :, 0], table[:, :, 1], table[:, :, 2:]
    # A negative weight would prefer what a model finds unlikely.
    least = np.array(
        [-np.inf] * (1 + len(TUNED_SOURCES))
        + [w for spec in specs for w in (0, -np.inf)[: len(spec.weights)]]
    )
    weights = start.copy()
    weights[free] = minimum_risk(
        costs + features[:, :, ~free] @ start[~free],
        features[:, :, free],
        errors,
        start[free],
        least[free],
    )
    before, after = (
        errors[np.arange(len(errors)), each.argmin(axis=1)].sum()
        for each in (costs, costs + features @ weights)
    )
    log.info("tuning: %d errors became %d, with %s", before, after, weights.round(2).tolist())
    values = iter(weights.round(2).tolist())
    settings.word_cost += next(values)
    settings.source_costs = {name: next(values) for name in TUNED_SOURCES}
    for spec in specs:
        spec.weights = [next(values) for _ in spec.weights]
