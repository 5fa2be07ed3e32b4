"""The shipped bundles, on inputs that converters often get wrong."""

import math
import random
from functools import cache

import pytest
from support import FIXTURES, random_text

import wfst_p2t
from wfst_p2t.bundle.store import SHIPPED

ROWS = [
    line.split("\t") for line in (FIXTURES / "regressions.tsv").read_text("utf-8").splitlines()[1:]
]
BUDGETS = {("ja",): 35, ("zh-hans",): 22, ("zh-hant",): 22, ("nl", "en"): 15}
load = cache(wfst_p2t.load)


@pytest.mark.parametrize(("model", "context", "typed", "rank", "accepted"), ROWS)
def test_regressions(model, context, typed, rank, accepted):
    texts = [candidate.text for candidate in load(model).nbest(typed, int(rank), context)]
    assert set(texts) & set(accepted.split("|")), texts


@pytest.mark.parametrize(("names", "megabytes"), BUDGETS.items())
def test_size_budgets(names, megabytes):
    assert (
        sum(path.stat().st_size for path in SHIPPED.glob("*.p2t") if path.stem in names)
        <= megabytes * 1e6
    )


@pytest.mark.parametrize("name", ["ja", "zh-hans", "zh-hant", "nl", "en"])
def test_any_text_converts_without_loss(name):
    rng = random.Random(name)
    for text in (random_text(rng) for _ in range(60)):
        for candidate in load(name).nbest(text, 2):
            assert "".join(text[token.start : token.end] for token in candidate.tokens) == text
            assert all(token.surface for token in candidate.tokens)


def test_a_crowded_lattice_stays_bounded():
    assert len(load("zh-hans").using(initials=True).convert("s" * 1000)) == 1000


def test_a_distant_word_at_most_doubles_a_probability():
    (weight,) = next(s.weights for s in load("ja")._bundle.settings.rescorers if s.kind == "merged")
    verdict = load("ja").explain("きしゃのきしゃ", expect="騎射のきしゃ").expected
    assert verdict.outcome == "outscored"
    assert min(step.rescorers["merged"] for step in verdict.account.steps) >= -weight * math.log(2)


@pytest.mark.parametrize(("model", "context", "typed"), [row[:3] for row in ROWS[::3]])
def test_the_engines_agree(model, context, typed):
    slow = load(model).using(engine="openfst")
    assert slow.convert(typed, context) == load(model).convert(typed, context)
