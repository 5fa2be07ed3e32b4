"""From a recipe to a bundle, stage by stage."""

import shutil
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path

import msgspec
import xxhash

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.manifest import Credit, Manifest, Settings
from wfst_p2t.bundle.store import check_target, opened, save_bundle
from wfst_p2t.compile.adapt.build import adapted
from wfst_p2t.compile.borrowing import bases, borrowed_bigram, with_bigram
from wfst_p2t.compile.characters import character_listings, character_parts, segmenter_accuracy
from wfst_p2t.compile.corpora import annotate_corpora, casing_for
from wfst_p2t.compile.coverage import coverage, report_unlisted
from wfst_p2t.compile.dictionaries import (
    frequencies,
    latin_frequencies,
    listings,
    symbol_names,
    with_prior,
)
from wfst_p2t.compile.imported import Imported, imported_arpa, unigrams
from wfst_p2t.compile.language import language_of, phone_typing
from wfst_p2t.compile.lexicon import LexiconBuilder
from wfst_p2t.compile.read_recipe import read_recipe
from wfst_p2t.compile.recipe import Recipe
from wfst_p2t.compile.recognised import channel_parts, read_utterances, repair_weights
from wfst_p2t.compile.rescorers import RescorerTraining
from wfst_p2t.compile.spelling import spelling_parts, unlisted_readings
from wfst_p2t.compile.syntax import acceptor_parts, phrases_of, trigram_parts
from wfst_p2t.compile.training import TrainingText
from wfst_p2t.compile.tuning import tune
from wfst_p2t.compile.words import form_counts, gather
from wfst_p2t.compile.workers import Workers
from wfst_p2t.errors import InputError, require
from wfst_p2t.files import cache_folder, clear_scratch
from wfst_p2t.formats.characters import read_characters
from wfst_p2t.formats.encoding import remedy
from wfst_p2t.formats.lexicons import Listing
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import StrPath
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.input.grammars import typing_grammars
from wfst_p2t.input.language import Language
from wfst_p2t.ngram.lookahead import lookahead
from wfst_p2t.ngram.model import NGram
from wfst_p2t.parts import Parts, ngram_parts
from wfst_p2t.progress import each_warning_once, log
from wfst_p2t.rescore.base import Rescoring
from wfst_p2t.rescore.bunsetsu.inflections import inflection_roles
from wfst_p2t.words.grammar.names import named_grammars
from wfst_p2t.words.grammar.rewriter import Rewriter
from wfst_p2t.writing.script import CLASSES, DIGITS

LEAST_MEMORY = 64


def _typing(recipe: Recipe, root: Path, builder: LexiconBuilder) -> Parts:
    """T for ja or zh. A recipe that takes only a bundle's words takes its Latin words too."""
    if recipe.lexicon and all(each.bundle for each in recipe.lexicon) and not recipe.latin:
        base = bases(recipe, root)[0]
        if base.phonemes == builder.symbols:
            return {name: base.files.part(name) for name in base.files.names if name[:2] == "T."}
    latin, lettered = latin_frequencies(recipe, root), builder.lettered_readings()
    grammars = typing_grammars(builder.language, builder.labels, latin, lettered)
    return {f"{name}.fst": Arcs.of(fst) for name, fst in grammars.items()}


def _grammars(recipe: Recipe, root: Path, settings: Settings) -> Parts:
    found: list[Rewriter] = []
    for source in recipe.grammar:
        taken = [*(each.name for each in found), *(each.label for each in recipe.rescorer)]
        found += named_grammars(root / source.path, source.name, taken)
    settings.grammars = [each.name for each in found]
    return {f"grammar.{nth}.fst": each.arcs for nth, each in enumerate(found)}


def _lexicon(
    recipe: Recipe, root: Path, language: Language, text: TrainingText, frequency: Array
) -> Parts:
    builder = LexiconBuilder(language, text.vocabulary)
    if language.typing == "kana" and recipe.words.units != "characters":
        builder.add_katakana()
        builder.add_numbers()
        builder.add_name_variants()
    if language.typing == "phones":
        builder.add_p2g()
    characters: list[Listing] = []
    for source in recipe.characters:
        characters += (own := read_characters(root / source.path, language.typing, source.encoding))
        builder.add_characters(own, Omissions(str(root / source.path)))
    builder.add_symbols(symbol_names(recipe, root))
    parts = builder.parts()
    if language.typing == "phones":
        return parts | phone_typing(recipe, root, language, builder.labels)
    parts |= _typing(recipe, root, builder)
    return parts | character_parts(language, characters, builder.listed, frequency.tolist())


def _manifest(recipe: Recipe, root: Path, settings: Settings) -> Manifest:
    sources = [
        Credit(source.file or getattr(source, "format", ""), source.credit, source.licence)
        for source in recipe.sources()
        if not getattr(source, "bundle", "")
    ]
    sources += (credit for base in bases(recipe, root) for credit in base.manifest.sources)
    return Manifest(
        name=recipe.name,
        licence=recipe.licence,
        settings=settings,
        sources=sources,
        recipe=msgspec.to_builtins(recipe),
    )


