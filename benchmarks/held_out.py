"""The sentences that a shipped bundle's recipe holds out of training, as test items."""

import re
from pathlib import Path

import numpy as np
from pypinyin import lazy_pinyin

from benchmarks.common import ROOT
from wfst_p2t.compile.annotate import split
from wfst_p2t.compile.dictionaries import respelt
from wfst_p2t.compile.read_recipe import read_recipe
from wfst_p2t.formats.gold import Item

CLAUSE = re.compile("(?<![一-鿿0-9A-Za-z])[一-鿿]{4,30}(?![一-鿿0-9A-Za-z])")


def held_out(bundle: str, data: Path, count: int) -> list[Item]:
    """A seeded sample: Japanese with its corpus's readings, or machine-read Chinese clauses."""
    recipe, root = read_recipe(ROOT / "build" / f"{bundle}.toml", data)
    items = []
    for corpus in recipe.corpus:
        if not corpus.hold_out or (recipe.language == "ja" and corpus.format == "text"):
            continue
        for passage in split(corpus, root, held_out=True):
            if recipe.language == "zh":
                clauses = CLAUSE.findall(respelt(passage.text, corpus.convert, {}))
                items += [Item(0, " ".join(lazy_pinyin(each)), (each,)) for each in clauses]
            elif passage.reading and not re.search("[0-9０-９A-Za-zＡ-ｚ]", passage.text):
                items.append(Item(0, passage.reading, (passage.text,)))
    return [items[at] for at in np.random.default_rng(0).permutation(len(items))[:count]]
