"""What a language that is typed as phones adds: guessed readings, P2G and the spelling checker."""

import io
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from wfst_p2t.arrays import Ragged
from wfst_p2t.compile.corpora import Annotation
from wfst_p2t.compile.dictionaries import listings
from wfst_p2t.compile.recipe import Dictionary, Network, Recipe, Source
from wfst_p2t.compile.words import form_counts
from wfst_p2t.compile.workers import Workers, result
from wfst_p2t.formats.lexicons import Listing
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import lines
from wfst_p2t.input.language import Language
from wfst_p2t.parts import Parts, needed, ragged_from, tables_of
from wfst_p2t.words.lexicon.estimate_vocabulary import Vocabulary
from wfst_p2t.words.p2g.estimate import checker_parts, guessed_readings, p2g_parts
from wfst_p2t.words.p2g.estimate_network import train_network
from wfst_p2t.writing.words import words_in

LONGEST_WORD = 40
NETWORK_VERSION = "1"


def _is_word(text: str) -> bool:
    return words_in(text) == [text] and not text[0].isdigit() and len(text) <= LONGEST_WORD


def unlisted_readings(
    recipe: Recipe,
    language: Language,
    annotations: Sequence[Annotation],
    listed: Sequence[Listing],
    priors: Sequence[dict[str, float]],
) -> list[Listing]:
    """Guessed readings for the commonest words of the text and word lists that no lexicon has."""
    counts: Counter[str] = Counter()
    for annotation in annotations:
        for form, occurrences in form_counts(annotation).items():
            counts[form.surface] += occurrences
    shares: dict[str, float] = {}
    tables: list[Mapping[str, float]] = [counts, *priors]
    for table in tables:
        total = sum(table.values()) or 1
        for word, count in table.items():
            shares[word] = shares.get(word, 0) + count / total
    known = {listing.surface for listing in listed}
    wanted = sorted(
        (word for word in shares if word not in known and _is_word(word)),
        key=lambda w: (-shares[w], w),
    )
    wanted = wanted[: recipe.p2g.guess_readings]
    return guessed_readings(listed, wanted, language) if wanted else []


def _word_list(source: Source, root: Path, language: Language) -> Iterator[str]:
    omissions, kept = Omissions(str(root / source.path)), 0
    for number, line in lines(root / source.path, source.encoding):
        if _is_word(word := language.folded(line.strip())):
            kept += 1
            yield word
        else:
            omissions.lose("lines that are not one word skipped", number, line)
    omissions.report(kept)


def network(*arguments: Any) -> bytes:
    """`train_network` as a job."""
    np.savez(file := io.BytesIO(), allow_pickle=False, **train_network(*arguments))
    return file.getvalue()


def _network_parts(plan: Network, parts: Parts, symbols: int, workers: Workers) -> Parts:
    tables = tables_of(parts)
    tokens = ragged_from(tables, "p2g.memory")
    phonemes, graphemes = (
        Ragged(needed(tables, f"p2g.{name}.npy")[tokens.values], tokens.sizes)
        for name in ("phoneme", "grapheme")
    )
    arguments = (phonemes, graphemes, symbols, plan.size, plan.epochs)
    (path,) = workers.map(network, lambda: [arguments], NETWORK_VERSION, "P2G's network")
    with np.load(io.BytesIO(result(path))) as weights:
        return {f"p2g.network.{name}.npy": weights[name] for name in weights}


def spelling_parts(
    recipe: Recipe, root: Path, language: Language, vocabulary: Vocabulary, workers: Workers
) -> Parts:
    plan = recipe.p2g
    sources = [
        Dictionary(path=each.path, encoding=each.encoding) for each in plan.pairs
    ] or recipe.lexicon
    listed = [
        (source.origin, each._replace(surface=each.surface.lower()))  # a capital has no sound
        for source in sources
        for each in listings(source, root, recipe, language)
    ]
    frequency = {key[0]: usage.frequency + usage.prior for key, usage in vocabulary.usage.items()}
    others = (word for each in plan.word_list for word in _word_list(each, root, language))
    parts = p2g_parts(listed, language, plan.order, plan.max_ngrams)
    if plan.network:
        parts |= _network_parts(plan.network, parts, len(language.symbols()), workers)
    return parts | checker_parts(frequency, others, plan.links)
