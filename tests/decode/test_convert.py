import math
import random
import unicodedata

import numpy as np
import pynini
import pytest
from support import assert_tiles, build, random_text

import wfst_p2t
from wfst_p2t.ngram.model import stream_of, windows

SENTENCE = "今日はいい天気ですね"


@pytest.mark.parametrize(
    "typed",
    [
        "きょうはいいてんきですね",
        "キョウハイイテンキデスネ",
        "ｷｮｳﾊｲｲﾃﾝｷﾃﾞｽﾈ",
        unicodedata.normalize("NFD", "きょうはいいてんきですね"),
        "きょうはいいてんきて゛すね",
        "kyouhaiitenkidesune",
        "kyōwaiitennkidesune",
        "KYOUHAIITENKIDESUNE",
        "kilyouhaiiten'kidesune",
    ],
)
def test_every_way_of_typing(tiny, typed):
    (best,) = tiny.nbest(typed, 1)
    assert best.text == SENTENCE
    assert "".join(token.reading for token in best.tokens) == "きょうはいいてんきですね"
    assert_tiles(best, typed)


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("ra-men", "ラーメン"),
        ("kinniku", "筋肉"),
        ("kinnniku", "筋肉"),
        ("shimbun", "新聞"),
        ("sinbun", "新聞"),
        ("kittewokatta", "切手を買った"),
        ("hon.", "本."),
        ("PDFdehonwokaku", "PDFで本を書く"),
        ("hello world", "hello world"),
        ("あした", "明日"),
        ("あす", "明日"),
        ("", ""),
    ],
)
def test_habits_and_readings(tiny, typed, text):
    assert tiny.convert(typed) == text


def test_other_text_passes_through_as_typed(tiny):
    typed = "Ｐｙthonで[a]\\b 1,000.5、漢👨‍👩‍👧\tをかく｡"
    assert tiny.convert(typed) == typed.replace("かく", "書く")


def test_an_unknown_name_comes_out_whole(tiny):
    token = tiny.nbest("ぽるとがるのてんき", 1)[0].tokens[0]
    assert (token.surface, token.source, token.start, token.end) == ("ポルトガル", "katakana", 0, 5)
    assert tiny.using(without=["katakana"]).convert("ぽるのてんき") == "ぽるの天気"


def test_a_source_that_is_off_still_writes_what_no_other_can(tiny):
    assert tiny.using(without=["katakana"]).convert("pya") == "ピャ"


def test_left_context_decides(tiny):
    assert tiny.convert("きしゃ", context="新聞") == "記者"
    assert tiny.convert("きしゃ", context="あれは蒸気") == "汽車"


def brute_force(model, typed):
    """The cheapest cost of each text, by trying every sequence of listed entries."""
    bundle = model._bundle
    lexicon, grammar = bundle.lexicon, bundle.ngram("G")
    readings = ["".join(bundle.phonemes[p] for p in reading) for reading in lexicon.readings]

    def parses(rest):
        if not rest:
            yield []
        for entry, reading in enumerate(readings):
            if reading and rest.startswith(reading):
                yield from ([entry, *tail] for tail in parses(rest[len(reading) :]))

    best = {}
    for entries in parses(typed):
        rows = windows(stream_of([lexicon.word[entries]]), grammar.order)
        text = "".join(map(lexicon.surface, entries))
        best[text] = min(
            best.get(text, math.inf), lexicon.cost[entries].sum() + grammar.last(rows).sum()
        )
    return best


@pytest.mark.parametrize("seed", range(6))
def test_nbest_without_pruning_equals_brute_force(tmp_path, engine_name, seed):
    rng = random.Random(seed)
    words = [
        f"{kanji}/{''.join(rng.choices('かきく', k=rng.randint(1, 2)))}"
        for kanji in "山川田中本木山川"
    ]
    corpus = "\n".join(" ".join(rng.choices(words, k=rng.randint(1, 5))) for _ in range(25))
    smoothing = ["kneser-ney", "witten-bell", "good-turing"][seed % 3]
    model = build(tmp_path, corpus, f'[ngram]\norder = {2 + seed % 3}\nsmoothing = "{smoothing}"')
    model = model.using(engine=engine_name, beam=math.inf, without=["katakana", "numbers"])
    for _ in range(5):
        typed = "".join(rng.choices("かきく", k=rng.randint(1, 5)))
        expected, found = brute_force(model, typed), model.nbest(typed, 12)
        assert [c.cost for c in found] == pytest.approx(sorted(expected.values())[:12], abs=1e-3)
        assert [c.cost for c in found] == pytest.approx([expected[c.text] for c in found], abs=1e-3)


def test_any_text_converts_and_its_tokens_tile_it(tiny):
    rng = random.Random(0)
    for _ in range(300):
        text = random_text(rng)
        found = tiny.nbest(text, 3)
        assert found[0].text == tiny.convert(text)
        assert [c.cost for c in found] == sorted(c.cost for c in found)
        for candidate in found:
            assert_tiles(candidate, text)


@pytest.mark.parametrize(
    ("unit", "text"),
    [
        ("きょうはいいてんきですね", SENTENCE),
        ("kittewokatta.", "切手を買った."),
        ("ほんをかく。", "本を書く。"),
        ("😀x", "😀x"),
        ("7", "7"),
    ],
)
def test_a_long_line_loses_nothing(tiny, unit, text):
    best, *others = tiny.nbest(unit * 300, 3)
    assert best.text == text * 300
    for candidate in (best, *others):
        assert_tiles(candidate, unit * 300)


def test_the_longest_line_is_taken_and_a_longer_one_refused(tiny):
    assert tiny.convert("あめです。" * 20_000) == "雨です。" * 20_000
    with pytest.raises(wfst_p2t.InputError, match="100,001 characters"):
        tiny.convert("あ" * 100_001)


@pytest.mark.parametrize("typed", ["きしゃのきしゃ", "kittewokatta", "きょうはあめ。" * 50])
def test_trace_gives_each_stage_as_an_automaton(tiny, typed):
    stages, (best,) = tiny.trace(typed), tiny.nbest(typed, 1)
    assert list(stages) == ["input", "phonemes", "words", "scored", "best"]
    for fst in stages.values():
        assert isinstance(fst, pynini.Fst) and fst.verify() and fst.num_states()
    for name in ("scored", "best"):
        path = pynini.shortestpath(stages[name]).paths(
            output_token_type=stages[name].output_symbols()
        )
        assert path.ostring().replace(" ", "") == best.text
        assert float(path.weight()) == pytest.approx(best.cost, rel=1e-4)


def test_bad_options_are_refused(tiny):
    for call in (
        lambda: tiny.nbest("あ", 0),
        lambda: tiny.using(without=["nope"]),
        lambda: tiny.using(beam=np.nan),
        lambda: tiny.using(engine="steam"),
    ):
        with pytest.raises(wfst_p2t.InputError):
            call()
