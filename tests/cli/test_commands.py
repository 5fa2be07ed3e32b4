import json
import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pynini
import pytest
from support import FIXTURES, write


def test_one_line_out_for_each_line_in(run, tiny_path):
    lines = "あめです\n\n".encode() + b"\xff\n" + ("あ" * 100_001 + "\r\nほん").encode()
    status, out, err = run("convert", "-m", tiny_path, stdin=lines)
    assert (status, out) == (1, "雨です\n\n\n\n本\n")
    assert "standard input:3: byte 0xFF" in err and "standard input:4: the input has 100,001" in err


def test_jobs_keep_the_order_and_the_refusals(run, tiny_path):
    lines = "".join(f"{n}ねんはあめです\n" for n in range(300)).encode() + b"\xff\n"
    assert run("convert", "-m", tiny_path, "--jobs", 2, stdin=lines) == run(
        "convert", "-m", tiny_path, stdin=lines
    )


def test_json_lines(run, tiny_path):
    status, out, _ = run(
        "convert",
        "-m",
        tiny_path,
        "きしゃ",
        "--format",
        "json",
        "-n",
        2,
        "--context",
        "蒸気",
        "--no-rescore",
        "",
    )
    first, empty = map(json.loads, out.splitlines())
    assert (status, first["input"], len(first["candidates"]), empty["input"]) == (
        0,
        "きしゃ",
        2,
        "",
    )
    assert first["candidates"][0]["tokens"] == [
        {"surface": "汽車", "reading": "きしゃ", "start": 0, "end": 3, "source": "lexicon"}
    ]


def test_each_answer_is_flushed_as_it_is_made(tiny_path):
    command = [sys.executable, "-m", "wfst_p2t", "convert", "-m", tiny_path]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"
    ) as process:
        for typed, text in (("hon", "本\n"), ("あめです", "雨です\n")):
            print(typed, file=process.stdin, flush=True)
            assert process.stdout.readline() == text


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["convert", "-n", "0"], 2, "not a number"),
        ([], 2, "COMMAND"),
        (["convert", "-m", "nope", "あ"], 1, "no bundle nope"),
        (["convert", "あ", "-i", "x"], 2, "not both"),
        (["evaluate", "gone.tsv"], 1, "cannot read gone.tsv"),
        (["inspect", "あ", "-o", "x.png"], 2, ".svg"),
        (["compile", FIXTURES / "tiny.txt", "-o", "x"], 1, "not valid TOML"),
    ],
)
def test_bad_usage_and_bad_data(run, arguments, status, message):
    got, out, err = run(*arguments)
    assert (got, out) == (status, "") and message in err


def test_an_ascii_locale(tiny_path):
    plain = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    command = [sys.executable, "-m", "wfst_p2t", "convert", "-m", tiny_path, "あめです"]
    assert subprocess.check_output(command, env=plain).decode() == "雨です\n"


def test_a_header_may_put_the_answer_first(run, tiny_path, tmp_path):
    gold = write(tmp_path, "g.csv", "expected,input\n雨です,あめです\n")
    assert json.loads(run("evaluate", "-m", tiny_path, gold, "--format", "json")[1])["cer"] == 0


def test_evaluate_by_hand(run, tiny_path, tmp_path):
    gold = write(
        tmp_path, "g.tsv", "きょうはあめです\t今日は飴です\nほんをかく\t本を描く\t本を書く\n"
    )
    figures = json.loads(
        run("evaluate", "-m", tiny_path, gold, "--format", "json", "--errors", tmp_path / "e.tsv")[
            1
        ]
    )
    expected = {
        "sentence_accuracy": 0.5,
        "cer": 0.1,
        "lcs_precision": 0.9,
        "lcs_recall": 0.9,
        "oracle_accuracy": 1,
    }
    assert {key: figures[key] for key in expected} == expected
    assert (tmp_path / "e.tsv").read_text("utf-8").split("\n")[
        1
    ] == "1\tきょうはあめです\t今日は飴です\t今日は雨です"
    assert "expected 今日は飴です" in run("evaluate", "-m", tiny_path, gold)[1]


def test_inspect_lists_and_writes_out_the_automata(run, tiny_path, tmp_path):
    assert {"G", "L", "T", "L.katakana"} <= set(run("inspect", "-m", tiny_path)[1].split())
    for name, symbol in (
        ("G", "天気"),
        ("T.latin", "ん"),
        ("L.lexicon", "天気"),
        ("L.katakana", "ぽ"),
    ):
        assert symbol in run("inspect", "-m", tiny_path, "--stage", name)[1]
    assert (
        run("inspect", "-m", tiny_path, "きしゃ", "--stage", "words", "-o", tmp_path / "w.fst")[0]
        == 0
    )
    assert pynini.Fst.read(tmp_path / "w.fst").output_symbols().member("汽車")
    assert run("inspect", "-m", tiny_path, "--stage", "G", "-o", tmp_path / "g.arpa")[0] == 0
    assert "\tいい 天気 です\n" in (tmp_path / "g.arpa").read_text("utf-8")
    assert "choose from input" in run("inspect", "-m", tiny_path, "あ", "--stage", "nope")[2]


@pytest.mark.parametrize("kind", ["svg", "dot"])
def test_text_stays_text_in_drawings(run, tiny_path, tmp_path, kind):
    odd, path = '<&"\\>\\', tmp_path / f"a.{kind}"
    assert run("inspect", "-m", tiny_path, f"あめ{odd}", "-o", path)[0] == 0
    if kind == "dot" and not shutil.which("dot"):
        pytest.skip("needs Graphviz")
    svg = path.read_bytes() if kind == "svg" else subprocess.check_output(["dot", "-Tsvg", path])
    texts = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    assert any(text.text.startswith(odd) for text in texts)
