"""The candidate list after the rescorers that see whole texts."""

from collections.abc import Sequence
from dataclasses import replace

from wfst_p2t.decode import lists
from wfst_p2t.decode.candidates import PUNCTUATION
from wfst_p2t.decode.cascade import Words
from wfst_p2t.decode.punctuation import native_starts
from wfst_p2t.decode.search import Derivation, Search
from wfst_p2t.fst.graph import on_grid

POOL = 20  # texts that can win, however many are asked for, so that every list starts alike


def rescored(
    search: Search, found: Sequence[Derivation], behind: Sequence[float]
) -> list[Derivation]:
    """The same derivations, in the same order, with each reranker's cost."""
    texts = [search.writer.text(each.words) for each in found]
    columns = [each.costs(texts, behind, search.context) for each in search.rerankers]
    rows = (tuple(map(on_grid, row)) for row in zip(*columns, strict=True))
    return [
        Derivation(each.cost + sum(row), each.words, row)
        for each, row in zip(found, rows, strict=True)
    ]


def pool(search: Search, history: Words, n: int = POOL) -> list[Derivation]:
    """The list before reranking, with every mark as it was typed."""
    found = lists.nbest(replace(search, native_punctuation=False), history, n)
    return [each for each in found if all(word.source != PUNCTUATION for word in each.words)]


def reranked(search: Search, history: Words, n: int) -> list[Derivation]:
    """Up to n, with every mark as it was typed."""
    found, text = pool(search, history), search.writer.text
    size, texts = len(found), {text(each.words) for each in found}
    if n > size:
        found += [each for each in pool(search, history, n + 1) if text(each.words) not in texts]
    if not found[0].words:
        return found
    found = rescored(search, found, [each.cost - found[0].cost for each in found])
    best = min(found[:size], key=lists.COST)
    others = (each.costing(max(each.cost, best.cost)) for each in found if each is not best)
    return [best, *sorted(others, key=lists.COST)][:n]


def nbest(search: Search, history: Words, n: int) -> list[Derivation]:
    if not search.rerankers:
        return lists.nbest(search, history, n)
    ranked = reranked(search, history, n)
    return lists.with_punctuation(search, ranked, native_starts(search.writer, ranked[0].words))[:n]
