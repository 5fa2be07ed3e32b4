import json
import random
import shutil
import subprocess

import numpy as np
import pytest
from support import FIXTURES, random_text, write

import wfst_p2t
from wfst_p2t.arrays import Ragged
from wfst_p2t.fst.choice import engine_named
from wfst_p2t.fst.graph import chain
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.words.p2g.alignment import align, words_of_transcripts
from wfst_p2t.words.p2g.memory import EDGE, Memory, gain_ratio, instances

METHODS = ["joint", "igtree", "ib1", "combined"]


@pytest.mark.parametrize("method", METHODS)
def test_a_word_that_no_lexicon_has(en, method):
    found = en.spellings("S AE1 K", 3, spellcheck=False, method=method, k=2)
    assert found[0].text == en.spell("S AE1 K", spellcheck=False, method=method) == "sack"
    assert len({c.text for c in found}) == len(found) > 1 and [c.cost for c in found] == sorted(
        c.cost for c in found
    )
    assert en.spell(["S", {"AE": 0.99, "OW": 0.01}, "K"], spellcheck=False, method=method) == "sack"


@pytest.mark.parametrize(
    "typed",
    [
        "DH AH0 K AE1 T S AE1 T",
        "dh ah k ae t s ae t",
        " DH AH2  K AE T\tS ae1 T ",
        "ðə ˈkæt sæt",
        "/ðəkætsæt/",
    ],
)
def test_running_text_in_every_notation(en, typed):
    assert en.convert(typed) == "the cat sat"


def test_unknown_words_in_running_text_and_guessed_readings(en):
    (best,) = en.nbest("DH AH SH AE K S AE T", 1)
    assert [(t.surface, t.source) for t in best.tokens] == [
        ("the", "lexicon"),
        ("shack", "p2g"),
        ("sat", "lexicon"),
    ]
    assert en.nbest("P AA T", 1)[0].tokens[0].source == "lexicon"  # `pot` is only in the text
    assert en.convert("K AE T", context="Stop the") == "cat"


def test_the_checker_prefers_listed_words_one_edit_away_and_compounds(en):
    checker = en._speller.checker
    assert checker.checked({"nock": 0.0}, 2)["knock"][1] == "nock"

    found = checker.checked({"mac": 0.0, "mack": 1.0}, 1)
    assert min(found, key=found.get) == "mack"
    checked = en._speller.checker.checked({"catsmap": 0.0, "catxmap": 0.0}, 1)
    assert checked["catsmap"][0] < checked["catxmap"][0] == en._speller.checker.unlisted_cost


def test_an_unknown_phone_is_named_with_its_line(run, en_path):
    lines = "K AE1 T\nK QQ T\n\nM AE P\n"
    status, out, err = run("spell", "-m", en_path, stdin=lines)
    assert (status, out) == (1, "cat\n\n\nmap\n") and "standard input:2: 'QQ'" in err
    status, out, err = run("convert", "-m", en_path, stdin="K AE T ZZ , M AE P")
    assert (status, out) == (1, "cat ZZ , map\n") and "standard input:1: 'ZZ'" in err
    assert (
        json.loads(run("spell", "-m", en_path, "--format", "json", "K AE T")[1])["candidates"][0][
            "text"
        ]
        == "cat"
    )


def test_only_some_bundles_spell(run, tiny_path):
    assert "no phoneme-to-grapheme model" in run("spell", "-m", tiny_path, "あ")[2]


def test_any_text_converts_without_loss(en):
    rng = random.Random(0)
    for text in [*(random_text(rng) for _ in range(150)), "DH AH K AE T " * 100, "ZH OY", "   "]:
        (best,) = en.nbest(text, 1)
        assert "".join(text[t.start : t.end] for t in best.tokens) == text and all(
            t.surface for t in best.tokens
        )
        assert all(unknown in best.text for unknown in en.unknown_phones(text))


def test_an_entry_that_cannot_be_aligned_is_reported(tmp_path, caplog):
    wfst_p2t.compile_bundle(FIXTURES / "tiny-en.toml", tmp_path / "out")
    assert "tiny-en.tsv:21: aaaaaaaaaaaa / AA1 cannot be aligned" in caplog.text


def test_alignment_finds_nulls_and_compound_graphemes():
    spelt = {1: "a", 2: "ch", 3: "", 4: "o", 5: "t"}
    rng = random.Random(0)
    words = [rng.choices([*spelt], k=rng.randint(2, 6)) for _ in range(300)]
    texts = ["".join(map(spelt.get, word)) for word in words]
    found = align(Ragged.of(words), Ragged.of_texts(texts))
    assert dict(zip(found.source[4:].tolist(), found.target.texts()[4:], strict=True)) == spelt
    sentences = words_of_transcripts(
        [*words, [2, 1, 5, 4], [1]], [*texts, "cha to", "much too long"]
    )
    assert sentences[-2:] == [[("cha", [2, 1]), ("to", [5, 4])], None]


def test_training_on_a_recognisers_output(tmp_path):
    write(
        tmp_path,
        "heard.tsv",
        "the cat\tDH AH0 G AE1 T\ncat\tG AE1 T\nthe mat\tDH AH0 M AE1 T\nat\tAE1 T\n",
    )
    recipe = (
        f'language = "en"\n[[lexicon]]\npath = "{FIXTURES}/tiny-en.tsv"\n'
        '[[p2g.pairs]]\npath = "heard.tsv"'
    )
    wfst_p2t.compile_bundle(write(tmp_path, "r.toml", recipe), tmp_path / "out")
    assert wfst_p2t.load(tmp_path / "out").spell("G AE1 M", spellcheck=False) == "cam"


def test_instances_and_gain_ratio_by_hand():
    assert instances(Ragged.of([[7, 8], [9]]))[1:].tolist() == [
        [EDGE, EDGE, 7, 8, EDGE, EDGE, EDGE],
        [*[EDGE] * 3, 9, *[EDGE] * 3],
    ]
    assert gain_ratio(np.array([0, 1, 2, 3]), np.array([1, 1, 2, 2])) == pytest.approx(0.5)


@pytest.mark.skipif(not shutil.which("timbl"), reason="needs TiMBL")
@pytest.mark.parametrize("k", [0, 1, 3, 5], ids=["igtree", "k1", "k3", "k5"])
def test_the_learners_agree_with_timbl(tmp_path, k):
    rng = np.random.default_rng(k)
    features = instances(Ragged.of([rng.integers(4, 12, rng.integers(2, 9)) for _ in range(800)]))
    noise = rng.random(len(features)) < 0.15
    classes = np.where(
        noise,
        rng.integers(1, 6, len(features)),
        1 + features[:, 3] % 4 + 4 * (features[:, 4] > 8) + (features[:, 2] > 9),
    )
    for name, part in (("train", slice(600, None)), ("test", slice(600))):
        np.savetxt(tmp_path / name, np.column_stack([features, classes])[part], fmt="%d")
    options = ["-a", "0", "-k", str(k)] if k else ["-a", "1"]
    subprocess.run(
        ["timbl", "-f", "train", "-t", "test", "-o", "out", "-F", "Columns", *options],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    memory = Memory(features[600:], classes[600:])
    if k:
        ours = memory.winners(memory.votes(features[:600], k), k)
    else:
        typed = engine_named().load(chain(features[:600, memory.order].ravel().tolist()))
        ours = typed.transduce(Automaton.of(memory.tree(range(EDGE, 12)))).best_path().labels
    assert (ours == np.loadtxt(tmp_path / "out")[:, -1]).mean() >= 0.99
