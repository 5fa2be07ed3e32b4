"""How much of a recipe's text the bundle can write."""

from collections import Counter
from pathlib import Path

import numpy as np

from wfst_p2t.compile.recipe import Recipe
from wfst_p2t.compile.training import TrainingText
from wfst_p2t.compile.words import arpa_word, form_counts
from wfst_p2t.errors import InputError
from wfst_p2t.ngram.model import UNK, NGram
from wfst_p2t.progress import log
from wfst_p2t.writing.script import CLASSES

LEAST_COVERAGE = 0.5
EXAMPLES = 5


def _checked(name: str, counts: Counter[tuple[str, str]], text: TrainingText) -> float:
    """The share of the words that have a reading. Digits and marks are typed as they stand."""
    vocabulary, unread = text.vocabulary, Counter[str]()
    counts = Counter(
        {k: n for k, n in counts.items() if k[0] not in CLASSES and k[0][:1].isalpha()}
    )
    for (surface, reading), count in counts.items():
        if vocabulary.key(surface, reading) in vocabulary.unread:
            unread[surface] += count
    share = unread.total() / (counts.total() or 1)
    examples = " ".join(word for word, _ in unread.most_common(EXAMPLES))
    percent = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
    problem = f"{name}: {percent} of the words have no reading, such as {examples}"
    if 1 - share < LEAST_COVERAGE:
        raise InputError(f"{problem}; add a [[lexicon]] that has them, or check `language`")
    if unread:
        log.warning("%s; a [[lexicon]] can add them", problem)
    return round(1 - share, 4)


def coverage(
    recipe: Recipe, text: TrainingText, imported: tuple[NGram, list[str]] | None
) -> dict[str, float]:
    """Of each corpus's running words, and of an ARPA model's unigrams by their probabilities."""
    found = {}
    for each in text.annotations:
        counts = Counter[tuple[str, str]]()
        for form, count in form_counts(each).items():
            counts[form[:2]] += count
        found[each.corpus.file] = _checked(each.corpus.path, counts, text)
    if imported:
        counts, expected = Counter(), np.ceil(1e9 * np.exp(-imported[0].costs[0].astype(float)))
        for word, count in list(zip(imported[1], expected.tolist(), strict=True))[UNK + 1 :]:
            counts[arpa_word(word, text.vocabulary)] += int(count)
        found[Path(recipe.ngram.arpa).name] = _checked(recipe.ngram.arpa, counts, text)
    return found
