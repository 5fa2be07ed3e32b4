"""What a line's capitals, digits and dots say about how to read it, as weighted edges for T.

T sees one character at a time. Whether `3` is a tone, or `CEO` a word, depends on the whole line.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from wfst_p2t.fst.engine import Edge
from wfst_p2t.input.addresses import Span, dotted_names
from wfst_p2t.writing.marks import z_key_symbols
from wfst_p2t.writing.script import (
    APOSTROPHES,
    DIGITS,
    LAST_LETTERS,
    LATIN,
    LETTERS,
    OTHER,
    RUN_LABELS,
)

# Of reading a capital as part of a phoneme: where it begins a spaced word, and anywhere else.
OPENING_CAPITAL_COST, CAPITAL_COST = 1.0, 6.0
SHOUTED_LETTER_COST = 1.5  # of taking a capital as one, in a line that has no other letters
USUAL_ACRONYM, LONGEST_NAME, USUAL_STEM = 3, 20, 8  # letters
# Of a tone digit, for each syllable by which those without a tone outnumber those with one. Where
# those with one are more, keeping the digit costs as much.
UNTONED_SYLLABLE_COST, MOST_FOR_TONES = 5.0, 11.0
STEM_LETTER_COST, UNSPACED_ENDING_COST = 1.5, 4.0  # of a file's name
NAME_LETTER_COST = 1.8
Z_KEY_COST = 3.0
ITERATION_MARKS = "ゝゞヽヾ"
ZHUYIN = re.compile("[ㄅ-ㄩ]")
TONED_PINYIN = re.compile(
    "(?<![a-zA-Z])[b-z]{0,2}[aeiouv]{1,3}(?:ng?)?[1-5](?![0-9])|[āǎēěīǐōǒūǔǚǜ]"
)
SPACED_NAME = re.compile("(?<= )[A-Z][a-z]{2,9}(?![A-Za-z])")
LETTER_RUN = re.compile(f"[{LATIN}]+")
VOWELS = re.compile("[aeiouvü\u00c0-\u01dc]+", re.IGNORECASE)
DIGITS_AFTER_LETTER = re.compile(f"(?<=[{LATIN}])[0-5][0-9]*|(?<=u:)[0-5][0-9]*")
QUOTES = re.compile(rf"[{APOSTROPHES}](?:(?<![\w:ˉˊˇˋ˙\u0300-\u036f].)|(?!\w))")
CONTRACTION = re.compile(rf"\b[A-Za-z]{{1,7}}[{APOSTROPHES}](?:[stdm]|ll|re|ve)\b")
WORD = RUN_LABELS[LETTERS]


@dataclass(slots=True)
class Hints:
    """T may take any of the `edges`, and may not read the `hidden` characters as they stand."""

    edges: list[Edge] = field(default_factory=list)
    hidden: list[Span] = field(default_factory=list)

    def price(self, at: int, char: str, cost: float) -> None:
        self.hidden.append((at, at + 1))
        self.edges.append((at, at + 1, ord(char), cost))

    def keep_whole(self, spans: Sequence[Span]) -> None:
        """Each span can only be copied, as one word."""
        if not spans:
            return
        inside = {at for start, end in spans for at in range(start, end)}
        kept = []
        for start, end, label, cost in self.edges:  # a run of letters may go on past a span
            pieces = groupby(range(start, end), inside.__contains__)
            runs = ([*run] for hidden, run in pieces if not hidden)
            kept += [(r[0], r[-1] + 1, label, cost * len(r) / (end - start)) for r in runs]
        self.edges = [*kept, *((start, end, WORD, 0.0) for start, end in spans)]
        self.hidden += spans

    def labels(self, labels: str, unread: str) -> str:
        """The characters' own labels, with `unread` for the hidden ones."""
        if not self.hidden:
            return labels
        chars = list(labels)
        for start, end in self.hidden:
            chars[start:end] = unread * (end - start)
        return "".join(chars)


def iteration_mark(text: str, at: int) -> Edge:
    """ゝ repeats the kana before it, and ゞ voices it too."""
    kana = unicodedata.normalize("NFD", text[at - 1])[0] + "\u3099" * (text[at] in "ゞヾ")
    return at, at + 1, ord(unicodedata.normalize("NFC", kana)[0]), 0.0


def _capital_cost(text: str, at: int) -> float:
    before, after = text[at - 1 : at] if at else "", text[at + 1 : at + 2]
    if before.isalpha() or after.isupper() or (after.isdigit() and at):
        return CAPITAL_COST
    return OPENING_CAPITAL_COST if at else 0.0


