"""`[[lexicon]] bundle = ...`: another bundle's words, with their frequencies and bigrams."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.store import open_bundle, shipped
from wfst_p2t.compile.recipe import Dictionary, Recipe
from wfst_p2t.formats.lexicons import Listing
from wfst_p2t.formats.text import StrPath
from wfst_p2t.ngram.mixture import UNLIKELY, mix, relabelled
from wfst_p2t.ngram.model import UNK, NGram, Trie
from wfst_p2t.ngram.pruning import prune
from wfst_p2t.words.lexicon.entries import SOURCES

LISTED_SOURCES = [*map(SOURCES.index, ("lexicon", "raw"))]
BUNDLE_PRIOR = 0.6  # the share of the unigrams that a bundle's words have
BUNDLE_WORDS = 1e5  # its readings weigh as if they were counted in a text of this many words
MOST_BIGRAMS = 800_000
BIGRAM_WEIGHT = 0.3  # beside the n-gram of the recipe's own text


class Bigram(NamedTuple):
    model: NGram
    words: list[str]  # of each label; "" for one that is left out


def bundle_path(source: Dictionary, root: Path) -> StrPath:
    return source.bundle if source.bundle in shipped() else root / source.bundle


def _bundle_listings(bundle: Bundle, share: float) -> Iterator[Listing]:
    """Its listed words, which divide the share of the unigrams by their frequencies there."""
    lexicon, symbols, language = bundle.lexicon, bundle.phonemes, bundle.settings.language
    lexicon = lexicon.take(np.flatnonzero(np.isin(lexicon.source, LISTED_SOURCES)))
    frequency = np.exp(-(bundle.lexicon_fst.lookahead[lexicon.word] + lexicon.cost).astype(float))
    frequency /= frequency.sum()
    columns = (lexicon.surfaces.texts(), lexicon.readings, frequency.tolist())
    for surface, phonemes, own in zip(*columns, strict=True):
        reading = language.reading([symbols[label] for label in phonemes])
        yield Listing(surface, reading, own * BUNDLE_WORDS, prior=own * share)


def bases(recipe: Recipe, root: Path) -> list[Bundle]:
    return [open_bundle(bundle_path(each, root)) for each in recipe.lexicon if each.bundle]


def borrowed_listings(source: Dictionary, root: Path) -> Iterator[Listing]:
    return _bundle_listings(open_bundle(bundle_path(source, root)), source.prior or BUNDLE_PRIOR)


def borrowed_bigram(base: Bundle, pairs: bool) -> Bigram:
    """A small text says too little about most words, so the bundle's bigram fills in."""
    whole, frequency = base.ngram("G"), np.exp(-base.array("lookahead").astype(float))
    bigram = NGram(Trie(whole.trie.keys[:2]), whole.costs[:2], whole.backoffs[:1])
    symbols, words, taken = base.symbols("words"), [""] * len(frequency), set()
    for label in np.argsort(-frequency, kind="stable").tolist():  # of two readings, the commoner
        word = symbols[label]
        word = word if pairs or word.startswith("<") else word.partition("/")[0]
        words[label] = "" if word in taken else word
        taken.add(word)
    return Bigram(prune(bigram, MOST_BIGRAMS, frequency), words)


def with_bigram(
    recipe: Recipe, own: NGram, frequency: Array, borrowed: Bigram, symbols: Sequence[str]
) -> tuple[NGram, Array]:
    """The recipe's G and its labels' frequencies, mixed with the borrowed ones."""
    number = {symbol: label for label, symbol in enumerate(symbols)}
    labels = np.array([number.get(word, -1) for word in borrowed.words])
    theirs = relabelled(borrowed.model, labels, len(symbols))
    unigram = np.exp(-borrowed.model.costs[0])
    # Its classes of rare words are all <unk> here, and it knows nothing of the text's new words.
    theirs.costs[0][np.setdiff1d(np.arange(len(symbols)), labels)] = UNLIKELY
    theirs.costs[0][UNK] = -np.log(unigram[labels < 0].sum() + unigram[UNK])
    share = BIGRAM_WEIGHT if recipe.corpus else 1 - BIGRAM_WEIGHT
    mixed = mix([own, theirs], [1 - share, share])
    frequency = (1 - share) * frequency + share * np.exp(-theirs.costs[0])
    most = recipe.ngram.max_ngrams
    return prune(mixed, most, frequency) if most else mixed, frequency
