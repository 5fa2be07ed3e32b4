"""Romaji, and the Latin words and marks among it."""

import pytest
from support import assert_tiles, build, write

import wfst_p2t


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("NASAnokisha", "NASAの記者"),
        ("iOSwokatta", "iOSを買った"),
        ("watashi wa hon o katta", "私は本を買った"),
        ("Watashi wa Python de kaku", "私はPythonで書く"),
        ("KYOUHAAMEDESU", "今日は雨です"),
        ("http://ame.jp/kisha?no=hon", "http://ame.jp/kisha?no=hon"),
        ("kyouhahttps://a.jp/ame desu", "今日はhttps://a.jp/ameです"),
        ("ame@kisha.comnitsuita", "ame@kisha.comに着いた"),
        ("tenki.pdfwokaku", "tenki.pdfを書く"),
        ("amezlhon", "雨→本"),
        ("z[honz]", "『本』"),
        ("don't to kaku", "don'tと書く"),
        ("zyouki", "蒸気"),
        ("'hon' wo kaku", "'本'を書く"),
    ],
)
def test_habits(tiny, typed, text):
    (best,) = tiny.nbest(typed, 1)
    assert best.text == text == tiny.convert(typed)
    assert_tiles(best, typed)


def test_an_address_longer_than_a_window_stays_whole(tiny):
    address = "https://a.jp/" + "kisha/ame/" * 70
    assert tiny.convert(f"kyouha {address} desu") == f"今日は{address}です"


def test_a_listed_latin_word_stays_in_small_letters(tmp_path):
    corpus = "Python/Python を/を 書く/かく\n本/ほん を/を 書く/かく"
    assert build(tmp_path / "a", corpus).convert("codewokaku") != "codeを書く"
    write(tmp_path, "latin.txt", "code 90\nmail 10\n")
    model = build(tmp_path / "b", corpus, '[[latin]]\npath = "../latin.txt"')
    assert model.convert("codewokaku") == "codeを書く"


@pytest.mark.parametrize(
    ("typed", "text"),
    [("kin'youbi", "金曜日"), ("kinyoubi", "金曜日"), ("こゝろ", "心"), ("すゞ", "鈴")],
)
def test_n_and_iteration_marks(tmp_path, typed, text):
    assert build(tmp_path, "金曜日/きんようび\n心/こころ\n鈴/すず").convert(typed) == text


@pytest.mark.parametrize("boundary", [3, 4])
def test_a_boundary_may_be_on_either_side_of_an_apostrophe(tiny, boundary):
    found = tiny.segments("hon'amedesu", 1, boundaries=[boundary])
    assert [(s.text, s.end) for s in found[:1]] == [("本", boundary)]
    assert "".join(s.text for s in found) == "本雨です"


@pytest.mark.parametrize(
    ("typed", "as_typed", "native"),
    [
        ("ame,desu.", "雨,です.", "雨、です。"),
        ("あめです?", "雨です?", "雨です？"),
        ("3.5desu.", "3.5です.", "3.5です。"),
        ("12:30desu!", "12:30です!", "12:30です！"),
        ("http://a.jp/b,c desu.", "http://a.jp/b,cです.", "http://a.jp/b,cです。"),
    ],
)
def test_each_form_of_punctuation_offers_the_other(tiny, typed, as_typed, native):
    for form, first, second in (("typed", as_typed, native), ("native", native, as_typed)):
        model = tiny.using(punctuation=form)
        texts = [candidate.text for candidate in model.nbest(typed, 3)]
        assert texts[0] == first == model.convert(typed)
        assert second in texts
        assert "".join(segment.text for segment in model.segments(typed)) == first


def test_punctuation_in_a_long_line_and_on_the_command_line(tiny, tiny_path, run):
    assert tiny.using(punctuation="native").convert("あめです." * 100) == "雨です。" * 100
    assert run("convert", "-m", tiny_path, "--punctuation", "native", "ame.")[1] == "雨。\n"
    with pytest.raises(wfst_p2t.InputError, match="native"):
        tiny.using(punctuation="wide")
