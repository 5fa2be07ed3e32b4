"""Tuning a bundle's global weights on the held-out sentences."""

from collections.abc import Collection, Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Settings
from wfst_p2t.compile.minimum_risk import minimum_risk
from wfst_p2t.decode.candidates import Piece
from wfst_p2t.decode.cascade import Beams
from wfst_p2t.decode.options import Options, grammars_for, search_for
from wfst_p2t.decode.search import WINDOW, Search, Setting
from wfst_p2t.decode.spans import SENTENCE_START, SILENT
from wfst_p2t.input.typed import Input, typed_text
from wfst_p2t.progress import log, track
from wfst_p2t.rescore.base import LinearRescorer
from wfst_p2t.rescore.kinds import rescorer
from wfst_p2t.words.lexicon.entries import SOURCES

PATHS = 40
LEAST_SENTENCES = 100
TUNED_SOURCES = ("katakana", "p2g")
BEAMS = Beams(9.0, 8.0)


def _candidates(
    search: Search, rescorers: Sequence[LinearRescorer], source: Input, expected: str
) -> Array:
    """A row for each of the best paths: its cost, its errors, then its features."""
    piece, cascade = Piece(source, 0, search.writer), search.cascade
    words = search.within(
        search.spans(piece, BEAMS), Setting(piece, len(source), SENTENCE_START, True)
    )
    lattice = cascade.scored(cascade.narrowed(words, BEAMS.scored))
    lattice = lattice.of_paths(lattice.best(PATHS)).remembering(
        max([1, *(each.reach for each in rescorers)])
    )
    spans = lattice.along(np.arange(len(lattice.src)))
    written = spans["origin"] != SILENT
    sources = search.writer.bundle.lexicon.source[spans["entry"]]
    columns = [written, *(written & (sources == SOURCES.index(name)) for name in TUNED_SOURCES)]
    features = np.column_stack([*columns, *(each.measured(lattice)[1] for each in rescorers)])
    rows = []
    for arcs in lattice.best(PATHS):
        errors = Levenshtein.distance(search.writer.joined(piece.surfaces(spans[arcs])), expected)
        rows.append([lattice.cost[arcs].sum(), errors, *features[arcs].sum(axis=0)])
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
    search, grammars = (
        search_for(bundle, Options(rescore=False, syntax=False)),
        grammars_for(bundle, Options()),
    )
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
        found = _candidates(search, rescorers, typed_text(typed, grammars), text)
        row[: len(found)] = found
    costs, errors, features = table[:, :, 0], table[:, :, 1], table[:, :, 2:]
    # A negative weight on a model would break the bound that the A* search relies on.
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
