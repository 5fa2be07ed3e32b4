import numpy as np
import pytest
from support import FIXTURES, write

import wfst_p2t
from wfst_p2t.arrays import Ragged
from wfst_p2t.words.p2g import estimate_network
from wfst_p2t.words.p2g.network import Network

torch = pytest.importorskip("torch")


def test_numpy_gives_the_costs_that_torch_gives():
    torch.manual_seed(0)
    layers = estimate_network._layers(torch.nn, 9, 7, 8).eval()
    network, rng = Network(dict(estimate_network._weights(layers))), np.random.default_rng(0)
    for size in (1, 2, 6):
        phonemes, graphemes = rng.integers(9, size=size), rng.integers(1, 7, size=(3, size))
        expected = [
            estimate_network._total_cost(torch, layers, phonemes[:, None], row[:, None]).item()
            for row in graphemes
        ]
        assert network.costs(phonemes, graphemes) == pytest.approx(expected, abs=1e-4)


def test_it_learns_a_rule_that_looks_far_ahead_and_does_so_the_same_each_time():
    rng = np.random.default_rng(0)
    words = [[1, *rng.integers(4, 8, size=4), rng.integers(2, 4)] for _ in range(400)]
    pairs = Ragged.of(words), Ragged.of([[word[-1], *word[1:]] for word in words])
    first, again = (estimate_network.train_network(*pairs, 8, 16, 40) for _ in range(2))
    assert all(np.array_equal(first[name], again[name]) for name in first)
    rows = np.array([[2, 7, 7, 7, 7, 3], [3, 7, 7, 7, 7, 3]])
    wrong, right = Network.of(first.get).costs(np.array([1, 7, 7, 7, 7, 3]), rows)
    assert right + 1 < wrong


def test_a_recipe_adds_the_network_and_it_reranks_by_default(tmp_path, run, en):
    recipe = f"extends = '{FIXTURES / 'tiny-en.toml'}'\n[p2g.network]\nsize = 16\nepochs = 60"
    output = tmp_path / "a.p2t"
    wfst_p2t.compile_bundle(write(tmp_path, "a.toml", recipe), output, data=FIXTURES)
    model = wfst_p2t.load(output)
    neural, joint = (model.spellings("S AE1 K", 3, method=each) for each in ("neural", "joint"))
    assert neural == model.spellings("S AE1 K", 3) != joint
    assert (
        model.spell(["S", {"AE": 0.99, "OW": 0.01}, "K"], spellcheck=False, method="neural")
        == "sack"
    )
    assert run("spell", "-m", output, "--method", "neural", "S AE1 K")[:2] == (0, "sack\n")
    with pytest.raises(wfst_p2t.InputError, match="has no network"):
        en.spell("S AE1 K", method="neural")
