"""From a recipe to a bundle, stage by stage."""

import shutil
from dataclasses import replace
from pathlib import Path

import msgspec
import xxhash

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.manifest import Credit, Manifest, Settings
from wfst_p2t.bundle.store import check_target, opened, save_bundle
from wfst_p2t.compile.adapt.build import adapted
from wfst_p2t.compile.characters import character_parts, segmenter_accuracy
from wfst_p2t.compile.corpora import annotate_corpora
from wfst_p2t.compile.dictionaries import (
    frequencies,
    latin_frequencies,
    listings,
    symbol_names,
    with_prior,
)
from wfst_p2t.compile.lexicon import LexiconBuilder
from wfst_p2t.compile.recipe import Recipe, read_recipe
from wfst_p2t.compile.rescorers import RescorerTraining
from wfst_p2t.compile.spelling import spelling_parts, unlisted_readings
from wfst_p2t.compile.syntax import phrases_of, syntax_parts
from wfst_p2t.compile.training import TrainingText
from wfst_p2t.compile.tuning import tune
from wfst_p2t.compile.words import gather
from wfst_p2t.compile.workers import Workers
from wfst_p2t.errors import InputError
from wfst_p2t.files import cache_folder
from wfst_p2t.formats.arpa import read_arpa
from wfst_p2t.formats.characters import read_characters
from wfst_p2t.formats.text import StrPath
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.input.grammars import typing_grammars
from wfst_p2t.input.language import Language, languages
from wfst_p2t.ngram.lookahead import lookahead
from wfst_p2t.ngram.model import NGram
from wfst_p2t.parts import Parts, ngram_parts
from wfst_p2t.progress import log
from wfst_p2t.rescore.bunsetsu.inflections import inflection_roles
from wfst_p2t.writing.script import CLASSES, DIGITS

LEAST_MEMORY = 64


def _lexicon(
    recipe: Recipe, root: Path, language: Language, text: TrainingText, frequency: Array
) -> Parts:
    builder = LexiconBuilder(language, text.vocabulary)
    if language.typing == "kana":
        builder.add_katakana()
        builder.add_numbers()
        builder.add_name_variants()
    if language.typing == "phones":
        builder.add_p2g()
    characters = [
        each
        for source in recipe.characters
        for each in read_characters(root / source.path, language.typing, source.encoding)
    ]
    builder.add_characters(characters)
    builder.add_symbols(symbol_names(recipe, root))
    latin = latin_frequencies(recipe, root)
    grammars = typing_grammars(language, builder.labels, latin, builder.lettered_readings())
    parts = builder.parts() | {f"{name}.fst": Arcs.of(fst) for name, fst in grammars.items()}
    if not language.word_separator:
        parts |= character_parts(language, characters, builder.listed, frequency.tolist())
    return parts


def _manifest(recipe: Recipe, settings: Settings) -> Manifest:
    sources = [
        Credit(
            Path(source.path).name
            if Path(source.path).is_absolute()
            else source.path or getattr(source, "format", ""),
            source.credit,
            source.licence,
        )
        for source in recipe.sources()
    ]
    return Manifest(
        name=recipe.name,
        licence=recipe.licence,
        settings=settings,
        sources=sources,
        recipe=msgspec.to_builtins(recipe),
    )


def _training_text(
    recipe: Recipe, root: Path, workers: Workers, imported: tuple[NGram, list[str]] | None
) -> TrainingText:
    language = languages()[recipe.language]
    listed = [
        each
        for source in recipe.lexicon
        for each in with_prior(listings(source, root, recipe, language), source.prior)
    ]
    priors = [frequencies(prior, root, recipe) for prior in recipe.prior]
    annotations = annotate_corpora(recipe, root, workers, listed, priors)
    if language.typing == "phones":
        listed += unlisted_readings(recipe, annotations, listed, priors)
    # Cut before a year or a gloss in brackets, a Japanese name would look like a whole input.
    cuts = [each for each in CLASSES if each not in (DIGITS, "(", ")") or language.typing != "kana"]
    annotations = [replace(a, fragments=recipe.words.fragments, cuts=cuts) for a in annotations]
    text = TrainingText(
        annotations, *gather(recipe, annotations, listed, priors, imported), workers
    )
    if not text.vocabulary.usage:
        raise InputError(
            f"{recipe.name}: no word has a reading; add a [[lexicon]] or an annotated corpus"
        )
    return text


def _rescorers(recipe: Recipe, training: RescorerTraining, settings: Settings) -> Parts:
    parts: Parts = {}
    if tagger := training.tagger:
        parts |= {"phrases.tags.npy": tagger.tags, "phrases.weights.npy": tagger.weights}
        parts["phrases.roles.npy"] = inflection_roles(training.text.vocabulary.tags)
    for plan in recipe.rescorer:
        tables, spec = training.train(plan)
        parts |= tables
        settings.rescorers.append(spec)
    if recipe.syntax:
        tables, spec = syntax_parts(recipe.syntax, phrases_of(training.text, tagger))
        parts |= tables
        settings.rescorers.append(spec)
    return parts


def build(recipe: Recipe, root: Path, workers: Workers) -> tuple[Manifest, Parts]:
    language, search = languages()[recipe.language], recipe.search
    settings = Settings(
        language, search.word_beam, search.lattice_beam, search.word_cost, search.open_end_cost
    )
    manifest = _manifest(recipe, settings)
    imported = read_arpa(root / recipe.ngram.arpa) if recipe.ngram.arpa else None
    text = _training_text(recipe, root, workers, imported)
    grammar, frequency = (
        text.imported_model(*imported) if imported else text.word_model(recipe.ngram)
    )
    log.info("G: %d n-grams", len(grammar))
    settings.estimates["source_weights"] = text.weights
    parts = ngram_parts("G", grammar) | _lexicon(recipe, root, language, text, frequency)
    parts |= {"words.syms": text.vocabulary.symbols, "lookahead.npy": lookahead(grammar, frequency)}
    parts |= _rescorers(recipe, RescorerTraining(text, grammar, frequency), settings)
    if language.typing == "phones":
        parts |= spelling_parts(recipe, root, text.vocabulary)
        settings.estimates["unlisted_cost"] = recipe.p2g.unlisted_cost
    else:
        settings.estimates["boundary_accuracy"] = segmenter_accuracy(parts, text.sample_sentences())
    if search.tune and (examples := text.examples(language)):
        with opened(manifest, parts) as bundle:
            tune(
                bundle,
                settings,
                examples,
                ["syntax", *(plan.label for plan in recipe.rescorer if plan.weight is not None)],
            )
    if plan := recipe.adapt:
        plan.characters = plan.characters and str(root / plan.characters)
        with opened(manifest, parts) as base:
            manifest, parts, _ = adapted(base, [root / plan.path], plan)
    return manifest, parts


def compile_recipe(
    path: StrPath,
    output: Path,
    data: StrPath | None,
    work: StrPath | None,
    jobs: int,
    memory: int,
    scheduler: str | None,
) -> None:
    if jobs < 1 or memory < LEAST_MEMORY:
        raise InputError(f"compiling needs at least 1 job and {LEAST_MEMORY} MiB of memory")
    recipe, root = read_recipe(path, data)
    check_target(output)
    # Named after the output, so that a killed build finds its shards again.
    scratch = cache_folder() / f"work-{xxhash.xxh3_64_hexdigest(bytes(output.resolve()))}"
    workers = Workers(scratch if work is None else Path(work), jobs, scheduler, memory << 20)
    save_bundle(output, *build(recipe, root, workers))
    shutil.rmtree(scratch, ignore_errors=True)
