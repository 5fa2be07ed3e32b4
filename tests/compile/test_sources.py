"""Lexicons, corpora and ARPA models as other tools write them, through `compile`."""

import pytest
from support import write

import wfst_p2t
from wfst_p2t.formats.annotated import read_conllu
from wfst_p2t.formats.characters import read_characters
from wfst_p2t.formats.lexicons import read_frequencies, read_lexicon

LEXICON = '[[lexicon]]\npath = "lexicon"\n'
CORPUS = '[[corpus]]\npath = "text"\n'
ARPA = '[ngram]\narpa = "arpa"\n'


def compiled(folder, language, tables, **files):
    for name, content in files.items():
        write(folder, name, content)
    recipe = write(folder, "recipe.toml", f'language = "{language}"\n{tables}')
    wfst_p2t.compile_bundle(recipe, folder / "bundle")
    return wfst_p2t.load(folder / "bundle")


def arpa(unigrams, bigrams):
    rows = [["-99 <s>", "-1 </s>", *unigrams], bigrams]
    counts = "".join(f"ngram {n}={len(each)}\n" for n, each in enumerate(rows, 1))
    sections = (f"\\{n}-grams:\n" + "\n".join(each) + "\n" for n, each in enumerate(rows, 1))
    return f"\\data\\\n{counts}{''.join(sections)}\\end\\\n"


def test_kana_in_plain_text_reads_as_itself_and_the_rest_is_reported(tmp_path, caplog):
    files = {
        "lexicon": "猫\tねこ\n魚\tさかな\n",
        "text": "猫は魚がすきです。\n猫はミルクを飲む。\n",
    }
    model = compiled(tmp_path, "ja", LEXICON + CORPUS, **files)
    assert model.convert("ねこはみるくがすきです") == "猫はミルクがすきです"
    assert caplog.text.count("text:2: ") == 1 and "no reading, such as 飲" in caplog.text


def test_kana_in_an_arpa_model_reads_as_itself(tmp_path, caplog):
    model = arpa(["-1 猫", "-1 です", "-2 犬"], ["-0.1 猫 です"])
    assert (
        compiled(tmp_path, "ja", LEXICON + ARPA, lexicon="猫\tねこ\n", arpa=model).convert(
            "ねこです"
        )
        == "猫です"
    )
    assert "arpa:9: 4.8% of the words" in caplog.text


@pytest.mark.parametrize("case", [str.upper, str.lower, str.title])
def test_an_arpa_model_is_used_whatever_its_case(tmp_path, case):
    words = [case(word) for word in ("the", "sea", "see", "we")]
    model = arpa(
        [f"-1 {word} -1" for word in words],
        [f"-0.1 {words[0]} {words[1]}", f"-0.1 {words[3]} {words[2]}"],
    )
    en = compiled(
        tmp_path,
        "en",
        LEXICON + ARPA,
        lexicon="THE DH AH0\nSEA S IY1\nSEE S IY1\nWE W IY1\n",
        arpa=model,
    )
    assert en.convert("W IY S IY DH AH S IY") == "we see the sea"


def test_two_cases_of_a_word_keep_the_contexts_of_both(tmp_path, caplog):
    model = arpa(["-1 We -1", "-1 we -1", "-2 see", "-1 sea"], ["-0.1 we see"])
    en = compiled(
        tmp_path, "en", LEXICON + ARPA, lexicon="sea S IY1\nsee S IY1\nwe W IY1\n", arpa=model
    )
    assert en.convert("W IY S IY") == "we see" and "words merged" in caplog.text


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("!SIL SIL\n<unk> SPN\n[noise] NSN\n{lg} LAU\nox AA1 K S\n", [("ox", "AA1 K S", 1)]),
        ("ox 1.0 AA1 K S\na 0.25 EY1\n", [("ox", "AA1 K S", 1), ("a", "EY1", 0.25)]),
        ("ox\t1\tAA1 K S\na\t5e-1\tEY1\n", [("ox", "AA1 K S", 1), ("a", "EY1", 0.5)]),
        ("ox\t0.99\t0.2\t1.5\t0.9\tAA1_B K_I S_E #1\n", [("ox", "AA1 K S", 0.99)]),
        ("OX [ox] aa k s sp\n</s> [] sil\n", [("OX", "aa k s", 1)]),
        ("## a, b\n##\n,COMMA  K AA1\n#HASH  HH\n", [(",COMMA", "K AA1", 1), ("#HASH", "HH", 1)]),
        ("öl 2 l\nelf E l f\n", [("öl", "2 l", 1), ("elf", "E l f", 1)]),
        ("ID,Freq.,Reading (kana),Word\n7,3,ねこ,猫\n", [("猫", "ねこ", 3)]),
        ("猫\tねこ\t1,200\n根\tね\t2,5\n", [("猫", "ねこ", 1200), ("根", "ね", 2.5)]),
        ("猫;ねこ;1.200,5\n根;ね;0,125\n", [("猫", "ねこ", 1200.5), ("根", "ね", 0.125)]),
        ("prob word phones\n0.5 ox AA1 K S\n", [("ox", "AA1 K S", 0.5)]),
        ("読み\tよみ\n", [("読み", "よみ", 1)]),
    ],
)
def test_a_lexicon(tmp_path, content, expected):
    assert [each[:3] for each in read_lexicon(write(tmp_path, "lexicon", content))] == expected


