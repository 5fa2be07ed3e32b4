"""Phrase boundaries: the paper's figures on `wac`, and the shipped tagger and segments."""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

import wfst_p2t
from benchmarks.common import Bench, errors_removed, ours, show
from wfst_p2t.compile.annotate import folded
from wfst_p2t.formats.annotated import Sentence, read_conllu, read_knp
from wfst_p2t.formats.sudachi import sudachi
from wfst_p2t.ngram.model import UNK, stream_of, windows
from wfst_p2t.rescore.bunsetsu.model import BunsetsuModel
from wfst_p2t.rescore.bunsetsu.tagger import PhraseTagger
from wfst_p2t.writing.script import class_symbol, fold

CERTAIN = 0.8
MODELS = ("history-2", "history-3", "history-4", "tag-pairs")


def _cuts(sizes: Sequence[int], begins: Sequence[object]) -> set[int]:
    return {
        at for at, begin in zip(accumulate(sizes, initial=0), begins, strict=False) if begin and at
    }


def _gold_cuts(words: Sentence) -> set[int]:
    words = folded(words)
    return _cuts([len(word.surface) for word in words], [word.begins_phrase for word in words])


def _f1(pairs: Sequence[tuple[set[int], set[int]]]) -> float:
    return 2 * sum(len(a & b) for a, b in pairs) / sum(len(a) + len(b) for a, b in pairs)


def _paper(bench: Bench) -> None:
    model = bench.compiled("bunsetsu/wac")
    bundle, items = model._bundle, bench.gold("ja/wac/dev.tsv.xz")
    labels = {symbol: label for label, symbol in enumerate(bundle.symbols("words"))}
    corpora = [list(read_knp(bench.data / f"ja/wac/{part}.knp.xz")) for part in ("train", "dev")]
    streams = [
        stream_of(
            [
                [labels.get(w.surface, labels.get(class_symbol(w.surface), UNK)) for w in folded(s)]
                for s in each
            ]
        )
        for each in corpora
    ]
    plain = ours(model.using(rescore=False), items)
    rows = [
        [
            "trigram",
            "",
            "",
            *(math.exp(bundle.ngram("G").last(windows(s, 3)).mean()) for s in streams),
            plain["cer"],
            "",
        ]
    ]
    for name in MODELS:
        mixture = BunsetsuModel(
            *(bundle.ngram(f"{name}.{part}") for part in ("inter", "intra", "boundary"))
        )
        tables = [windows(stream, mixture.boundary.order + 1) for stream in streams]
        chances = [mixture.boundary.probability(table[:, :-1]) for table in tables]
        sure = [100 * float((np.maximum(q, 1 - q) > CERTAIN).mean()) for q in chances]
        perplexities = [math.exp(-np.log(mixture.probability(table)).mean()) for table in tables]
        result = ours(model.using(rescore=[name]), items)
        rows.append(
            [
                name,
                *sure,
                *perplexities,
                result["cer"],
                errors_removed(plain.outcomes, result.outcomes),
            ]
        )
    heading = [
        "model",
        "predictable, seen %",
        "unseen %",
        "perplexity, seen",
        "unseen",
        "CER",
        "errors removed, %",
    ]
    show("Word models trained on wac alone", heading, rows)


def _boundaries(bench: Bench) -> None:
    ja, rows = wfst_p2t.load("ja"), []
    bundle = ja._bundle
    tagger = PhraseTagger(bundle.array("phrases.tags"), bundle.array("phrases.weights"))
    labels = {symbol: label for label, symbol in enumerate(bundle.symbols("words"))}
    for name, corpus in (
        ("wac", read_knp(bench.data / "ja/wac/dev.knp.xz")),
        ("ud_gsd", read_conllu(bench.data / "ja/ud_gsd/dev.conllu.xz")),
    ):
        gold = {
            fold("".join(word.surface for word in words)): _gold_cuts(words) for words in corpus
        }
        tagged, converted = [], []
        for item in bench.gold(f"ja/{name}/dev.tsv.xz"):
            if (text := fold(item.answers[0])) not in gold:
                continue
            words = folded(sudachi().analyse(item.answers[0]))
            known = [
                labels.get(
                    f"{w.surface}/{w.reading}",
                    labels.get(class_symbol(w.surface), labels.get(f"<{w.tag}>", UNK)),
                )
                for w in words
            ]
            tagged.append(
                (
                    _cuts(
                        [len(w.surface) for w in words],
                        tagger.begins(stream_of([known]))[1:].tolist(),
                    ),
                    gold[text],
                )
            )
            phrases = [fold(segment.text) for segment in ja.segments(item.typed, 1)]
            if "".join(phrases) == text:
                converted.append((_cuts([*map(len, phrases)], phrases), gold[text]))
        rows.append([name, f"{_f1(tagged):.3f}", f"{_f1(converted):.3f}", len(converted)])
    show(
        "Boundary F1 of the shipped bundle",
        ["dev set", "tagger on analysed text", "segments()", "sentences converted right"],
        rows,
    )


def run(bench: Bench) -> None:
    _paper(bench)
    _boundaries(bench)
