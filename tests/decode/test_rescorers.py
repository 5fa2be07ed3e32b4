import math
import random

import numpy as np
import pytest
from support import build, random_stream

import wfst_p2t
from wfst_p2t.arrays import sum_rows
from wfst_p2t.compile.minimum_risk import minimum_risk
from wfst_p2t.ngram.model import BOS, EOS, stream_of, windows
from wfst_p2t.ngram.smoothing import Counts, estimate
from wfst_p2t.rescore.bunsetsu.estimate import bunsetsu_model, pair_shares
from wfst_p2t.rescore.classes.estimate import induced_clusters
from wfst_p2t.rescore.embeddings import estimate as embeddings
from wfst_p2t.rescore.long_distance.estimate import merged_bigram

PLANS = {
    "merged": 'kind = "merged"\nmin_count = 1\nstack = 0',
    "extended": 'kind = "extended"\npaths = 3000',
    "bunsetsu": 'kind = "bunsetsu"\nunits = "words"\nhistory = 4',
    "pairs": 'kind = "bunsetsu"\nboundaries = "pairs"\nown_classes = 2',
    "classes": 'kind = "classes"\nunits = "clusters"\nclusters = 3\nown_classes = 1',
    "embeddings": 'kind = "embeddings"\nwords = 7\ndistance = 4',
}


def change(bundle, spec, row, ngram):
    """What one rescorer adds for a row's last word, worked out plainly from its equation."""
    name, options, word = spec.name, spec.options, row[-1]

    def p(model, *words):
        return float(bundle.ngram(model).probability(np.array([words]))[0])

    if spec.kind == "merged":
        distant = max(p(name, row[-1 - k], word) for k in range(2, 6))
        boost = min(options["lambda"] * distant, math.exp(-ngram))  # at most P_G itself
        return -math.log((1 - options["lambda"]) * math.exp(-ngram) + boost) - ngram
    if spec.kind == "extended":
        terms = [math.exp(-ngram), *(p(f"{name}.{k}", row[-1 - k], word) for k in range(2, 6))]
        return -math.log(np.dot(options["lambdas"], terms)) - ngram
    if spec.kind == "embeddings":
        table = (bundle.array(f"{name}.vectors").reshape(-1, 3, 24) - 128.0) / 8
        before, after, distant = table[bundle.array(f"{name}.rows")[row]].transpose(1, 0, 2)
        products = [before[-2] @ after[-1], distant[-5:-2].sum(axis=0) @ distant[-1]]
        return -np.dot(spec.weights, products)
    classes = bundle.array(f"{name}.classes")[row]
    if spec.kind == "bunsetsu":
        q = p(f"{name}.boundary", *classes[:-1])
        probability = q * p(f"{name}.inter", *classes) + (1 - q) * p(f"{name}.intra", *classes)
    else:
        probability = p(name, *classes)
    context = -math.log(probability) - bundle.array(f"{name}.alone")[classes[-1]]
    return np.dot(spec.weights, [context, -math.log(p("G", word)) - ngram])


@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize("seed", range(3))
def test_lattice_rescoring_equals_scoring_every_path(tmp_path, engine_name, plan, seed):
    rng = random.Random(seed)
    words = [
        f"{kanji}/{rng.choice('名動')}/{reading}"
        for kanji, reading in zip(
            "山川田中本木", ["か", "か", "き", "き", "かき", "きか"], strict=True
        )
    ]
    corpus = "\n".join(
        " ".join(rng.choices([*words, "|"], [6, 2, 5, 1, 1, 2, 4], k=rng.randint(3, 9)))
        for _ in range(40)
    )
    model = build(tmp_path, corpus, f"[[rescorer]]\n{PLANS[plan]}").using(
        engine=engine_name, beam=math.inf, without=["katakana", "numbers"]
    )
    bundle, (spec,) = model._bundle, model._bundle.settings.rescorers
    labels = {symbol: label for label, symbol in enumerate(bundle.symbols("words"))}
    typed = "".join(rng.choices("かき", k=5))
    plain = model.using(rescore=False).nbest(typed, 500)
    expected = {}
    for candidate in (c for c in plain if all(token.source == "lexicon" for token in c.tokens)):
        rows = windows(stream_of([[labels[token.surface] for token in candidate.tokens]]), 6)
        ngram = bundle.ngram("G").last(rows)
        expected[candidate.text] = candidate.cost + sum(
            change(bundle, spec, r, float(g)) for r, g in zip(rows, ngram, strict=True)
        )
    best = sorted(expected, key=expected.get)[:5]
    found = model.nbest(typed, 5)
    assert [c.cost for c in found] == pytest.approx([expected[text] for text in best], abs=1e-3)
    assert model.convert(typed) == found[0].text
    assert list(model.trace(typed))[-3:] == ["scored", spec.name, "best"]


def marked_counts(history):
    stream = random_stream(0, 80, 8)
    rows = windows(stream, history + 1)
    across = (np.random.default_rng(0).random(len(rows)) < 0.2 + 0.15 * (rows[:, -2] % 4)).astype(
        float
    )
    return stream, rows, across, 1 - across


@pytest.mark.parametrize("history", [2, 3, 4])
@pytest.mark.parametrize("smoothing", ["good-turing", "kneser-ney"])
def test_the_bunsetsu_mixture_sums_to_one(history, smoothing):
    model = bunsetsu_model(*marked_counts(history)[1:], 8, smoothing, max_ngrams=60, min_count=2)
    histories = windows(random_stream(1, 30, 8), history + 1)
    total = sum(
        model.probability(np.column_stack([histories[:, :-1], np.full(len(histories), w)]))
        for w in range(EOS, 8)
    )
    assert total == pytest.approx(1, abs=1e-4)


