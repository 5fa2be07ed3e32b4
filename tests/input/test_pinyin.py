"""Pinyin as people type it: digits, slips, Latin words and shuangpin."""

import pytest
from support import assert_tiles, build, write

import wfst_p2t
from wfst_p2t.input.shuangpin import layouts, shuangpin_spellings
from wfst_p2t.input.typos import neighbours
from wfst_p2t.writing.tables import table


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("womenqu3xian", "我们去3先"),
        ("wo3men5qu4", "我们去"),
        ("wo3qu42019", "我去2019"),
        ("womendeCEO", "我们的CEO"),
        ("NIHAO", "你好"),
        ("ㄨㄛˇㄑㄩˋtaㄉㄜ˙", "我去ta的"),
        ("woqu www.ta.cn/wo", "我去www.ta.cn/wo"),
        ("zhongg", "中国"),
        ("kaixi", "开心"),
        ("zhognguo", "中国"),
        ("jintain", "今天"),
        ("womrn", "我们"),
        ("womenvzhongguo", "我们v中国"),
    ],
)
def test_habits(zh, typed, text):
    (best,) = zh.nbest(typed, 1)
    assert best.text == text
    assert_tiles(best, typed)


def test_the_reading_that_keeps_the_digits_is_on_the_first_page(zh):
    texts = [candidate.text for candidate in zh.nbest("wo3men5qu4", 10)]
    assert [text for text in texts if "".join(filter(str.isdigit, text)) == "354"]


@pytest.mark.parametrize("boundary", [2, 3])
def test_a_boundary_may_be_on_either_side_of_an_apostrophe(zh, boundary):
    found = zh.segments("wo'qu", 1, boundaries=[boundary])
    assert [(s.text, s.end) for s in found] == [("我", boundary), ("去", 5)]


def test_interjections_and_words_with_letters(tmp_path):
    write(tmp_path, "words.tsv", "嗯\tng4\n呣\tm2\n")
    lexicons = '[[lexicon]]\npath = "words.tsv"\n[[lexicon]]\nformat = "lettered"'
    model = build(tmp_path, "好/hao3 的/de5\n让/rang4", lexicons, "zh")
    typed = ["ng", "en", "m2", "ng,haode", "rang", "A4zhi", "upan", "ka3la1OK"]
    texts = ["嗯", "嗯", "呣", "嗯,好的", "让", "A4纸", "U盘", "卡拉OK"]
    assert [*map(model.convert, typed)] == texts


def test_a_key_has_the_neighbours_that_touch_it():
    assert sorted(neighbours()["g"]) == sorted("tyfhvb")
    assert sorted(neighbours()["q"]) == sorted("wa")


@pytest.mark.parametrize(
    ("layout", "typed", "yinhang", "lv"),
    [
        ("xiaohe", "womfjbtmquxian", "ybhh", "lv"),
        ("microsoft", "womfjntmquxioj", "ynhh", "ly"),
        ("ziranma", "womfjntmquxian", "ynhh", "lv"),
    ],
)
def test_shuangpin(zh, zh_path, run, layout, typed, yinhang, lv):
    model = zh.using(shuangpin=layout)
    assert model.convert(typed) == "我们今天去西安"
    assert model.convert("vsg") == "中国"
    assert run("convert", "-m", zh_path, "--shuangpin", layout, yinhang)[1] == "银行\n"
    assert (lv, "lv") in shuangpin_spellings(layout)


@pytest.mark.parametrize("layout", layouts())
def test_a_layout_tells_nearly_every_syllable_apart(layout):
    pairs = list(shuangpin_spellings(layout))
    assert {syllable for _, syllable in pairs} == {row[0] for row in table("syllables")}
    assert {len(keys) for keys, _ in pairs} == {2}
    shared = {s for keys, s in pairs if any(k == keys and other != s for k, other in pairs)}
    assert shared == {"lo", "luo"}


def test_shuangpin_is_refused_where_it_cannot_be_typed(zh, tiny):
    with pytest.raises(wfst_p2t.InputError, match="xiaohe"):
        zh.using(shuangpin="abc")
    with pytest.raises(wfst_p2t.InputError, match="Chinese"):
        tiny.using(shuangpin="xiaohe")
