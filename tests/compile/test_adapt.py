import gzip
import random

import pytest
from support import FIXTURES, assert_tiles, random_text, write

import wfst_p2t
from wfst_p2t.formats.characters import read_characters
from wfst_p2t.words.substrings.estimate_characters import sound_changes, weighted_readings

CHARACTERS = "蒼\tソウ あお.い\n環\tカン\n学\tガク\n校\tコウ\n"
RAW = "記者は学校で本を書く。\n" * 3 + "今日は雨です。\n" * 5 + "明日の天気転機はいいですね。\n"


@pytest.fixture(scope="module")
def adapted_path(tiny_path, tmp_path_factory):
    folder = tmp_path_factory.mktemp("adapted")
    wfst_p2t.adapt(
        tiny_path,
        write(folder, "raw.txt", RAW),
        folder / "out",
        characters=write(folder, "c.tsv", CHARACTERS),
    )
    return folder / "out"


def test_a_new_word_is_read_with_gemination(adapted_path):
    (best,) = wfst_p2t.load(adapted_path).nbest("がっこうのほん", 1)
    assert (best.text, best.tokens[0].source) == ("学校の本", "raw")


def test_a_string_seen_once_across_a_boundary_is_a_word(adapted_path):
    model = wfst_p2t.load(adapted_path).using(without=["lexicon", "raw", "katakana"])
    tokens = {
        token.surface: token
        for candidate in model.nbest("あめです", 9)
        for token in candidate.tokens
    }
    assert (tokens["雨です"].source, tokens["雨です"].reading) == ("substring", "あめです")
    assert "substrings" in model.trace("あめです")


def test_adapting_again_keeps_the_first_text(adapted_path, tmp_path):
    wfst_p2t.adapt(
        adapted_path,
        [write(tmp_path, "more.txt", "蒼環の本を買った。\n" * 3)],
        tmp_path / "again.p2t",
    )
    assert wfst_p2t.load(tmp_path / "again.p2t").convert("がっこうとそうかん") == "学校と蒼環"


def test_any_text_converts(adapted_path):
    model, rng = wfst_p2t.load(adapted_path), random.Random(1)
    for text in [random_text(rng) for _ in range(100)] + ["きょうはあめです" * 80]:
        for candidate in model.nbest(text, 2):
            assert_tiles(candidate, text)


def test_a_folder_of_files_as_people_save_them(run, tiny_path, tmp_path):
    (folder := tmp_path / "docs").mkdir()
    (
        write(folder, "a.txt", RAW.encode("cp932")),
        write(folder, "b.gz", gzip.compress(RAW.encode("utf-16"))),
    )
    write(folder, "logo.png", bytes(range(256)) * 9)
    status, out, err = run(
        "adapt", "-m", tiny_path, folder, "-o", tmp_path / "out", "--readings", "uniform"
    )
    assert status == 0 and "logo.png is not text" in err
    assert ["学校", "6"] in [line.split() for line in out.splitlines()]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n\n", "empty"),
        (bytes(range(256)) * 9, "binary"),
        ("Only English here.\n" * 20, "not running Japanese"),
        ("我们今天去北京。\n" * 20, "not running Japanese"),
    ],
)
def test_unusable_text_leaves_no_bundle(run, tiny_path, tmp_path, content, message):
    status, _, err = run(
        "adapt", "-m", tiny_path, write(tmp_path, "raw.txt", content), "-o", tmp_path / "out"
    )
    assert status == 1 and message in err and "raw.txt" in err
    assert [path.name for path in tmp_path.iterdir()] == ["raw.txt"]


def test_invented_words_come_first_in_new_sentences(tmp_path):
    words = wfst_p2t.adapt("ja", [FIXTURES / "invented.txt"], tmp_path / "mine")
    assert {word.surface for word in words[:4]} == {"蒼環機", "磁紡糸", "逓光率", "翠峡課"}
    model = wfst_p2t.load(tmp_path / "mine")
    assert model.convert("ふるいそうかんきをしゅうりする") == "古い蒼環機を修理する"
    assert model.convert("じぼうしはとてもたかい") == "磁紡糸はとても高い"
    assert model.convert("ことしのていこうりつをしらべる") == "今年の逓光率を調べる"
    assert model.convert("すいきょうかからでんわがあった") == "翠峡課から電話があった"


@pytest.mark.parametrize(
    ("system", "text"), [('readings = "none"', "ガッコウ"), ('readings = "uniform"', "学校")]
)
def test_a_recipe_can_extend_another_and_adapt(tmp_path, system, text):
    write(tmp_path, "raw.txt", RAW), write(tmp_path, "c.tsv", CHARACTERS)
    write(tmp_path, "tiny.txt", (FIXTURES / "tiny.txt").read_bytes())
    recipe = (
        f'extends = "{FIXTURES}/tiny.toml"\n[[characters]]\npath = "c.tsv"\n[adapt]\npath = '
        f'"raw.txt"\nsegmentation = "automatic"\n{system}'
    )
    wfst_p2t.compile_bundle(write(tmp_path, "r.toml", recipe), tmp_path / "out")
    assert wfst_p2t.load(tmp_path / "out").convert("がっこう") == text


@pytest.mark.parametrize(
    "content",
    [
        (
            '<?xml version="1.0"?>\n<kanjidic2><character><literal>取</literal><reading '
            'r_type="pinyin">qu3</reading><reading r_type="ja_on">シュ</reading><reading '
            'r_type="ja_kun">-と.る</reading></character></kanjidic2>'
        ),
        "# Unihan\nU+53D6\tkMandarin\tqǔ\nU+53D6\tkJapaneseOn\tSHU\nU+53D6\tkJapaneseKun\tTORI\n",
        "漢字,読み\n取,シュ、と.る\n",
    ],
)
def test_character_dictionaries(tmp_path, content):
    assert {each[:2] for each in read_characters(write(tmp_path, "a", content), "kana")} == {
        ("取", "しゅ"),
        ("取", "と"),
        ("取", "とり"),
    }


def test_sound_changes_and_weights():
    assert set(sound_changes("はつ")) == {"はっ", "ばつ", "ばっ", "ぱつ", "ぱっ"}
    known = weighted_readings({"山": {(1,): 1, (2,): 1}, "川": {(3,): 1}}, [("山川", (2, 3), 3.0)])
    assert known["山"] == pytest.approx({(1,): 0.5 / 4, (2,): 3.5 / 4})
