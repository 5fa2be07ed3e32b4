"""Spoken Japanese numbers, alone and before counters, and their three written styles."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from wfst_p2t.fst.arcs import Fst
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.library import pynini
from wfst_p2t.input.language import FIRST_PHONEME
from wfst_p2t.input.units import Labels, label_map
from wfst_p2t.writing.numerals import COUNTERS, READINGS, joined
from wfst_p2t.writing.tables import table

DIGITS, PLACES, MYRIADS = "〇一二三四五六七八九", ("千", "百", "十", ""), ("兆", "億", "万", "")
STYLES = ("digits", "mixed", "kanji")  # 35000, 3万5000, 三万五千
DIGIT_COST = 1.5  # for each digit that is said: longer numbers are rarer
READ_OUT_COST = 1.5  # for each digit of a decimal, or of a row such as a room's number
ROW_COST = 4.0
LEAST_READ_OUT = 3  # digits; にさん is "two or three"
ZEROS, POINT = (("ぜろ", 0), ("まる", 0)), "点"
ALSO = {"じゅっ": "じっ", "なな": "しち"}
Counter = tuple[str, str]  # its spelling and its reading


def _text(text: str) -> list[int]:
    return [*map(ord, text)]


class Numbers:
    def __init__(self, labels: Labels) -> None:
        self.labels, self._plain = labels, dict[str, Fst]()
        self.any_kana = (
            label_map(([n], [n], 0) for n in labels.values() if n >= FIRST_PHONEME)
            .closure()
            .optimize()
        )

    def _map(self, rows: Iterable[tuple[str, str, float]]) -> Fst:
        return label_map(
            ([self.labels[kana] for kana in said] or [0], _text(written), cost)
            for said, written, cost in rows
        )

    def _place(self, place: str, kanji: bool) -> Fst:
        """One decimal place: さんびゃく is 三百 or 3, and silence is nothing or 0."""
        rows = [("", "" if kanji else "0", 0.0)]
        for value, digit in enumerate(DIGITS[1:], 1):
            said = "".join(joined(digit, place, READINGS[place])) if place else READINGS[digit]
            forms = (
                [said] if value > 1 or not place else [READINGS[place], *[said] * (place == "千")]
            )
            written = (digit if value > 1 or not place else "") + place if kanji else str(value)
            rows += [(form, written, DIGIT_COST) for form in forms]
        return self._map(rows)

    def _unpadded(self, fst: Fst) -> Fst:
        digit = label_map(([code], [code], 0) for code in _text("0123456789"))
        first = label_map(([code], [code], 0) for code in _text("123456789"))
        return fst @ (label_map([(_text("0"), [], 0)]).closure() + first + digit.closure())

    def _said(self, fst: Fst) -> Fst:
        """Without the path on which nothing is said."""
        return (
            label_map(([n], [n], 0) for n in self.labels.values() if n >= FIRST_PHONEME)
            + self.any_kana
        ) @ fst

    def _whole(self, style: str) -> Fst:
        group = pynini.accep("")
        for place in PLACES:
            group += self._place(place, style == "kanji")
        group = self._said(self._unpadded(group) if style == "mixed" else group).optimize()
        number, padded = pynini.accep(""), style == "digits"
        for myriad in MYRIADS:
            named = group + self._map([(READINGS.get(myriad, ""), "" if padded else myriad, 0)])
            if myriad == "兆":  # いっちょう, はっちょう, じゅっちょう
                clipped = (self._ending("ち", "っ") | self._ending("う", "っ")) @ group
                named |= clipped + self._map([("ちょう", "" if padded else myriad, 0)])
            number += named | self._map([("", "0000" * padded, 0)])
        zero = self._map(
            (said, "〇" if style == "kanji" else "0", DIGIT_COST) for said in ("ぜろ", "れい")
        )
        return (self._said(self._unpadded(number) if padded else number) | zero).optimize()

    def _digit(self, style: str) -> Fst:
        """One digit, read out by itself."""
        written = DIGITS if style == "kanji" else "0123456789"
        said = [(READINGS[digit], value) for value, digit in enumerate(DIGITS)]
        return self._map((kana, written[value], READ_OUT_COST) for kana, value in (*said, *ZEROS))

    def plain(self, style: str) -> Fst:
        """From kana to characters: any number below 10^16, a decimal, or a row of digits."""
        if style not in self._plain:
            whole, digit = self._whole(style), self._digit(style)
            clipped = (self._ending("ち", "っ") | self._ending("う", "っ")) @ whole  # いってん
            point = self._map([("てん", POINT if style == "kanji" else ".", DIGIT_COST)])
            decimal = (whole | clipped) + point + digit.plus
            row = self._map([("", "", ROW_COST)]) + digit**LEAST_READ_OUT + digit.star
            self._plain[style] = (whole | decimal | row).optimize()
        return self._plain[style].copy()

    def _ending(self, plain: str, said: str) -> Fst:
        """From kana that end in `said` to the same with `plain`."""
        while (
            len(plain) > 1 and len(said) > 1 and plain[0] == said[0]
        ):  # so that びゃっ is ひゃっ's kin
            plain, said = plain[1:], said[1:]
        return self.any_kana + label_map(
            [([self.labels[k] for k in said], [self.labels[k] for k in plain], 0)]
        )

    @staticmethod
    def _counted() -> Mapping[tuple[str, str], list[Counter]]:
        """For each last numeral and way of saying it, the counters that take that form."""
        forms = defaultdict(list)
        for counter, (reading, _, _) in COUNTERS.items():
            for numeral in (*DIGITS[1:], *PLACES[:-1], *MYRIADS[:-1]):
                said, after = joined(numeral, counter, reading)
                for form in {said, ALSO.get(said, said)} if counter not in READINGS else ():
                    forms[numeral, form].append((counter, after))
        return dict(sorted(forms.items()))

    @staticmethod
    def counters() -> list[Counter]:
        regular = (counter for counters in Numbers._counted().values() for counter in counters)
        return sorted({*regular, *((row[2], row[3]) for row in table("irregular_counts"))})

    def speller(self, style: str) -> Fst:
        """Every form of a number that `words` accepts, to its characters."""
        endings = pynini.union(
            *(self._ending(READINGS[numeral], said) for numeral, said in self._counted()),
            self.any_kana,
        )
        native = self._map(
            (row[1], self._native(int(row[0]), style), 0) for row in table("irregular_counts")
        )
        return (endings.optimize() @ self.plain(style) | native).rmepsilon()

    @staticmethod
    def _native(value: int, style: str) -> str:
        tens, ones = divmod(value, 10)
        kanji = DIGITS[tens] * (tens > 1) + "十" * (tens > 0) + DIGITS[ones] * (ones > 0)
        return kanji if style == "kanji" else str(value)

    def words(
        self, alone: Mapping[str, int], bound: Mapping[str, int], counter: Callable[[Counter], int]
    ) -> Fst:
        """The word source: kana and MARKs to the entries for each style and each counter."""
        kanji = self.plain("kanji")
        letters = label_map(
            ([c], [c], 0) for c in _text("".join((DIGITS, POINT, *PLACES, *MYRIADS)))
        ).closure()

        def silent(fst: Fst) -> Fst:
            return pynini.arcmap(fst.project("input").rmepsilon(), map_type="output_epsilon")

        def ending_in(chars: str) -> Fst:
            return kanji @ (letters + label_map(([c], [c], 0) for c in _text(chars)))

        def then(counters: Iterable[Counter]) -> Fst:
            return label_map(
                ([*(self.labels[k] for k in each[1]), MARK], [counter(each) + 1], 0)
                for each in counters
            )

        def styled(numbers: Fst, entries: Mapping[str, int]) -> Fst:
            """The mixed style differs from the digits only where 万, 億 or 兆 is said."""
            large = numbers @ (
                letters + label_map(([c], [c], 0) for c in _text("兆億万")) + letters
            )
            parts = (
                (large if style == "mixed" else numbers.copy(), entry)
                for style, entry in entries.items()
            )
            return pynini.union(
                *(silent(fst) + label_map([([MARK], [entry + 1], 0)]) for fst, entry in parts)
            )

        choices = [styled(kanji, alone)]
        for (numeral, said), counters in self._counted().items():
            choices.append(
                styled(self._ending(READINGS[numeral], said) @ ending_in(numeral), bound)
                + then(counters)
            )
        for value, said, surface, reading, cost in table("irregular_counts"):
            number = self._map([(said, self._native(int(value), "kanji"), float(cost))])
            choices.append(styled(number, bound) + then([(surface, reading)]))
        return pynini.union(*choices).optimize()
