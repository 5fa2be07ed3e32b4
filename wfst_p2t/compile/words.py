"""The vocabulary of a recipe, from its corpora, lexicons and word lists."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from wfst_p2t.compile.corpora import Annotation
from wfst_p2t.compile.recipe import Dictionary, Prior, Recipe
from wfst_p2t.compile.shards import Form
from wfst_p2t.corpus.lexicons import Listing, read_frequencies, read_lexicon
from wfst_p2t.corpus.sudachi import sudachi
from wfst_p2t.errors import bad_line, require
from wfst_p2t.lm.ngram import UNK, NGram
from wfst_p2t.progress import log, track
from wfst_p2t.rules.language import FIRST_PHONEME, Language
from wfst_p2t.train.old_spellings import modern_spellings
from wfst_p2t.train.vocabulary import Vocabulary

Respelling = dict[tuple[str, str], str]


def listings(source: Dictionary, root: Path, language: Language) -> Iterator[Listing]:
    """A dictionary's entries, with readings as the language's phonemes."""
    if source.format == "sudachi":
        yield from sudachi().listings()
        return
    valid = set(language.symbols()[FIRST_PHONEME:])
    for listing in read_lexicon(root / source.path, source.encoding):
        phonemes = language.phonemes(listing.reading)
        if unknown := [phoneme for phoneme in phonemes if phoneme not in valid]:
            raise bad_line(
                root / source.path,
                listing.line,
                f"{unknown[0]!r} is not a phoneme of the recipe's language",
            )
        reading = language.phoneme_separator.join(phonemes)
        yield listing._replace(reading=reading, weight=listing.weight * source.weight)


def frequencies(prior: Prior, root: Path, recipe: Recipe) -> dict[str, float]:
    if prior.format == "wordfreq":
        return dict(require("wordfreq", "ja").get_frequency_dict(recipe.language))
    return read_frequencies(root / prior.path, prior.encoding)


def first_weights(annotations: Sequence[Annotation], sizes: dict[str, int]) -> dict[str, float]:
    """Each group's share: as the recipe says, or by the square root of its size."""
    stated = {each.group: each.corpus.weight for each in annotations if each.corpus.weight}
    weights = {
        group: stated.get(group, 1.0) if stated else size**0.5 for group, size in sizes.items()
    }
    return {group: weight / sum(weights.values()) for group, weight in weights.items()}


def _form_counts(annotation: Annotation) -> Counter[Form]:
    counts: Counter[Form] = Counter()
    for shard in track(annotation.shards(), f"words of {annotation.corpus.path}, shards"):
        counts.update(dict(zip(shard.forms, shard.counts().tolist(), strict=True)))
    return counts


def gather(
    recipe: Recipe,
    root: Path,
    language: Language,
    annotations: Sequence[Annotation],
    imported: tuple[NGram, list[str]] | None = None,
) -> tuple[Vocabulary, dict[str, float], Respelling]:
    """The closed vocabulary, each group's weight, and how to modernise old spellings."""
    counted = [(each, _form_counts(each)) for each in annotations]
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

    vocabulary = Vocabulary(recipe.words.units == "pairs")
    for each, counts in counted:
        scale = (1 - prior_weight) * weights[each.group] / max(sizes[each.group], 1)
        spelt = respelling if each.corpus.old_spelling else {}
        for (surface, reading, tag, typed), count in counts.items():
            vocabulary.observe(
                spelt.get((surface, reading), surface), reading, tag, typed, count, count * scale
            )
    if imported:  # each of an ARPA model's words needs a label of its own
        for word, cost in list(zip(imported[1], imported[0].costs[0].tolist(), strict=True))[
            UNK + 1 :
        ]:
            surface, _, reading = word.partition("/") if vocabulary.pairs else (word, "", "")
            vocabulary.observe(surface, reading, "", "", recipe.words.min_count, math.exp(-cost))
    for source in recipe.lexicon:
        vocabulary.add_listings(track(listings(source, root, language), "lexicon entries"))
    for prior in recipe.prior:
        vocabulary.add_prior(frequencies(prior, root, recipe), prior.power, prior.weight)
    vocabulary.close(recipe.words.min_count, recipe.words.max_entries)
    log.info("%d words, %d with labels in G", len(vocabulary.usage), len(vocabulary.symbols))
    return vocabulary, weights, respelling
