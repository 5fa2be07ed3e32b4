"""A recipe's ARPA model, with its words written as the lexicon's are."""

from pathlib import Path

import numpy as np

from wfst_p2t.compile.annotate import Casing
from wfst_p2t.compile.recipe import Recipe
from wfst_p2t.formats.arpa import read_arpa
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import line_with
from wfst_p2t.ngram.model import UNK, NGram

Imported = tuple[NGram, list[str]]  # a model, and the word of each label


def imported_arpa(recipe: Recipe, root: Path, casing: Casing | None) -> Imported:
    path, encoding = root / recipe.ngram.arpa, recipe.ngram.encoding
    model, given = read_arpa(path, encoding)
    words = [*map(casing.word, given)] if casing else given
    omissions, first = Omissions(str(path)), dict[str, str]()
    for word, written in zip(words, given, strict=True):
        merged = first.setdefault(word, written) != written
        what = "words merged with the same in another case" if merged else "words changed in case"
        if merged or word != written:
            omissions.note(
                what, 0 if what in omissions.kinds else line_with(path, encoding, written), written
            )
    omissions.report()
    return model, words


def unigrams(imported: Imported) -> dict[str, float]:
    probabilities = np.exp(-imported[0].costs[0].astype(float)).tolist()
    return dict(list(zip(imported[1], probabilities, strict=True))[UNK + 1 :])
