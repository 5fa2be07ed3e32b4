import bz2
import gzip
import lzma
import unicodedata

import pytest
from support import write

from wfst_p2t import InputError
from wfst_p2t.formats.table import rows
from wfst_p2t.formats.text import lines

JAPANESE = ["がっこうへ行く\t学校", "全角\u3000の空白"]


def read(path, **options):
    return [line for _, line in lines(path, **options)]


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "euc_jp"],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\n\n"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    assert read(write(tmp_path, "a", end.join(JAPANESE).encode(encoding))) == JAPANESE


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("我们今天去北京看朋友，这个主意真不错。", "gb18030"),
        ("我們今天去臺北看朋友，這個主意真不錯。", "big5"),
        ("一緒に𠮟られたゔぁいおりん", "euc_jis_2004"),
        ("één ideeën café", "cp1252"),
        ("ｷｮｳﾊｲｲﾃﾝｷﾃﾞｽﾈ", "cp932"),
    ],
)
def test_legacy_encodings(tmp_path, text, encoding):
    assert read(write(tmp_path, "a", text.encode(encoding))) == [text]


@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress, bz2.compress])
def test_compression_is_found_by_content_and_truncation_is_reported(tmp_path, compress):
    data = compress("\n".join(JAPANESE).encode())
    assert read(write(tmp_path, "a", data)) == JAPANESE
    with pytest.raises(InputError, match="truncated"):
        read(write(tmp_path, "a", data[:-9]))


def test_only_real_line_ends_cut_and_only_split_marks_are_joined(tmp_path):
    text = "が\u2028\x0c\x85\ufa19é"
    assert read(write(tmp_path, "a", text.replace("が", unicodedata.normalize("NFD", "が")))) == [
        text
    ]


def test_a_legacy_encoding_after_much_ascii(tmp_path):
    assert (
        read(write(tmp_path, "a", ("x\n" * 600_000 + "きょうは雨").encode("cp932")))[-1]
        == "きょうは雨"
    )


def test_ambiguous_bytes_ask_for_the_encoding(tmp_path):
    path = write(tmp_path, "a", "漢字".encode("euc_jp"))
    with pytest.raises(InputError, match="--encoding"):
        read(path)
    assert read(path, encoding="euc-jp") == ["漢字"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("きょうは\nあめです".encode() + b"\xff\n", "a:2: byte 0xFF"),
        (bytes(range(256)) * 9, "binary"),
    ],
)
def test_bad_bytes(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, "a", data))


@pytest.mark.parametrize(
    "text",
    [
        'あ\t亜,x\nい\t"胃\n',
        'Title\n\n読み,単語\nあ,"亜,x",\n,,\nい,"""胃"\n',
        'sep=;\nあ; 亜,x\nい;"""胃"',
        'reading\tword\n"あ"\t亜,x \t\nい\t"胃',
    ],
)
def test_tables_as_spreadsheets_save_them(tmp_path, text):
    assert [cells for _, cells in rows(lines(write(tmp_path, "a", text)))] == [
        ["あ", "亜,x"],
        ["い", '"胃'],
    ]
