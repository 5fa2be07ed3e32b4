"""Completions and next words."""

import random

import pytest
from support import random_text

import wfst_p2t


def texts(model, *arguments):
    return [each.text for each in model.complete(*arguments)]


@pytest.mark.parametrize(
    ("bundle", "prefix", "context", "wanted"),
    [
        ("ja", "ありがと", "", {"ありがとう", "ありがとうございます"}),
        ("ja", "arigat", "", {"ありがとう"}),
        ("ja", "よろしくおね", "", {"よろしくお願いします"}),
        ("ja", "お", "よろしく", {"お願いします"}),
        ("ja", "", "ありがとう", {"ござい"}),
        ("zh-hans", "beij", "", {"北京"}),
        ("zh-hant", "ㄊㄞˊㄅ", "", {"台北"}),
        ("en", "HH AH L", "", {"hello"}),
        ("en", "", "the united", {"states", "kingdom"}),
    ],
)
def test_everyday_beginnings(bundle, prefix, context, wanted):
    assert wanted <= set(texts(wfst_p2t.load(bundle), prefix, 5, context))


@pytest.mark.parametrize("prefix", ["し", "とうきょ", "かいぎしつをよや", "ぬぽ"])
def test_each_reading_begins_with_the_prefix(prefix):
    found = wfst_p2t.load("ja").complete(prefix, 12)
    assert found and [c.cost for c in found] == sorted(c.cost for c in found)
    assert len({each.text for each in found}) == len(found) <= 12
    for each in found:
        assert "".join(token.reading for token in each.tokens).startswith(prefix)
        assert (each.tokens[0].start, each.tokens[-1].end) == (0, len(prefix))


def test_a_users_words_and_choices_come_first():
    ja = wfst_p2t.load("ja")
    ja.add_word("ぞまぐ", "宙禍")
    ja.add_word("きょう", "今日もお疲れさまでした", "サジェストのみ")
    ja.add_word(":えがお", "😀")
    ja.suppress_word("", "東京")
    ja.learn("おせわになっております", "お世話になっております")
    ja.learn("へいしゃのぐぬぬ", "弊社の具奴々")
    assert texts(ja, "ぞま")[0] == "宙禍" and texts(ja, ":え")[0] == "😀"
    assert "今日もお疲れさまでした" in texts(ja, "きょ")
    assert "東京" not in texts(ja, "とうきょ") and "東京" in texts(wfst_p2t.load("ja"), "とうきょ")
    assert texts(ja, "osew")[0] == "お世話になっております"
    assert texts(ja, "ぐぬ")[0] == texts(ja, "", 5, "弊社の")[0] == "具奴々"


@pytest.mark.parametrize("bundle", ["tiny", "zh", "en"])
def test_any_prefix_is_answered_alike_by_both_engines(request, bundle):
    rng, model = random.Random(0), request.getfixturevalue(bundle)
    other = model.using(engine="openfst")
    for prefix in (random_text(rng, 6) for _ in range(60)):
        assert texts(model, prefix) == texts(other, prefix)
    with pytest.raises(wfst_p2t.InputError, match="up to 200"):
        model.complete("a" * 201)
