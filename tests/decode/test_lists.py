"""What a candidate list offers besides the model's n best, and in what order."""

import pytest
from support import assert_tiles, build, write

import wfst_p2t

HOMOPHONES = [
    "交渉",
    "高尚",
    "校章",
    "公称",
    "考証",
    "口承",
    "工廠",
    "哄笑",
    "鉱床",
    "厚相",
    "公証",
    "好尚",
]
CLDR = """<ldml><annotations>
<annotation cp="🐱">動物 | 猫</annotation>
<annotation cp="🐈" type="tts">猫</annotation>
<annotation cp="🐕">動物 | 犬</annotation>
</annotations></ldml>"""
RECIPE = """
[[lexicon]]
path = "words.tsv"
[[lexicon]]
path = "names.tsv"
tag = "名詞-固有名詞-人名-姓"
[[symbols]]
path = "ja.xml"
[[symbols]]
format = "conventional"
[[characters]]
path = "characters.tsv"
"""


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lists")
    write(folder, "words.tsv", "".join(f"{word}\tこうしょう\n" for word in HOMOPHONES[1:]))
    write(folder, "names.tsv", "山田\tやまだ\n")
    write(folder, "characters.tsv", "猫\tびょう\n")
    write(folder, "ja.xml", CLDR)
    corpus = "交渉/こうしょう\n猫/ねこ が/が 好き/すき\n矢印/やじるし\n高/こう\n賞/しょう\n" * 3
    return build(folder, corpus + "高橋/名詞-固有名詞-人名-姓/たかはし が/が\n", RECIPE)


def texts(model, typed, n=10):
    found = model.nbest(typed, n)
    assert [c.cost for c in found] == sorted(c.cost for c in found)
    for candidate in found:
        assert_tiles(candidate, typed)
    return [candidate.text for candidate in found]


@pytest.mark.parametrize("typed", ["こうしょう", "koushou", "コウショウ"])
def test_both_kana_forms_are_on_the_first_page(model, typed):
    (segment,) = model.segments(typed, 10)
    for listed in (texts(model, typed), [c.text for c in segment.candidates]):
        assert {"こうしょう", "コウショウ"} <= set(listed)


def test_a_longer_list_begins_with_the_shorter(model):
    longest = texts(model, "こうしょう", 25)
    assert all(texts(model, "こうしょう", n) == longest[:n] for n in (1, 3, 8, 9, 10, 11, 20))


def test_every_listed_word_comes_before_a_chance_run_of_words(model):
    listed = texts(model, "こうしょう", 20)
    assert max(map(listed.index, HOMOPHONES)) < listed.index("高賞")


def test_explanations_add_up_to_the_lists_costs(model):
    for candidate in model.nbest("こうしょう", 16):
        account = model.explain("こうしょう", expect=candidate.text).expected.account
        steps = sum(step.pronunciation + step.ngram for step in account.steps)
        assert candidate.cost == pytest.approx(account.cost) == pytest.approx(steps, abs=1e-2)


def test_symbols_follow_their_name_and_stay_out_of_sentences(model):
    assert [text for text in texts(model, "ねこ") if text in "猫🐈🐱"] == ["猫", "🐈", "🐱"]
    assert "→" in texts(model, "やじるし")
    assert "pruned" not in model.explain("やじるし", expect="→").expected.reason
    assert not set("".join(texts(model, "ねこがすき", 50))) & set("🐈🐱")
    assert "🐈" not in texts(model.using(without=["symbols"]), "ねこ")


def test_single_characters_and_name_variants_can_be_reached(model):
    assert "猫" in texts(model, "びょう")
    assert "猫" not in "".join(texts(model, "びょうがすき", 50))
    assert texts(model, "たかはしが")[:2] == ["高橋が", "髙橋が"]


def test_a_users_word_joins_its_homophones(model):
    mine = model.using()
    mine.add_word("こうしょう", "幸翔")
    listed = texts(mine, "こうしょう", 20)
    assert listed[0] == "幸翔"
    assert set(HOMOPHONES) <= set(listed)


def test_no_phrase_begins_inside_an_inflection():
    for typed in ("もうしわけございません", "わかりませんでした", "たべられなかったんです"):
        for segment in wfst_p2t.load("ja").segments(typed, 1)[1:]:
            assert not segment.text.startswith(("ん", "ませ", "でし", "なかっ", "た", "られ"))
