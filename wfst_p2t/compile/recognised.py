"""Training repair on recognised speech: a folder with `text`, `words.ctm` and `phones.ctm`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.compile.recipe import Source
from wfst_p2t.decode.doubt import TRAINED_THRESHOLD, doubtful_runs
from wfst_p2t.decode.respelling import Respeller, Transcriber
from wfst_p2t.errors import InputError, bad_line
from wfst_p2t.formats.ctm import Timed, by_channel, read_ctm
from wfst_p2t.formats.nonspeech import NOT_A_WORD
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import fields, lines
from wfst_p2t.fst.choice import engine_named
from wfst_p2t.parts import Parts
from wfst_p2t.progress import track
from wfst_p2t.words.p2g.channel import Sounds
from wfst_p2t.words.p2g.estimate_channel import flat_channel, train_channel

MOST_WORDS = 100  # in one recording: aligning takes the square of its length
MOST_JUDGED = 10_000  # words whose proposals train the logistic model, at about 20 a second
MOST_MISSPELT = 0.2  # the share of its letters, in a proposal that is still an improvement
ROUNDS = 12


class Utterance(NamedTuple):
    said: list[str]
    words: list[Timed]
    phones: list[Timed]


def _transcripts(path: Path, encoding: str | None) -> dict[str, list[str]]:
    found = {}
    for number, line in lines(path, encoding):
        recording, *words = fields(line)
        if len(words) > MOST_WORDS:
            raise bad_line(path, number, f"a recording may have {MOST_WORDS} words: split it")
        found[recording] = [word.lower() for word in words if not NOT_A_WORD.fullmatch(word)]
    return found


def read_utterances(source: Source, root: Path) -> list[Utterance]:
    folder, found = root / source.path, []
    said = _transcripts(folder / "text", source.encoding)
    words, phones = (
        by_channel(read_ctm(folder / f"{name}.ctm", source.encoding))
        for name in ("words", "phones")
    )
    omissions = Omissions(str(folder / "words.ctm"))
    for key, own in words.items():
        spoken = [w._replace(text=w.text.lower()) for w in own if not NOT_A_WORD.fullmatch(w.text)]
        if key[0] in said and key in phones:
            found.append(Utterance(said[key[0]], spoken, phones[key]))
        else:
            omissions.lose("recordings without text or phones skipped", own[0].line, key[0])
    omissions.report(len(found))
    return found


def _misrecognised(reader: Transcriber, each: Utterance) -> Iterator[tuple[Sounds, Sounds]]:
    """Each stretch between words that the recogniser got right."""
    texts, i, j = [word.text for word in each.words], 0, 0
    for block in Levenshtein.editops(each.said, texts).as_matching_blocks():
        yield reader.pronounced(each.said[i : block.a]), reader.pronounced(texts[j : block.b])
        i, j = block.a + block.size, block.b + block.size


def channel_parts(bundle: Bundle, utterances: Sequence[Utterance]) -> Parts:
    reader = Transcriber(bundle, engine_named())
    heard = ((reader.pronounced(each.said), reader.heard(each.phones)) for each in utterances)
    # One recording's phones may stand under several outputs of the word recogniser.
    distinct = dict.fromkeys((tuple(said), tuple(given)) for said, given in heard if said and given)
    if not distinct:
        raise InputError("no recording has only listed words and known phones: check [[lexicon]]")
    guessed = [pair for each in utterances for pair in _misrecognised(reader, each) if all(pair)]
    phones = train_channel(list(distinct), flat_channel(reader.sounds))
    return {
        "p2g.channel.phones.npy": phones.ravel(),
        "p2g.channel.words.npy": train_channel(guessed, phones).ravel(),
    }


def _examples(respeller: Respeller, each: Utterance) -> Iterator[tuple[list[float], bool]]:
    """A proposal is an improvement if it leaves fewer characters wrong, and no more words.

    It must also resemble one word that was said. Otherwise running two words together would count.
    """

    def errors(texts: list[str]) -> tuple[int, int]:
        letters = Levenshtein.distance(" ".join(texts), " ".join(each.said))
        return letters, Levenshtein.distance(texts, each.said)

    texts, runs = [word.text for word in each.words], doubtful_runs(each.words, TRAINED_THRESHOLD)
    letters, words = errors(texts)
    for start, end, text, features in respeller.proposals(each.words, each.phones, runs):
        new_letters, new_words = errors([*texts[:start], text.lower(), *texts[end:]])
        distances = (Levenshtein.normalized_distance(text.lower(), word) for word in each.said)
        legible = min(distances, default=1.0) <= MOST_MISSPELT
        yield features, legible and new_letters < letters and new_words <= words


def logistic_regression(features: Array, outcomes: Array) -> Array:
    """By Newton's method, with a standard normal prior on each weight."""
    weights = np.zeros(features.shape[1])
    for _ in range(ROUNDS):
        p = (1 + np.tanh(features @ weights / 2)) / 2
        curvature = (features.T * p * (1 - p)) @ features + np.eye(len(weights))
        weights -= np.linalg.solve(curvature, features.T @ (p - outcomes) + weights)
    return weights


def repair_weights(bundle: Bundle, utterances: Sequence[Utterance], where: Path) -> list[float]:
    respeller, size = Respeller(bundle, engine_named()), sum(len(u.words) for u in utterances)
    order = np.random.default_rng(0).permutation(len(utterances))
    chosen = order[: len(order) * MOST_JUDGED // max(size, 1) + 1]
    judged = track(chosen, "repair, recordings", len(chosen))
    rows = [row for at in judged for row in _examples(respeller, utterances[at])]
    if not any(outcome for _, outcome in rows):
        raise InputError(
            f"{where} has no doubtful word that can be mended: give more speech, with confidences"
        )
    features, outcomes = (np.array(column, float) for column in zip(*rows, strict=True))
    return [*logistic_regression(features, outcomes).round(4).tolist()]
