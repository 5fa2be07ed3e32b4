"""A Hugging Face model as a rescorer. Pretrained ones are used only from the cache."""

import json
import subprocess
import sys

import pytest

import wfst_p2t
from wfst_p2t.rescore.lm.differences import Span, differences

MASKED, CAUSAL = "FacebookAI/xlm-roberta-base", "distilbert/distilgpt2"
WORDS = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "the", "cat", "sat", "on", "mat"]


def cached(name):
    hub = pytest.importorskip("huggingface_hub")
    pytest.importorskip("torch")
    if not isinstance(hub.try_to_load_from_cache(name, "model.safetensors"), str):
        pytest.skip(f"{name} is not in the cache")
    return name


def saved(folder, masked):
    """A small model with random weights."""
    torch, transformers = map(pytest.importorskip, ("torch", "transformers"))
    torch.manual_seed(0)
    sizes = {"hidden_size": 64, "num_hidden_layers": 1, "num_attention_heads": 2}
    config = transformers.BertConfig(
        vocab_size=len(WORDS),
        intermediate_size=64,
        initializer_range=0.2,
        is_decoder=not masked,
        **sizes,
    )
    model = (transformers.BertForMaskedLM if masked else transformers.BertLMHeadModel)(config)
    model.save_pretrained(folder)
    vocabulary = {word: n for n, word in enumerate(WORDS)}
    transformers.BertTokenizer(vocab=vocabulary).save_pretrained(folder)
    return model.eval()


def test_differences_are_found_with_their_context():
    assert [*differences((1, 2, 3, 4, 5), (9, 2, 3, 7, 8, 5))] == [
        (Span((), (1,), (2, 3, 4, 5)), Span((), (9,), (2, 3, 4, 5))),
        (Span((1, 2, 3), (4,), (5,)), Span((1, 2, 3), (7, 8), (5,))),
    ]
    assert [*differences((1, 2), (1, 2, 3))] == [(Span((1,), (2,), ()), Span((1,), (2, 3), ()))]


@pytest.mark.parametrize("masked", [True, False])
def test_a_spans_cost_is_that_of_the_model_run_plainly(tmp_path, masked):
    model = saved(tmp_path, masked)
    import torch

    from wfst_p2t.rescore.lm.network import Network

    def cost(row, at, token):
        return -model(torch.tensor([row])).logits[0, at].log_softmax(-1)[token].item()

    if masked:
        expected = cost([2, 5, 4, 4, 8, 3], 2, 6) + cost([2, 5, 6, 4, 8, 3], 3, 7)
    else:
        expected = sum(cost([5, 6, 7, 8], at, token) for at, token in enumerate([6, 7, 8]))
    spans = [Span((5,), (6, 7), (8,)), Span((5, 6, 7), (9,), (8, 5, 9))]  # the first is padded
    assert Network(tmp_path, "it").costs(spans)[0] == pytest.approx(expected, abs=0.1)


def test_pickled_weights_and_remote_code_are_never_loaded(tmp_path, en):
    model = saved(tmp_path, masked=True)
    import torch

    settings = json.loads((tmp_path / "config.json").read_text())
    remote = {"model_type": "odd", "auto_map": {"AutoConfig": "odd.Odd"}}
    (tmp_path / "config.json").write_text(json.dumps(settings | remote))
    (tmp_path / "odd.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    with pytest.raises(wfst_p2t.InputError, match="cannot be loaded"):
        en.using(lm=tmp_path)
    assert not (tmp_path / "ran").exists()
    (tmp_path / "model.safetensors").unlink()
    torch.save(model.state_dict(), tmp_path / "pytorch_model.bin")
    with pytest.raises(wfst_p2t.InputError, match=r"no \.safetensors"):
        en.using(lm=tmp_path)
    with pytest.raises(wfst_p2t.InputError, match="neither"):
        en.using(lm=tmp_path / "missing")


def test_torch_is_imported_only_for_a_language_model(tiny_path):
    code = """import sys, wfst_p2t, wfst_p2t.cli.convert
model = wfst_p2t.load(sys.argv[1], rescore=[lambda texts, _: [0] * len(texts)])
model.explain("あめ")
assert "torch" not in sys.modules
sys.modules["torch"] = None
sys.exit(wfst_p2t.cli.main(["convert", "-m", sys.argv[1], "--lm", "any", "あめ"]))"""
    done = subprocess.run([sys.executable, "-c", code, tiny_path], capture_output=True, text=True)
    assert done.returncode == 1 and ".[lm]" in done.stderr and "Traceback" not in done.stderr


def test_a_masked_model_mends_japanese_and_chinese():
    name = cached(MASKED)
    for bundle, typed, text in [
        ("ja", "つくえのうえのほこりをふく", "机の上の埃を拭く"),
        ("zh-hans", "dongtian de beijing hen ganzao", "冬天的北京很干燥"),
    ]:
        model = wfst_p2t.load(bundle, lm=name)
        found = model.explain(typed, expect=model.using(lm=None).convert(typed))
        best = found.candidates[0]
        assert best.text == text and best.steps[-1].rescorers["lm"] < 0
        assert sum(step.cost for step in best.steps) == pytest.approx(best.cost)
        assert found.expected.outcome == "outscored" and "lm +" in found.expected.reason


def test_a_causal_model_uses_the_context_in_english():
    en = wfst_p2t.load("en", lm=cached(CAUSAL))
    contexts = (
        "To bake the bread, mix water with",
        "In the garden a bee landed on the petals of a",
    )
    assert [en.convert("F L AW ER", context) for context in contexts] == ["flour", "flower"]
    assert en.using(lm_weight=0).nbest("F L AW ER") == en.using(lm=None).nbest("F L AW ER")
