import multiprocessing
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import assert_tiles, write

import wfst_p2t

FORMS = {
    "mozc": ("# comment\nそらまめ\t宙豆\t名詞\tnote\n", "utf-8"),
    "ms-ime": (
        "!Microsoft IME Dictionary Tool\r\n!Version:\r\n\r\nそらまめ\t宙豆\t人名\r\n",
        "utf-16",
    ),
    "atok": ("!!ATOK_TANGO_TEXT_HEADER_1\r\nそらまめ\t宙豆\t名詞*\r\n", "cp932"),
    "skk": (";; okuri-nasi entries.\nそらまめ /宙豆;note/空豆/\n", "euc_jp"),
    "csv": ("単語,読み\n宙豆,ソラマメ\n", "utf-8-sig"),
    "reversed": ("名詞\t宙豆\tそらまめ\n", "utf-8"),
    "spaces": ("そらまめ 宙豆\n", "utf-8"),
    "romaji": ("soramame\t宙豆\n", "utf-8"),
}


@pytest.fixture
def mine(tiny):
    return tiny.using()


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_known_by_its_content(mine, tiny, tmp_path, form):
    text, encoding = FORMS[form]
    assert mine.add_dictionary(write(tmp_path, "d", text.encode(encoding))) == []
    (best,) = mine.nbest("そらまめをかった", 1)
    assert (best.text, best.tokens[0].source, best.tokens[0].reading) == (
        "宙豆を買った",
        "user",
        "そらまめ",
    )
    assert "宙" not in tiny.convert("そらまめをかった") and "user" in mine.trace("そらまめ")


def test_skk_escapes_endings_and_rows_that_only_skk_can_use(mine, tmp_path):
    text = (
        'おくr /贈/[る/送/]/\nすらっしゅ /(concat "a\\057b\\073")/\nう゛ぃ /V/\ncat /猫/\nきょう '
        "/(skk-current-date)/\n"
    )
    (problem,) = mine.add_dictionary(write(tmp_path, "d", text))
    assert "d:5: number patterns and programs" in problem
    assert [mine.convert(each) for each in ("おくる", "おくり", "すらっしゅ", "ゔぃ")] == [
        "贈る",
        "贈り",
        "a/b;",
        "V",
    ]


def test_rime(zh, tmp_path):
    text = (
        "# Rime\n---\nname: x\ncolumns:\n  - text\n  - weight\n  - code\n...\n\n莴金\t5\two jin\n"
        "窝津\t90\two jin\n花行\t50%\n坏\tmany\thuai\n"
    )
    model = zh.using()
    assert [
        each.split("/")[-1][:5] for each in model.add_dictionary(write(tmp_path, "d", text))
    ] == ["d:13:"]
    assert [c.text for c in model.nbest("wo1jin4", 2)] == ["窝津", "莴金"]
    assert model.nbest("huaxing", 1)[0].tokens[0].source == "user"


def test_english_words_ignore_stress(en):
    model = en.using()
    model.add_word("K AE1 T", "Katt")
    assert model.convert("K AE T") == "Katt"


def test_bad_rows_are_reported_while_good_ones_load(run, tiny_path, tmp_path):
    path = write(
        tmp_path, "d.tsv", "そらまめ\t宙豆\nこわれた\n漢字\t漢字\nほん\t翻\n".encode() + b"\xff\t\n"
    )
    status, out, err = run("convert", "-m", tiny_path, "--user-dict", path, "そらまめ", "ほん")
    assert (status, out) == (0, "宙豆\n翻\n")
    assert [line.split("d.tsv:")[1][0] for line in err.splitlines()] == ["2", "3", "5"]
    assert (
        run("convert", "-m", tiny_path, "--user-dict", write(tmp_path, "x", "漢\n字\n"), "あ")[0]
        == 1
    )


def test_verbs_are_inflected(mine):
    mine.add_word("ぐぐる", "ググる", "動詞ラ行五段")
    assert mine.convert("ぐぐった") == "ググった"


def test_suppressed_words(mine, tmp_path):
    mine.add_dictionary(write(tmp_path, "d", "あめ\t雨\t抑制単語\n"))
    assert mine.convert("きょうはあめです。" * 3) == "今日は飴です。" * 3
    assert not any("雨" in c.text for c in mine.nbest("あめです", 20))
    mine.suppress_word("", "新聞記者")  # two words of the lexicon
    mine.suppress_word("ぽるとがる", "ポルトガル")
    assert (
        mine.convert("しんぶんきしゃ") != "新聞記者" and mine.convert("ぽるとがる") != "ポルトガル"
    )
    mine.add_word("あめ", "雨")
    assert mine.convert("あめです") == "雨です"


def test_a_bad_word_is_refused(mine):
    for reading, surface in (("漢", "字"), ("あ", "")):
        with pytest.raises(wfst_p2t.InputError):
            mine.add_word(reading, surface)


def test_threads_and_processes_share_a_model(mine):
    rng = random.Random(0)
    texts = [
        "".join(rng.choices(["きしゃ", "の", "あめ", "そらまめ", "ぽ"], k=5)) for _ in range(120)
    ]
    mine.add_word("そらまめ", "宙豆")
    expected = [*map(mine.convert, texts)]
    with ThreadPoolExecutor(8) as pool:
        adding = [pool.submit(mine.add_word, "ぬ" * n, "沼") for n in range(2, 12)]
        assert list(pool.map(mine.convert, texts)) == expected
    assert [each.result() for each in adding] and mine.convert("ぬ" * 11) == "沼"
    assert mine.convert_many(texts, jobs=2) == expected
    with multiprocessing.get_context("spawn").Pool(1) as processes:
        assert processes.map(mine.convert, texts[:5]) == expected[:5]
    assert_tiles(mine.nbest(texts[0])[0], texts[0])
