"""Phrase boundaries: the paper's comparison, and the shipped tagger and segments."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

import wfst_p2t
from benchmarks.common import ROOT, Bench, errors_removed, interval, ours, show
from wfst_p2t.arrays import Array
from wfst_p2t.compile.annotate import folded, passages, split
from wfst_p2t.compile.read_recipe import read_recipe
from wfst_p2t.formats.annotated import Sentence, Word, read_conllu, read_knp
from wfst_p2t.formats.sudachi import sudachi
from wfst_p2t.ngram.model import BOS, UNK, stream_of, windows
from wfst_p2t.rescore.bunsetsu.model import BunsetsuModel
from wfst_p2t.rescore.bunsetsu.tagger import PhraseTagger
from wfst_p2t.writing.script import class_symbol, fold

RECIPE = "bunsetsu/kyoto_wiki"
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


def _streams(bench: Bench, symbols: Sequence[str]) -> Iterator[Array]:
    """Some lines that the recipe trains on, then all that it neither trains on nor holds out."""
    recipe, root = read_recipe(ROOT / "build" / f"{RECIPE}.toml", bench.data)
    corpus, labels = recipe.corpus[0], {symbol: label for label, symbol in enumerate(symbols)}
    seen, held_out = ([each.text for each in split(corpus, root, held)] for held in (False, True))
    used = {*seen, *held_out}
    unseen = [each.text for each in passages(corpus, root) if each.text not in used]

    def label(word: Word) -> int:
        forms = (word.surface, class_symbol(word.surface), f"<{word.tag}>")
        return next((labels[form] for form in forms if form in labels), UNK)

    for texts in (seen[:: len(seen) // len(unseen)], unseen):
        yield stream_of([[*map(label, folded(sudachi().analyse(text)))] for text in texts])


def _reduction(rows: Array, before: Array, after: Array) -> str:
    """Of the perplexity, from each word's costs. Whole sentences are resampled."""
    sentence = (rows[:, -2] == BOS).cumsum() - 1
    columns = np.bincount(sentence, after - before), np.bincount(sentence)
    return interval(lambda change, words: 100 * (1 - np.exp(change / words)), *columns)


def _paper(bench: Bench) -> None:
    model, items = bench.compiled(RECIPE), bench.gold("ja/kyoto_wiki/dev.silver.tsv.xz")
    bundle, plain = model._bundle, ours(model.using(rescore=False, beam=model._beams.words), items)
    tables = [windows(stream, 5) for stream in _streams(bench, bundle.symbols("words"))]
    trigram = [bundle.ngram("G").last(table) for table in tables]
    rows = [["trigram", "", *(math.exp(each.mean()) for each in trigram), "", plain["cer"], ""]]
    for name in MODELS:
        mixture = BunsetsuModel(
            *(bundle.ngram(f"{name}.{part}") for part in ("inter", "intra", "boundary"))
        )
        q = mixture.boundary.probability(tables[0][:, :-1])
        costs = [-np.log(mixture.probability(table)) for table in tables]
        result = ours(model.using(rescore=[name]), items)
        rows.append(
            [
                name,
                100 * float((np.maximum(q, 1 - q) > CERTAIN).mean()),
                *(math.exp(each.mean()) for each in costs),
                _reduction(tables[1], trigram[1], costs[1]),
                result["cer"],
                errors_removed(plain.outcomes, result.outcomes),
            ]
        )
    heading = ["predictable, %", "perplexity, seen", "unseen", "lower by, %", "CER"]
    show(f"{len(tables[1]):,} unseen words", ["model", *heading, "errors removed, %"], rows)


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