def add_capitals(hints: Hints, text: str, labels: str) -> None:
    """A capital is a small letter at a cost, or itself, which only a Latin word can hold."""
    shouted = text.isupper()
    shouted_cost = SHOUTED_LETTER_COST * (len(text) <= USUAL_ACRONYM)
    for at, char in enumerate(text):
        if char.isupper() and labels[at].islower():
            hints.price(at, labels[at], shouted_cost if shouted else _capital_cost(text, at))
            hints.edges.append(
                (at, at + 1, ord(labels[at].upper()[0]), shouted * SHOUTED_LETTER_COST)
            )


def names(text: str, letter_cost: float) -> Iterator[Edge]:
    """Each stretch of letters that begins with a capital, for a T that knows no Latin words."""
    for run in LETTER_RUN.finditer(text):
        for first in (at for at in range(*run.span()) if text[at].isupper()):
            for last in range(first + 1, min(first + LONGEST_NAME, run.end()) + 1):
                yield first, last, WORD, (last - first) * letter_cost


def file_names(text: str) -> Iterator[Edge]:
    """Each from the start of its letters. T itself finds one that begins with a Latin word."""
    for start, dot, end in dotted_names(text):
        letters = dot - start + max(dot - start - USUAL_STEM, 0)
        cost = STEM_LETTER_COST * letters + UNSPACED_ENDING_COST * text[end : end + 1].isalpha()
        yield start, end, WORD, cost


def spaced_names(text: str) -> Iterator[Edge]:
    """In a line with spaces, a short word with a capital is likelier whole than cut."""
    for name in SPACED_NAME.finditer(text):
        yield *name.span(), WORD, NAME_LETTER_COST * len(name[0])


def last_letter(text: str) -> Iterator[Edge]:
    """Only here may a syllable be unfinished. Told so, T need not try that at every letter."""
    end = len(text.rstrip(" .?!。？！"))
    if label := LAST_LETTERS.get(text[end - 1 : end]):
        yield end - 1, end, ord(label), 0.0


def z_keys(text: str) -> Iterator[Edge]:
    for keys in z_key_symbols() if "z" in text else ():
        for found in re.finditer(re.escape(keys), text):
            yield *found.span(), RUN_LABELS[OTHER], Z_KEY_COST


def add_tone_digits(hints: Hints, text: str, tones: bool) -> None:
    """A digit after a letter is a tone as far as the line's other syllables have tones."""
    shouted = text.isupper()  # otherwise a digit after a capital is part of a name, as in A4
    runs = [
        run
        for run in DIGITS_AFTER_LETTER.finditer(text)
        if shouted or not tones or not text[run.start() - 1].isupper()
    ]
    if not runs:
        return
    toned = sum(len(run[0]) == 1 for run in runs)  # a longer number says nothing either way
    balance = UNTONED_SYLLABLE_COST * (len(VOWELS.findall(text)) - len(runs) - toned)
    starts = {run.start() for run in runs}
    if balance < 0:
        extra, digits = min(-balance, MOST_FOR_TONES), RUN_LABELS[DIGITS]
        hints.edges = [
            (a, b, label, cost + extra * (label == digits and a in starts))
            for a, b, label, cost in hints.edges
        ]
    for run in runs:
        start, end = run.span()
        if not tones:
            hints.hidden.append((start, start + 1))
        elif balance > 0:
            hints.price(start, text[start], min(balance, MOST_FOR_TONES))
        if tones and end > start + 1:  # a number may follow a tone
            hints.edges.append((start + 1, end, RUN_LABELS[DIGITS], 0.0))


def keep_latin_among_zhuyin(hints: Hints, text: str) -> None:
    """Unless the line has pinyin with tones too."""
    if ZHUYIN.search(text) and not TONED_PINYIN.search(text):
        hints.keep_whole([run.span() for run in LETTER_RUN.finditer(text)])


def add_quotes(hints: Hints, text: str) -> None:
    """An apostrophe separates syllables only after a letter or a tone, and before a letter."""
    if not any(each in text for each in APOSTROPHES):
        return
    for word in CONTRACTION.finditer(text):
        hints.edges.append((*word.span(), WORD, NAME_LETTER_COST * len(word[0])))
    for quote in QUOTES.finditer(text):
        at = quote.start()
        if text[at - 1 : at].lower() != "n" or text.count(quote[0]) > 1:  # n' may end a line
            hints.hidden.append(quote.span())
        hints.edges.append((*quote.span(), RUN_LABELS[OTHER], 0.0))
