import random
import unicodedata

import numpy as np
import pytest
from support import assert_tiles, random_text, write

import wfst_p2t
from wfst_p2t.arrays import Ragged, code_points
from wfst_p2t.formats.chinese import read_cedict, read_mcbopomofo
from wfst_p2t.input.pinyin import accented, syllables
from wfst_p2t.words.lexicon.estimate_segmenter import FIRST_LABEL, iterated_segmenter, longest_match
from wfst_p2t.words.lexicon.surfaces import SurfaceIndex
from wfst_p2t.writing.tables import table


@pytest.mark.parametrize(
    "typed",
    [
        "wojintianhenkaixin",
        "wo jin tian hen kai xin",
        "wo3jin1tian1 hen3 kai1'xin1",
        "Wǒ jīntiān hěn kāixīn",
        unicodedata.normalize("NFD", "wǒjīntiānhěnkāixīn"),
        "ㄨㄛˇㄐㄧㄣㄊㄧㄢㄏㄣˇㄎㄞㄒㄧㄣ",
        "ㄨㄛ ㄐ一ㄣ ㄊ一ㄢ ㄏㄣ ㄎㄞˉ ㄒㄧㄣ",
        "wo4 jin2 tian5 hen1 kai3 xin4",
    ],
)
def test_every_way_of_typing(zh, typed):
    (best,) = zh.nbest(typed, 1)
    assert (best.text, best.tokens[1].reading) == ("我今天很开心", "jin1 tian1")
    assert_tiles(best, typed)


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("xian", "先"),
        ("xi'an", "西安"),
        ("jintianquxian", "今天去西安"),
        ("nvren", "女人"),
        ("nü3ren2", "女人"),
        ("nǚrén", "女人"),
        ("nuren", "女人"),
        ("celue", "策略"),
        ("zainar", "在哪儿"),
        ("nǎr", "哪儿"),
        ("hua1", "花"),
        ("hua4", "话"),
        ("ㄨㄛˇ˙ㄉㄜ", "我的"),
        ("bu2qu4", "不去"),
        ("ni hao , wo shi Python3 ren", "你好,我是Python3人"),
        ("wo 25 qu😀", "我25去😀"),
        ("一", "一"),
        ("hello world", "hello world"),
    ],
)
def test_habits(zh, typed, text):
    assert zh.convert(typed) == text


def test_fuzzy_pairs_and_initials_are_options(zh):
    assert zh.convert("zongguo") != "中国" != zh.convert("zhg")
    assert zh.using(fuzzy=["z/zh"]).convert("zongguo") == "中国"
    assert zh.using(fuzzy=True).convert("jingtian") == "今天"
    assert zh.using(initials=True).convert("wjthkx") == "我今天很开心"
    with pytest.raises(wfst_p2t.InputError, match="z/zh"):
        zh.using(fuzzy=["a/b"])


def test_every_syllable_and_any_text_has_an_answer(zh):
    rng = random.Random(0)
    for text in [
        *(pinyin for pinyin, _ in table("syllables")),
        *(random_text(rng) for _ in range(150)),
        "wo jin tian " * 200,
    ]:
        assert_tiles(zh.nbest(text, 2)[0], text)


def test_spellings_of_syllables():
    assert [
        min(accented(s, "3"), key=len) for s in ("hao", "xie", "gou", "liu", "gui", "nü", "huo")
    ] == ["hǎo", "xiě", "gǒu", "liǔ", "guǐ", "nǚ", "huǒ"]
    assert syllables("Xī'ān fangan2 ㄉㄜ˙ lu:e4 zzz") == [
        "xi1",
        "an1",
        "fang",
        "an2",
        "de5",
        "lve4",
        "zzz",
    ]


def test_chinese_dictionaries(tmp_path):
    cedict = write(
        tmp_path,
        "a",
        "# c\n垃圾 垃圾 [la1 ji1] /trash/Taiwan pr. [le4 se4]/\n馬 马 [ma3] /horse/\n",
    )
    assert [each[:2] for each in read_cedict(cedict, None, False)] == [
        ("垃圾", "la1 ji1"),
        ("垃圾", "le4 se4"),
        ("马", "ma3"),
    ]
    assert [
        each[:2] for each in read_mcbopomofo(write(tmp_path, "b", "馬 ㄇㄚˇ ma3 a83 big5\n"), None)
    ] == [("馬", "ㄇㄚˇ")]


def test_the_bigram_mends_what_longest_match_cuts_wrong():
    words = ["研究", "研究生", "生命", "命", "的"]
    text = code_points("研究的生命\n" * 30 + "生命研究\n" * 30 + "研究生命\n")
    assert (
        longest_match(SurfaceIndex.of(Ragged.of_texts(words)), text)[-3:-1] - FIRST_LABEL
    ).tolist() == [1, 3]
    assert iterated_segmenter([text], words, np.zeros(5)).segment(code_points("研究生命的\n")).item[
        :3
    ].tolist() == [0, 2, 4]


def test_adapting_a_chinese_bundle(zh_path, tmp_path):
    raw = write(tmp_path, "raw.txt", "花香行很长。\n我们去花香行。\n花香行在哪儿？\n" * 2)
    words = wfst_p2t.adapt(zh_path, raw, tmp_path / "out")
    assert words[0].surface == "花香行"
    assert wfst_p2t.load(tmp_path / "out").convert("tazaihuaxiangxing") == "他在花香行"
