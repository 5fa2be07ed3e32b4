"""What one choice teaches, with the shipped bundles."""

import math
import random

import pytest
from support import assert_tiles, random_text

import wfst_p2t
from wfst_p2t.fst.graph import Word
from wfst_p2t.history import memory
from wfst_p2t.rescore.cache.table import hashed, key_of, word_ids


@pytest.mark.parametrize(
    ("bundle", "choice", "alike", "elsewhere"),
    [
        (
            "ja",
            ("こうえんにいく", "講演に行く"),
            {"ashitakouenniikimasu": "明日講演に行きます"},
            ["こうえんであそぶ", "ちかくのこうえん"],
        ),
        ("ja", ("きしゃ", "汽車"), {"kisha": "汽車"}, ["しんぶんきしゃ", "きしゃかいけん"]),
        (
            "ja",
            ("そらまめをたべる", "宙豆を食べる"),
            {"そらまめをかう": "宙豆を買う"},
            ["あおいそら"],
        ),
        ("ja", ("ぞまぐした", "宙禍した"), {"ぞまぐがきた": "宙禍が来た"}, ["した"]),
        ("ja", ("まる7", "⑦"), {}, ["まる8"]),
        ("ja", ("あめ,です", "雨、です"), {}, ["はれ,です"]),
        (
            "zh-hans",
            ("wo de shi jie", "我的师姐"),
            {"wodeshijiehenhao": "我的师姐很好"},
            ["shijieheping"],
        ),
        (
            "en",
            ("DH AH K AE T S AE T", "the kat sat"),
            {"DH AH K AE T R AE N": "the kat ran"},
            ["D AO G"],
        ),
        (
            "en",
            ("Z AA M AH G W IH TH M IY", "xomag with me"),
            {"Z AA M AH G": "xomag"},
            ["W IH TH"],
        ),
    ],
)
def test_a_correction_carries_over_only_to_like_contexts(bundle, choice, alike, elsewhere):
    model = wfst_p2t.load(bundle)
    before = [model.nbest(typed, 3) for typed in (choice[0], *elsewhere)]
    assert before[0][0].text != choice[1]
    model.learn(*choice)
    assert model.convert(choice[0]) == choice[1]
    assert_tiles(model.nbest(choice[0], 1)[0], choice[0])
    assert {typed: model.convert(typed) for typed in alike} == alike
    assert [model.convert(typed) for typed in elsewhere] == [each[0].text for each in before[1:]]
    assert model.forget(*choice) and not model.forget(*choice)
    assert [model.nbest(typed, 3) for typed in (choice[0], *elsewhere)] == before


def test_the_latest_choice_wins_and_the_context_counts():
    ja = wfst_p2t.load("ja")
    for text in ["橋を渡る", "箸を渡る", "端を渡る", "箸を渡る", "橋を渡る"] * 2:
        ja.learn("はしをわたる", text)
        assert ja.convert("はしをわたる") == text
    assert "端を渡る" in [each.text for each in ja.nbest("はしをわたる", 10)]
    ja.learn("きしゃ", "帰社", context="部長が")
    assert (ja.convert("きしゃ", "部長が"), ja.convert("きしゃ", "新聞")) == ("帰社", "記者")


def test_it_shows_in_explanations_and_can_be_switched_off():
    ja = wfst_p2t.load("ja")
    ja.learn("きしゃのきしゃ", "貴社の記者")
    found = ja.explain("きしゃのきしゃ", expect="記者の記者")
    best = found.candidates[0]
    assert sum(step.rescorers["history"] for step in best.steps) < -1
    assert sum(step.cost for step in best.steps) == pytest.approx(best.cost, abs=1e-3)
    assert "learnt from earlier choices" in found.expected.summary
    assert "history" in ja.trace("きしゃのきしゃ")
    assert ja.using(without=["learnt"]).convert("きしゃのきしゃ") == "記者の記者"


@pytest.mark.parametrize("seed", range(30))
def test_any_text_can_be_learnt_for_any_input(tiny, seed):
    rng, model = random.Random(seed), tiny.using()
    for _ in range(4):
        typed = random_text(rng, 12) + "あめ"
        text = rng.choice([random_text(rng, 8) + "雨", rng.choice(model.nbest(typed, 5)).text])
        if {"\0", "\ud800"} & set(typed + text):
            with pytest.raises(wfst_p2t.InputError, match="valid text"):
                model.learn(typed, text)
        else:
            model.learn(typed, text)
            assert model.convert(typed) == text


def test_both_engines_give_the_same_costs(tiny):
    model = tiny.using(beam=math.inf)
    for choice in [
        ("あめです", "飴です"),
        ("きょうはあめです", "今日は雨です"),
        ("ぞまです", "宙です"),
    ]:
        model.learn(*choice)
    for typed in ("きょうはあめです", "ぞまはあめ"):
        ours, theirs = model.nbest(typed, 5), model.using(engine="openfst").nbest(typed, 5)
        assert [c.text for c in ours] == [c.text for c in theirs]
        assert [c.cost for c in ours] == pytest.approx([c.cost for c in theirs], abs=1e-3)


def test_the_cache_by_hand_and_its_decay(tiny, monkeypatch):
    monkeypatch.setattr(memory, "HALF_LIFE", 1)
    model = tiny.using()
    model.learn("あめです", "雨です")
    model.learn("きょう", "今日")
    rain, is_ = (Word(0, 0, 9, 9, surface=surface) for surface in ("雨", "です"))
    # The older choice counts a half, so there are two words in all. G gives the word 1 in 100.
    word, pair = 0.02 / 1002, 0.02 / 3.5
    expected = 1 - 2 * word - 0.5 * pair + 0.5 * 100 * (word + pair)
    cost = model._history.memory().cache.cost([rain], is_, math.log(100))
    assert cost == pytest.approx(-math.log(expected))


def test_many_hashes_at_once_are_those_of_each_word():
    words = ["a", "ab", "ba", "𠮷野家", "x" * 70]
    assert hashed(word_ids("\t".join(words) + "\t"), 0).tolist() == [key_of((w,)) for w in words]


@pytest.mark.parametrize("choice", [("", "雨"), ("あめ", " "), (["あ"], "亜"), ("あ" * 1001, "亜")])
def test_a_bad_choice_is_refused(tiny, choice):
    with pytest.raises(wfst_p2t.InputError, match="1 to 1,000 characters"):
        tiny.using().learn(*choice)


def test_a_reading_with_digits_is_given_as_it_was_typed():
    ja = wfst_p2t.load("ja")
    ja.learn("まる7", "⑦")
    found = ja.nbest("まる7", 10)
    assert found[0].tokens[0].reading == "まる7" and not any("<" in each.text for each in found)


def test_a_word_with_a_tab_can_be_chosen_and_rejected(tiny):
    model = tiny.using()
    for text in ("雨\t雨です", "飴です", "雨\t雨です"):
        model.learn("あめです", text)
        assert model.convert("あめです") == text