def test_what_a_lexicon_skips_is_counted_with_its_line(tmp_path, caplog):
    list(read_lexicon(write(tmp_path, "lexicon", "a AH0\n!SIL SIL\n<UNK> SPN\n")))
    assert "lexicon:2: silence and noise entries skipped: 2, such as '!SIL'" in caplog.text


def test_weights_rank_the_homophones_that_no_text_has(tmp_path):
    for first, second in ("雨飴", "飴雨"):
        lexicon = f"{first}\tあめ\t9\n{second}\tあめ\t2\n"
        assert compiled(tmp_path, "ja", LEXICON, lexicon=lexicon).convert("あめ") == first


def test_a_header_names_the_columns_of_word_counts(tmp_path):
    assert read_frequencies(write(tmp_path, "f", "count\tword\n1,500\tthe\n")) == {"the": 1500}


def test_a_multiword_token_is_read_as_written(tmp_path):
    rows = [
        "1-2 du",
        "1 de",
        "2 le",
        "3 pain",
        "3.1 x",
        "1 We",
        "2-3 can't",
        "2 ca",
        "3 n't",
        "1 Go",
    ]
    text = "".join("\t".join([*row.split(), *"_" * 8]) + "\n" for row in rows)
    found = [[word.surface for word in words] for words in read_conllu(write(tmp_path, "c", text))]
    assert found == [["du", "pain"], ["We", "can't"], ["Go"]]


def test_unihans_doubled_consonants(tmp_path):
    path = write(tmp_path, "u", "U+5168\tkJapaneseOn\tMATTAKU KOTCHI SHIMBUN\n")
    assert [e.reading for e in read_characters(path, "kana")] == ["まったく", "こっち", "しんぶん"]


@pytest.mark.parametrize(
    ("tables", "files", "message"),
    [
        (LEXICON + ARPA, {"arpa": "iARPA\n\n" + arpa(["-1 猫"], [])}, "arpa:1: .*compile-lm"),
        (LEXICON + ARPA, {"arpa": arpa(["-1 犬"], [])}, "100.0% of the words"),
        (LEXICON + CORPUS, {"text": "one line\nand another\n猫\n"}, "text:1: .*most of the file"),
        (LEXICON + CORPUS, {"text": "猫".encode("cp932") + b"\x81\n"}, 'encoding = "cp932"'),
        (LEXICON + 'format = "mcbopomofo"\n', {}, "lexicon:1: .*most of the file"),
        ("# 猫\n[corpus]\npath = 'x'\n", {}, r"toml:3: write \[\[corpus]] in place of \[corpus]"),
        (LEXICON + "[[ngram]]\norder = 2\n", {}, r"write \[ngram] in place of \[\[ngram]]"),
        (LEXICON + "[ngram]\norder = '2'\n", {}, "a whole number, got text in quotes"),
    ],
)
def test_what_cannot_be_used_stops_the_build_with_a_remedy(tmp_path, tables, files, message):
    with pytest.raises(wfst_p2t.InputError, match=message) as caught:
        compiled(
            tmp_path,
            "ja",
            tables,
            lexicon="猫\tneko\n" if "mcbo" in tables else "猫\tねこ\n",
            **files,
        )
    assert "--encoding" not in str(caught.value) and not (tmp_path / "bundle").exists()


def test_a_recipe_in_an_unknown_encoding(tmp_path):
    with pytest.raises(wfst_p2t.InputError, match="save the recipe as UTF-8"):
        wfst_p2t.compile_bundle(write(tmp_path, "r.toml", b"# \x81\x20\xff\n"), tmp_path / "b")


def test_what_word_lists_and_character_tables_lose_is_reported(tmp_path, caplog):
    tables = LEXICON + '[[prior]]\npath = "counts"\n[[characters]]\npath = "chars"\n'
    files = {"counts": "猫 3\n犬 2\n", "chars": "根\tね\n子\tこ\n寝\tne\n"}
    compiled(tmp_path, "ja", tables, lexicon="猫\tねこ\n", **files)
    assert "counts:2: words that the bundle does not list ignored: 1, such as '犬'" in caplog.text
    assert "chars:3: readings that cannot be typed left out: 1, such as '寝/ne'" in caplog.text
