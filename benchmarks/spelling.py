"""Phonemes to letters: beside Phonetisaurus and TiMBL, and the paper's ten-fold table."""

import random
import subprocess
from collections.abc import Sequence
from functools import partial

import numpy as np
from rapidfuzz.distance import Levenshtein

import wfst_p2t
from benchmarks.common import Bench, errors_removed, measured, show, speed
from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.formats.gold import Item
from wfst_p2t.formats.lexicons import read_lexicon
from wfst_p2t.fst.choice import engine_named
from wfst_p2t.fst.graph import chain
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.words.p2g.alignment import align
from wfst_p2t.words.p2g.memory import EDGE, Memory, instances, memory_from

LEXICONS = {"nl": "nl/wikipron", "en": "en/cmudict"}
KS = (1, 3, 5)
FOLDS, TESTED_PER_FOLD, AGREEMENT_WORDS = 10, 600, 1000
WRONG, MISSING, EXTRA = 0.15, 0.06, 0.04
SYSTEMS = {
    "joint n-gram": {"spellcheck": False},
    "reranked by the network": {"spellcheck": False, "method": "neural"},
    "that with the checker (default)": {},
    "combined with IB1-IG": {"spellcheck": False, "method": "combined", "k": 3},
    "IGTree": {"spellcheck": False, "method": "igtree"},
    "IB1-IG, k = 1": {"spellcheck": False, "method": "ib1"},
}


def _one(_: str) -> int:
    return 1


def _spelt(model: wfst_p2t.Model, options: dict[str, object], item: Item) -> str:
    return model.spell(item.typed, **options)


def _choices(memory: Memory, features: Array) -> list[Array]:
    """The classes that IGTree, then IB1-IG for each k, choose."""
    tree = Automaton.of(memory.tree(range(EDGE, 100)))
    typed = engine_named().load(chain(features[:, memory.order].ravel().tolist()))
    votes = memory.votes(features, max(KS))
    return [
        np.array(typed.transduce(tree).best_path().labels),
        *(memory.winners(votes, k) for k in KS),
    ]


def _agreement(bench: Bench, model: wfst_p2t.Model, items: Sequence[Item]) -> list[float]:
    bundle = model._bundle
    memory = memory_from(bundle.table)
    features = instances(
        Ragged.of(
            [
                [bundle.phoneme_labels[p] for p in item.typed.split()]
                for item in items[:AGREEMENT_WORDS]
            ]
        )
    )
    np.savetxt(
        bench.scratch / "train", np.column_stack([memory.features, memory.classes]), fmt="%d"
    )
    np.savetxt(bench.scratch / "test", np.column_stack([features, features[:, 0]]), fmt="%d")
    shares = []
    for options, ours in zip(
        ["-a 1", *(f"-a 0 -k {k}" for k in KS)], _choices(memory, features), strict=True
    ):
        line = f"timbl -f train -t test -o out -F Columns {options}".split()
        subprocess.run(line, cwd=bench.scratch, check=True, capture_output=True)
        shares.append(100 * float((np.loadtxt(bench.scratch / "out")[:, -1] == ours).mean()))
    return shares


def _beside_peers(bench: Bench) -> None:
    rows, agreement = [], []
    for name, folder in LEXICONS.items():
        model, items = wfst_p2t.load(name), bench.gold(f"{folder}/dev.gold.tsv.xz")
        peer = partial(
            bench.peer, items=items, size=_one, train=bench.data / folder / "train.tsv.xz"
        )
        runs = {"phonetisaurus": (theirs := peer("phonetisaurus"))}
        runs |= {
            title: measured(partial(_spelt, model, options), items, _one)
            for title, options in SYSTEMS.items()
        }
        runs |= {each: peer(each) for each in ("timbl-igtree", "timbl-ib1-k1")}
        for title, run in runs.items():
            fewer = errors_removed(theirs.outcomes, run.outcomes) if run is not theirs else ""
            rows.append(
                [
                    name,
                    title,
                    run["sentence_accuracy"],
                    run["cer"],
                    fewer,
                    "" if "timbl" in title else round(speed([run])),
                ]
            )
        agreement.append([name, *_agreement(bench, model, items)])
    show(
        "Unseen words",
        [
            "language",
            "system",
            "words right, %",
            "letter error, %",
            "fewer errors than Phonetisaurus, %",
            "words/s",
        ],
        rows,
    )
    show(
        "Agreement with TiMBL on the same instances, %",
        ["language", "IGTree", *(f"k = {k}" for k in KS)],
        agreement,
    )


