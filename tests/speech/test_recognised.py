import itertools
import math
import random

import numpy as np
import pytest
from support import FIXTURES, write

import wfst_p2t
from wfst_p2t.compile.recognised import logistic_regression
from wfst_p2t.fst.graph import MARK, chain
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.words.p2g.channel import channel_cost, what_was_said
from wfst_p2t.words.p2g.estimate_channel import flat_channel, train_channel

SOUNDS = np.array([0, 0, 2, 3, 3])  # labels 3 and 4 differ only in stress
SAID = {"the": "DH AH", "cat": "K AE T", "sat": "S AE T", "on": "AA N", "bone": "B OW N"}


def plain_cost(table, said, given):
    steps = [(a, b) for a in (0, *said[:1]) for b in (0, *given[:1]) if a or b]
    return min(
        (table[a, b] + plain_cost(table, said[bool(a) :], given[bool(b) :]) for a, b in steps),
        default=0,
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_lattice_has_each_string_at_its_cost_under_both_channels(engine, seed):
    rng = np.random.default_rng(seed)
    tables = rng.uniform(0.5, 3, (2, 5, 5))
    tables[:, :, 0] += 2  # so that no best path loses a phone in both
    given = [rng.integers(2, 4, size).tolist() for size in (3, 2)]
    lattice = engine.load(chain([MARK])).transduce(
        Automaton.of(what_was_said(tables, given, SOUNDS))
    )
    found = {tuple(path.labels[:-1]): path.cost for path in lattice.distinct_paths()}
    for labels in (each for size in (1, 2) for each in itertools.product((2, 3, 4), repeat=size)):
        said = SOUNDS[list(labels)].tolist()
        costs = [plain_cost(table, said, own) for table, own in zip(tables, given, strict=True)]
        assert channel_cost(tables[0], said, given[0]) == pytest.approx(costs[0])
        assert found[labels] >= sum(costs) - 1e-3
        assert len(labels) > 1 or found[labels] == pytest.approx(sum(costs), abs=1e-3)


def test_a_channel_learns_how_often_each_error_is_made():
    pairs = [([2, 3], [2, 3])] * 700 + [([2, 3], [3, 3])] * 200 + [([2, 3], [2])] * 100
    table = np.exp(-train_channel(pairs, flat_channel(SOUNDS)))
    assert table[2, [0, 2, 3]] == pytest.approx([0, 0.8, 0.2], abs=0.01)
    assert table[3, [0, 2, 3]] == pytest.approx([0.1, 0, 0.9], abs=0.01)


def test_logistic_regression_finds_the_log_odds():
    features = np.array([[1.0, 0], [1, 1]]).repeat(4000, axis=0)
    outcomes = np.concatenate([np.arange(4000) % 4 == 0, np.arange(4000) % 2 == 0])
    expected = [-math.log(3), math.log(3)]
    assert logistic_regression(features, outcomes) == pytest.approx(expected, abs=0.01)


def recognised(name, words):
    """Two CTMs from (word said, words given, confidence). The phone recogniser hears T as K."""
    word_rows, phone_rows = [], []
    for at, (said, given, confidence) in enumerate(words):
        for rows, units, end in (
            (word_rows, given.split(), f" {confidence}"),
            (phone_rows, SAID[said].replace("T", "K").split(), ""),
        ):
            step = 0.3 / len(units)
            rows += [
                f"{name} 1 {0.3 * at + n * step} {step} {u}{end}\n" for n, u in enumerate(units)
            ]
    return "".join(word_rows), "".join(phone_rows)


def compiled(folder, text=None):
    rng, wrong = random.Random(0), {"cat": "cap", "sat": "sock", "bone": "phone on"}
    sentences, ctms = [rng.choices(list(SAID), k=4) for _ in range(30)], []
    for nth, said in enumerate(sentences):
        given = [wrong.get(word, word) if rng.random() < 0.5 else word for word in said]
        sure = [rng.uniform(0.6, 1) - 0.5 * (a != b) for a, b in zip(said, given, strict=True)]
        ctms.append(recognised(nth, zip(said, given, sure, strict=True)))
    (speech := folder / "speech").mkdir()
    write(speech, "text", text or "".join(f"{n} {' '.join(s)}\n" for n, s in enumerate(sentences)))
    for name, rows in zip(("words.ctm", "phones.ctm"), zip(*ctms, strict=True), strict=True):
        write(speech, name, "".join(rows))
    recipe = f"extends = '{FIXTURES / 'tiny-en.toml'}'\n[p2g.recognised]\npath = '{speech}'"
    wfst_p2t.compile_bundle(write(folder, "a.toml", recipe), folder / "a.p2t", data=FIXTURES)
    return folder / "a.p2t"


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    return compiled(tmp_path_factory.mktemp("recognised"))


@pytest.fixture
def repair(run, trained, tmp_path):
    def repair(words, *options, sure=12):
        """After some confident words, whose phones show how often the phone recogniser errs."""
        ctms = recognised("a", [("cat", "cat", 1)] * sure + words)
        paths = (write(tmp_path, name, ctm) for name, ctm in zip("wp", ctms, strict=True))
        status, out, _ = run("repair", "-m", trained, *paths, *options)
        assert status == 0 and out.split()[:sure] == ["cat"] * sure
        return " ".join(out.split()[sure:])

    return repair


def test_repair_undoes_the_errors_that_it_was_trained_on(repair):
    words = [
        ("sat", "sock", 0.2),
        ("on", "on", 0.8),
        ("the", "the", 0.7),
        ("bone", "phone on", 0.3),
    ]
    assert repair(words) == "sat on the bone"
    assert repair(words, "--threshold", 0.25) == "sat on the phone on"
    assert repair([("sat", "SOCK", 0.2)]) == "SAT"
    assert repair([("sat", "<unk>", 1)]) == "sat"
    assert len(repair(words[3:], "--no-merge").split()) == 2
    for option in ("--no-spellcheck", "--phones-only"):
        assert repair([("bone", "<unk>", 0.1)], option) == "bone"


def test_phones_are_trusted_when_asked_or_when_nothing_shows_them_wrong(repair):
    unknown = [("sat", "<unk>", 0.1)]
    assert repair(unknown, "--trust-phones") == repair(unknown, sure=0) == "sack"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("other the cat\n", "recordings without text or phones"),
        ("0" + " cat" * 101, "text:1: a recording may have 100 words"),
        ("".join(f"{nth} qqq zzz\n" for nth in range(30)), "no recording has only listed words"),
    ],
)
def test_speech_that_cannot_be_used(tmp_path, text, message):
    with pytest.raises(wfst_p2t.InputError, match=message):
        compiled(tmp_path, text)
