import pytest
from support import FIXTURES, ROOT, build, write

import wfst_p2t
from wfst_p2t.compile.annotate import split
from wfst_p2t.compile.read_recipe import read_recipe
from wfst_p2t.compile.recipe import Corpus
from wfst_p2t.formats.annotated import Word
from wfst_p2t.words.lexicon.old_spellings import modern_spellings
from wfst_p2t.words.lexicon.readings import typed_readings

CORPUS = '[[corpus]]\npath = "a.txt"\nformat = "tagged"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('language = "ja"\n' + CORPUS + "[ngram]\nordr = 2", r"r.toml:6: .*did you mean 'order'"),
        ('language = "ja"\n' + CORPUS + "[ngram]\norder = 0", r"r.toml:6: .*>= 1"),
        (
            'language = "ja"\n' + CORPUS + '[ngram]\nsmoothing = "kneser"',
            "did you mean 'kneser-ney'",
        ),
        ('language = "xx"\n' + CORPUS, "not one of ja"),
        (CORPUS, "language"),
        ('language = "ja"\n' + CORPUS.replace("a.txt", "gone.txt"), "gone.txt does not exist"),
        ('language = "ja"\n' + CORPUS.replace("tagged", "text"), "no readings"),
        ('language = "ja"', "nothing to learn from"),
        ("language = ", "not valid TOML"),
    ],
)
def test_a_bad_recipe_says_what_to_mend(tmp_path, text, message):
    write(tmp_path, "a.txt", "雨/あめ")
    with pytest.raises(wfst_p2t.InputError, match=message):
        wfst_p2t.compile_bundle(write(tmp_path, "r.toml", text), tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "recipe",
    sorted(set((ROOT / "build").rglob("*.toml")) - {ROOT / "build" / "sources.toml"}),
    ids=lambda path: path.stem,
)
def test_our_recipes_lack_only_their_data(recipe, tmp_path):
    with pytest.raises(wfst_p2t.InputError, match=r"does not exist|nothing to learn from"):
        read_recipe(recipe, tmp_path)


@pytest.mark.parametrize(("weight", "text"), [(9, "雨"), (0.1, "飴")])
def test_corpora_are_weighted(tmp_path, weight, text):
    write(tmp_path, "a.txt", "飴/あめ\n" * 5)
    assert build(tmp_path, "雨/あめ\n" * 5, f"weight = {weight}\n{CORPUS}").convert("あめ") == text


def test_lexicon_words_are_ranked_by_the_prior(tmp_path):
    write(tmp_path, "words.tsv", "橋\tはし\n箸\tハシ\n端\tはし\n雨\tう\n")
    write(tmp_path, "counts.txt", "箸 900\n端 90\n橋 9\n")
    model = build(
        tmp_path, "雨/あめ だ", '[[lexicon]]\npath = "words.tsv"\n[[prior]]\npath = "counts.txt"'
    )
    assert [c.text for c in model.nbest("はし", 3)] == ["箸", "端", "橋"]
    assert model.convert("うだ") == "雨だ"


def test_pairs_tell_readings_apart(tmp_path):
    corpus = "右/みぎ 方/ほう\n右/みぎ 肩/かた\n" + "右/みぎ 方/ほう\n彼/あの 方/かた\n" * 6
    assert build(tmp_path / "a", corpus).convert("みぎかた") == "右方"
    assert build(tmp_path / "b", corpus, '[words]\nunits = "pairs"').convert("みぎかた") == "右肩"


def test_an_arpa_model_can_be_the_grammar(tmp_path):
    write(tmp_path, "w.tsv", "雨\tあめ\n飴\tあめ\n甘い\tあまい\n")
    write(
        tmp_path,
        "g.arpa",
        (
            "\\data\\\nngram 1=5\nngram 2=1\n\\1-grams:\n-99 <s>\n-1 </s>\n-2 飴\n-1 雨\n-1 甘い "
            "-1\n\\2-grams:\n-0.1 甘い 飴\n\\end\\"
        ),
    )
    recipe = write(
        tmp_path, "r.toml", 'language = "ja"\n[ngram]\narpa = "g.arpa"\n[[lexicon]]\npath = "w.tsv"'
    )
    wfst_p2t.compile_bundle(recipe, tmp_path / "out")
    model = wfst_p2t.load(tmp_path / "out")
    assert (model.convert("あめ"), model.convert("あまいあめ、")) == ("雨", "甘い飴、")


def test_raw_text_through_the_analyser(tmp_path):
    pytest.importorskip("sudachipy")
    write(tmp_path, "raw.txt", "私は六百本の鉛筆を買った。\nＴシャツを3枚洗う。\n")
    write(tmp_path, "gold.tsv", "わたしはあらう\t私は洗う\n")
    recipe = (
        'language = "ja"\n[words]\nanalyser = "sudachi"\n[[corpus]]\npath = "raw.txt"\n'
        '[[corpus]]\npath = "gold.tsv"\nformat = "gold"'
    )
    wfst_p2t.compile_bundle(write(tmp_path, "r.toml", recipe), tmp_path / "out")
    assert (
        wfst_p2t.load(tmp_path / "out").convert("わたしはろっぴゃっぽんのえんぴつをあらう")
        == "私は六百本の鉛筆を洗う"
    )


def test_a_known_reading_is_shared_among_the_words():
    words = [
        Word("私", "わたくし"),
        Word("は", "は"),
        Word("株式", "かぶしき"),
        Word("会社", "かいしゃ"),
    ]
    listed = {"私": ["わたし"]}
    assert typed_readings(words, "わたしはかぶしきがいしゃ", lambda s: listed.get(s, [])) == [
        "わたし",
        "は",
        "かぶしき",
        "がいしゃ",
    ]
    assert typed_readings(words, "まったくちがう", lambda s: []) is None


def test_old_spellings_take_todays_kana():
    old = [("暮し", "くらし", "名詞", 9), ("倉し", "くらし", "名詞", 9)]
    assert modern_spellings(old, [("暮らし", "くらし", "名詞", 5)]) == {
        ("暮し", "くらし"): "暮らし"
    }


def test_four_sentences_are_enough(tmp_path):
    corpus = "\n".join((FIXTURES / "tiny.txt").read_text("utf-8").split("\n")[:4])
    assert build(tmp_path, corpus).convert("あしたはあめですね") == "明日は雨ですね"


def test_excluded_sentences_are_not_trained_on(tmp_path):
    write(tmp_path, "text.txt", "The cat sat.\nStop the cat!\n")
    write(tmp_path, "tested.txt", "stop the CAT\n")
    corpus = Corpus(path="text.txt", exclude="tested.txt")
    assert [each.text for each in split(corpus, tmp_path, held_out=False)] == ["The cat sat."]
