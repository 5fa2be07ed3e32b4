"""Training what spells unknown words, and what guesses the readings of unlisted ones."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np
from rapidfuzz.distance import Prefix

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.errors import InputError
from wfst_p2t.formats.lexicons import Listing
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.fst.choice import engine_named
from wfst_p2t.fst.graph import chain
from wfst_p2t.input.language import Language
from wfst_p2t.ngram.acceptor import as_backoff
from wfst_p2t.ngram.estimate_letters import bracketed
from wfst_p2t.ngram.model import SPECIAL
from wfst_p2t.ngram.pruning import prune
from wfst_p2t.ngram.smoothing import Counts, estimate
from wfst_p2t.parts import Parts, ngram_parts, ragged_parts
from wfst_p2t.progress import log, track
from wfst_p2t.words.lexicon.usage import toneless
from wfst_p2t.words.p2g.alignment import Alignment, align, words_of_transcripts
from wfst_p2t.words.p2g.joint import JointModel
from wfst_p2t.words.p2g.joint_search import JointSearch

RARE_TOKEN = 3e-4  # of its phoneme's occurrences; rarer ones only slow the search
EDIT_COST = 7.0
MOST_EDITED = 300  # the commonest letters; the edits are their square in number
FREQUENCY_WEIGHT = 0.25  # how much of a listed word's -ln frequency the checker charges
G2P_ORDER = 6
# The commonest words are the least regular, so each of them gets several readings.
COMMON_UNLISTED = 500
COMMON_GUESSES, RARE_GUESSES = (6, 50, 9.0), (1, 3, 2.0)  # readings, from paths within a beam
GUESS_POWER = 0.4  # flattens their probabilities, of which the model is too sure


def joint_model(alignment: Alignment, order: int, most: int | None) -> JointModel:
    tokens, size = alignment.tokens, len(alignment.source)
    reverse = Ragged(tokens.values[::-1], tokens.sizes[::-1])
    models = (
        estimate(Counts.of_stream(bracketed(each), order, size)) for each in (tokens, reverse)
    )
    forward, backward = (prune(model, most) if most else model for model in models)
    count = np.bincount(tokens.values, minlength=size)
    common = count >= RARE_TOKEN * np.bincount(alignment.source, count)[alignment.source]
    return JointModel(alignment.source * common, alignment.target, forward, backward)


def _report(listing: Listing, where: str) -> None:
    log.warning(
        "%s:%d: %s / %s cannot be aligned, so P2G does not learn from it",
        where,
        listing.line,
        listing.surface,
        listing.reading,
    )


def _pairs(
    listed: Sequence[tuple[str, Listing]], labels: Mapping[str, int]
) -> Iterator[tuple[str, Listing, list[int]]]:
    """One word each. A transcript of several is first shared out among its words."""
    rows = [(where, each, [labels[p] for p in each.reading.split()]) for where, each in listed]
    if not any(" " in each.surface for _, each, _ in rows):
        yield from rows
        return
    shared = words_of_transcripts([row[2] for row in rows], [row[1].surface for row in rows])
    for (where, listing, _), words in zip(rows, shared, strict=True):
        if words is None:
            _report(listing, where)
        yield from (
            (where, listing._replace(surface=word), phonemes) for word, phonemes in words or ()
        )


def _aligned(listed: Sequence[tuple[str, Listing]], language: Language) -> Alignment:
    rows = list(_pairs(listed, {symbol: label for label, symbol in enumerate(language.symbols())}))
    alignment = align(
        Ragged.of([row[2] for row in rows]), Ragged.of_texts([row[1].surface for row in rows])
    )
    for at in np.flatnonzero(~alignment.aligned):
        _report(rows[at][1], rows[at][0])
    if not alignment.aligned.any():
        raise InputError("no entry can be aligned: P2G needs a lexicon of words and their phones")
    return alignment


def p2g_parts(
    listed: Sequence[tuple[str, Listing]], language: Language, order: int, max_ngrams: int | None
) -> Parts:
    """`listed` has each entry with the name of its file."""
    alignment, symbols = _aligned(listed, language), language.symbols()
    model = joint_model(alignment, order, max_ngrams)
    log.info("P2G: %d tokens, %d n-grams each way", len(alignment.source), len(model.forward))
    letters = alignment.target.texts()
    graphemes = ["", *sorted(set(letters))]  # label 0 is epsilon, and label 1 the null
    grapheme = np.array([graphemes.index(each, 1) for each in letters], np.int32)
    names = [
        f"{symbols[p]}:{text or '-'}" for p, text in zip(alignment.source, letters, strict=True)
    ]
    return {
        **ngram_parts("p2g.forward", model.forward),
        **ngram_parts("p2g.backward", model.backward),
        **ragged_parts("p2g.target", model.target),
        **ragged_parts("p2g.memory", alignment.tokens),
        **ragged_parts("p2g.graphemes", Ragged.of_texts(graphemes)),
        "p2g.source.npy": model.source,
        "p2g.phoneme.npy": alignment.source,
        "p2g.grapheme.npy": grapheme,
        "p2g.syms": [*SPECIAL, *names[len(SPECIAL) :]],
    }


def edit_transducer(counts: Array) -> Arcs:
    """At most one letter replaced, dropped or added. `counts` is by code point."""
    letters = np.flatnonzero(counts).tolist()
    edited = (0, *sorted(sorted(letters, key=lambda code: -counts[code])[:MOST_EDITED]))
    rows = [(state, state, a, a, 0.0) for state in (0, 1) for a in letters]
    rows += [(0, 1, a, b, EDIT_COST) for a in edited for b in edited if a != b]
    src, dst, ilabel, olabel, cost = map(np.array, zip(*rows, strict=True))
    return Arcs(src, dst, ilabel, olabel, cost, np.zeros(2))


def checker_parts(
    frequency: Mapping[str, float], others: Iterable[str], links: Sequence[str]
) -> Parts:
    """The word list: words with a frequency, and others, which count as the rarest."""
    least = min(filter(None, frequency.values()), default=1e-7)
    words = sorted({*frequency, *others})
    costs = [-FREQUENCY_WEIGHT * math.log(max(frequency.get(word, 0), least)) for word in words]
    surfaces = Ragged.of_texts(words)
    # Each word as how many letters it shares with the one before, and the rest: that packs small.
    shared = np.array(
        [Prefix.similarity(*pair) for pair in zip(["", *words], words, strict=False)],
        np.int32,
    )
    return {
        **ragged_parts(
            "checker.endings",
            Ragged.of_texts([word[n:] for word, n in zip(words, shared, strict=True)]),
        ),
        **ragged_parts("checker.links", Ragged.of_texts(links)),
        "checker.shared.npy": shared,
        "checker.cost.npy": np.round(np.array(costs, np.float32) * 4) / 4,
        "checker.edits.fst": edit_transducer(np.bincount(surfaces.values)),
    }


def guessed_readings(
    listed: Sequence[Listing], wanted: Sequence[str], language: Language
) -> list[Listing]:
    """The same joint model the other way round, for unlisted words, the commonest first."""
    symbols = language.symbols()
    labels = {symbol: label for label, symbol in enumerate(symbols)}
    phonemes = Ragged.of([[labels[p] for p in each.reading.split()] for each in listed])
    model = joint_model(
        align(Ragged.of_texts([each.surface.lower() for each in listed]), phonemes, 2),
        G2P_ORDER,
        None,
    )
    engine, said = engine_named(), list(model.target)
    search = JointSearch(
        engine, model.source, as_backoff(model.forward), as_backoff(model.backward)
    )
    found: list[Listing] = []
    for rank, word in enumerate(track(wanted, "guessing readings, words", len(wanted))):
        most, paths, beam = COMMON_GUESSES if rank < COMMON_UNLISTED else RARE_GUESSES
        letters = engine.load(chain([*map(ord, word.lower())]))
        guesses = search.guesses(letters, paths, beam, math.inf)
        readings: dict[str, Listing] = {}
        for cost, tokens in guesses:
            if reading := " ".join(symbols[p] for token in tokens for p in said[token]):
                weight = math.exp(GUESS_POWER * (guesses[0].cost - cost))
                readings.setdefault(toneless(reading), Listing(word, reading, weight))
        found += islice(readings.values(), most)
    return found
