"""HTK's Standard Lattice Format, which PocketSphinx and SRILM also write."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.phoneme_lattice import PhonemeLattice

Fields = dict[str, str]
FIELD = re.compile(r"""[ \t]*(\w+)=("(?:[^"\\]|\\.)*"(?![^ \t])|[^ \t]*)""")
LONG_NAMES = {
    "VERSION": "V", "UTTERANCE": "U", "NODES": "N", "LINKS": "L", "WORD": "W", "START": "S",
    "END": "E", "acoustic": "a", "language": "l", "ngram": "n",
}  # fmt: skip
FIRST_FIELD = re.compile(r"\s*(VERSION|V|UTTERANCE|U|N|NODES|base|lmscale|lmname|start)=")


def is_slf(text: Sequence[str]) -> bool:
    first = next((line for line in text if line.strip()[:1] not in ("", "#")), "")
    return bool(FIRST_FIELD.match(first))


def _unquoted(value: str) -> str:
    """HTK writes each byte of a non-ASCII word as a backslash and three octal digits."""
    data = (value[1:-1] if value[1:] and value[0] == value[-1] in "\"'" else value).encode()
    return re.sub(
        rb"\\([0-3][0-7][0-7]|.)", lambda e: bytes([int(e[1], 8)]) if e[1][1:] else e[1], data
    ).decode()


def _fields(line: str) -> Iterator[tuple[str, str]]:
    at, end = 0, len(line.rstrip())
    while at < end:
        if not (found := FIELD.match(line, at)):
            raise ValueError("expected HTK's fields, such as `J=0 S=0 E=1 W=word`")
        yield LONG_NAMES.get(found[1], found[1]), _unquoted(found[2])
        at = found.end()


@dataclass
class _Lattice:
    line: int
    scale: float
    penalty: float = 0.0
    ends: dict[str, set[int]] = field(default_factory=dict)  # "start" and "end", if stated
    header: Fields = field(default_factory=dict)
    words: dict[int, str] = field(default_factory=dict)  # of the nodes
    links: list[tuple[int, int, str | None, float]] = field(default_factory=list)

    def _cost(self, link: Fields) -> float:
        """Scores are logarithms to `base`, or probabilities where that is 0."""
        base = float(self.header.get("base", math.e))

        def log(score: str) -> float:
            return float(score) * math.log(base) if base else math.log(float(score) or 1e-300)

        scales = {"a": "acscale", "l": "lmscale", "n": "lmscale", "r": "prscale"}
        scores = [
            log(link[key]) * float(self.header.get(scale, 1)) * (self.scale if key == "a" else 1)
            for key, scale in scales.items()
            if key in link
        ]
        return -sum(scores) if scores or "p" not in link else -math.log(float(link["p"]) or 1e-300)

    def add(self, row: Fields) -> None:
        if "SUBLAT" in row or ("I" in row and "L" in row):
            raise ValueError("sub-lattices are not read: expand them with HBuild -x")
        try:
            if "J" in row:
                self.links.append((int(row["S"]), int(row["E"]), row.get("W"), self._cost(row)))
            elif "I" in row:
                self.words[int(row["I"])] = row.get("W", "")
            else:
                self.header |= row
                self.penalty = -float(self.header.get("wdpenalty", 0))
                self.ends |= {key: {int(row[key])} for key in ("start", "end") if key in row}
        except (KeyError, ValueError):
            raise ValueError("a link needs S= and E=, and nodes and scores are numbers") from None

    def finished(self, where: str) -> PhonemeLattice:
        name = f"{where}:{self.line}" + (f" ({self.header['U']})" if "U" in self.header else "")
        if self.header.get("L", str(len(self.links))) != str(len(self.links)):
            raise InputError(
                f"{name} promises {self.header['L']} links and has {len(self.links)}: "
                "is it truncated?"
            )
        sources, targets = {link[0] for link in self.links}, {link[1] for link in self.links}
        # A word stands on its link or on the node that the link enters. State -1 enters the start.
        entering = [
            (-1, node, None, 0.0) for node in sorted(self.ends.get("start", sources - targets))
        ]
        arcs = []
        for src, dst, own, cost in (*entering, *self.links):
            word = self.words.get(dst, "") if own is None else own
            arcs.append((src, dst, word, cost + self.penalty * (word not in ("", "!NULL"))))
        return PhonemeLattice(
            arcs, dict.fromkeys(self.ends.get("end", targets - sources), 0.0), -1, name
        )


def read_slf(text: Sequence[str], where: str, acoustic_scale: float) -> list[PhonemeLattice]:
    lattices: list[_Lattice] = []
    for number, line in enumerate(text, 1):
        if line.strip()[:1] in ("", "#"):
            continue
        try:
            row = dict(_fields(line))
            is_header = "I" not in row and "J" not in row
            if (
                not lattices
                or (is_header and lattices[-1].links)
                or ("V" in row and "V" in lattices[-1].header)
            ):
                lattices.append(_Lattice(number, acoustic_scale))
            lattices[-1].add(row)
        except ValueError as error:
            raise bad_line(where, number, str(error)) from None
    return [each.finished(where) for each in lattices]
