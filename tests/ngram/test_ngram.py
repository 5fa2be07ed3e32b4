import math

import numpy as np
import pytest
from support import every_history, random_stream, write

from wfst_p2t import InputError
from wfst_p2t.bundle.ranks import with_ranks, without_ranks
from wfst_p2t.formats.arpa import LN10, arpa_lines, read_arpa
from wfst_p2t.fst.engine import Beam
from wfst_p2t.fst.graph import chain
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.ngram.acceptor import acceptor, as_backoff, as_ngram
from wfst_p2t.ngram.editing import with_ngrams
from wfst_p2t.ngram.mixture import HISTORY_POWER, em_weights, mix
from wfst_p2t.ngram.model import BOS, EOS, SPECIAL, UNK, stream_of, windows
from wfst_p2t.ngram.pruning import prune
from wfst_p2t.ngram.smoothing import Counts, estimate, kneser_ney_discount, uniform
from wfst_p2t.parts import ngram_parts

SIZE = 9
SMOOTHINGS = ["kneser-ney", "witten-bell", "good-turing"]
WORDS = [*SPECIAL, *"abcde"]


def model_of(seed, sentences=60, order=3, smoothing="kneser-ney", **options):
    return estimate(
        Counts.of_stream(random_stream(seed, sentences, SIZE), order, SIZE), smoothing, **options
    )


def assert_sums_to_one(model):
    rows = np.array(
        [[*h, w] for h in every_history(SIZE, model.order - 1) for w in range(EOS, SIZE)]
    )
    probabilities = model.probability(rows).reshape(-1, SIZE - EOS)
    assert probabilities.min() > 0
    assert probabilities.sum(axis=1) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("sentences", [1, 4, 400])
def test_each_distribution_sums_to_one(smoothing, order, sentences):
    assert_sums_to_one(model_of(order, sentences, order, smoothing))


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_mixed_pruned_and_with_a_prior_it_still_sums_to_one(smoothing):
    prior = np.array([0, 0, 0, 0, 0.1, 0.1, 0.1, 0.1, 0.6])
    mixed = mix(
        [model_of(1, smoothing=smoothing, prior=prior, prior_weight=0.4), model_of(2, order=2)],
        [3, 1],
    )
    assert_sums_to_one(mixed)
    for most in (1, 10, 40):
        pruned = prune(mixed, most)
        assert most - 3 <= len(pruned) - SIZE <= most
        assert_sums_to_one(pruned)


def test_witten_bell_by_hand():
    a, b = 4, 5
    model = estimate(Counts.of_stream(stream_of([[a, b], [a, a]]), 2, 6), "witten-bell")
    unigram_b = (1 + 3 * 0.25) / (6 + 3)  # 6 tokens of 3 types, over 4 labels
    assert model.probability(np.array([[a, b]])) == pytest.approx((1 + 3 * unigram_b) / (3 + 3))
    assert model.probability(np.array([[b, b]])) == pytest.approx(unigram_b / 2)


def test_kneser_ney_by_hand():
    a, b = 4, 5
    model = estimate(Counts.of_stream(stream_of([[a, b], [a, a]]), 2, 6))
    # a and </s> follow two different words, b one; the small-corpus discounts are 1, 1 and 0.5.
    unigram_b = (1 - 0.5) / 5 + 2.5 / 5 * 0.25
    assert model.probability(np.array([[a, b]])) == pytest.approx(0.5 / 3 + 1.5 / 3 * unigram_b)
    counts = np.array([1] * 8 + [2] * 4 + [3] * 2 + [4])  # Y = 0.5
    assert kneser_ney_discount(counts)[[0, 8, 12, 14]] == pytest.approx([0.5, 1.25, 2, 2])


def test_a_mixture_is_the_weighted_sum_on_listed_ngrams():
    one, two = model_of(1), model_of(2)
    rows = one.trie.rows(2)
    expected = 0.75 * one.probability(rows) + 0.25 * two.probability(rows)
    assert mix([one, two], [3, 1]).probability(rows) == pytest.approx(expected, rel=1e-5)


def test_with_frequencies_a_mixtures_weights_follow_the_history():
    models = [model_of(1), model_of(2)]
    frequencies = [np.exp(-model.costs[0].astype(float)) for model in models]
    mixed = mix(models, [3, 1], frequencies)
    assert_sums_to_one(mixed)
    rows = models[0].trie.rows(2)
    rows = rows[rows[:, 0] > BOS]
    shares = [
        weight * (frequency[rows[:, 0]] * model.probability(rows[:, :2])) ** HISTORY_POWER
        for weight, frequency, model in zip([3, 1], frequencies, models, strict=True)
    ]
    expected = np.average([model.probability(rows) for model in models], axis=0, weights=shares)
    assert mixed.probability(rows) == pytest.approx(expected, rel=1e-4)


