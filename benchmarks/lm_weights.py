"""The language model's weight and token bonus, compared on the recipes' held-out text."""

import numpy as np
import torch

import wfst_p2t
from benchmarks.common import Bench, show
from benchmarks.held_out import held_out
from benchmarks.lm import CHINESE_ONLY, MASKED
from wfst_p2t.evaluation import Outcome
from wfst_p2t.formats.gold import Item

TRIALS = (("ja", MASKED, 1500), ("zh-hans", MASKED, 1200), ("zh-hans", CHINESE_ONLY, 1200))
WEIGHTS, BONUSES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5), (0, 1, 2, 3, 4)


def _candidates(plain: wfst_p2t.Model, model: wfst_p2t.Model, item: Item) -> np.ndarray:
    """A row for each close candidate: its edits, its cost, and the language model's features."""
    (lm,), found = model._rerankers, plain.nbest(item.typed, 20)
    close = [found[nth] for nth in lm.close([each.cost - found[0].cost for each in found])]
    features = lm.features([each.text for each in close], "")
    edits = (Outcome.of([each.text], item.answers).edits for each in close)
    return np.array([(e, c.cost, *f) for e, c, f in zip(edits, close, features, strict=True)])


def _edits(lines: list[np.ndarray], weight: float, bonus: float) -> float:
    return sum(rows[(rows @ [0, 1, weight, -weight * bonus]).argmin(), 0] for rows in lines)


def run(bench: Bench) -> None:
    torch.set_num_threads(1)  # more threads only wait for each other on such small batches
    for bundle, name, count in TRIALS:
        plain = wfst_p2t.load(bundle)
        model = plain.using(lm=name)
        lines = [_candidates(plain, model, item) for item in held_out(bundle, bench.data, count)]
        rows = [
            [bonus, *(100 - 100 * _edits(lines, w, bonus) / _edits(lines, 0, 0) for w in WEIGHTS)]
            for bonus in BONUSES
        ]
        show(
            f"{bundle} with {name}: errors removed at each weight, %",
            ["token bonus", *WEIGHTS],
            rows,
        )
