import json
import math
import random

import pynini
import pytest
import pywrapfst
from support import assert_tiles, write

from wfst_p2t import InputError, read_lattices

SYMBOLS = "<eps> 0\nあ 1\nめ 2\nね 3\nです 4\n"


def answers(model, source):
    return [(c.text, pytest.approx(c.cost, abs=1e-3)) for c in model.nbest(source, 4)]


@pytest.mark.parametrize(
    "typed", ["きしゃのきしゃ", "ぽるとがるで2020ねん。", "kittewokatta", "アメデス"]
)
def test_one_path_gives_what_its_string_gives(tiny, typed):
    for lattice in (list(typed), pynini.accep(typed), pynini.accep(typed, token_type="utf8")):
        assert answers(tiny, lattice) == [(c.text, c.cost) for c in tiny.nbest(typed, 4)]


def test_one_path_of_syllables(zh):
    assert answers(zh, ["wo", "jin1", "ㄊㄧㄢ"])[0] == (
        "我今天",
        zh.nbest("wo jin1 ㄊㄧㄢ")[0].cost,
    )


def test_the_weights_and_the_language_model_decide_together(tiny):
    (best,) = tiny.nbest(["あ", {"ね": 0.6, "め": 0.4}, ["", "ぽ"], "です"], 1)
    assert (best.text, best.cost) == (
        "雨です",
        pytest.approx(tiny.nbest("あめです")[0].cost - math.log(0.4), abs=1e-3),
    )
    assert tiny.convert(pynini.union(pynini.accep("あめ", 30), "ほん")) == "本"
    assert [s.text for s in tiny.segments(list("きょうはあめです"))] == ["今日は", "雨です"]
    assert tiny.trace(["あ", ["め", "ね"]])["phonemes"].num_states()


def binary(kind="vector"):
    table = pynini.SymbolTable()
    for line in SYMBOLS.splitlines():
        table.add_symbol(line.split()[0], int(line.split()[1]))
    fst = pynini.union(
        *(pynini.accep(f"あ {middle} です", 1, token_type=table) for middle in "めね")
    )
    return pywrapfst.convert(fst.set_output_symbols(table), kind).write_to_string()


FILES = {
    "acceptor": "0 1 あ\n1 2 め 1\n1 2 ね 0.5\n2 3 です\n3\n",
    "transducer": (
        "7\t1\tあ\tあ\n1\t2\tめ\tめ\t0.5\n1\t4\t<eps>\t<eps>\n4\t2\tね\tね\n"
        "2\t3\tです\tです\n3\t0.5\n"
    ),
    "numbers": "0 1 1 1\n1 2 2 2 1\n2 3 4 4\n3\n",
    "kaldi": "utt1 \n0 1 1 0,0,1_2_3\n1 2 2 0.5,0.5,4\n1 2 3 0,0,\n2 3 4 0,0,\n3 0,0,\n\n",
    "json": json.dumps(
        ["あ", {"め": math.exp(-1), "ね": 0.5}, [{"phoneme": "です", "cost": 0}]], indent=1
    ),
    "vector": binary(),
    "const": binary("const"),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_format(run, tiny, tiny_path, tmp_path, kind):
    symbols = write(tmp_path, "syms", SYMBOLS)
    status, out, _ = run(
        "convert",
        "-m",
        tiny_path,
        "--lattice",
        write(tmp_path, "a", FILES[kind]),
        "--symbols",
        symbols,
        "--format",
        "json",
    )
    (best,) = json.loads(out)["candidates"]
    assert (status, best["text"], best["cost"]) == (
        0,
        "雨です",
        pytest.approx(tiny.nbest("あめです")[0].cost + 1, abs=1e-3),
    )


def test_several_lattices_and_one_bad_one(run, tiny_path):
    text = "a\n0 1 あめ 0,0,\n1 2 です 0,0,\n2\n\nb\n0 0 あ 0,0,\n0\n\nc\n0 1 ほん 0,0,\n1\n"
    status, out, err = run("convert", "-m", tiny_path, "--lattice", "-", stdin=text)
    assert (status, out) == (1, "雨です\n\n本\n") and "standard input:6 (b) has a cycle" in err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1 あ\n1 0 め\n1", "cycle"),
        ("0 1 あ\n1 1 <eps>\n1", "cycle"),
        ("0 1 あ\n2", "empty"),
        ("", "empty"),
        ("[]", "empty"),
        ('["あ", []]', "empty"),
        ("0 1 あ\n1 x め\n2", "a:2: expected"),
        ("0 1 あ\n1 2 め heavy\n2", "a:2: 'heavy' is not a weight"),
        ("0 1 あ nan\n1", "not a number"),
        ("0 1 7\n1", "--symbols"),
        ("0 1 あ\n1 2 QQ\n2", "'QQ' is not a phoneme"),
        ('[{"あ": 2}]', "position 1"),
        ('["あ",', "not valid JSON"),
        (binary()[:-5], "truncated"),
    ],
)
def test_bad_lattices(tiny, tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        tiny.convert(read_lattices(write(tmp_path, "a", content))[0])


def test_bad_automata(tiny, zh):
    for model, fst, message in (
        (tiny, pynini.Fst(), "empty"),
        (tiny, pynini.accep("あ").closure(), "cycle"),
        (zh, pynini.accep("wo"), "symbol table"),
    ):
        with pytest.raises(InputError, match=message):
            model.convert(fst)


@pytest.mark.parametrize(
    "typed",
    ["しんぷんきしゃがほんをかく", "しんぶきしゃがほんをかく", "しんぶんきしゃがほぬんをかく"],
)
def test_a_wrong_a_missing_and_an_extra_phoneme(tiny, typed):
    (best,) = tiny.using(tolerant=True).nbest(typed, 1)
    assert tiny.convert(typed) != best.text == "新聞記者が本を書く"
    assert_tiles(best, typed)


def test_listed_confusions(tiny, tmp_path):
    model = tiny.using(confusions=write(tmp_path, "c.tsv", "ぬ\tめ\t1.5\n"))
    assert model.nbest("あぬです")[0].cost == pytest.approx(
        tiny.nbest("あめです")[0].cost + 1.5, abs=1e-3
    )
    with pytest.raises(InputError, match=r"c\.tsv:1"):
        tiny.using(confusions=write(tmp_path, "c.tsv", "ぬ\tQ\t1\n"))


def test_random_lattices_have_tiled_answers(tiny):
    rng, tolerant = random.Random(0), tiny.using(tolerant=True)
    for _ in range(30):
        positions = [rng.sample("あめきしゃのほん。1", 3) for _ in range(rng.randint(1, 6))]
        for candidate in rng.choice([tiny, tolerant]).nbest(positions, 3):
            assert [t.start for t in candidate.tokens] == [
                0,
                *(t.end for t in candidate.tokens[:-1]),
            ]
            assert candidate.tokens[-1].end == len(positions) and all(
                t.surface for t in candidate.tokens
            )
