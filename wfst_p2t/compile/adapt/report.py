"""The new words that the raw text makes most likely."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from wfst_p2t.arrays import Array, code_points, text_of
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.ngram.model import EOS
from wfst_p2t.words.lexicon.segmenter import UNLISTED
from wfst_p2t.words.substrings.characters import Characters
from wfst_p2t.words.substrings.new_word import NewWord
from wfst_p2t.writing.script import HAN, KATAKANA

RUN = re.compile(f"[{HAN}]{{2,}}|[{KATAKANA}][{KATAKANA}ー]+")
LONGEST, CONSIDERED, REPORTED = 8, 3000, 100
UNLISTED_COST = 20.0


def _repeated(blocks: Sequence[Array], japanese: bool) -> Counter[str]:
    """Whole runs of kanji or katakana; in Chinese, where nothing ends a run, short stretches."""
    counts: Counter[str] = Counter()
    for codes in (
        blocks[:: len(blocks) // (40 if japanese else 4) + 1]
        if len(blocks) > 40 or not japanese
        else blocks
    ):
        runs = RUN.findall(text_of(codes))
        if japanese:
            counts.update(run for run in runs if len(run) <= LONGEST)
        else:
            counts.update(
                run[at : at + n]
                for run in runs
                for n in (2, 3, 4)
                for at in range(len(run) - n + 1)
            )
    return counts


def new_words(
    blocks: Sequence[Array], base: Bundle, characters: Characters, total: float
) -> list[NewWord]:
    """Strings that the lexicon lacks, by how much likelier the text becomes if they are words."""
    language = base.settings.language
    common = _repeated(blocks, language.typing == "kana").most_common(CONSIDERED)
    if not common:
        return []
    words = base.segmenter.segment(code_points("".join(f"{surface}\n" for surface, _ in common)))
    ends = words.label == EOS
    line = ends.cumsum() - ends
    listed = base.array("lookahead")[words.label] + base.lexicon.cost[words.item]
    old_cost = np.bincount(line, np.where(words.item == UNLISTED, UNLISTED_COST * ~ends, listed))
    known = (np.bincount(line) == 2) & (np.bincount(line, words.item == UNLISTED) == 1)
    gains = {
        s: n * (old_cost[at] + math.log(n / total))
        for at, (s, n) in enumerate(common)
        if not known[at]
    }
    counts = dict(common)
    best: list[str] = []
    for surface in sorted(gains, key=lambda each: (counts[each] < 2, -gains[each])):
        inside = any(surface in other and counts[other] == counts[surface] for other in best)
        if gains[surface] > 0 and not inside and len(best) < REPORTED:
            best.append(surface)
    dearest_first = np.argsort(-characters.cost, kind="stable")
    likeliest = dict(
        zip(characters.codes[dearest_first].tolist(), dearest_first.tolist(), strict=True)
    )
    places = {surface: at for at, (surface, _) in enumerate(common)}

    def reading(surface: str) -> str:
        """Listed compounds as the lexicon reads them, and other characters one by one."""
        mine, phonemes = words.select((line == places[surface]) & ~ends), []
        for start, end, item in zip(
            mine.start - mine.start[0], mine.end - mine.start[0], mine.item, strict=True
        ):
            if item != UNLISTED and end - start > 1:
                phonemes += base.lexicon.readings[item].tolist()
            else:
                rows = (likeliest.get(ord(char)) for char in surface[start:end])
                phonemes += [
                    p
                    for row in rows
                    for p in (characters.readings[row].tolist() if row is not None else [0])
                ]
        return (
            language.phoneme_separator.join(base.phonemes[p] for p in phonemes)
            if all(phonemes)
            else ""
        )

    return [NewWord(surface, reading(surface), counts[surface]) for surface in best]
