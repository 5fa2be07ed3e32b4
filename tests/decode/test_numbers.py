import random

import pytest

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
    ],
)
def test_styles_counters_and_dates(tiny, typed, texts):
    assert set(texts.split()) <= numbers(tiny, typed)


@pytest.mark.parametrize(
    "typed", ["いっほん", "いっねん", "にぽん", "みっかい", "ちょうてん", "ふたえん"]
)
def test_wrong_sound_changes_are_not_numbers(tiny, typed):
    assert not numbers(tiny, typed)
