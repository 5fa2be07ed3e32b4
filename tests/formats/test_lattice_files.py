"""Lattices as Kaldi, HTK and PocketSphinx write them."""

import math

import pynini
import pytest
from support import write

import wfst_p2t

SYMBOLS = "<eps> 0\nあ 1\nめ 2\nね 3\nこ 4\n"


def read(folder, content, **options):
    return wfst_p2t.read_lattices(
        write(folder, "l", content), write(folder, "s", SYMBOLS), **options
    )


@pytest.mark.parametrize(
    "content",
    [
        "u \n0\t1\t4\t1\n1\t2\t3\t0\n2\t3\t3\t2\n3\n\n",
        "u \n0 1 17 あ 1,2\n1 2 18 め\n2\n\n",
        "u \n0 1 17 あ\n1 2 18 め\n2\n\n",
        "7 \n0 1 1 0,0,\n1 2 2\n2\n\n",
        'V=1.0\nN=3 L=2\nJ=0 S=0 E=1 W=\\343\\201\\202\nJ=1 S=1 E=2 WORD="め"\n',
        "# by a recogniser\nVERSION=1.0\nstart=2\nend=0\nN=3\tL=2\nI=0 W=!SENT_END\nI=1 W=め\n"
        "I=2 W=あ v=1\nJ=0 S=1 E=0 a=-3 p=1\nJ=1 S=2 E=1 a=-2.5 p=1\n",
    ],
)
def test_each_is_read_as_its_output_labels(tmp_path, tiny, content):
    assert [tiny.convert(lattice) for lattice in read(tmp_path, content)] == ["雨"]


@pytest.mark.parametrize("space", [" ", ""])
def test_keys_may_be_numbers_and_an_empty_utterance_keeps_its_line(run, tiny_path, tmp_path, space):
    rain = "0 1 あ 0,1,\n1 2 め 0,1,\n2\n"
    path = write(tmp_path, "l", f"10{space}\n\n11{space}\n{rain}\n12{space}\n\n13{space}\n{rain}\n")
    status, out, err = run("convert", "-m", tiny_path, "--lattice", path)
    assert (
        (status, out) == (1, "\n雨\n\n雨\n") and "(10) is empty" in err and "(12) is empty" in err
    )


@pytest.mark.parametrize(
    "noise", ["NSN", "SPN_S", "LAU_B", "+NSN+", "[NOISE]", "<noise>", "#0", "!NULL"]
)
def test_noise_is_skipped(en, noise):
    assert en.convert(["K_B", "AE1_I", noise, "T_E"]) == "cat"


def test_htks_scores_and_scales(tmp_path):
    text = "VERSION=1.0\nbase=10 lmscale=2 wdpenalty=-1\nN=2 L=1\nJ=0 S=0 E=1 W=あ a=-4 l=-0.5\n"
    first, second = read(tmp_path, text * 2, acoustic_scale=0.5)
    assert first.arcs == second.arcs and first.arcs[-1] == (
        0,
        1,
        "あ",
        pytest.approx(3 * math.log(10) + 1),
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("VERSION=1.0\nN=2 L=2\nJ=0 S=0 E=1 W=あ\n", "truncated"),
        ("VERSION=1.0\nJ=0 S=0 W=あ\n", "l:2: a link needs"),
        ("VERSION=1.0\nSUBLAT=x\n", "sub-lattices"),
    ],
)
def test_a_bad_htk_lattice(tmp_path, content, message):
    with pytest.raises(wfst_p2t.InputError, match=message):
        read(tmp_path, content)


def test_input_symbols_do_not_name_the_outputs(tmp_path, tiny):
    table = pynini.SymbolTable()
    for symbol in ("<eps>", "ね", "こ"):
        table.add_symbol(symbol)
    data = pynini.accep("ね こ", token_type=table).set_input_symbols(table).write_to_string()
    with pytest.raises(wfst_p2t.InputError, match="--symbols"):
        wfst_p2t.read_lattices(write(tmp_path, "l", data))
    assert tiny.convert(read(tmp_path, data)[0]) == "雨"
