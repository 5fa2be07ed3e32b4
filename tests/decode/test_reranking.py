"""A user's function as a rescorer of the n best."""

import math

import pytest

import wfst_p2t


def dislikes(word, cost=50.0):
    def judge(texts, context):
        return [cost * text.count(word) for text in texts]

    return judge


def test_its_costs_are_added_and_every_answer_follows(tiny, engine_name):
    plain = tiny.using(rescore=False, engine=engine_name)
    judged = plain.using(rescore=[dislikes("雨")])
    before = {each.text: each.cost for each in plain.nbest("あめです", 20)}
    after = judged.nbest("あめです", 20)
    assert {c.text: c.cost for c in after} == {t: c + 50 * t.count("雨") for t, c in before.items()}
    assert [c.cost for c in after] == sorted(c.cost for c in after)
    best = after[0].text
    assert "雨" in plain.convert("あめです") and "雨" not in best
    assert judged.convert("あめです") == judged.nbest("あめです", 200)[0].text == best
    assert "".join(segment.text for segment in judged.segments("あめです")) == best
    assert judged.convert_many(["あめです"] * 60, jobs=2) == [best] * 60
    assert "雨" not in str(judged.trace("あめです")["best"])
    assert judged.convert("") == ""


def test_it_is_given_the_context_and_is_explained_by_name(tiny):
    seen = []

    def judge(texts, context):
        seen.append(context)
        return [30.0 * ("雨" in text) + 1 for text in texts]

    found = tiny.using(rescore=[judge, judge]).explain("あめ", context="今日は", expect="雨")
    best = found.candidates[0]
    assert set(seen) == {"今日は"} and best.steps[-1].rescorers == {"judge": 1, "judge-2": 1}
    assert sum(step.cost for step in best.steps) == pytest.approx(best.cost)
    assert found.expected.outcome == "outscored" and "judge +30.00" in found.expected.reason


def test_it_cannot_change_the_form_of_punctuation(tiny):
    judged = tiny.using(rescore=dislikes(","))
    assert judged.convert("あめです,") == "雨です,"
    assert "雨です、" in [c.text for c in judged.nbest("あめです,", 3)]
    assert judged.using(punctuation="native").convert("あめです,") == "雨です、"


def test_an_infinite_cost_forbids_a_text(tiny):
    judged = tiny.using(rescore=[lambda texts, _: [math.inf if "雨" in t else 0 for t in texts]])
    found = judged.nbest("あめ", 30)
    assert found[-1].text == "雨" and math.isfinite(found[-1].cost)


@pytest.mark.parametrize("costs", [None, [], "no", lambda n: [math.nan] * n, lambda n: [None] * n])
def test_a_bad_result_is_named(tiny, costs):
    def broken(texts, context):
        return costs(len(texts)) if callable(costs) else costs

    with pytest.raises(wfst_p2t.InputError, match="broken must return a cost for each"):
        tiny.using(rescore=[broken]).convert("あめ")
