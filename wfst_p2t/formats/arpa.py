"""N-gram models in ARPA format, in and out."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.text import StrPath, fields, lines
from wfst_p2t.ngram.model import BOS, NOTHING, SPECIAL, NGram, Trie

LN10 = math.log(10)
IMPOSSIBLE = -99.0
UNLISTED = -100.0  # KenLM's score for <unk> where the file has none
HIGHEST_ORDER = 16
Entry = tuple[list[int], float, float]


def _sections(path: StrPath, encoding: str | None, labels: dict[str, int]) -> list[list[Entry]]:
    promised: list[int] = []
    sections: list[list[Entry]] = []
    numbered = lines(path, encoding)
    for number, line in numbered:
        if line.strip() in ("iARPA", "qARPA"):
            raise bad_line(
                path,
                number,
                f"this is IRSTLM's {line.strip()}, whose numbers are not ARPA's: convert it with "
                "`compile-lm --text=yes FILE model.arpa`",
            )
        if line.strip() == "\\data\\":
            break
    else:
        raise InputError(f"{path} has no \\data\\ line: it must be an ARPA model as text")
    for number, line in numbered:
        cells, order = fields(line), len(sections)
        if cells == ["\\end\\"]:
            break
        if cells == [f"\\{order + 1}-grams:"]:
            if order >= HIGHEST_ORDER:
                raise bad_line(
                    path, number, f"the highest order that can be read is {HIGHEST_ORDER}"
                )
            sections.append([])
        elif not order and (count := re.fullmatch(r"ngram\d+=(\d{1,18})", "".join(cells))):
            promised.append(int(count[1]))
        else:
            try:
                if not order or len(cells) not in (order + 1, order + 2):
                    raise ValueError
                score, backoff = float(cells[0]), float([*cells, "0"][order + 1])
                if not score <= 0 or not abs(backoff) <= -UNLISTED * 10:
                    raise ValueError
            except ValueError:
                expected = f"a log probability, {order} words and perhaps a back-off"
                raise bad_line(
                    path, number, f"expected {expected if order else 'ngram N=COUNT'}"
                ) from None
            words = [w.lower() if w.lower() in SPECIAL else w for w in cells[1 : order + 1]]
            if order == 1:
                labels.setdefault(words[0], len(labels))
            if missing := [word for word in words if not labels.get(word)]:
                raise bad_line(path, number, f"{missing[0]!r} is not a word among the 1-grams")
            sections[-1].append(([labels[word] for word in words], max(score, UNLISTED), backoff))
    found = [len(section) for section in sections]
    if not sections or promised != found:
        raise InputError(f"{path} promises {promised} n-grams but has {found}: is it truncated?")
    return sections


def read_arpa(path: StrPath, encoding: str | None = None) -> tuple[NGram, list[str]]:
    """The model and the word for each label."""
    labels = {word: label for label, word in enumerate(SPECIAL)}
    sections = _sections(path, encoding, labels)
    grams = [
        np.array([words for words, _, _ in section], np.int32).reshape(-1, level + 1)
        for level, section in enumerate(sections)
    ]
    trie = Trie.of(grams[1:], len(labels))
    costs = [np.full(trie.size, -UNLISTED * LN10, np.float32)]
    backoffs: list[Array] = []
    for level, section in enumerate(sections):
        if level:  # a prefix or suffix that the file left out scores as backing off would
            costs.append(costs[-1][trie.suffixes[level]] + backoffs[-1][trie.prefixes(level)])
        backoffs.append(np.zeros_like(costs[level]))
        at = trie.index(grams[level])
        costs[level][at] = [-score * LN10 for _, score, _ in section]
        backoffs[level][at] = [-backoff * LN10 for _, _, backoff in section]
    costs[0][[NOTHING, BOS]] = np.inf
    return NGram(trie, costs, backoffs[:-1]), list(labels)


def arpa_lines(model: NGram, words: Sequence[str]) -> Iterator[str]:
    """The model as ARPA text. The words must hold no white space."""
    yield "\\data\\"
    for level, cost in enumerate(model.costs):
        yield f"ngram {level + 1}={len(cost) - (level == 0)}"
    for level, cost in enumerate(model.costs):
        yield f"\n\\{level + 1}-grams:"
        scores = np.where(np.isfinite(cost), np.minimum(-cost / LN10, 0), IMPOSSIBLE)
        backoffs = -model.backoffs[level] / LN10 if level + 1 < model.order else scores * 0
        for row, score, backoff in zip(model.trie.rows(level), scores, backoffs, strict=True):
            if row[0] != NOTHING:
                gram = " ".join(words[label] for label in row)
                yield f"{score:.7g}\t{gram}" + (f"\t{backoff:.7g}" if backoff else "")
    yield "\n\\end\\"
