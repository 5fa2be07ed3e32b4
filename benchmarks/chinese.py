"""Pinyin and zhuyin to Chinese, beside the peers."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache

import wfst_p2t
from benchmarks.common import (
    Bench,
    Run,
    mean_cer,
    ours,
    show,
    speed,
    tokens,
)
from wfst_p2t.formats.gold import Item
from wfst_p2t.ngram.acceptor import as_backoff
from wfst_p2t.ngram.model import NGram, Trie

SETS = ("gsd", "pud")
TONELESS, TONAL, ZHUYIN = "hans.pinyin-toneless", "hans.pinyin-tonal", "hant.zhuyin-tonal-tw"
PEERS = {TONELESS: ("libime", "libpinyin"), ZHUYIN: ("libchewing",)}


def _files(bench: Bench, spelling: str) -> list[list[Item]]:
    if spelling == "hant.pinyin-toneless":
        toned = _files(bench, "hant.pinyin-tonal")
        return [
            [item._replace(typed=re.sub("[1-5]", "", item.typed)) for item in items]
            for items in toned
        ]
    return [bench.gold(f"zh/{name}/dev.{spelling}.tsv.xz") for name in SETS]


@cache
def compared(bench: Bench, spelling: str) -> dict[str, list[Run]]:
    model = wfst_p2t.load(f"zh-{spelling[:4]}")
    models = {"wfst_p2t": model}
    if spelling == TONELESS:
        models["wfst_p2t --no-rescore"] = model.using(rescore=False)
    return bench.in_turns(models, PEERS.get(spelling, ()), _files(bench, spelling), tokens)


def _beside_peers(bench: Bench) -> None:
    rows = []
    for spelling in (TONELESS, TONAL, "hant.pinyin-toneless", "hant.pinyin-tonal", ZHUYIN):
        for name, each in compared(bench, spelling).items():
            figures = [f"{run['sentence_accuracy']:.1f} / {run['cer']:.2f}" for run in each]
            rows.append([spelling, name, *figures, mean_cer(each), round(speed(each))])
    show("Clause accuracy / CER, %", ["input", "system", *SETS, "mean CER", "syllables/s"], rows)


def _grammar_alone(bench: Bench) -> None:
    """Why the shipped trigram, without its rescorers, is little better than a bigram."""
    items = [item for each in _files(bench, TONAL) for item in each]
    model = wfst_p2t.load("zh-hans", rescore=False, beam=14)
    cascade, grammar = model._cascade, model._bundle.ngram("G")
    steps = (step for item in items for step in model.explain(item.typed, n=1).candidates[0].steps)
    orders = Counter(step.order for step in steps if step.order)
    costs = [cost - model._bundle.settings.word_cost for cost in cascade.source_costs]
    free = replace(cascade, source_costs=costs)
    bigram = NGram(Trie(grammar.trie.keys[:2]), grammar.costs[:2], grammar.backoffs[:1])
    systems = {
        "trigram": cascade,
        "trigram, without the word cost": free,
        "its bigrams alone, without the word cost": replace(free, grammar=as_backoff(bigram)),
    }
    rows = []
    for name, own in systems.items():
        model._prepared = model._prepared._replace(cascade=own)
        rows.append([name, ours(model, items)["cer"]])
    title = f"G alone on tonal pinyin: a trigram scores {orders[3] / orders.total():.0%} of words"
    show(title, ["G", "CER"], rows)


def run(bench: Bench) -> None:
    _beside_peers(bench)
    others = {name: bench.gold(f"zh/{name}/dev.tsv.xz") for name in ("everyday", "scp-cn")}
    bench.beside("libime", wfst_p2t.load("zh-hans"), others, tokens)
    _grammar_alone(bench)
