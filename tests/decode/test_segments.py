import json
import random

import pytest
from support import random_text

from wfst_p2t import InputError

TYPED = "きしゃがきしゃできしゃした。"


def texts(segments):
    return [segment.text for segment in segments]


def test_phrases_with_alternatives_that_fit_their_neighbours(tiny):
    segments = tiny.segments(TYPED, 3)
    assert [(s.reading, s.text) for s in segments] == [
        ("きしゃが", "記者が"),
        ("きしゃで", "汽車で"),
        ("きしゃした。", "帰社した。"),
    ]
    whole = {c.text: c.cost for c in tiny.nbest(TYPED, 200)}
    for candidate in segments[1].candidates:
        assert candidate.cost == pytest.approx(whole[f"記者が{candidate.text}帰社した。"], abs=1e-3)
        assert (candidate.tokens[0].start, candidate.tokens[-1].end) == (4, 8)
    assert len({c.text for c in segments[1].candidates}) == 3


def test_a_fixed_choice_steers_the_rest(tiny):
    assert texts(tiny.segments("きしゃのきしゃ", choices={(0, 4): "貴社の"})) == ["貴社の", "記者"]
    first, second = tiny.segments("じょうききしゃ", choices={(0, 4): "常軌"})
    assert (first.text, first.candidates[0].tokens[0].source, second.start) == ("常軌", "fixed", 4)
    assert "蒸気" in [c.text for c in first.candidates]


def test_fixed_boundaries(tiny):
    assert 1 in [s.end for s in tiny.segments("あめです", boundaries=[1])]
    assert texts(tiny.segments("きょうはあめです", choices={(0, 8): None})) == ["今日は雨です"]


@pytest.mark.parametrize(
    "options",
    [
        {"boundaries": [99]},
        {"boundaries": [1]},
        {"choices": {(0, 4): "雨", (2, 6): "飴"}},
        {"choices": {(2, 2): "雨"}},
    ],
)
def test_impossible_constraints(tiny, options):
    with pytest.raises(InputError):
        tiny.segments("kyouhaame", **options)


def test_segments_tile_any_text_and_spell_the_best_answer(tiny, zh):
    rng = random.Random(2)
    for text in [
        *(random_text(rng) for _ in range(80)),
        "kittewokatta" * 25,
        "ぽ" * 300,
        "wo jin tian 3 qu",
    ]:
        for model in (tiny, zh):
            segments = model.segments(text, 2)
            assert "".join(s.reading for s in segments) == text
            assert "".join(texts(segments)) == model.convert(text)


def test_the_command(run, tiny_path):
    assert (
        run("convert", "-m", tiny_path, "--segments", "きょうはあめです", "")[1]
        == "今日は|雨です\n\n"
    )
    record = json.loads(
        run("convert", "-m", tiny_path, "--segments", "--format", "json", "きょうはあめです")[1]
    )
    assert [c["text"] for c in record["segments"][1]["candidates"]][:2] == ["雨です", "飴です"]
