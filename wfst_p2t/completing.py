"""`Model.complete`: the model's phrases, the user's own words and the history, as one list."""

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from wfst_p2t.decode.candidates import Candidate, Token
from wfst_p2t.decode.completion.phrases import Completer
from wfst_p2t.decode.completion.prefixes import unfinished_romaji, unfinished_zhuyin
from wfst_p2t.words.user.literals import Literals
from wfst_p2t.words.user.reader import Reader

if TYPE_CHECKING:
    from wfst_p2t.history.history import History

Offer = tuple[str, str, str]  # a text, its reading and its source
LONGEST_PREFIX = 200
# The user's own phrases lead the model's by the first, and follow one another by the second.
OWN_AHEAD, OWN_STEP = 1.0, 0.6
OWN_SHARE = 3  # they get one place in so many, since a short prefix begins many an old phrase
MOST_SEARCHED = 30  # choices


def split_prefix(prefix: str, reader: Reader) -> tuple[str, list[str]]:
    """What can be read of it, and the phonemes that an unfinished key at its end may begin."""
    if reader.language.typing == "mandarin":
        return unfinished_zhuyin(prefix)
    return unfinished_romaji(prefix) if reader.romaji and prefix.isascii() else (prefix, [])


def _own(
    completer: Completer,
    prefix: str,
    reader: Reader,
    literals: Sequence[Literals],
    history: "History | None",
) -> Iterator[Offer]:
    read, unfinished = split_prefix(prefix, reader) if reader.romaji else (prefix, [])
    if history and prefix:
        begun = [reader.input_key(read) + kana for kana in unfinished or [""]]
        chosen = (c for key in begun for c in history.beginning(key, MOST_SEARCHED))
        yield from ((choice.text, choice.typed, "learnt") for choice in chosen)
    elif history and (last := completer.history[-1].surface):
        yield from ((*each, "learnt") for each in history.following(last, MOST_SEARCHED))
    for each in literals if prefix else ():
        yield from (
            (w.surface, w.key, "user") for w in each.beginning(reader.key(prefix), completer.n)
        )


def _distinct(found: Iterable[Candidate], n: int) -> list[Candidate]:
    texts: dict[str, Candidate] = {}
    for each in sorted(found, key=attrgetter("cost", "text")):
        texts.setdefault(each.text, each)
    return list(texts.values())[:n]


def _in_every_tone(reader: Reader, phonemes: str) -> list[tuple[int, ...]]:
    if not (labels := reader.typed(phonemes)):
        return []
    return [(*labels[:-1], last) for last in np.flatnonzero(reader.plain == labels[-1]).tolist()]


def completions(
    completer: Completer,
    prefix: str,
    reader: Reader,
    literals: Sequence[Literals],
    history: "History | None",
) -> list[Candidate]:
    search, n, unfinished = completer.search, completer.n, split_prefix(prefix, reader)[1]
    endings = [own for each in unfinished for own in _in_every_tone(reader, each)] or [()]
    phrases = completer.phrases(endings) if prefix else completer.next_words()
    allowed = (each for each in phrases if not search.is_suppressed(each.words))
    found = _distinct((search.writer.candidate(each.words, each.cost) for each in allowed), n)
    first, own = found[0].cost - OWN_AHEAD if found else 0.0, dict[str, Candidate]()
    for text, reading, source in _own(completer, prefix, reader, literals, history):
        if found and len(own) >= max(n // OWN_SHARE, 1):
            break
        if not (search.suppression and search.suppression.holds(text)):
            token = Token(text, reading, 0, len(prefix), source)
            own.setdefault(text, Candidate(text, first + OWN_STEP * len(own), (token,)))
    return _distinct([*found, *own.values()], n)
