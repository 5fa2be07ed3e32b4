"""Plain text with another bundle's words, and what `compile` says of it."""

import pytest
from support import write

import wfst_p2t


def recipe(folder, language, bundle, text):
    write(folder, "text.txt", text)
    tables = f"language = '{language}'\n[[corpus]]\npath = 'text.txt'\n"
    tables += f"[[lexicon]]\nbundle = '{bundle}'\n"
    return write(folder, "recipe.toml", tables)


def test_japanese_text_gets_its_readings_and_the_other_words_stay(run, tiny_path, tiny, tmp_path):
    text = "今日は雨ですね。\n雨のゾマグ鬱。\n"
    status, out, err = run("compile", recipe(tmp_path, "ja", tiny_path, text), "-o", tmp_path / "b")
    model = wfst_p2t.load(tmp_path / "b")
    assert status == 0 and model.convert("あめのぞまぐ") == "雨のゾマグ"
    assert [token.source for token in model.nbest("ぞまぐ", 1)[0].tokens] == ["lexicon"]
    assert model.convert("kyouhaamedesune") == "今日は雨ですね"
    assert model.convert("てんき") == tiny.convert("てんき") == "天気"
    # One of nine words has no reading.
    assert "text.txt:2: 11.1% of the words (1 distinct) have no reading, such as 鬱" in err
    rows = [line.split() for line in out.splitlines()]
    assert ["text.txt", "88.89"] in rows and {"T", "L", "G"} <= {row[0] for row in rows if row}


def test_chinese_text(zh_path, zh, tmp_path):
    wfst_p2t.compile_bundle(recipe(tmp_path, "zh-hans", zh_path, "我是中国人。\n"), tmp_path / "b")
    assert wfst_p2t.load(tmp_path / "b").convert("woshizhongguoren") == "我是中国人"


def test_a_bundle_of_another_language_is_refused(zh_path, tmp_path):
    with pytest.raises(wfst_p2t.InputError, match="take a bundle of the recipe's language"):
        wfst_p2t.compile_bundle(recipe(tmp_path, "ja", zh_path, "雨\n"), tmp_path / "b")


def test_a_text_that_is_mostly_unreadable_stops_the_build(tiny_path, tmp_path):
    with pytest.raises(wfst_p2t.InputError, match=r"text\.txt:1: 75\.0% of the words"):
        wfst_p2t.compile_bundle(recipe(tmp_path, "ja", tiny_path, "雨鬱蟲麤\n"), tmp_path / "b")
    assert not (tmp_path / "b").exists()
