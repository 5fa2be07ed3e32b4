"""Modern spellings for the words of old text, so that its contexts count for today's words."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from wfst_p2t.writing.script import HAN

Counted = Iterable[tuple[str, str, str, int]]  # surface, reading, part of speech, count
NOT_HAN = re.compile(f"[^{HAN}]")
LEAST_EVIDENCE = 3
MAJORITY = 3


def modern_spellings(old: Counted, modern: Counted) -> dict[tuple[str, str], str]:
    """Map 暮し/くらし to 暮らし: the same kanji, reading and part of speech, with today's kana."""
    today: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
    for surface, reading, tag, count in modern:
        today[NOT_HAN.sub("", surface), reading, tag.split("-")[0]][surface] += count
    respelling = {}
    for surface, reading, tag, _ in old:
        kanji = NOT_HAN.sub("", surface)
        if kanji and (rivals := today.get((kanji, reading, tag.split("-")[0]))):
            best, count = rivals.most_common(1)[0]
            if count >= max(LEAST_EVIDENCE, MAJORITY * rivals[surface]):
                respelling[surface, reading] = best
    return respelling
