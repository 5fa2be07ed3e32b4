import json
import random

import pytest
from support import random_text


def test_the_costs_add_up_to_the_candidates(tiny, zh, en):
    rng = random.Random(3)
    for model, typed in (
        (tiny, "きしゃのきしゃ。" * 40),
        (zh, "wojintianhenkaixin"),
        (en, "DH AH SH AE K"),
    ):
        for text in (typed, *(random_text(rng) for _ in range(20))):
            accounts = model.explain(text, 3, "新聞").candidates
            assert [(a.text, a.cost) for a in accounts] == [
                (c.text, c.cost) for c in model.nbest(text, 3, "新聞")
            ]
            for account in accounts:
                assert sum(step.cost for step in account.steps) == pytest.approx(
                    account.cost, abs=1e-3
                )


def test_each_step_has_its_source_order_and_rescorers(tiny, zh):
    steps = tiny.explain("きょうはぽる").candidates[0].steps
    assert [(s.surface, s.source, s.order) for s in steps] == [
        ("今日", "lexicon", 2),
        ("は", "lexicon", 3),
        ("ポル", "katakana", 1),
        ("", "end", 1),
    ]
    assert list(zh.explain("wo").candidates[0].steps[0].rescorers) == ["merged"]


def test_why_an_expected_text_lost(tiny):
    def verdict(expected, model=tiny, typed="きょうはあめです"):
        return model.explain(typed, expect=expected).expected

    assert verdict("今日は雨です").outcome == "won"
    missing = verdict("今日は天女です")
    assert (
        missing.outcome == "missing"
        and "'天女' read as 'あめ' (positions 4 to 6)" in missing.reason
    )
    lost, (best, second) = verdict("今日は飴です"), tiny.nbest("きょうはあめです", 2)
    assert lost.outcome == "outscored" and f"by {second.cost - best.cost:.2f}" in lost.reason
    assert "at 4, 飴 against 雨" in lost.reason and lost.account.cost == pytest.approx(second.cost)
    pruned = verdict("人生の転機", tiny.using(beam=0.1), "じんせいのてんき")
    assert (
        pruned.outcome == "pruned"
        and "'転機' (positions 5 to 8) was pruned before G" in pruned.reason
    )


@pytest.mark.parametrize("beam", [0.1, 2, None])
def test_every_listed_cost_is_the_models_own_whatever_the_beam(tiny, beam):
    model = tiny.using(beam=beam)
    for typed in ("じんせいのてんき", "きしゃのきしゃ", "あめをかった"):
        found = model.nbest(typed, 6)
        assert len(found) == 6 and found[0].text == model.convert(typed)
        assert [c.cost for c in found] == sorted(c.cost for c in found)
        for candidate in found[1:]:
            assert (
                candidate.cost
                == model.explain(typed, 1, expect=candidate.text).expected.account.cost
            )


def test_the_costs_of_a_long_line_hold_across_its_windows(tiny):
    for account in tiny.explain("きしゃのきしゃ" * 80, 40).candidates:
        assert sum(step.cost for step in account.steps) == account.cost


def test_the_command(run, tiny_path):
    out = run("inspect", "-m", tiny_path, "あめです", "--expect", "飴です")[1]
    assert (
        out.startswith("1. 雨です\nword")
        and "\ntotal " in out
        and "outscored: it was outscored by" in out
    )
    assert (
        json.loads(run("inspect", "-m", tiny_path, "あめです", "--format", "json")[1])[
            "candidates"
        ][0]["steps"][0]["surface"]
        == "雨"
    )
    assert run("inspect", "-m", tiny_path, "")[0] == 0


def test_a_trace_draws_itself_in_a_notebook(tiny):
    page = tiny.trace("<b>あめ")._repr_html_()
    assert page.count("<svg") == 5 and "<b>" not in page and 'class="word best"' in page
