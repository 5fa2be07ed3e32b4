"""Respelling doubtful words with a model of the recognisers' errors.

Each short run of doubtful words is taken as one word that the recogniser lacks. What was heard and
guessed there goes through the channel, and then through L or P2G, and G. That gives proposals. A
logistic model says how likely each is to be better than the recogniser's words.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.candidates import P2G
from wfst_p2t.decode.cascade import Words
from wfst_p2t.decode.context import SENTENCE_START, written
from wfst_p2t.decode.options import Options, grammars_for, speller_for
from wfst_p2t.formats.ctm import Timed
from wfst_p2t.formats.nonspeech import NOT_A_WORD, is_unknown, spoken_phone
from wfst_p2t.fst.engine import Beam, Engine
from wfst_p2t.fst.graph import MARK, Arc, Graph, Word
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.lexicon.entries import SOURCES
from wfst_p2t.words.lexicon.segmenter import UNLISTED
from wfst_p2t.words.p2g.channel import Sounds, channel_cost, sounds_of, what_was_said

MOST_PHONES = 40
PHONE_BEAM, SPELLING_BEAM, WORD_BEAM = 12.0, 4.0, Beam(8.0, 60)
RIVALS = 6  # listed words proposed for one run, besides P2G's spelling
CONTEXT = 2  # words on each side
LISTED_ONLY = [0.0 if name == "lexicon" else math.inf for name in SOURCES]
ONE_WORD = Graph([Arc(0, 1, MARK, 0.0)], [0, 1], [math.inf, 0.0])
Rival = tuple[float, Word]


class Proposal(NamedTuple):
    start: int  # among the recogniser's words
    end: int
    text: str
    features: list[float]


class Evidence(NamedTuple):
    """About one run of words."""

    heard: Sounds
    guessed: Sounds  # how the recogniser's words are said; empty if that is not known
    before: Words
    words: Words
    after: Words


class Transcriber:
    """Words and phones as the channel's sounds."""

    def __init__(self, bundle: Bundle, engine: Engine) -> None:
        self.bundle, self.engine, self.sounds = bundle, engine, sounds_of(bundle.phonemes)
        self.typing = grammars_for(bundle, Options(), engine)["T"]
        self._sounds_in = cache(self._read)

    def _read(self, symbol: str) -> list[int]:
        path = self.typing.phonemes(symbol).best_path() if symbol else None
        return [*filter(None, self.sounds[path.labels].tolist())] if path else []

    def heard(self, phones: Iterable[Timed]) -> list[int]:
        return [sound for phone in phones for sound in self._sounds_in(spoken_phone(phone.text))]

    def words(self, texts: Iterable[str]) -> Words:
        line = " ".join(text for text in texts if not NOT_A_WORD.fullmatch(text))
        return written(line, self.bundle, self.engine)

    def pronounced(self, texts: Sequence[str]) -> list[int]:
        """Empty unless the bundle lists them all."""
        entries = [word.entry for word in self.words(texts)]
        if UNLISTED in entries or any(map(is_unknown, texts)):
            return []
        return [*self.sounds[self.bundle.lexicon_fst.readings_of(entries).values].tolist()]


