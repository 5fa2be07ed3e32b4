"""The kernel against the openfst engine, and each against plain enumeration."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIXTURES, build, random_text

import wfst_p2t
from wfst_p2t.fst import native
from wfst_p2t.fst.choice import ENGINES, engine_named
from wfst_p2t.fst.graph import Arc, Graph, Word, word_graph

pytestmark = pytest.mark.skipif(not native.kernel, reason="the kernel is not built")
RESCORERS = [
    'kind = "merged"\nmin_count = 1',
    'kind = "extended"',
    'kind = "extended"\ncombine = "product"',
    'kind = "bunsetsu"\nunits = "words"',
    'kind = "classes"\nunits = "words"',
    'kind = "characters"',
    'kind = "embeddings"',
]


def listed(model, typed, n=8, context=""):
    return [(c.text, pytest.approx(c.cost, abs=1e-3)) for c in model.nbest(typed, n, context)]


def assert_agree(model, typed, beam=math.inf, **options):
    ours, theirs = (model.using(engine=name, beam=beam) for name in ENGINES)
    assert ours.nbest(typed, 1, **options)[0].tokens == theirs.nbest(typed, 1, **options)[0].tokens
    assert [(c.text, c.cost) for c in ours.nbest(typed, 8, **options)] == listed(
        theirs, typed, **options
    )


@pytest.mark.parametrize("seed", range(12))
def test_small_random_models_without_pruning(tmp_path, seed):
    rng = random.Random(seed)
    words = [
        f"{kanji}/{''.join(rng.choices('かきく', k=rng.randint(1, 2)))}"
        for kanji in "山川田中本木山川"
    ]
    corpus = "\n".join(" ".join(rng.choices([*words, "|"], k=rng.randint(2, 7))) for _ in range(30))
    rescorer = f"[[rescorer]]\n{RESCORERS[seed // 2]}" if seed % 2 else ""
    model = build(tmp_path, corpus, f"[ngram]\norder = {1 + seed % 4}\n{rescorer}")
    model.add_word("きく", "菊")
    for _ in range(6):
        typed = "".join(rng.choices("かきく", k=rng.randint(1, 4)))
        assert_agree(model, typed, context=rng.choice(["", "山", "田中"]))


def test_each_kind_of_input(tiny, zh, en):
    for model, typed in (
        (tiny, "kittewokatta."),
        (tiny, "さんさつ"),
        (tiny, ["あ", {"め": 0.5, "ね": 0.5}, ["", "ぽ"], "です"]),
        (zh.using(fuzzy=True, initials=True), "wo jt"),
        (en, "DH AH SH AE K"),
        (wfst_p2t.load(FIXTURES / "format-1-ja.p2t"), "あめ"),
    ):
        assert_agree(model, typed)
    assert_agree(tiny.using(tolerant=True), "あぬ", beam=12)


def test_any_text_with_the_usual_beams(tiny, zh, en):
    rng = random.Random(0)
    for model in (tiny, zh, en):
        slow = model.using(engine="openfst")
        for text in (random_text(rng, 15) for _ in range(25)):
            assert slow.convert(text) == model.convert(text)


def test_segments_spellings_and_long_lines(tiny, en):
    slow = tiny.using(engine="openfst")
    for options in ({}, {"boundaries": [2]}, {"choices": {(0, 4): "貴社の"}}):
        assert slow.segments("きしゃのきしゃ", 3, **options) == tiny.segments(
            "きしゃのきしゃ", 3, **options
        )
    assert slow.convert("ほんをかく。" * 60) == "本を書く。" * 60
    assert list(slow.trace("あめ")) == list(tiny.trace("あめ"))
    for method in ("joint", "igtree", "ib1"):
        ours, theirs = (en.using(engine=e).spellings("S AE K", 2, method=method) for e in ENGINES)
        assert ours == theirs


@st.composite
def word_lattices(draw):
    last = draw(st.integers(1, 5))
    ends = st.tuples(st.integers(0, last), st.integers(0, last)).filter(
        lambda pair: pair[0] < pair[1]
    )
    rows = draw(
        st.lists(
            st.tuples(ends, st.text("ab", min_size=1, max_size=2), st.integers(-4, 12)), max_size=14
        )
    )
    words = [
        Word(a, b, 4, 4, cost / 4, entry=n, surface=text)
        for n, ((a, b), text, cost) in enumerate(rows)
    ]
    return last, words


@pytest.mark.parametrize("name", ENGINES)
@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(word_lattices())
def test_distinct_paths_are_each_texts_cheapest(name, lattice):
    last, words = lattice

    def paths(start):
        if start == last:
            yield "", 0
        for word in (word for word in words if word.start == start):
            yield from ((word.surface + text, word.cost + cost) for text, cost in paths(word.end))

    expected = dict(sorted(paths(0), key=lambda path: -path[1]))
    loaded = engine_named(name).load(
        word_graph(((w.start, w.end, w) for w in words), range(last + 1))
    )
    found = [("".join(loaded.surfaces(path.labels)), path.cost) for path in loaded.distinct_paths()]
    assert sorted(found) == sorted(expected.items())
    assert [cost for _, cost in found] == sorted(expected.values())
    assert bool(loaded) == bool(expected)


def test_in_a_tie_the_longer_word_wins_and_then_the_earlier_entry(engine):
    words = [Word(0, 1, 4, 4, 1, surface="a"), Word(1, 2, 4, 4, 1, surface="b")]
    words += [
        Word(0, 2, 4, 4, 2, entry=entry, surface=text) for entry, text in ((7, "c"), (3, "d"))
    ]
    lattice = engine.load(word_graph(((w.start, w.end, w) for w in words), range(3)))
    assert lattice.surfaces(lattice.best_path().labels) == ["d"]


@pytest.mark.parametrize("arcs", [[(0, 1), (1, 9)], [(0, 1), (1, 2), (2, 1)], [(0, 1), (7, 1)]])
def test_the_kernel_refuses_a_graph_that_is_no_lattice(arcs):
    with pytest.raises(wfst_p2t.BundleError):
        native.load(Graph([Arc(src, dst, 5, 0.0) for src, dst in arcs], [0] * 3, [0.0] * 3))
