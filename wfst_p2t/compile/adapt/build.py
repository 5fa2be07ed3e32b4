"""From a bundle and raw text to an adapted bundle, stage by stage."""

import copy
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from wfst_p2t.arrays import Array, cost_of, find, run_starts
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Credit, Manifest
from wfst_p2t.bundle.store import check_target, open_bundle, save_bundle
from wfst_p2t.compile.adapt.model import RawCorpus, raw_model, widened
from wfst_p2t.compile.adapt.raw import read_raw
from wfst_p2t.compile.adapt.report import new_words
from wfst_p2t.compile.adapt.vocabulary import new_entries, segment
from wfst_p2t.compile.characters import extended_characters
from wfst_p2t.compile.recipe import Adaptation
from wfst_p2t.errors import InputError
from wfst_p2t.formats.text import StrPath
from wfst_p2t.fst.trie import trie_keys
from wfst_p2t.ngram.letters import SpellingModel
from wfst_p2t.ngram.mixture import mix
from wfst_p2t.ngram.pruning import prune
from wfst_p2t.parts import Parts, ngram_parts, ragged_parts
from wfst_p2t.progress import log
from wfst_p2t.words.lexicon.entries import lexicon_parts
from wfst_p2t.words.lexicon.segmenter import NEWLINE, is_han
from wfst_p2t.words.substrings.characters import Characters, characters_from
from wfst_p2t.words.substrings.estimate_index import substring_index
from wfst_p2t.words.substrings.index import SubstringIndex
from wfst_p2t.words.substrings.new_word import NewWord

# Held-out raw text would give the base model almost no say, and general text would suffer.
LEAST_RAW_WEIGHT, MOST_RAW_WEIGHT = 0.1, 0.3
MOST_RAW_NGRAMS = 4_000_000
RAREST_READING = 8.0  # nats; the walk through the substrings skips readings that cost more


def _index_parts(
    blocks: Sequence[Array], starts: Sequence[Array], base: Bundle, characters: Characters
) -> Parts:
    marks = [
        np.bincount(each, minlength=len(codes)) > 0
        for codes, each in zip(blocks, starts, strict=True)
    ]
    if "raw.text.npy" in base:  # adapting again keeps the earlier text
        blocks = [base.array("raw.alphabet")[base.array("raw.text")].astype(np.uint32), *blocks]
        marks.insert(0, np.diff(base.array("raw.cuts"), prepend=np.uint8(0)) > 0)
    index = substring_index(np.concatenate(blocks), np.concatenate(marks))
    letter = find(index.alphabet, characters.codes)
    used = np.flatnonzero((letter >= 0) & (characters.cost < RAREST_READING))
    node = trie_keys(characters.readings.take(used))[1]
    used, node = used[node.argsort(kind="stable")], np.sort(node)
    return {
        **{f"raw.{f.name}.npy": getattr(index, f.name) for f in fields(SubstringIndex)},
        **ragged_parts("raw.readings", characters.readings.take(used[run_starts(node)])),
        "raw.letter.reading.npy": run_starts(node).cumsum(dtype=np.int32) - 1,
        "raw.letter.index.npy": letter[used].astype(np.int32),
        "raw.letter.cost.npy": characters.cost[used],
    }


def _sample(blocks: list[Array], share: float) -> list[Array]:
    """Every so-manyth line."""
    if share == 1:
        return blocks
    codes = np.concatenate(blocks)
    line = (codes == NEWLINE).cumsum() - (codes == NEWLINE)
    codes = codes[np.floor(line * share) > np.floor((line - 1) * share)]
    ends = np.flatnonzero(codes == NEWLINE) + 1
    return np.split(codes, ends[10_000:-1:10_000])


def adapted(
    base: Bundle, paths: Sequence[StrPath], plan: Adaptation
) -> tuple[Manifest, Parts, list[NewWord]]:
    language = base.settings.language
    if "characters.codes.npy" not in base:
        raise InputError(
            f"{base.manifest.name} has no single-character dictionary: only Japanese and "
            "Chinese bundles adapt"
        )
    parts = base.parts()
    if plan.characters:
        parts |= extended_characters(
            characters_from(base.table), Path(plan.characters), language, plan.encoding
        )
    characters = characters_from(lambda name: np.asarray(parts[name]))
    if plan.readings == "none":
        characters = characters.select(np.flatnonzero(~is_han(characters.codes)))
    elif plan.readings == "uniform":
        characters = characters.uniform()

    blocks = _sample(read_raw(paths, language.typing, plan.encoding), plan.share)
    log.info("%d characters of raw text", sum(map(len, blocks)))
    spelling = SpellingModel(base.array("M.alphabet"), base.ngram("M"))
    words = segment(blocks, base, replace(base.segmenter, spelling=spelling))
    stochastic = plan.segmentation == "stochastic"
    accuracy = base.settings.estimates["boundary_accuracy"] if stochastic else 1.0

    general = widened(base.ngram("G"), words)
    corpus = RawCorpus(blocks, words, accuracy, plan.order or max(min(general.order, 3), 2))
    counts, total = corpus.counts(general.trie.size), corpus.word_count()
    estimated = corpus.raw_weight(counts, general)
    weight = plan.weight or float(
        np.clip(estimated, LEAST_RAW_WEIGHT, plan.most_weight or MOST_RAW_WEIGHT)
    )
    log.info(
        "%d new labels; λ_r is %.2f by deleted interpolation, and %.2f is used",
        len(words.new),
        estimated,
        weight,
    )
    grammar = mix(
        [general, prune(raw_model(counts, general), MOST_RAW_NGRAMS)], [1 - weight, weight]
    )
    log.info("G: %d n-grams", len(grammar))

    frequency = np.exp(
        -np.append(base.array("lookahead"), general.costs[0][len(base.array("lookahead")) :])
    )
    parts = {name: part for name, part in parts.items() if not name.startswith(("G.", "raw."))}
    parts |= ngram_parts("G", grammar) | lexicon_parts(
        base.lexicon + new_entries(words, base, characters)
    )
    parts["lookahead.npy"] = cost_of(
        (1 - weight) * frequency + weight * counts.levels[0] / total + 1e-18
    )
    parts["words.syms"] = [
        *base.symbols("words"),
        *(
            f"{w}/raw{len(frequency)}.{n}"
            for n, w in enumerate(words.surfaces.take(words.new).texts())
        ),
    ]
    if stochastic:
        log.info("indexing every substring")
        parts |= _index_parts(blocks, words.starts, base, characters)
        parts["raw.counts.npy"] = counts.levels[0].astype(np.float32)

    manifest = copy.deepcopy(base.manifest)
    earlier = manifest.settings.estimates.get("adaptation", {}).get("expected_words", 0)
    manifest.settings.estimates["adaptation"] = {
        "boundary_accuracy": accuracy,
        "raw_weight": weight,
        "deleted_interpolation": round(estimated, 4),
        "expected_words": round(total + earlier, 3),
    }
    manifest.sources += [
        Credit(Path(path).name, "raw text, held in this bundle", "") for path in paths
    ]
    return manifest, parts, new_words(blocks, base, characters, total)


def adapt_bundle(
    model: StrPath, paths: Sequence[StrPath], output: Path, options: dict[str, Any]
) -> list[NewWord]:
    try:
        plan = msgspec.convert(options, Adaptation)
    except msgspec.ValidationError as error:
        raise InputError(f"cannot adapt: {error}") from None
    check_target(output)
    manifest, parts, words = adapted(open_bundle(model), paths, plan)
    manifest.name = output.resolve().stem
    save_bundle(output, manifest, parts)
    return words
