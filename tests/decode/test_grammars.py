"""A user's transducer as a word source."""

import pickle
import random

import pynini
import pytest
from pynini.lib import pynutil, rewrite
from support import assert_tiles, build, write

import wfst_p2t
from wfst_p2t.formats.transducers import read_transducers
from wfst_p2t.words.grammar.rewriter import Rewriter


def codes(tokens="utf8"):
    with pynini.default_token_type(tokens):
        digit = pynini.string_map([("いち", "1"), ("に", "2"), *zip("789", "789", strict=True)])
        return pynini.cross("こーど", "番-") + digit.plus


@pytest.fixture
def model(tiny, engine_name):
    return tiny.using(engine=engine_name)


@pytest.mark.parametrize("tokens", ["utf8", "byte"])
@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("きょうはこーどいちにです", "今日は番-12です"),
        ("kyouhako-doichinidesu", "今日は番-12です"),
        ("コード78です", "番-78です"),
    ],
)
def test_its_words_join_a_sentence_however_that_is_typed(model, tokens, typed, text):
    model.add_grammar(codes(tokens), name="codes")
    (best,) = model.nbest(typed, 1)
    assert best.text == text and "codes" in [token.source for token in best.tokens]
    assert_tiles(best, typed)


def test_it_is_shown_by_name_kept_by_copies_and_can_be_switched_off(model, tiny):
    model.add_grammar(codes(), name="codes")
    assert model.explain("こーどに").candidates[0].steps[0].source == "codes"
    assert "番-2" in str(model.trace("こーどに")["codes"])
    assert pickle.loads(pickle.dumps(model)).convert("こーどに") == "番-2"
    assert model.using(rescore=False).segments("こーどに")[0].text == "番-2"
    assert model.using(without=["codes"]).convert("こーどに") == tiny.convert("こーどに") != "番-2"


def test_weights_rank_its_outputs(model):
    model.add_grammar(pynini.string_map([("ぞま", "X", "2"), ("ぞま", "Y", "0.5")]))
    first, second = model.nbest("ぞま", 2)
    assert (first.text, second.text, second.cost - first.cost) == ("Y", "X", pytest.approx(1.5))


def test_pinyin_and_phones_are_read_with_or_without_tones(zh, en):
    zh, en = zh.using(), en.using()
    zh.add_grammar(pynini.string_map([("bianhao", "№"), ("ma3 ma3", "码码")]))
    assert [zh.convert(x) for x in ("bian1 hao4", "ㄅㄧㄢ ㄏㄠˋ", "mama")] == ["№", "№", "码码"]
    en.add_grammar(pynini.cross("K AE T AH N", "C4T"))
    assert en.convert("DH AH0 K AE1 T AH0 N") == "the C4T"


def test_symbol_tables_name_the_labels(model):
    table, fst = pynini.SymbolTable(), pynini.Fst()
    labels = [table.add_symbol(symbol) for symbol in ("<eps>", "ぞまぐ", "宙禍")]
    fst.add_states(2)
    fst.set_start(0).set_final(1).add_arc(0, pynini.Arc(*labels[1:], 0, 1))
    model.add_grammar(fst.set_input_symbols(table).set_output_symbols(table))
    assert model.convert("ぞまぐです") == "宙禍です"


@pytest.mark.parametrize("far_type", ["sttable", "stlist"])
def test_files_and_archives_on_the_command_line(run, tiny_path, tmp_path, far_type):
    codes().write(str(tmp_path / "codes.fst"))
    with pynini.Far(str(tmp_path / "all.far"), "w", far_type=far_type) as far:
        far["one"], far["two"] = pynini.cross("ぞま", "X"), pynini.cross("ぐぬ", "Y")
    files = ("--grammar", tmp_path / "codes.fst", "--grammar", tmp_path / "all.far")
    _, out, _ = run("convert", "-m", tiny_path, *files, "--format", "json", "こーどにぞまぐぬ")
    assert "番-2XY" in out and all(f'"{name}"' in out for name in ("codes", "one", "two"))
    assert "Y" not in run("convert", "-m", tiny_path, *files, "--without", "two", "ぐぬ")[1]
    write(tmp_path, "all.far", (tmp_path / "all.far").read_bytes()[:60])
    status, _, err = run("convert", "-m", tiny_path, *files, "あめ")
    assert status == 1 and "all.far" in err


def test_a_recipe_stores_it(tmp_path):
    codes("byte").write(str(tmp_path / "c.fst"))
    build(tmp_path, "雨/あめ です/です\n", '[[grammar]]\npath = "c.fst"\nname = "codes"\n')
    wfst_p2t.compile_bundle(tmp_path / "recipe.toml", tmp_path / "packed.p2t")
    (tmp_path / "c.fst").unlink()
    for name in ("bundle", "packed.p2t"):
        (best,) = wfst_p2t.load(tmp_path / name).nbest("こーどにです", 1)
        assert (best.text, best.tokens[0].source) == ("番-2です", "codes")


@pytest.mark.parametrize(
    ("fst", "name", "message"),
    [
        (pynini.accep("a").star.star, "x", "epsilon cycle: remove"),
        ("a" + pynutil.insert("b").star, "x", "endless outputs"),
        (pynini.Fst(), "x", "empty"),
        (pynini.accep("a"), "lexicon", "taken"),
        (pynini.accep("a"), "<b>", "letters, digits"),
        (3, "x", "pynini.Fst"),
    ],
)
def test_a_bad_grammar_is_refused(tiny, fst, name, message):
    with pytest.raises(wfst_p2t.InputError, match=message):
        tiny.using().add_grammar(fst, name)


def test_exponentially_many_outputs_and_empty_ones_do_no_harm(tiny):
    model = tiny.using()
    model.add_grammar(pynini.string_map([("ぬ", "x"), ("ぬ", "y", "0.1")]).plus)
    model.add_grammar(pynutil.delete("あめ"))
    assert model.convert("ぬ" * 60) == "x" * 60 and model.convert("あめです") == "雨です"


@pytest.mark.parametrize("seed", range(20))
def test_the_outputs_are_pyninis(seed):
    rng = random.Random(seed)

    def some(least):
        return "".join(rng.choices("aあ𠮷", k=rng.randint(least, 2)))

    rows = [(some(1), some(1), str(rng.randint(0, 9))) for _ in range(3)]
    fst = pynini.string_map(rows).closure(1, 2) + pynutil.insert(some(0))
    rewriter = Rewriter("x", read_transducers(fst)["grammar"])
    text = rows[0][0] + rng.choice(rows)[0]
    found = rewriter.outputs(rewriter.after(rewriter.start, text))
    best = rewrite.lattice_to_nshortest(rewrite.rewrite_lattice(text, fst), 99)
    assert found == {output: float(cost) for _, output, cost in best.paths().items()}
