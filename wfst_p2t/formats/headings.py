"""The usual names of a table's columns, and which column a header row gives to each role."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal

Role = Literal["reading", "word", "weight", "tag", "context", "other answer", "unused", "unknown"]
NAMES: dict[Role, str] = {
    "reading": """reading yomi kana pinyin zhuyin romaji code key input phone phoneme pronunciation
        pron ipa arpabet transcription shortcut typed uitspraak 読み よみ ヨミ 読み方 よみがな
        読み仮名 ふりがな フリガナ かな 入力 拼音 注音 编码 編碼 输入 輸入""",
    "word": """word surface text phrase term output expected expectedoutput answer gold reference
        ref target spelling grapheme character kanji hanzi headword woord 単語 語句 表記 用語 漢字
        正解 词 詞 词语 詞語 词条 詞彙 汉字""",
    "weight": "count frequency freq weight prob probability score 頻度 重み 词频 詞頻 权重 權重",
    "tag": "pos tag partofspeech 品詞 词性 詞性",
    "context": "context contexttext leftcontext 文脈",
    "other answer": "alt alternative accepted also alsoaccepted variant other 別解",
    "unused": "id no index comment note source コメント 備考 番号 备注 備註",
}
ROLES = {name: role for role, names in NAMES.items() for name in names.split()}
TEXT_NAMES = ("text", "source")  # beside an answer and no reading, these are the input


def _plain(cell: str) -> str:
    """Without case, spaces, a number, or a note in brackets."""
    name = re.sub(r"\(.*|[\W_\d]", "", unicodedata.normalize("NFKC", cell[:60]).lower())
    return name if name in ROLES else name.removesuffix("s")


def roles_of(cells: Sequence[str]) -> list[Role] | None:
    """Each column's role, if the row is a header: it names a word, and a reading or a weight."""
    names = [*map(_plain, cells)]
    roles: list[Role] = [ROLES.get(name, "unknown") for name in names]
    if "reading" not in roles:
        inputs = [at for at, name in enumerate(names) if name in TEXT_NAMES]
        if inputs and "word" in roles[: inputs[0]] + roles[inputs[0] + 1 :]:
            roles[inputs[0]] = "reading"
    if "word" in roles and ("reading" in roles or "weight" in roles):
        return roles
    # As in `id, expected`: a header that lacks a column, which the reader then asks for.
    lacking = (
        "unknown" not in roles
        and {"unused", "weight"} & {*roles}
        and {"word", "reading"} & {*roles}
    )
    return roles if lacking else None


def column(roles: Sequence[Role], role: Role, cells: Sequence[str]) -> str:
    """The row's cell in the first column of this role, or ""."""
    at = roles.index(role) if role in roles else len(cells)
    return cells[at] if at < len(cells) else ""