def test_set_bigrams_leave_a_model_that_sums_to_one():
    model, pairs = prune(model_of(1), 12), np.array([[BOS, 7], [BOS, 8]])
    changed = with_ngrams(model, pairs, np.array([0.125, 0.0625]))
    assert changed.probability(pairs) == pytest.approx([0.125, 0.0625], rel=1e-5)
    assert changed.probability(np.array([[5, 6]])) == pytest.approx(
        model.probability(np.array([[5, 6]]))
    )
    assert_sums_to_one(changed)


def test_ranks_give_back_the_keys():
    parts = ngram_parts("G", model_of(1, order=5))
    ranked = with_ranks(parts)
    assert (ranked["G.key4.ranks.npy"] <= parts["G.key4.npy"] - EOS).all()
    restored = without_ranks(ranked)
    assert restored.keys() == parts.keys()
    assert all(np.array_equal(restored[name], part) for name, part in parts.items())


def test_em_recovers_the_weights_that_made_the_data():
    table = np.array([[0.9, 0.2], [0.1, 0.8]])
    assert em_weights(table, table @ [0.3, 0.7]) == pytest.approx([0.3, 0.7], abs=1e-3)


def test_the_prior_takes_its_share_of_the_unigrams():
    plain, drawn = model_of(1, order=1), model_of(1, order=1, prior=uniform(SIZE), prior_weight=0.5)
    word = np.array([[UNK]])
    assert drawn.probability(word) == pytest.approx(plain.probability(word) / 2 + 0.5 / 7)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_the_acceptor_scores_its_training_text_as_the_model_does(engine, order):
    sentences = [[4, 5, 6], [7, 8]]
    model = estimate(Counts.of_stream(stream_of(sentences * 5), order, SIZE))
    for words in sentences:
        path = (
            engine.load(chain([*words, EOS])).transduce(Automaton.of(acceptor(model))).best_path()
        )
        assert path.cost == pytest.approx(
            model.last(windows(stream_of([words]), order)).sum(), abs=1e-4
        )


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("order", [2, 3, 5])
def test_our_arpa_scores_as_kenlm_scores_it(tmp_path, smoothing, order):
    kenlm = pytest.importorskip("kenlm")
    model = prune(model_of(order, 100, order, smoothing), 120)
    path = write(tmp_path, "model.arpa", "\n".join(arpa_lines(model, WORDS)) + "\n")
    theirs, (again, words) = kenlm.Model(str(path)), read_arpa(path)
    assert words == WORDS
    rng = np.random.default_rng(0)
    for _ in range(50):
        sentence = rng.integers(UNK, SIZE, rng.integers(1, 9))
        expected = theirs.score(" ".join("unseen" if w == UNK else WORDS[w] for w in sentence))
        for ours in (model, again):
            assert -ours.last(windows(stream_of([sentence]), order)).sum() / LN10 == pytest.approx(
                expected, abs=1e-3
            )


UNTIDY = """made by some tool
\\data\\
ngram  1=     4
ngram 2=1
ngram 3=1
\\1-grams:
-99 <s> -0.5
-1 a -0.25
-1.5 b
-0.5 </s>
\\2-grams:
-0.3 <s> a
\\3-grams:
-0.1 a b a
\\end\\
"""


def test_an_untidy_arpa_file_with_a_pruned_prefix(tmp_path):
    model, words = read_arpa(write(tmp_path, "m.arpa", UNTIDY))
    a, b = words.index("a"), words.index("b")
    scores = model.score(np.array([[BOS, a, b, a, EOS]]))[0, 1:] / -math.log(10)
    assert scores == pytest.approx([-0.3, -1.75, -0.1, -0.75])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-1.5 b", "b -1.5", r"m.arpa:9: expected"),
        ("-0.1 a b a\n", "", "truncated"),
        ("<s> a", "<s> z", ":12: 'z'"),
        ("\\data", "", "ARPA"),
    ],
)
def test_a_bad_arpa_file_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_arpa(write(tmp_path, "m.arpa", UNTIDY.replace(old, new)))


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("most", [15, 60, 10_000])
def test_failure_arcs_give_the_models_exact_costs(engine, order, most):
    model = prune(estimate(Counts.of_stream(random_stream(order, 60, SIZE), order, SIZE)), most)
    automaton, stream = as_backoff(model), random_stream(9, 40, SIZE)
    rows = windows(stream, order)
    costs = model.last(rows)
    assert as_ngram(automaton).last(rows).tolist() == costs.tolist()
    for row, cost in zip(rows.tolist(), costs, strict=True):
        history = [label for label in row[:-1] if label]
        scored = engine.load(chain(row[-1:])).apply_grammar(automaton, history, Beam(math.inf, 9))
        found = [scored.best_path().cost, engine.total_cost(automaton, history, row[-1:])]
        assert found == pytest.approx([cost, cost], abs=1e-4)
