"""The dictionaries of Mozc, MS-IME and ATOK, and spreadsheets: a reading and a word in each row."""

import re
from collections.abc import Callable, Iterator, Sequence

from wfst_p2t.formats.headings import Role, column
from wfst_p2t.formats.table import SAMPLE, Line, Row, quantity, read_table
from wfst_p2t.formats.user_words.rows import SUPPRESSED, Problem, UserWord

# How well a cell would do as a reading: 0 for not at all.
Typable = Callable[[str], int]
PART_OF_SPEECH = re.compile(
    "名詞|動詞|形容|副詞|連体詞|接続詞|感動詞|接頭|接尾|助数詞|終助詞|短縮よみ|サジェストのみ|抑制単語|"
    "固有|人名|地名|^(姓|名|組織|数|記号|顔文字|アルファベット|句読点|独立語|品詞なし)$"
)
ORDERS: list[list[Role]] = [
    ["reading", "word", "tag"],
    ["word", "reading", "tag"],
    ["tag", "word", "reading"],
]


def _is_tagged(cells: list[str]) -> bool:
    return len(cells) > 2 and bool(PART_OF_SPEECH.search(cells[2]))


def _without_comments(lines: Sequence[Line]) -> list[Line]:
    """`!` begins a comment only for MS-IME and ATOK. In Mozc's rows it may begin a reading."""
    theirs = bool(lines) and bool(re.match("!(Microsoft|!ATOK|!DICUT)", lines[0][1]))
    return [
        (number, line)
        for number, line in lines
        if line[0] != "#" and not (line[0] == "!" and (theirs or not _is_tagged(line.split("\t"))))
    ]


def _guessed_roles(sample: Sequence[Row], typable: Typable) -> list[Role]:
    """The reading is the first of the three columns that can best be typed."""
    scores = [sum(typable(cells[at]) for _, cells in sample if at < len(cells)) for at in range(3)]
    if scores[0] and 2 * sum(_is_tagged(cells) for _, cells in sample) > len(sample):
        # With parts of speech the order is Mozc's, even where the readings are Latin letters.
        mostly = 2 * sum(bool(typable(cells[0])) for _, cells in sample) > len(sample)
        return ORDERS[0 if mostly else scores.index(max(scores))]
    return ORDERS[scores.index(max(scores))]


def read_columns(lines: Sequence[Line], typable: Typable) -> Iterator[UserWord | Problem]:
    kept = _without_comments(lines)
    if not any(mark in line for _, line in kept[:SAMPLE] for mark in "\t,;"):
        kept = [(number, "\t".join(re.split(" +", line, maxsplit=1))) for number, line in kept]
    table = read_table(kept, _is_tagged)
    rows = list(table.rows)
    roles = table.roles or _guessed_roles(rows[: 4 * SAMPLE], typable)
    for number, cells in rows:
        reading, surface, tag = (column(roles, role, cells) for role in ("reading", "word", "tag"))
        tag, weight = (
            tag.rstrip("*$").partition(":")[0],
            quantity(column(roles, "weight", cells) or "1"),
        )
        if not table.roles and (stated := quantity(tag)) is not None:
            tag, weight = "", stated
        if not surface or (not reading and tag != SUPPRESSED[0] and "reading" in roles):
            yield Problem(number, "expected a reading and a word, between tabs or commas")
        elif weight is None:
            yield Problem(number, "the weight is not a number")
        else:
            yield UserWord(reading, surface, tag, weight, number)
