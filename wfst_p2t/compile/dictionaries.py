"""A recipe's lexicons and word lists, whatever their format."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from wfst_p2t.compile.borrowing import borrowed_listings
from wfst_p2t.compile.recipe import Dictionary, Prior, Recipe
from wfst_p2t.errors import InputError, bad_line, require
from wfst_p2t.formats import chinese
from wfst_p2t.formats.cldr import read_annotations
from wfst_p2t.formats.edict import read_edict, read_enamdict
from wfst_p2t.formats.lexicons import Listing, Mark, read_frequencies, read_lexicon
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.sudachi import sudachi
from wfst_p2t.input.language import FIRST_PHONEME, Language
from wfst_p2t.input.pinyin import letter_phonemes
from wfst_p2t.progress import track
from wfst_p2t.writing.tables import table

CITATION_TONES = {"一": "yi1", "不": "bu4"}  # T, not the lexicon, knows their sandhi


def respelt(text: str, conversion: str, replacements: dict[str, str]) -> str:
    text = chinese.converter(conversion)(text)
    for old, new in replacements.items():
        text = text.replace(old, new)
    return text


def _lettered_words() -> Iterator[Listing]:
    for surface, reading in table("lettered_words"):
        parts = (letter_phonemes(part) if part.isupper() else [part] for part in reading.split())
        yield Listing(surface, " ".join(chain.from_iterable(parts)))


def raw_listings(source: Dictionary, root: Path) -> Iterator[Listing]:
    """A dictionary's entries as it writes them."""
    if source.bundle:
        return borrowed_listings(source, root)
    path, encoding = root / source.path, source.encoding
    match source.format:
        case "sudachi":
            return sudachi().listings()
        case "jieba":
            return chinese.jieba_listings()
        case "pypinyin":
            return chinese.pypinyin_listings()
        case "lettered":
            return _lettered_words()
        case "edict":
            return read_edict(path, encoding)
        case "enamdict":
            return read_enamdict(path, encoding)
        case "cedict-simplified" | "cedict-traditional":
            return chinese.read_cedict(path, encoding, source.format == "cedict-traditional")
        case "mcbopomofo":
            return chinese.read_mcbopomofo(path, encoding)
        case "unihan":
            return chinese.read_unihan_frequencies(path, encoding)
    listed = list(read_lexicon(path, encoding))
    mean = sum(each.weight for each in listed) / (len(listed) or 1) or 1
    return (each._replace(prominence=each.weight / mean) for each in listed)


def _toned(surface: str, syllables: list[str]) -> list[str]:
    syllables = [each if each[-1] in "12345>" else each + "5" for each in syllables]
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
    valid, kept = set(language.symbols()[FIRST_PHONEME:]), 0
    omissions = Omissions(str(root / source.path) if source.path else source.origin)
    typed_instead = {row[0]: row[1] for row in table("interjections")}
    for listing in track(raw_listings(source, root), f"{source.origin}, entries"):
        phonemes = language.phonemes(listing.reading)
        phonemes = _toned(listing.surface, phonemes) if language.typing == "mandarin" else phonemes
        if phonemes and valid.issuperset(phonemes):
            surface = respelt(listing.surface, source.convert, recipe.words.replace)
            surface = language.folded(surface) if language.typing == "phones" else surface
            kept += 1
            reading = language.reading(phonemes)
            weight, tag = listing.weight * source.weight, source.tag or listing.tag
            yield Listing(surface, reading, weight, tag, *listing[4:])
            if language.typing == "mandarin" and (usual := typed_instead.get(reading[:-1])):
                yield Listing(surface, usual + reading[-1], weight, tag, *listing[4:])
        elif source.bundle:
            raise InputError(
                f"the bundle {source.bundle} reads {listing.surface} as {listing.reading}, which "
                f"are not phonemes of {recipe.language}: take a bundle of the recipe's language"
            )
        elif source.format == "table":
            unknown = next((each for each in phonemes if each not in valid), "")
            raise bad_line(
                root / source.path,
                listing.line,
                f"{unknown!r} is not a phoneme of {recipe.language}",
            )
        else:
            example = f"{listing.surface}/{listing.reading}"
            omissions.lose("readings that cannot be typed left out", listing.line, example)
    omissions.report(kept)
    if not kept:
        raise InputError(f"{omissions.name} has no words: check its `format` in the recipe")


def frequencies(prior: Prior, root: Path, recipe: Recipe, language: str = "") -> dict[str, float]:
    if prior.format == "wordfreq":
        listed = require("wordfreq", "zh" if recipe.language == "zh" else "ja").get_frequency_dict(
            language or recipe.language
        )
    elif prior.format == "jieba":
        listed = {surface: count for surface, count, _ in chinese.jieba_words()}
    else:
        listed = read_frequencies(root / prior.path, prior.encoding)
    counts: dict[str, float] = defaultdict(float)
    for surface, count in listed.items():
        counts[respelt(surface, prior.convert, recipe.words.replace)] += count
    return counts


def latin_frequencies(recipe: Recipe, root: Path) -> dict[str, float]:
    """The recipe's lists of Latin words, each with its share."""
    mixed: dict[str, float] = defaultdict(float)
    for source in recipe.latin:
        listed = frequencies(source, root, recipe, source.language).items()
        own = [(w.lower(), n**source.power) for w, n in listed if w.isascii() and w.isalpha()]
        total = sum(n for _, n in own) or 1
        for word, n in own:
            mixed[word] += source.weight * n / total
    return mixed


def symbol_names(recipe: Recipe, root: Path) -> Iterator[tuple[str, str]]:
    for source in recipe.symbols:
        if source.format == "cldr":
            yield from read_annotations(root / source.path, source.encoding)
        else:
            yield from ((name, each) for name, some in table("symbols") for each in some.split())


def with_prior(listed: Iterable[Listing], share: float) -> list[Listing]:
    """The share is divided among a dictionary's common words or, if it marks none, among all."""
    listed = list(listed)
    if not share or not listed:
        return listed
    if not (common := sum(Mark.COMMON in each.marks for each in listed)):
        return [each._replace(prior=share / len(listed)) for each in listed]
    return [e._replace(prior=share / common) if Mark.COMMON in e.marks else e for e in listed]
