import math
import random

import pytest
from support import build, write

import wfst_p2t
from wfst_p2t.compile.syntax import ngram_acceptor
from wfst_p2t.evaluation import perplexity
from wfst_p2t.fst.graph import chain
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.ngram.model import stream_of, windows

PHRASES = ["会議を", "会議に", "会議が", "論文を", "論文に", "資料を", "資料が"] * 3
CORPUS = (
    "会議/かいぎ を/を\n会議/かいぎ に/に\n会議/かいぎ が/が\n論文/ろんぶん を/を\n"
    "論文/ろんぶん に/に\n資料/しりょう を/を\n資料/しりょう が/が\n"
) * 3


def test_generate_joins_halves_anew_up_to_a_cap(run, tmp_path):
    made = wfst_p2t.generate(PHRASES)
    assert {"論文が", "資料に"} <= set(made) and not set(made) & set(PHRASES)
    assert wfst_p2t.generate(PHRASES, 1) == made[:1] and wfst_p2t.generate(["あ", ""]) == []
    assert run("generate", write(tmp_path, "p", " ".join(PHRASES)))[1].split() == made
    assert run("generate", write(tmp_path, "p", "\n"))[0] == 1


@pytest.mark.parametrize("order", [2, 3, 4])
def test_the_acceptor_admits_exactly_the_strings_of_known_ngrams(engine, order):
    rng = random.Random(order)
    phrases = [rng.choices([4, 5, 6], k=rng.randint(2, 5)) for _ in range(5)]
    fst = Automaton.of(ngram_acceptor(stream_of(phrases), order))
    known = set(map(tuple, windows(stream_of(phrases), order)))

    def admitted(text):
        whole = lambda part: known.issuperset(map(tuple, windows(stream_of([part]), order)))  # noqa: E731
        return not text or any(
            whole(text[:n]) and admitted(text[n:]) for n in range(1, len(text) + 1)
        )

    for text in [*phrases, *(rng.choices([4, 5, 6], k=rng.randint(1, 6)) for _ in range(100))]:
        assert admitted(text) == bool(engine.load(chain(text)).transduce(fst))


def test_the_acceptor_limits_the_search_or_says_that_it_cannot(tmp_path, caplog):
    heard = [*"ろんぶん", {"が": 0.999, "に": 0.001}]
    plain = build(tmp_path / "a", CORPUS, "[syntax]\ngenerate = 0")
    assert (plain.convert(heard), plain.using(syntax=False).convert(heard)) == ("論文に", "論文が")
    assert [c.text for c in plain.nbest(heard, 5)] == ["論文に"]
    assert build(tmp_path / "b", CORPUS, "[syntax]").convert(heard) == "論文が"
    assert "admits no path" not in caplog.text
    assert plain.convert("ろんぶんが") == "論文が" and "admits no path" in caplog.text


def test_a_character_ngram_scores_each_path_as_its_text(tmp_path):
    model = build(
        tmp_path, CORPUS, '[[rescorer]]\nkind = "characters"\norder = 3\nweight = 0.5'
    ).using(beam=math.inf)
    letters, alone = model._bundle.ngram("letters"), model._cascade.rescorers[0].alone
    labels = {symbol: label for label, symbol in enumerate(model._bundle.symbols("letters"))}
    plain = {c.text: c.cost for c in model.using(rescore=False).nbest("かいぎがぽん", 50)}
    for candidate in model.nbest("かいぎがぽん", 3):
        rows = windows(stream_of([[labels.get(char, 3) for char in candidate.text]]), 3)
        extra = (letters.last(rows) - alone[rows[:, -1]]).sum()
        assert candidate.cost == pytest.approx(plain[candidate.text] + 0.5 * extra, abs=1e-3)


def test_perplexity_is_that_of_the_best_answers_cost(tiny):
    figures, cost = (
        perplexity(tiny._bundle, tiny._engine, ["今日は雨です"]),
        tiny.nbest("きょうはあめです")[0].cost,
    )
    assert (figures["perplexity"], figures["character_perplexity"]) == pytest.approx(
        (math.exp(cost / 5), math.exp(cost / 7)), rel=1e-4
    )


BY_CHARACTER = '[words]\nunits = "characters"\n[[characters]]\npath = "../kanji.tsv"\n'
KANJI = "会\tかい\n会\tえ\n議\tぎ\n論\tろん\n文\tぶん\n文\tもん\n資\tし\n料\tりょう\n犬\tいぬ\n"


def test_a_bundle_of_characters_writes_any_sequence_of_them(tmp_path):
    write(tmp_path, "kanji.tsv", KANJI)
    model = build(tmp_path / "a", CORPUS, BY_CHARACTER)
    (best,) = model.nbest("ぎろんを", 1)
    assert [token.surface for token in best.tokens] == ["議", "論", "を"]
    assert model.convert("かいぎのしりょう") == "会議の資料"
    assert model.convert("いぬ") == "いぬ"  # the text has no such character
    usual, rare = (model.nbest(typed, 1)[0] for typed in ("ろんぶん", "ろんもん"))
    assert usual.text == rare.text == "論文"
    assert rare.cost - usual.cost == pytest.approx(math.log((6 + 1.5) / 1.5), abs=1e-3)


@pytest.mark.parametrize("plan", ["order = 2", "order = 4", "one_phrase = true"])
def test_the_acceptor_inside_l_admits_what_it_would_afterwards(tmp_path, engine_name, plan, caplog):
    write(tmp_path, "kanji.tsv", KANJI)
    model = build(tmp_path / "a", CORPUS, f"{BY_CHARACTER}[syntax]\n{plan}")
    inside, after = (model.using(engine=engine_name, beam=math.inf) for _ in range(2))
    assert inside._syntax.lexicon
    after._syntax.lexicon = None
    particle = dict.fromkeys("をにがの", 0.25)
    for heard in ([*"ろんぶん", particle], [*"えぎ", particle, *"しりょう", particle], "ぎろん"):
        found, expected = ({c.text: c.cost for c in m.nbest(heard, 20)} for m in (inside, after))
        assert found == pytest.approx(expected) and found
    assert "論文の" not in [c.text for c in inside.nbest([*"ろんぶん", particle], 20)]
    caplog.clear()
    assert inside.convert("かいぎにしりょうを") == "会議に資料を"
    assert ("admits no path" in caplog.text) == ("one_phrase" in plan)
