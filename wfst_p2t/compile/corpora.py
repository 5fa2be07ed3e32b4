"""A recipe's corpora, annotated and grouped."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from wfst_p2t.compile import annotate
from wfst_p2t.compile.recipe import Corpus, Recipe
from wfst_p2t.compile.segmenting import Cutting, segment, train_segmenter
from wfst_p2t.compile.shards import Shard
from wfst_p2t.compile.workers import Job, Workers
from wfst_p2t.errors import InputError
from wfst_p2t.formats.lexicons import Listing
from wfst_p2t.formats.sudachi import sudachi
from wfst_p2t.input.language import Language
from wfst_p2t.progress import log
from wfst_p2t.writing.script import CLASSES


@dataclass(frozen=True)
class Annotation:
    """One corpus's shard files."""

    corpus: Corpus
    training: list[Path]
    held_out: list[Path]
    fragments: float = 0.0
    cuts: Sequence[str] = CLASSES  # what a fragment ends at
    by_character: bool = False

    @property
    def group(self) -> str:
        return self.corpus.group_name

    def shards(self, held_out: bool = False) -> Iterator[Shard]:
        shards: Iterator[Shard] = map(Shard.read, self.held_out if held_out else self.training)
        shards = map(Shard.by_character, shards) if self.by_character else shards
        return (
            shard.fragmented(self.fragments, self.cuts) if self.fragments else shard
            for shard in shards
        )


def _arguments(
    corpus: Corpus, root: Path, held_out: bool, setting: Any
) -> Iterator[tuple[Any, ...]]:
    return ((batch, setting) for batch in annotate.batches(annotate.split(corpus, root, held_out)))


def annotate_corpus(
    corpus: Corpus, root: Path, workers: Workers, job: Job, setting: Any, version: str = ""
) -> Annotation:
    log.info("reading %s", corpus.path)
    training, held_out = (
        workers.map(
            job,
            partial(_arguments, corpus, root, held, setting),
            annotate.VERSION + version,
            corpus.path,
        )
        for held in (False, True)
    )
    if not any(len(Shard.read(path).tokens) for path in training):
        raise InputError(f"{root / corpus.path} has no sentences: check its `format` in the recipe")
    return Annotation(corpus, training, held_out)


def casing_for(language: Language, listed: Sequence[Listing]) -> annotate.Casing | None:
    if language.typing != "phones":
        return None
    kept = sorted(each.surface for each in listed) if language.case == "keep" else ()
    return annotate.Casing(language.case, dict.fromkeys(kept))


def annotate_corpora(
    recipe: Recipe,
    root: Path,
    language: Language,
    workers: Workers,
    listed: Sequence[Listing],
    priors: Sequence[dict[str, float]],
) -> list[Annotation]:
    """Cut every corpus into words: by the analyser, as annotated, at spaces, or by the lexicon."""
    if recipe.words.analyser == "sudachi":
        version = sudachi().version
        return [
            annotate_corpus(c, root, workers, annotate.annotate, "sudachi", version)
            for c in recipe.corpus
        ]
    spaced, casing = bool(language.word_separator), casing_for(language, listed)
    given = [corpus for corpus in recipe.corpus if corpus.format in annotate.READERS]
    done = [annotate_corpus(c, root, workers, annotate.annotate, casing or "given") for c in given]
    raw, segmenter = [corpus for corpus in recipe.corpus if corpus not in given], None
    if raw and not spaced:
        surfaces = [listing.surface for listing in listed]
        surfaces += [
            form.surface for each in done for shard in each.shards() for form in shard.forms
        ]
        frequency = dict.fromkeys(surfaces, 0.0)
        for prior in priors:
            total = sum(prior.values()) or 1
            for surface in frequency:
                frequency[surface] += prior.get(surface, 0) / total
        segmenter = train_segmenter(recipe, root, raw, frequency, casing)
    cuttings = (Cutting(segmenter, corpus.convert, recipe.words.replace, casing) for corpus in raw)
    return done + [
        annotate_corpus(c, root, workers, segment, cutting, "cased")
        for c, cutting in zip(raw, cuttings, strict=True)
    ]