def _training_text(
    recipe: Recipe,
    root: Path,
    language: Language,
    workers: Workers,
    listed: list[Listing],
    imported: Imported | None,
) -> TrainingText:
    priors = [frequencies(prior, root, recipe) for prior in recipe.prior]
    annotations = annotate_corpora(recipe, root, language, workers, listed, priors)
    if language.typing == "phones":
        counted = [*priors, unigrams(imported)] if imported else priors
        listed += unlisted_readings(recipe, language, annotations, listed, counted)
    if recipe.words.units == "characters":
        for source in recipe.characters:
            listed += read_characters(root / source.path, language.typing, source.encoding)
        listed = character_listings(language, listed, sum(map(form_counts, annotations), Counter()))
        annotations = [replace(each, by_character=True) for each in annotations]
    # Cut before a year or a gloss in brackets, a Japanese name would look like a whole input.
    cuts = [each for each in CLASSES if each not in (DIGITS, "(", ")") or language.typing != "kana"]
    annotations = [replace(a, fragments=recipe.words.fragments, cuts=cuts) for a in annotations]
    text = TrainingText(
        annotations, *gather(recipe, language, annotations, listed, priors, imported), workers
    )
    if not text.vocabulary.usage:
        raise InputError(
            f"{recipe.name}: no word has a reading; add a [[lexicon]] or an annotated corpus"
        )
    for prior, counts in zip(recipe.prior, priors, strict=True):
        if (root / prior.path).is_file():
            report_unlisted(prior, root, counts, text.vocabulary)
    return text


def _word_model(
    recipe: Recipe, root: Path, language: Language, workers: Workers, settings: Settings
) -> tuple[TrainingText, NGram, Array]:
    """The text, G, and how frequent each of G's labels is."""
    listed: list[Listing] = []
    for source in recipe.lexicon:  # a bundle's words come with their share of the prior
        listed += with_prior(
            listings(source, root, recipe, language), 0 if source.bundle else source.prior
        )
    imported = borrowed = None
    if recipe.ngram.arpa:
        imported = imported_arpa(recipe, root, casing_for(language, listed))
    elif recipe.ngram.order > 1 and (lenders := bases(recipe, root)):
        borrowed = borrowed_bigram(lenders[0], recipe.words.units == "pairs")
    text = _training_text(recipe, root, language, workers, listed, imported or borrowed)
    settings.estimates["coverage"] = coverage(recipe, root, text, imported)
    model = text.imported_model(*imported) if imported else text.word_model(recipe.ngram)
    if borrowed:
        model = with_bigram(recipe, *model, borrowed, text.vocabulary.symbols)
    log.info("G: %d n-grams", len(model[0]))
    settings.estimates["source_weights"] = text.weights
    return text, *model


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
        phrases = list(
            islice(filter(None, phrases_of(training.text, tagger)), recipe.syntax.phrases)
        )
        parts |= acceptor_parts(recipe.syntax, phrases)
        settings.estimates["one_phrase"] = recipe.syntax.one_phrase
        if recipe.words.units != "characters":  # or G is that trigram
            parts |= trigram_parts(phrases)
            settings.rescorers.append(Rescoring("syntax", "characters", [recipe.syntax.weight]))
    return parts


def build(recipe: Recipe, root: Path, workers: Workers) -> tuple[Manifest, Parts]:
    language, search = language_of(recipe, root), recipe.search
    settings = Settings(
        language, search.word_beam, search.lattice_beam, search.word_cost, search.open_end_cost
    )
    manifest = _manifest(recipe, root, settings)
    if recipe.p2g.network:
        require("torch", "neural")  # now, and not after the long stages
    utterances = read_utterances(recipe.p2g.recognised, root) if recipe.p2g.recognised else []
    grammars = _grammars(recipe, root, settings)
    text, grammar, frequency = _word_model(recipe, root, language, workers, settings)
    parts = grammars | ngram_parts("G", grammar) | _lexicon(recipe, root, language, text, frequency)
    parts |= {"words.syms": text.vocabulary.symbols, "lookahead.npy": lookahead(grammar, frequency)}
    parts |= _rescorers(recipe, RescorerTraining(text, grammar, frequency), settings)
    if language.typing == "phones":
        parts |= spelling_parts(recipe, root, language, text.vocabulary, workers)
        settings.estimates["unlisted_cost"] = recipe.p2g.unlisted_cost
    else:
        settings.estimates["boundary_accuracy"] = segmenter_accuracy(parts, text.sample_sentences())
    # Examples are typed as their phones' names, which a recipe's own typing may not read.
    own_typing = recipe.typing and (recipe.typing.table or recipe.typing.fst)
    if search.tune and not own_typing and (examples := text.examples(language)):
        with opened(manifest, parts) as bundle:
            tune(
                bundle,
                settings,
                examples,
                ["syntax", *(plan.label for plan in recipe.rescorer if plan.weight is not None)],
            )
    if source := recipe.p2g.recognised:
        with opened(manifest, parts) as bundle:
            parts |= channel_parts(bundle, utterances)
        with opened(manifest, parts) as bundle:
            settings.estimates["repair"] = repair_weights(bundle, utterances, root / source.path)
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
    skip_missing: bool = False,
) -> None:
    if jobs < 1 or memory < LEAST_MEMORY:
        raise InputError(f"compiling needs at least 1 job and {LEAST_MEMORY} MiB of memory")
    recipe, root = read_recipe(path, data, skip_missing)
    check_target(output)
    # Named after the output, so that a killed build finds its shards again.
    scratch = cache_folder() / f"work-{xxhash.xxh3_64_hexdigest(bytes(output.resolve()))}"
    workers = Workers(scratch if work is None else Path(work), jobs, scheduler, memory << 20)
    clear_scratch(workers.folder)
    with (
        each_warning_once(),
        remedy('add a line such as encoding = "cp932" to its table in the recipe'),
    ):
        save_bundle(output, *build(recipe, root, workers))
    shutil.rmtree(scratch, ignore_errors=True)
