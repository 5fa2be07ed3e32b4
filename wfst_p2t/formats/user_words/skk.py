"""SKK's dictionaries: `key /word;note/word/`."""

import re
from collections.abc import Sequence

from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.table import Line
from wfst_p2t.formats.user_words.rows import ABBREVIATION, PREFIX, SUFFIX, Found, Problem, UserWord
from wfst_p2t.writing.tables import table

ROW = re.compile(r"([^ \t]+)[ \t]+/(.*)/\s*$")
CONCAT = re.compile(r'\(concat((?: +"(?:[^"\\]|\\.)*")+) *\)')
OKURI_ARI = re.compile("(.*[ぁ-ゖァ-ヶー゛])([a-z])")


def okurigana(letter: str) -> list[str]:
    """The kana that SKK's letter at the end of a key may stand for."""
    starts = (
        row[0]
        for row in table("romaji")
        if len(row) == 2 and any(s[0] == letter for s in row[1].split())
    )
    return [kana for kana in starts if len(kana) == 1 and kana not in "ゐゑぁぃぅぇぉ"] + {
        "t": ["っ"],
        "w": ["っ"],
    }.get(letter, [])


def _word(candidate: str) -> str | None:
    word = candidate.split(";")[0]
    if not (
        word.startswith("(") and word.endswith(")") and word[1:2].isascii() and word[1:2].isalpha()
    ):
        return word
    if not (found := CONCAT.fullmatch(word)):
        return None
    quoted = "".join(re.findall(r'"((?:[^"\\]|\\.)*)"', found[1]))
    return re.sub(
        r"\\([0-7]{1,3}|.)", lambda e: chr(int(e[1], 8)) if e[1][0] in "01234567" else e[1], quoted
    )


def _candidates(listed: str) -> list[str | None]:
    """Without the blocks such as [る/送/], which repeat words for one ending."""
    words, in_block = [], False
    for each in listed.split("/"):
        in_block = in_block or bool(re.fullmatch(r"\[[ぁ-ゖ]+", each))
        words += [_word(each)] * bool(each and not in_block)
        in_block = in_block and each != "]"
    return words


def _tag(key: str) -> str:
    """`>` marks the side on which an affix is joined. A key in Latin letters is an abbreviation."""
    if key.strip(">") and key != key.strip(">"):
        return SUFFIX if key[0] == ">" else PREFIX
    return ABBREVIATION if key.isascii() and not key.isdigit() else ""


def read_skk(lines: Sequence[Line], name: str) -> Found:
    endings = {letter: okurigana(letter) for letter in "abcdefghijklmnopqrstuvwxyz"}
    omissions = Omissions(name)
    for number, line in lines:
        if line.startswith(";"):
            continue
        if not (found := ROW.match(line)):
            yield Problem(number, "expected `key /word/word/`")
            continue
        key, tag = found[1].strip(">") or found[1], _tag(found[1])
        inflected = OKURI_ARI.fullmatch(key)
        stem, kanas = (inflected[1], endings[inflected[2]]) if inflected else (key, [""])
        if not kanas:
            omissions.note("keys whose last letter begins no kana skipped", number, key)
        for rank, word in enumerate(_candidates(found[2]), 1):
            if word is None or ("#" in key and re.search(r"#\d?", word)):
                what = "number patterns and programs, which only SKK can use, skipped"
                omissions.note(what, number, line)
            elif word:
                own = "" if inflected else tag
                yield from (UserWord(stem + k, word + k, own, 1 / rank, number) for k in kanas)
    yield omissions