class Respeller(Transcriber):
    def __init__(self, bundle: Bundle, engine: Engine) -> None:
        super().__init__(bundle, engine)
        self.hearing, self.guessing = (
            bundle.array(f"p2g.channel.{name}").reshape(len(self.sounds), -1)
            for name in ("phones", "words")
        )
        self.listed = replace(bundle.lexicon_fst, open_classes=())
        self.speller = speller_for(bundle, engine)

    def _grammar_cost(self, evidence: Evidence, words: Words) -> float:
        before, own = ([w.label for w in each] for each in (evidence.before, words))
        after = [word.label for word in evidence.after]
        return self.engine.total_cost(self.bundle.backoff("G"), before, [*own, *after])

    def _rivals(self, evidence: Evidence, guessed: Sounds, spellcheck: bool) -> list[Rival]:
        """The likeliest words, best first: those that L lists, and the one that P2G spells."""
        assert self.speller
        tables: Sequence[Array] = self.hearing, self.guessing * bool(guessed)
        said = Automaton.of(what_was_said(tables, (evidence.heard, guessed), self.sounds))
        phonemes = self.engine.load(ONE_WORD).transduce(said, PHONE_BEAM)
        found = [
            Word(0, 1, UNK, UNK, cost, source=P2G, surface=text, reading=tuple(reading))
            for cost, text, reading in self.speller.spell(phonemes, phoneme_beam=SPELLING_BEAM)
        ]
        if spellcheck and (
            words := phonemes.look_up(self.listed, LISTED_ONLY, (), 0, 1, WORD_BEAM)
        ):
            found += (words.word(arc.label) for arc in words.graph().arcs)
        best: dict[str, Rival] = {}
        for cost, word in sorted((w.cost + self._grammar_cost(evidence, [w]), w) for w in found):
            if len(best) < RIVALS or word.source == P2G:
                best.setdefault(word.surface, (cost, word))
        return list(best.values())

    def _features(
        self, evidence: Evidence, rivals: Sequence[Rival], with_guess: bool
    ) -> Iterator[list[float]]:
        """For each rival: how it compares with the recogniser's words, and with the others."""
        heard, guessed, _, own, _ = evidence
        own_grammar = self._grammar_cost(evidence, own) + sum(word.cost for word in own)
        letters = "".join(word.surface for word in own)
        for cost, word in rivals:
            said = self.sounds[list(word.reading)].tolist()
            fit, own_fit = (channel_cost(self.hearing, s, heard) for s in (said, guessed or said))
            agreement = channel_cost(self.guessing, said, guessed or said)
            grammar = cost - fit - agreement * with_guess
            yield [
                1.0,
                own_fit - fit,
                own_grammar - grammar,
                agreement,
                agreement / len(said),
                math.log(len(said)),
                1 / np.exp([min(cost - each, 50) for each, _ in rivals]).sum(),
                word.source == P2G,
                said == guessed,
                Levenshtein.normalized_distance(word.surface, letters),
            ]

    def proposals(
        self,
        words: Sequence[Timed],
        phones: Sequence[Timed],
        runs: Iterable[tuple[int, int]],
        spellcheck: bool = True,
        phones_only: bool = False,
    ) -> Iterator[Proposal]:
        """For some runs of one recording's words. None is what the recogniser wrote."""
        phones = sorted(phones, key=lambda phone: phone.start + phone.end)
        middles = np.array([(phone.start + phone.end) / 2 for phone in phones])
        texts = [word.text for word in words]
        for start, end in runs:
            low, high = middles.searchsorted([words[start].start, words[end - 1].end])
            evidence = Evidence(
                self.heard(phones[low:high]),
                self.pronounced(texts[start:end]),
                [*SENTENCE_START, *self.words(texts[max(start - CONTEXT, 0) : start])],
                self.words(texts[start:end]),
                self.words(texts[end : end + CONTEXT]),
            )
            if not evidence.heard or max(map(len, evidence[:2])) > MOST_PHONES:
                continue
            guessed = [] if phones_only else evidence.guessed
            rivals = self._rivals(evidence, guessed, spellcheck)
            features = self._features(evidence, rivals, bool(guessed))
            # With no guess to compare them with, the features cannot rank the rivals.
            for (_, word), own in zip(
                rivals[: None if evidence.guessed else 1], features, strict=False
            ):
                if word.surface.casefold() != " ".join(texts[start:end]).casefold():
                    yield Proposal(start, end, word.surface, own + _confidence(words[start:end]))


def _confidence(words: Sequence[Timed]) -> list[float]:
    own = [word.confidence or 0.0 for word in words]
    return [len(own) == 1, len(own) > 2, max(own), min(own), math.log(max(own) + 0.01)]
