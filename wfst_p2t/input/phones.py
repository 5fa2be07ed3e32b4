"""Phone sets. A typed phone is a label of the typing grammar; `T.syms` lists them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from wfst_p2t.writing.script import OTHER, RUN_LABELS, class_symbol
from wfst_p2t.writing.tables import table

IGNORED = "[ˈˌ.‿/\\[\\]]*"  # stress, syllable breaks and brackets in IPA
RESERVED = ("<eps>", "#", *map(class_symbol, RUN_LABELS))
TypedRow = tuple[str, list[str], float]  # a typed phone, the phonemes that it stands for, a cost
Phone = tuple[int, int, str]  # start, end, and the phone; "" for text that is none


def inventory(name: str) -> list[str]:
    return list(dict.fromkeys(row[0] for row in table(name) if " " not in row[0]))


def typed_rows(name: str) -> Iterator[TypedRow]:
    rows = [(each.lower(), each, 0.0) for each in inventory(name)]
    rows += [
        (typed, row[0], float([*row, "0"][2])) for row in table(name) for typed in row[1].split()
    ]
    return ((typed, phonemes.split(), cost) for typed, phonemes, cost in dict.fromkeys(rows))


def typed_symbols(rows: Iterable[TypedRow]) -> list[str]:
    return [*RESERVED, *dict.fromkeys(typed for typed, _, _ in rows)]


class PhoneReader:
    """Phones stand between spaces. IPA may also run on, and is then cut at the longest phones."""

    def __init__(self, symbols: Sequence[str], separator: str = " ") -> None:
        self.separator = separator
        self.labels = {s: label for label, s in enumerate(symbols) if label >= len(RESERVED)}
        self.labels[""] = RUN_LABELS[OTHER]
        # Letter pairs such as `th` and `ng` are ARPAbet's, and two phones in IPA.
        ipa = [
            each
            for each in self.labels
            if each and not (len(each) > 1 and each.isascii() and each.isalnum())
        ]
        self.ipa = re.compile(
            f"{IGNORED}({'|'.join(map(re.escape, sorted(ipa, key=len, reverse=True)))}){IGNORED}"
        )

    def _run_on(self, token: str, start: int) -> list[Phone]:
        found = list(self.ipa.finditer(token)) if not token.isascii() else []
        if sum(len(each[0]) for each in found) != len(token):
            return [(start, start + len(token), "")]
        return [(start + each.start(), start + each.end(), each[1]) for each in found]

    def phones(self, text: str) -> list[Phone]:
        """They tile the text: each takes the white space after it."""
        found: list[Phone] = []
        for token in re.finditer(r"\S+", text.replace(self.separator, " ")):
            whole = unicodedata.normalize("NFD", token[0])
            whole = whole if whole in self.labels else whole.lower()  # in SAMPA, S is not s
            found += (
                [(*token.span(), whole)]
                if whole in self.labels
                else self._run_on(token[0], token.start())
            )
        starts = [0, *(start for start, _, _ in found[1:]), len(text)]
        return [
            (starts[at], starts[at + 1], phone[2]) for at, phone in enumerate(found or [(0, 0, "")])
        ]

    def unknown(self, text: str) -> list[str]:
        """What should have been a phone: punctuation does not count."""
        others = (text[start:end].strip() for start, end, phone in self.phones(text) if not phone)
        return [each for each in others if any(char.isalnum() for char in each)]


@cache
def _exact(name: str) -> tuple[PhoneReader, dict[str, list[str]]]:
    meant = {typed: phonemes for typed, phonemes, cost in reversed([*typed_rows(name)]) if not cost}
    return PhoneReader(typed_symbols(typed_rows(name))), meant


def phonemes(name: str, reading: str) -> list[str]:
    """A dictionary's reading. A vowel without its stress is taken as unstressed."""
    reader, meant = _exact(name)
    if all(token.lower() in meant for token in reading.split()):
        return [each for token in reading.split() for each in meant[token.lower()]]
    return [
        each
        for a, b, phone in reader.phones(reading)
        for each in meant.get(phone, [reading[a:b].strip()])
    ]


@cache
def _longest_first(inventory: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile("|".join([*map(re.escape, sorted(inventory, key=len, reverse=True)), "."]))


def own_phonemes(reading: str, inventory: tuple[str, ...] | None) -> list[str]:
    """A reading in a recipe's own phones. With an inventory they may run on."""
    tokens = unicodedata.normalize("NFC", reading).split()
    if inventory is None:
        return tokens
    return [phone for token in tokens for phone in _longest_first(inventory).findall(token)]
