"""Expected counts, against a sum over every segmentation."""

import itertools
import random
from collections import defaultdict

import numpy as np
import pytest

from wfst_p2t.arrays import code_points
from wfst_p2t.ngram.model import BOS, EOS
from wfst_p2t.words.lexicon.segmenter import Words
from wfst_p2t.words.substrings.estimate_counts import (
    StochasticCorpus,
    boundary_accuracy,
    boundary_probabilities,
)
from wfst_p2t.words.substrings.estimate_index import substring_index
from wfst_p2t.words.substrings.index import Strings

ALPHA = 0.8


def random_corpus(seed):
    rng = random.Random(seed)
    text = "".join("".join(rng.choices("山川田", k=rng.randint(1, 6))) + "\n" for _ in range(3))
    starts = [
        at for at in range(len(text)) if rng.random() < 0.5 or "\n" in text[at] + text[at - 1]
    ]
    return text, np.array(starts)


def by_enumeration(text, starts):
    counts, offset = defaultdict(float), 0
    for line in text.split("\n")[:-1]:
        for cuts in itertools.product([False, True], repeat=len(line) - 1):
            weight = np.prod(
                [
                    ALPHA if cut == (offset + at in starts) else 1 - ALPHA
                    for at, cut in enumerate(cuts, 1)
                ]
            )
            pieces = "".join(
                char + " " * cut for char, cut in zip(line, [*cuts, False], strict=True)
            ).split()
            words = ["<s>", *pieces, "\n"]
            for end, n in itertools.product(range(2, len(words) + 1), (1, 2, 3)):
                if n <= end:
                    counts[tuple(words[end - n : end])] += weight
        offset += len(line) + 1
    return counts


@pytest.mark.parametrize("seed", range(8))
def test_expected_ngram_counts(seed):
    text, starts = random_corpus(seed)
    labels = {"<s>": BOS, "\n": EOS}
    stretches = [
        (a, b)
        for a, b in itertools.combinations(range(len(text) + 1), 2)
        if "\n" not in text[a:b] or b - a == 1
    ]
    label = np.array([labels.setdefault(text[a:b], len(labels) + 2) for a, b in stretches])
    codes, names = code_points(text), {value: key for key, value in labels.items()}
    corpus = StochasticCorpus(codes, boundary_probabilities(codes, starts, ALPHA))
    found = defaultdict(float)
    for rows, counts in corpus.windows(Words(*np.array(stretches).T, label, label), [0, 0, 0]):
        for row, count in zip(rows.tolist(), counts, strict=True):
            found[tuple(names[each] for each in row)] += count
    expected = by_enumeration(text, starts)
    assert found == pytest.approx(expected)
    assert corpus.word_count() == pytest.approx(
        sum(count for gram, count in expected.items() if len(gram) == 1)
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_index_holds_every_substring_with_its_expected_count(seed):
    text, starts = random_corpus(seed)
    index = substring_index(code_points(text), np.isin(np.arange(len(text)), starts))
    found, frontier = {}, [(0, len(text), 0)]
    for first, last, length in frontier:
        _, letters, firsts = index.children(Strings(np.array([first]), np.array([last])), length)
        for letter, a, b in zip(letters, firsts, [*firsts[1:], last], strict=True):
            if letter != index.newline:
                _, at, _ = index.occurrences(Strings(np.array([a]), np.array([b])), len(text))
                counts = index.boundary(at, ALPHA) * index.wholeness(at, length + 1, ALPHA)
                found[index.strings(at[:1], np.array([length + 1]))[0]] = counts.sum()
                frontier.append((a, b, length + 1))
    expected = {
        gram[0]: count
        for gram, count in by_enumeration(text, starts).items()
        if len(gram) == 1 and gram[0] != "\n"
    }
    assert found == pytest.approx(expected)


def test_boundary_accuracy_by_hand():
    # Three inner gaps, of which the two agree on two; one success and one error are added.
    assert (
        boundary_accuracy(np.array([0, 2, 4]), np.array([0, 2, 3, 4]), code_points("山川田中\n"))
        == 3 / 5
    )
