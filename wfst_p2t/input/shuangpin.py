"""Shuangpin: a key for a syllable's initial, and one for its final."""

import re
from collections.abc import Iterator

from wfst_p2t.writing.tables import table

INITIAL = re.compile("[zcs]h|[^aeo]|")


def layouts() -> list[str]:
    return table("shuangpin")[0][1:]


def shuangpin_spellings(layout: str) -> Iterator[tuple[str, str]]:
    """Each pair of keys, with its syllable."""
    column = 1 + layouts().index(layout)
    keys = {row[0]: row[column].split() for row in table("shuangpin")[1:]}
    for syllable, _ in table("syllables"):
        initial = INITIAL.findall(syllable)[0]
        final = syllable[len(initial) :]
        if not initial:
            yield from ((typed, syllable) for typed in keys[f"-{final}"])
            continue
        finals = [final]
        if initial in tuple("jqxy") and final in ("u", "ue"):  # this u is ü
            finals.append(final.replace("u", "v"))
        seconds = dict.fromkeys(key for each in finals for key in keys.get(each, [each]))
        yield from ((keys.get(initial, [initial])[0] + second, syllable) for second in seconds)
