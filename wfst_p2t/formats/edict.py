"""JMdict and JMnedict in their one-line forms, EDICT and ENAMDICT."""

import re
import unicodedata
from collections.abc import Iterator

from wfst_p2t.errors import bad_line
from wfst_p2t.formats.lexicons import Listing, Mark
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import StrPath, lines, name_of
from wfst_p2t.writing.script import NATIVE, hiragana

ENTRY = re.compile(r"(\S+) (?:\[(\S+)\] )?/(.*)")
CODES = re.compile(r"\(([\w,-]+)\)", re.ASCII)
SENSE = re.compile(r"\(\d+\)")
KANA = re.compile("[ぁ-ゖー]+")
SPELLING = re.compile(f"[{NATIVE}A-Za-z0-9]*[{NATIVE}A-Z][{NATIVE}A-Za-z0-9]+|[{NATIVE}]")
IRREGULAR = {"iK", "ik", "io", "oK", "ok"}  # of the spelling or the reading
ARCHAIC = {"arch", "obs", "obsc", "rare"}
OFFENSIVE = {"derog", "vulg", "X", "sens"}
# The analyser's tags for the parts of speech that do not inflect.
TAGS = {
    "vs": "名詞-普通名詞-サ変可能",
    "adj-na": "形状詞-一般",
    "n": "名詞-普通名詞-一般",
    "adv": "副詞",
    "int": "感動詞-一般",
}
NAME_TAGS = {"s": "名詞-固有名詞-人名-姓", "p": "名詞-固有名詞-地名-一般"}


def _entries(path: StrPath, encoding: str | None) -> Iterator[tuple[int, str, str, str]]:
    """Line, surface, reading and meanings."""
    omissions, kept = Omissions(name_of(path)), 0
    for number, line in lines(path, encoding):
        if not (found := ENTRY.match(line.strip("\u3000 "))):
            raise bad_line(path, number, "expected EDICT's `word [reading] /meaning/`")
        surface, reading = unicodedata.normalize("NFKC", found[1]), hiragana(found[2] or found[1])
        if KANA.fullmatch(reading) and SPELLING.fullmatch(surface):
            kept += 1
            yield number, surface, reading, found[3]
        else:
            omissions.lose("entries with marks in their word or reading skipped", number, found[1])
    omissions.report(kept)


def _codes(text: str) -> set[str]:
    return {code for group in CODES.findall(text) for code in group.split(",")}


def _marks(meanings: str) -> Mark:
    codes, first = _codes(meanings), _codes("".join(SENSE.split(meanings)[:2]))
    marks = Mark.COMMON if "P" in codes else Mark.NONE
    if "uk" in first:
        marks |= Mark.USUALLY_KANA
    if not marks & Mark.COMMON and first & (IRREGULAR | ARCHAIC):
        marks |= Mark.UNUSUAL
    # Many everyday words, such as 犬, are insults in some later sense.
    if OFFENSIVE & (first if marks & Mark.COMMON else codes):
        marks |= Mark.OFFENSIVE
    return marks


def read_edict(path: StrPath, encoding: str | None = None) -> Iterator[Listing]:
    """A word that inflects, or a phrase, has weight 0: it only marks another lexicon's word."""
    for line, surface, reading, meanings in _entries(path, encoding):
        codes = _codes(meanings)
        tag = next((tag for code, tag in TAGS.items() if code in codes), "")
        yield Listing(surface, reading, float(bool(tag)), tag, line=line, marks=_marks(meanings))


def read_enamdict(path: StrPath, encoding: str | None = None) -> Iterator[Listing]:
    """Surnames and place names. Given names have too many spellings to guess among."""
    omissions = Omissions(name_of(path))
    for line, surface, reading, meanings in _entries(path, encoding):
        codes = _codes(meanings)
        if tag := next((tag for code, tag in NAME_TAGS.items() if code in codes), ""):
            yield Listing(surface, reading, 1.0, tag, line=line)
        else:
            omissions.note("names that are no surname or place skipped", line, surface)
    omissions.report()
