"""The dictionaries of other input methods, with the shipped bundles."""

import plistlib

import pytest
from support import write

import wfst_p2t


def with_file(folder, content, bundle="ja", name="words.txt"):
    model = wfst_p2t.load(bundle)
    return model, model.add_dictionary(write(folder, name, content))


def test_a_users_word_leaves_the_others_in_the_list():
    ja = wfst_p2t.load("ja")
    ja.add_word("きしゃ", "宙車")
    for found in (ja.nbest("きしゃ", 5), ja.segments("きしゃ")[0].candidates):
        assert found[0].text == "宙車" and {"記者", "汽車"} <= {each.text for each in found}


@pytest.mark.parametrize(
    ("content", "conversions"),
    [
        ("いえ\t架空町1-2\t短縮よみ\n", {"いえ": "架空町1-2", "いえにかえる": "家に帰る"}),
        ("あめ\t雨天中止です\tサジェストのみ\n", {"あめ": "雨"}),
        ("よみ\t黄泉路\t名詞\n", {"よみ": "黄泉路"}),
        ("たんご\t単語\t品詞なし\nねこ\t寝子\t名詞\n", {"ねこ": "寝子"}),
        ("コメント,単語,よみ\nx,宙豆,そらまめ\n", {"そらまめ": "宙豆"}),
        ("gm\tおはよう\t名詞\n!?\t⁉\t記号\n", {"gm": "おはよう", "!?": "⁉"}),
        (
            ":ねこ\t🐈\t記号\n3でぃー\t３Ｄ\t名詞\n",
            {"またね：ねこ": "またね🐈", "3dhi-": "３Ｄ"},
        ),
        (">けん /宙圏/\nぜん> /宙全/\n", {"けん": "県", "ぜん": "全"}),
        (">ぞまぐ /宙圏/\n", {"にほんぞまぐ": "日本宙圏", "ぞまぐ": "ゾマグ"}),
        (
            "だい9 /第九/\n5550001 /架空町/\nkm /㎞/\n",
            {"だい9": "第九", "5550001": "架空町", "km": "㎞"},
        ),
        (plistlib.dumps([{"shortcut": "そらまめ", "phrase": "宙&豆"}]), {"そらまめ": "宙&豆"}),
        (
            plistlib.dumps([{"shortcut": "omw", "phrase": "今行く"}], fmt=plistlib.FMT_BINARY),
            {"omw": "今行く"},
        ),
    ],
)
def test_a_japanese_dictionary(tmp_path, content, conversions):
    model, problems = with_file(tmp_path, content)
    assert {typed: model.convert(typed) for typed in conversions} == conversions and not problems


# A part of speech, the ending of its dictionary form, and something that may follow its stem.
CLASSES = """動詞ワ行五段 う った|動詞カ行五段 く いた|動詞サ行五段 す した|動詞タ行五段 つ った|
動詞ナ行五段 ぬ んだ|動詞マ行五段 む んだ|動詞ラ行五段 る った|動詞ガ行五段 ぐ いだ|
動詞バ行五段 ぶ んだ|動詞ハ行四段 ふ へば|動詞一段 る ない|動詞カ変 くる きた|動詞サ変 する した|
動詞サ変 する しない|動詞ザ変 ずる じた|動詞ラ変 る りて|形容詞 い かった|名詞サ変 - した|
名詞形動 - な|名詞 - を|固有名詞 - を|人名 - さん|姓 - さん|名 - さん|組織 - の|地名 - へ|数 - の|
アルファベット - の|記号 - の|顔文字 - -|副詞 - する|連体詞 - もの|接続詞 - -|感動詞 - -|
接頭語 - もの|独立語 - -|句読点 - -|品詞なし - を"""


def test_each_of_mozcs_parts_of_speech():
    for row in CLASSES.split("|"):
        tag, ending, following = (cell.strip("-") for cell in row.split())
        ja = wfst_p2t.load("ja")
        ja.add_word("ぞまぐ" + ending, "宙禍" + ending, tag)
        assert ja.convert("ぞまぐ" + following) in ("宙禍" + following, "宙禍物"), tag
    for tag in ("助数詞", "接尾一般", "接尾人名", "接尾地名", "終助詞"):
        ja = wfst_p2t.load("ja")
        ja.add_word("ぞまぐ", "宙禍", tag)
        assert ja.convert("3ぞまぐ" if tag == "助数詞" else "やまだぞまぐ").endswith("宙禍"), tag
    ja.add_word("ぞまぐくる", "宙禍来る", "動詞カ変")
    assert ja.convert("ぞまぐこない") == "宙禍来ない"


@pytest.mark.parametrize(
    ("content", "typed"),
    [
        ("---\nname: a\ncolumns: ['code', \"text\"]  # note\n...\nzhou dou\t宙豆\n", "zhoudou"),
        ("# a note\n---\nname: a\nversion: '1'\n---\n宙豆\tzhou dou\t5%\n", "zhoudou"),
        ("# Rime table\n#@/db_name\tcustom_phrase.txt\n# no comment\n宙豆\tzd\t1\n", "zd"),
        ("# Rime user dictionary\nzhou dou \t宙豆\tc=3 d=0.5 t=9\n", "zhoudou"),
        ("宙豆\tb'2'dou\n", "B2dou"),
    ],
)
def test_a_rime_dictionary(tmp_path, content, typed):
    model, problems = with_file(tmp_path, content, "zh-hans")
    assert model.convert(typed) == "宙豆" and not problems


def test_imported_tables_are_found_only_in_the_files_own_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "rime" / "more").mkdir(parents=True)
    write(tmp_path, "outside.dict.yaml", "---\nname: o\n...\n宙外\tzhou wai\n")
    write(folder, "part.dict.yaml", "---\ncolumns: [code, text]\n...\nzhou mai\t宙麦\nbad\n")
    monkeypatch.chdir(tmp_path)
    names = ["more/part", "main", "outside", "../outside", str(tmp_path / "outside")]
    main = f"---\nname: main\nimport_tables: {names}\n...\n"
    model, problems = with_file(folder.parent, main, "zh-hans", "main.dict.yaml")
    assert model.convert("zhoumai") == "宙麦" and model.convert("zhouwai") != "宙外"
    assert sum("main.dict.yaml:3: the imported table" in each for each in problems) == 3
    assert "part.dict.yaml:5: expected code, text" in problems[-1]


def test_what_only_skk_can_use_is_counted(tmp_path):
    _, problems = with_file(tmp_path, "ねこ /猫/\n#こ /#1個/#3個/\nいま /(current-time)/今/\n")
    assert len(problems) == 1 and "words.txt:2: number patterns and programs" in problems[0]
    assert ": 3, such as" in problems[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("---\nname: [a\n...\n", "not valid YAML"),
        ("---\ncolumns: text\n...\n", "words.txt:2: columns must be a list"),
        ("<?xml version='1.0'?><plist><array>", "not a valid property list"),
    ],
)
def test_a_damaged_dictionary(tmp_path, content, message):
    with pytest.raises(wfst_p2t.InputError, match=message):
        with_file(tmp_path, content)
