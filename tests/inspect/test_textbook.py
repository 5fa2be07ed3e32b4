"""The exported T, L and G compose, and give the search's answers."""

import math
import shutil
import subprocess

import pynini
import pytest

import wfst_p2t
from wfst_p2t.formats.arpa import read_arpa


def shortest(fsts, text):
    path = pynini.shortestpath(
        pynini.accep(text, token_type="utf8") @ fsts["T"] @ fsts["L"] @ fsts["G"]
    )
    return path.string(fsts["G"].output_symbols()).split(), float(path.paths().weight())


@pytest.mark.parametrize(
    ("bundle", "texts"),
    [
        (
            "tiny",
            [
                "きょうはあめです",
                "キョウハ、あめ。",
                "kyouhaamedesu",
                "ぞまぐです",
                "12です",
                "さんびゃくえん",
            ],
        ),
        ("zh", ["woshizhongguoren", "wo shi, zhong guo ren", "ㄓㄨㄥ ㄍㄨㄛˊ"]),
        ("en", ["DH AH0 K AE1 T", " dh ah  k ae t ", "ð ə k æ t"]),
    ],
)
def test_the_shortest_path_is_the_answer_without_rescoring(request, bundle, texts):
    model = request.getfixturevalue(bundle).using(rescore=False, beam=math.inf)
    fsts = model.automata()
    for first, second in ("TL", "LG"):
        assert [*fsts[first].output_symbols()] == [*fsts[second].input_symbols()]
    for text in texts:
        (words, cost), (best,) = shortest(fsts, text), model.nbest(text, 1)
        assert "".join(words) == best.text.replace(" ", "")
        assert cost <= best.cost + 0.01  # an epsilon arc may back off where G has the n-gram


def test_a_source_that_is_off_is_left_out(tiny):
    assert "".join(shortest(tiny.automata(), "ぞまぐ")[0]) == "ゾマグ"
    assert "".join(shortest(tiny.using(without=["katakana"]).automata(), "ぞまぐ")[0]) == "ぞまぐ"


def test_the_other_models_are_there_too(en):
    assert {"p2g", "checker.words", "checker.edits"} < set(en.automata())


@pytest.mark.skipif(not shutil.which("fstcompose"), reason="libfst-tools is not installed")
def test_the_files_compose_with_openfsts_own_tools(run, tiny_path, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert run("export", "-m", tiny_path, "-o", tmp_path)[0] == 0
    script = """printf '0 1 あ\\n1 2 め\\n2\\n' |
        fstcompile --acceptor --isymbols=input.syms --keep_isymbols |
        fstcompose - T.fst | fstcompose - L.fst | fstcompose - G.fst | fstshortestpath | fstprint
        fstcompose T.fst L.fst | fstcompose - G.fst >/dev/null"""
    out = subprocess.check_output(
        ["bash", "-eo", "pipefail", "-c", script], cwd=tmp_path, text=True
    )
    assert "雨" in out and (tmp_path / "notes.txt").read_text() == "mine"
    model, words = read_arpa(tmp_path / "G.arpa")
    assert len(model) == len(wfst_p2t.load(tiny_path)._bundle.ngram("G"))
    assert set(words) <= set((tmp_path / "words.syms").read_text("utf-8").split())


def test_a_bundle_is_never_written_over(run, tiny_path):
    status, _, err = run("export", "-m", tiny_path, "-o", tiny_path)
    assert status == 1 and "is a bundle" in err
