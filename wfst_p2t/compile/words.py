"""The vocabulary of a recipe, from its corpora, lexicons and word lists."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from wfst_p2t.compile.corpora import Annotation
from wfst_p2t.compile.recipe import Recipe
from wfst_p2t.compile.shards import Form
from wfst_p2t.formats.lexicons import Listing
from wfst_p2t.input.language import Language
from wfst_p2t.ngram.model import UNK, NGram
from wfst_p2t.progress import log, track
from wfst_p2t.words.lexicon.estimate_vocabulary import Vocabulary
from wfst_p2t.words.lexicon.old_spellings import modern_spellings
from wfst_p2t.words.lexicon.usage import Key

Respelling = dict[tuple[str, str], str]
SOURCE_SIZE_POWER = 0.25  # a source of 16 times the size counts twice in how far a word spreads


def first_weights(annotations: Sequence[Annotation], sizes: dict[str, int]) -> dict[str, float]:
    """Each group's share: as the recipe says, or by the square root of its size."""
    stated = {each.group: each.corpus.weight for each in annotations if each.corpus.weight}
    weights = {
        group: stated.get(group, 1.0) if stated else size**0.5 for group, size in sizes.items()
    }
    return {group: weight / sum(weights.values()) for group, weight in weights.items()}


def form_counts(annotation: Annotation) -> Counter[Form]:
    counts: Counter[Form] = Counter()
    for shard in track(annotation.shards(), f"words of {annotation.corpus.path}, shards"):
        counts.update(dict(zip(shard.forms, shard.counts().tolist(), strict=True)))
    return counts


def arpa_word(word: str, vocabulary: Vocabulary) -> Key:
    surface, _, reading = word.partition("/") if vocabulary.pairs else (word, "", "")
    return surface, reading


def gather(
    recipe: Recipe,
    language: Language,
    annotations: Sequence[Annotation],
    listed: Sequence[Listing],
    priors: Sequence[dict[str, float]],
    imported: tuple[NGram, list[str]] | None,
) -> tuple[Vocabulary, dict[str, float], Respelling]:
    """The closed vocabulary, each group's weight, and how to modernise old spellings."""
    counted = [(each, form_counts(each)) for each in annotations]
    old = [counts for each, counts in counted if each.corpus.old_spelling]
    modern = [counts for each, counts in counted if not each.corpus.old_spelling]
    respelling = (
        modern_spellings(
            *([(*f[:3], n) for c in some for f, n in c.items()] for some in (old, modern))
        )
        if old
        else {}
    )
    sizes: dict[str, int] = defaultdict(int)
    for each, counts in counted:
        sizes[each.group] += counts.total()
    weights = first_weights(annotations, sizes)
    prior_weight = min(sum(prior.weight for prior in recipe.prior), 0.99)

    vocabulary = Vocabulary(recipe.words.units == "pairs", language.typing != "phones")
    for each, counts in counted:
        scale = (1 - prior_weight) * weights[each.group] / max(sizes[each.group], 1)
        spelt = respelling if each.corpus.old_spelling else {}
        own: Counter[Key] = Counter()
        for (written, reading, tag, typed), count in counts.items():
            surface = spelt.get((written, reading), written)
            vocabulary.observe(surface, reading, tag, typed, count, count * scale)
            own[vocabulary.key(surface, reading)] += count
        vocabulary.observe_source(own, counts.total() ** SOURCE_SIZE_POWER)
    if imported:  # each of an ARPA model's words needs a label of its own
        for word, cost in list(zip(imported[1], imported[0].costs[0].tolist(), strict=True))[
            UNK + 1 :
        ]:
            surface, reading = arpa_word(word, vocabulary)
            if surface and not re.fullmatch("<.+>", surface):
                vocabulary.observe(
                    surface, reading, "", "", recipe.words.min_count, math.exp(-cost)
                )
    vocabulary.add_listings(listed)
    if language.typing == "kana":
        vocabulary.read_kana()
    for prior, frequencies in zip(recipe.prior, priors, strict=True):
        vocabulary.add_prior(frequencies, prior.power, prior.weight)
    vocabulary.close(recipe.words.min_count, recipe.words.max_entries)
    log.info("%d words, %d with labels in G", len(vocabulary.usage), len(vocabulary.symbols))
    return vocabulary, weights, respelling
