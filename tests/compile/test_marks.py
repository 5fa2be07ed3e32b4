"""How a dictionary's marks, and the number of sources, rank words that sound alike."""

import pytest
from support import build, write

import wfst_p2t
from wfst_p2t.formats.edict import read_edict, read_enamdict
from wfst_p2t.formats.lexicons import Mark

EDICT = """\
亜甲 [あこう] /(iK) (n) a made-up word/
阿甲 [あこう] /(n) a made-up word/
唖甲 [あこう] /(n) (1) a made-up word/(n) (2) (derog) an insult/
犬 [いぬ] /(n) (1) a dog/(n) (2) (derog) a spy/(P)/
胡椒 [こしょう] /(n) (uk) pepper/(P)/
古称 [こしょう] /(n) an old name/
書く [かく] /(v5k,vt) to write/(P)/
Ｔシャツ [ティーシャツ] /(n) a shirt/
"""
LEXICON = '[[lexicon]]\npath = "../edict"\nformat = "edict"\nprior = 0.1\n'


def test_edict_and_enamdict(tmp_path):
    listed = {
        each.surface: each for each in read_edict(write(tmp_path, "e", EDICT.encode("euc-jp")))
    }
    assert {surface: each.marks for surface, each in listed.items() if each.marks} == {
        "亜甲": Mark.UNUSUAL,
        "唖甲": Mark.OFFENSIVE,
        "犬": Mark.COMMON,
        "胡椒": Mark.COMMON | Mark.USUALLY_KANA,
        "書く": Mark.COMMON,
    }
    assert (listed["Tシャツ"].reading, listed["書く"].weight) == ("てぃーしゃつ", 0)
    names = write(tmp_path, "n", "山田 [やまだ] /(p,s) Yamada/\n花子 [はなこ] /(f) Hanako/\n")
    assert [(each.surface, each.tag[-1]) for each in read_enamdict(names)] == [("山田", "姓")]
    with pytest.raises(wfst_p2t.InputError, match="bad:2"):
        list(read_edict(write(tmp_path, "bad", "犬 [いぬ] /a dog/\n猫\tねこ\n")))


def test_marks_rank_words_that_no_text_has_shown(tmp_path):
    write(tmp_path, "edict", EDICT)
    model = build(tmp_path / "b", "本/ほん を/を 読む/よむ\n" * 30_000, LEXICON)
    ranked = [candidate.text for candidate in model.nbest("あこう", 10)]
    assert [text for text in ranked if text.endswith("甲")] == ["阿甲", "亜甲", "唖甲"]
    assert model.convert("こしょう") == "胡椒"


@pytest.mark.parametrize(("share", "text"), [(0, "元弘"), (0.9, "原稿")])
def test_a_word_typed_alone_counts_by_how_many_sources_use_it(tmp_path, share, text):
    recipe = f'language = "ja"\n[ngram]\nphrase_starts = {share}\n'
    for name, line in zip(
        "abcd", ["元弘/げんこう\n" * 9, *["の/の 原稿/げんこう\n" * 2] * 3], strict=True
    ):
        write(tmp_path, name, line + "本/ほん\n" * 20)
        recipe += f'[[corpus]]\npath = "{name}"\nformat = "tagged"\ngroup = "all"\n'
    wfst_p2t.compile_bundle(write(tmp_path, "r.toml", recipe), tmp_path / "bundle")
    assert wfst_p2t.load(tmp_path / "bundle").convert("げんこう") == text


@pytest.mark.parametrize(("written", "text"), [("Knight", "night"), ("knight", "knight")])
def test_a_name_gives_way_to_a_far_commoner_word(tmp_path, written, text):
    write(tmp_path, "words.tsv", "the\tDH AH0\nknight\tN AY1 T\nnight\tN AY1 T\n")
    write(tmp_path, "counts.txt", "the 1000\nnight 100\nknight 1\n")
    write(tmp_path, "text.txt", f"The {written}\n" * 9 + "The night\n" * 3)
    tables = {"corpus": "text.txt", "lexicon": "words.tsv", "prior": "counts.txt"}
    recipe = "".join(f'[[{kind}]]\npath = "{path}"\n' for kind, path in tables.items())
    wfst_p2t.compile_bundle(write(tmp_path, "r.toml", f'language = "en"\n{recipe}'), tmp_path / "b")
    assert wfst_p2t.load(tmp_path / "b").convert("DH AH0 N AY1 T") == f"the {text}"


def test_a_sentence_in_katakana_is_no_word(tmp_path):
    corpus = (
        "読み/動詞/よみ ます/助動詞/ます\n" * 3
        + "ホンヲヨミマス/名詞/ほんをよみます\nクリスタル/名詞/くりすたる"
    )
    model = build(tmp_path, corpus, "[words]\nmin_count = 2").using(without=["katakana"])
    assert model.convert("くりすたる") == "クリスタル"
    assert model.convert("ほんをよみます") == "ほんを読みます"
