"""Where no phrase can begin, whatever the tagger says: inside an inflected form."""

import re
from collections.abc import Sequence

import numpy as np

from wfst_p2t.arrays import Array

INFLECTS, ENDING, STEM = 1, 2, 4
PATTERNS = {
    INFLECTS: re.compile("^(動詞|形容詞|助動詞)"),
    ENDING: re.compile("^(助動詞|助詞-接続助詞)"),
    STEM: re.compile("^(動詞|形容詞).*(未然形-一般|連用形-(促|撥|イ)音便)"),
}


def inflection_roles(tags: Sequence[str]) -> Array:
    """For each part of speech, the sum of its roles."""
    roles = {t: sum(r for r, pattern in PATTERNS.items() if pattern.search(t)) for t in set(tags)}
    return np.array([roles[tag] for tag in tags], np.uint8)


def continues_inflection(before: int, role: int) -> bool:
    return bool(before & STEM or (before & INFLECTS and role & ENDING))