def test_unsmoothed_with_a_history_of_two_it_is_the_plain_trigram():
    stream, rows, across, within = marked_counts(2)
    trigram = estimate(Counts.of_stream(stream, 3, 8), None)
    assert bunsetsu_model(rows, across, within, 8, None).probability(rows) == pytest.approx(
        trigram.probability(rows), abs=1e-5
    )


def test_boundary_shares_of_part_of_speech_pairs():
    shares = pair_shares(np.array([[0, 1], [0, 1]]), np.array([1, 0]), np.array([3.0, 1.0]), 2)
    assert shares[:, 1] == pytest.approx([(3 + 0.7) / 5, 0.7])


def test_pairs_are_chosen_by_mutual_information():
    pairs, counts = (
        np.array([[4, 5], [4, 6], [5, 6], [5, 5], [BOS, 4]]),
        np.array([8.0, 2, 5, 1, 9]),
    )
    model = merged_bigram(pairs, counts, *(np.bincount(column, counts, 7) for column in pairs.T), 1)
    assert model.listed_pairs(*pairs.T) == pytest.approx([0.8, 0, 0, 0, 0])


def test_clusters_find_words_that_stand_in_the_same_places():
    rng = random.Random(0)
    stream = stream_of([[rng.choice([4, 5, 6]), rng.choice([7, 8, 9])] for _ in range(300)])
    start = np.array([0, 1, 2, 3, 4, 4, 5, 5, 5, 4])
    clusters = induced_clusters(*sum_rows(windows(stream, 2)), start, np.ones(10), 2)
    assert len(set(clusters[4:7])) == len(set(clusters[7:])) == 1 and clusters[4] != clusters[7]


def test_tuning_trusts_the_feature_that_tells_the_errors():
    rng = np.random.default_rng(0)
    errors = rng.integers(3, size=(200, 5)).astype(float)
    features = np.stack([errors, rng.normal(size=errors.shape), -errors], axis=2)
    useful, noise, bounded = minimum_risk(
        rng.normal(size=errors.shape), features, errors, np.zeros(3), np.array([0, -9, 0])
    )
    assert useful > 1 and abs(noise) < 0.5 and bounded == 0


def test_tuning_does_not_raise_a_weight_just_to_sharpen_the_costs():
    # Two equally noisy views of the errors deserve equal weights.
    rng = np.random.default_rng(0)
    errors = rng.integers(3, size=(3000, 5)).astype(float)
    costs, feature = (0.2 * (errors + rng.normal(size=errors.shape)) for _ in range(2))
    (weight,) = minimum_risk(costs, feature[:, :, None], errors, np.zeros(1), np.zeros(1))
    assert weight == pytest.approx(1, abs=0.3)


def test_embeddings_learn_what_a_distant_word_says_of_a_homophone(tmp_path, monkeypatch):
    monkeypatch.setattr(embeddings, "COMMON", 1.0)
    monkeypatch.setattr(embeddings, "BATCH", 16)
    corpus = (
        "新聞/しんぶん の/の あの/あの 記者/きしゃ\n線路/せんろ の/の あの/あの 汽車/きしゃ\n" * 100
    )
    model = build(tmp_path, corpus, '[[rescorer]]\nkind = "embeddings"')
    typed = ["しんぶんのあのきしゃ", "せんろのあのきしゃ"]
    assert [model.convert(each)[-2:] for each in typed] == ["記者", "汽車"]
    assert len({model.using(rescore=False).convert(each)[-2:] for each in typed}) == 1


@pytest.mark.parametrize("kind", ["merged", "extended"])
@pytest.mark.parametrize("packed", [False, True])
def test_a_product_of_ratios_follows_the_counts(tmp_path, engine_name, kind, packed):
    rng, readings = random.Random(0), {"山": "か", "川": "か", "田": "き", "中": "き"}
    texts = ["".join(rng.choices("山川田中", [6, 2, 5, 1], k=rng.randint(2, 7))) for _ in range(30)]
    corpus = "\n".join(" ".join(f"{char}/{readings[char]}" for char in text) for text in texts)
    plan = f'[[rescorer]]\nkind = "{kind}"\ncombine = "product"\ndistance = 3\nweight = 0.5\n'
    model = build(tmp_path, corpus, plan + "min_count = 1" * (kind == "merged"))
    if packed:
        wfst_p2t.compile_bundle(tmp_path / "recipe.toml", tmp_path / "a.p2t")
        model = wfst_p2t.load(tmp_path / "a.p2t")

    def pairs(text, k):
        return list(zip(f"^{text}$", f"^{text}$"[k:], strict=False))

    def ratio(v, w, distances, prior, pseudo_count):
        seen = [pair for text in texts for k in distances for pair in pairs(text, k)]
        expected = sum(a == v for a, _ in seen) * sum(b == w for _, b in seen) / len(seen)
        return (seen.count((v, w)) + pseudo_count) / (expected + pseudo_count / prior)

    for text in ("川中山田", "中中川"):
        total = 0
        for k, (v, w) in ((back, pair) for back in (2, 3) for pair in pairs(text, back)):
            merged = ratio(v, w, (2, 3), 1, 0.6)
            total -= math.log(merged if kind == "merged" else ratio(v, w, (k,), merged, 3))
        costs = (
            {c.text: c.cost for c in each.nbest("".join(map(readings.get, text)), 200)}[text]
            for each in (
                model.using(rescore=on, engine=engine_name, beam=math.inf) for on in (True, False)
            )
        )
        assert np.subtract(*costs) == pytest.approx(total / 2, abs=0.1 if packed else 1e-3)
