import random

import pytest
from support import build

from wfst_p2t.fst.graph import Word, word_chain
from wfst_p2t.words.number_style import breaks_number_style, in_number_style

KANA = dict(enumerate(["", "いち", "に", "さん", "よん", "ご", "ろく", "なな", "はち", "きゅう"]))
CHANGES = {
    "さんひゃく": "さんびゃく",
    "ろくひゃく": "ろっぴゃく",
    "はちひゃく": "はっぴゃく",
    "さんせん": "さんぜん",
    "はちせん": "はっせん",
}


def numbers(model, typed):
    """The texts that are one number, perhaps with its counter."""
    found = model.using(without=["katakana", "lexicon"]).nbest(typed, 12)
    return {c.text for c in found if all(t.source == "numbers" for t in c.tokens)}


def spoken(value):
    words = []
    for unit, name in ((10**8, "おく"), (10**4, "まん"), (1, "")):
        if group := value // unit % 10**4:
            for place, called in ((1000, "せん"), (100, "ひゃく"), (10, "じゅう"), (1, "")):
                digit = group // place % 10
                said = (KANA[digit] if digit > 1 or place == 1 else "") + called
                words += [CHANGES.get(said, said)] * (digit > 0)
            words.append(name)
    return "".join(words)


def test_spoken_numbers_come_back_as_their_digits(tiny):
    rng = random.Random(0)
    for _ in range(25):
        value = rng.randrange(1, 10 ** rng.randint(1, 12))
        assert f"{value}枚" in numbers(tiny, spoken(value) + "まい")


@pytest.mark.parametrize(
    ("typed", "texts"),
    [
        ("さんまんごせんえん", "35000円 3万5000円 三万五千円"),
        ("いっぽん", "1本 一本"),
        ("さんぼん", "3本"),
        ("ろっぴゃっかい", "600回"),
        ("にじっさい", "20歳"),
        ("よじ", "4時"),
        ("くがつついたち", "9月1日"),
        ("はつか", "20日 二十日"),
        ("ふたり", "2人"),
        ("よんぷん", "4分"),
        ("いっちょうえん", "1兆円"),
        ("ぜろ", "0"),
        ("さんじゅうろくてんごど", "36.5度 三十六点五度"),
        ("いってんれいごばい", "1.05倍"),
        ("ごじゅっぱーせんと", "50%"),
        ("ぜろきゅうぜろ", "090 〇九〇"),
        ("さんまるいちごうしつ", "301号室"),
    ],
)
def test_styles_counters_and_dates(tiny, typed, texts):
    assert set(texts.split()) <= numbers(tiny, typed)


@pytest.mark.parametrize(
    "typed", ["いっほん", "いっねん", "にぽん", "みっかい", "ちょうてん", "ふたえん"]
)
def test_wrong_sound_changes_are_not_numbers(tiny, typed):
    assert not numbers(tiny, typed)


@pytest.mark.parametrize(
    ("words", "broken"),
    [
        ("9 時 30 分", False),
        ("九 時 30 分", True),
        ("9 時 三 十 分", True),
        ("四月 1 日", True),
        ("3 万 五 千 円", True),
        ("3 10 分", True),
        ("三 10 分", True),
        ("3 千 円", False),
        ("2020 年 一番", False),
        ("唯一 3 人", False),
    ],
)
def test_what_breaks_the_style_of_numbers(words, broken):
    assert breaks_number_style(words.split()) == broken
    path = word_chain([Word(0, 0, 0, 0, surface=word) for word in words.split()])
    kept = in_number_style(path, lambda word: word.surface)
    assert (0 not in kept.finals) == broken


def test_a_time_keeps_one_style_although_its_parts_were_seen_in_two(tmp_path):
    model = build(tmp_path, "九/く 時/じ に/に\n時/じ 30/30 分/ぷん\n" * 9)
    texts = [candidate.text for candidate in model.nbest("くじさんじゅっぷん", 10)]
    assert texts[0] == model.convert("くじさんじゅっぷん") in ("9時30分", "九時三十分")
    assert not {"九時30分", "9時三十分", "9時310分"} & set(texts)