def _misheard(words: Sequence[list[int]], rng: random.Random) -> list[list[int]]:
    """Simulated: a phoneme is taken for one of three others, dropped, or followed by another."""
    phonemes = [p for word in words[::20] for p in word]
    rivals = {
        p: rng.sample(sorted(set(phonemes) - {p}), 3)
        for p in sorted({p for word in words for p in word})
    }

    def heard(p: int) -> list[int]:
        outcomes = [[rng.choice(rivals[p])], [], [p, rng.choice(phonemes)], [p]]
        return rng.choices(outcomes, [WRONG, MISSING, EXTRA, 1 - WRONG - MISSING - EXTRA])[0]

    return [[q for p in word for q in heard(p)] or word for word in words]


def _ten_fold(
    texts: Sequence[str], trained: Sequence[list[int]], tested: Sequence[list[int]]
) -> list[str]:
    found = align(Ragged.of(trained), Ragged.of_texts(texts))
    graphemes, grapheme = np.unique(found.target.texts(), return_inverse=True)
    features, classes = (
        instances(Ragged(found.source[found.tokens.values], found.tokens.sizes)),
        grapheme[found.tokens.values] + 1,
    )
    fold = np.unique(texts, return_inverse=True)[1] % FOLDS  # a word's variants stay together
    edits, letters = [[] for _ in range(1 + len(KS))], 0
    for part in range(FOLDS):
        rest = (fold[found.aligned] != part).repeat(found.tokens.sizes)
        members = np.flatnonzero(fold == part)
        members = members[:: max(len(members) // TESTED_PER_FOLD, 1)]
        words = Ragged.of([tested[at] for at in members])
        letters += sum(len(texts[at]) for at in members)
        for errors, chosen in zip(
            edits, _choices(Memory(features[rest], classes[rest]), instances(words)), strict=True
        ):
            spelt = ("".join(graphemes[each]) for each in Ragged(chosen - 1, words.sizes))
            errors += [
                Levenshtein.distance(text, texts[at])
                for text, at in zip(spelt, members, strict=True)
            ]
    return [
        f"{100 * np.mean(np.array(errors) == 0):.1f} / {100 - 100 * sum(errors) / letters:.1f}"
        for errors in edits
    ]


def run(bench: Bench) -> None:
    _beside_peers(bench)
    labels = wfst_p2t.load("nl")._bundle.phoneme_labels
    listed = list(read_lexicon(bench.data / LEXICONS["nl"] / "train.tsv.xz"))
    texts, clean = (
        [each.surface for each in listed],
        [[labels[p] for p in each.reading.split()] for each in listed],
    )
    noisy = _misheard(clean, random.Random(0))
    rate = 100 * sum(map(Levenshtein.distance, clean, noisy)) / sum(map(len, clean))
    conditions = [
        ("clean", "clean", clean, clean),
        ("clean", "noisy", clean, noisy),
        ("noisy", "noisy", noisy, noisy),
    ]
    rows = [[a, b, *_ten_fold(texts, trained, tested)] for a, b, trained, tested in conditions]
    title = (
        f"Dutch, ten-fold: words / letters right, %. Noisy is {rate:.0f}% simulated phoneme error"
    )
    show(title, ["trained on", "tested on", "IGTree", *(f"k = {k}" for k in KS)], rows)
