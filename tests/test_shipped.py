"""The shipped bundles, on inputs that converters often get wrong."""

from functools import cache

import pytest
from support import FIXTURES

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
