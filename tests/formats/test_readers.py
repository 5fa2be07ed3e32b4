import pytest
from support import write

from wfst_p2t import InputError
from wfst_p2t.formats.annotated import read_conllu, read_knp, read_tagged
from wfst_p2t.formats.ctm import read_ctm
from wfst_p2t.formats.gold import read_gold
from wfst_p2t.formats.lexicons import read_frequencies, read_lexicon

NOUN = "名詞 6 普通名詞 1 * 0 * 0 NIL"
KNP = f"""# S-ID:1
* 1D
+ 1D
日本 にっぽん/にほん 日本 {NOUN}
+ 2D
* * * 特殊 1 記号 5 * 0 * 0 NIL
# # # 特殊 1 記号 5 * 0 * 0 NIL
* -1D
+ -1D
大 やまと 大 {NOUN}
和 \u3000 和 {NOUN}
EOS
# S-ID:2 括弧始:（
* -1D
注 ちゅう 注 {NOUN}
EOS
"""
CONLLU = """# text = 今日は書いた
1\t今日\t今日\tNOUN\t名詞\t_\t3\tobl\t_\tBunsetuBILabel=B|UnidicInfo=キョウ,今日,今日,今日,キョー
2\tは\tは\tADP\t助詞\t_\t1\tcase\t_\tBunsetuBILabel=I|UnidicInfo=ハ,は,は,は,ワ
3-4\t書いた\t_\t_\t_\t_\t_\t_\t_\t_
3\t書い\t書く\tVERB\t動詞\t_\t0\troot\t_\tBunsetuBILabel=B|UnidicInfo=カク,書く,書い,書く,カイ
4\tた\tた\tAUX\t助動詞\t_\t3\taux\t_\tBunsetuBILabel=I

1\t雨\t雨\tNOUN\t_\t_\t0\troot\t_\tReading=アメ
"""


def brief(sentences):
    return [[(w.surface, w.reading, w.begins_phrase) for w in words] for words in sentences]


def test_knp(tmp_path):
    assert brief(read_knp(write(tmp_path, "a", KNP))) == [
        [("日本", "にっぽん", True), ("*", "*", False), ("#", "#", False), ("大和", "やまと", True)]
    ]


def test_conllu(tmp_path):
    assert brief(read_conllu(write(tmp_path, "a", CONLLU))) == [
        [
            ("今日", "きょう", True),
            ("は", "は", False),
            ("書い", "かい", True),
            ("た", "た", False),
        ],
        [("雨", "あめ", None)],
    ]


def test_tagged_text(tmp_path):
    assert brief(read_tagged(write(tmp_path, "a", "雨/名詞/アメ だ | 1\\/2/はんぶん\n"))) == [
        [("雨", "あめ", True), ("だ", "だ", False), ("1/2", "はんぶん", True)]
    ]


@pytest.mark.parametrize(
    "text", ["read\tR EH1 D\nread\tR IY1 D\n", ";;; header\nread  R EH1 D # past\nread(2) R IY1 D"]
)
def test_lexicons(tmp_path, text):
    assert [each[:2] for each in read_lexicon(write(tmp_path, "a", text))] == [
        ("read", "R EH1 D"),
        ("read", "R IY1 D"),
    ]


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (read_knp, "# S-ID:1\nnot knp"),
        (read_conllu, "# x\n1\ta"),
        (read_tagged, "雨/あめ\n雨/"),
        (read_lexicon, "a\tb\nc"),
        (read_gold, "あ\t亜\nい"),
        (read_frequencies, "a 1\nb many"),
    ],
)
def test_a_bad_line_is_named(tmp_path, reader, text):
    with pytest.raises(InputError, match=r"file\.txt:2: "):
        list(reader(write(tmp_path, "file.txt", text)))


@pytest.mark.parametrize(
    "content",
    [
        "id\tinput\texpected\talso accepted\n1\tあめ\t雨\t飴\n",
        "Gold;Genre;Reading;Alt 1;Note\n雨;news;あめ;飴;x\n",
        "text,reference\nあめ,雨,飴\n",
    ],
)
def test_a_header_names_a_gold_files_columns(tmp_path, content):
    assert read_gold(write(tmp_path, "g", content)) == [(2, "あめ", ("雨", "飴"), "")]


def test_an_alternations_first_branch_is_read(tmp_path, caplog):
    rows = ["* * <ALT_BEGIN>", "0 1 um", "* * <ALT>", "0 1 uh", "* * <ALT_END>", "1 1 yes"]
    text = "".join(f"a 1 {row}\n" for row in rows)
    assert [word.text for word in read_ctm(write(tmp_path, "c", text))] == ["um", "yes"]
    assert "c:4: words in an alternation's later branches skipped: 1, such as 'uh'" in caplog.text
    with pytest.raises(InputError, match="inside an alternation"):
        read_ctm(write(tmp_path, "c", text[:30].rpartition("\n")[0]))


def test_a_header_without_an_input_column_is_not_scored(tmp_path):
    with pytest.raises(InputError, match="g:1: the header must name"):
        read_gold(write(tmp_path, "g", "id\texpected\n1\t雨\n"))
