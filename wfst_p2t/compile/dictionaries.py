"""A recipe's lexicons and word lists, whatever their format."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from wfst_p2t.compile.recipe import Dictionary, Prior, Recipe
from wfst_p2t.errors import bad_line, require
from wfst_p2t.formats import chinese
from wfst_p2t.formats.lexicons import Listing, read_frequencies, read_lexicon
from wfst_p2t.formats.sudachi import sudachi
from wfst_p2t.input.language import FIRST_PHONEME, Language
from wfst_p2t.progress import log, track

CITATION_TONES = {"一": "yi1", "不": "bu4"}  # T, not the lexicon, knows their sandhi


def respelt(text: str, conversion: str, replacements: dict[str, str]) -> str:
    text = chinese.converter(conversion)(text)
    for old, new in replacements.items():
        text = text.replace(old, new)
    return text


def _read(source: Dictionary, root: Path) -> Iterator[Listing]:
    path, encoding = root / source.path, source.encoding
    match source.format:
        case "sudachi":
            return sudachi().listings()
        case "jieba":
            return chinese.jieba_listings()
        case "pypinyin":
            return chinese.pypinyin_listings()
        case "cedict-simplified" | "cedict-traditional":
            return chinese.read_cedict(path, encoding, source.format == "cedict-traditional")
        case "mcbopomofo":
            return chinese.read_mcbopomofo(path, encoding)
        case "unihan":
            return chinese.read_unihan_frequencies(path, encoding)
    return read_lexicon(path, encoding)


def _toned(surface: str, syllables: list[str]) -> list[str]:
    syllables = [each if each[-1].isdigit() else each + "5" for each in syllables]
    if len(surface) != len(syllables):
        return syllables
    plain = (CITATION_TONES.get(char, "") for char in surface)
    return [
        cited if cited[:-1] == own[:-1] else own
        for cited, own in zip(plain, syllables, strict=True)
    ]


def listings(
    source: Dictionary, root: Path, recipe: Recipe, language: Language
) -> Iterator[Listing]:
    """A dictionary's entries, with readings as the language's phonemes."""
    valid, skipped = set(language.symbols()[FIRST_PHONEME:]), []
    for listing in track(_read(source, root), f"{source.path or source.format}, entries"):
        phonemes = language.phonemes(listing.reading)
        phonemes = _toned(listing.surface, phonemes) if language.typing == "mandarin" else phonemes
        if phonemes and valid.issuperset(phonemes):
            surface = respelt(listing.surface, source.convert, recipe.words.replace)
            surface = surface.lower() if language.word_separator else surface
            reading = language.phoneme_separator.join(phonemes)
            yield Listing(surface, reading, listing.weight * source.weight, *listing[3:])
        elif source.format == "table":
            unknown = next((each for each in phonemes if each not in valid), "")
            raise bad_line(
                root / source.path,
                listing.line,
                f"{unknown!r} is not a phoneme of {recipe.language}",
            )
        else:
            skipped.append(f"{listing.surface}/{listing.reading}")
    if skipped:
        log.warning(
            "%s: %d readings cannot be typed and are left out, such as %s",
            source.path or source.format,
            len(skipped),
            ", ".join(skipped[:3]),
        )


def frequencies(prior: Prior, root: Path, recipe: Recipe) -> dict[str, float]:
    if prior.format == "wordfreq":
        listed = require("wordfreq", "zh" if recipe.language == "zh" else "ja").get_frequency_dict(
            recipe.language
        )
    elif prior.format == "jieba":
        listed = {surface: count for surface, count, _ in chinese.jieba_words()}
    else:
        listed = read_frequencies(root / prior.path, prior.encoding)
    counts: dict[str, float] = defaultdict(float)
    for surface, count in listed.items():
        counts[respelt(surface, prior.convert, recipe.words.replace)] += count
    return counts
