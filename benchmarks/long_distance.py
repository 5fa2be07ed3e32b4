"""The comparison of Ho, Yang, Lin and Lee: one domain, a bigram, and tonal syllables."""

from dataclasses import replace
from functools import partial

from pypinyin import Style, lazy_pinyin

import wfst_p2t
from benchmarks.common import ROOT, Bench, converted, errors_removed, measured, show, speed, tokens
from benchmarks.held_out import CLAUSE
from wfst_p2t.compile.annotate import passages, split
from wfst_p2t.compile.read_recipe import read_recipe
from wfst_p2t.decode.cascade import Cascade
from wfst_p2t.decode.windows import nbest
from wfst_p2t.formats.gold import Item

RECIPE = "long-distance/voa"
PATHS, SLOW_SHARE = 200, 20  # rescoring that many is timed on one clause in twenty


def _unseen_clauses(bench: Bench) -> list[Item]:
    """From the lines that the recipe neither trains on nor holds out. pypinyin reads them."""
    recipe, root = read_recipe(ROOT / "build" / f"{RECIPE}.toml", bench.data)
    (corpus,) = recipe.corpus
    used = {each.text for held_out in (False, True) for each in split(corpus, root, held_out)}
    texts = (each.text for each in passages(corpus, root) if each.text not in used)
    return [
        Item(0, " ".join(lazy_pinyin(clause, Style.TONE3, neutral_tone_with_five=True)), (clause,))
        for clause in dict.fromkeys(clause for text in texts for clause in CLAUSE.findall(text))
    ]


def _rescoring_the_best(alone: wfst_p2t.Model, cascade: Cascade, item: Item) -> str:
    """The paper's search: G's best texts, each scored again with the rescorer."""
    plain, history = alone._search(item.typed, item.context)
    rescored, ends = replace(plain, cascade=cascade), cascade.sentence_ends
    found = (
        rescored.score_path(each.words[:-1], history, ends) for each in nbest(plain, history, PATHS)
    )
    return plain.writer.text(min(found, key=lambda each: each.cost).words)


def run(bench: Bench) -> None:
    model, items = bench.compiled(RECIPE), _unseen_clauses(bench)
    alone = model.using(rescore=False, beam=model._beams.words)
    plain = measured(partial(converted, alone), items, tokens)
    rows = [["bigram", 100 - plain["cer"], "", round(speed([plain]))]]
    for name in model.rescorers:
        own = measured(partial(converted, model.using(rescore=[name])), items, tokens)
        removed = errors_removed(plain.outcomes, own.outcomes)
        rows.append([name, 100 - own["cer"], removed, round(speed([own]))])
    search = partial(_rescoring_the_best, alone, model.using(rescore=["extended"])._cascade)
    slow = measured(search, items[::SLOW_SHARE], tokens)
    rows.append([f"extended, on the {PATHS} best", "", "", round(speed([slow]))])
    heading = ["model", "character accuracy, %", "errors removed, %", "syllables/s"]
    show(f"{len(items):,} clauses of news, {plain.size:,} syllables", heading, rows)
