"""The functions that make bundles. They import training only when called: decoding needs none."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Literal

from wfst_p2t.formats.text import StrPath
from wfst_p2t.words.substrings.new_word import NewWord


def compile_bundle(
    recipe: StrPath,
    output: StrPath,
    data: StrPath | None = None,
    *,
    work: StrPath | None = None,
    jobs: int = 1,
    memory: int = 1024,
    scheduler: str | None = None,
    skip_missing: bool = False,
) -> None:
    """Build a bundle from a TOML recipe. It appears whole or not at all.

    Args:
        output: a folder, or a packed file if the name ends in `.p2t`.
        data: where the recipe's paths start; by default, the recipe's folder.
        work: a folder that keeps annotated and counted shards for later builds.
        jobs: processes that annotate and count.
        memory: the MiB that counting may use.
        scheduler: the address of a Dask scheduler, to run the shards there.
        skip_missing: go on, with a warning, without a corpus, lexicon or prior that is not there.
    """
    from wfst_p2t.compile.build import compile_recipe

    compile_recipe(recipe, Path(output), data, work, jobs, memory, scheduler, skip_missing)


def adapt(
    model: StrPath,
    raw_text: StrPath | Sequence[StrPath],
    output: StrPath,
    *,
    weight: float | None = None,
    readings: Literal["weighted", "uniform"] = "weighted",
    characters: StrPath | None = None,
    encoding: str | None = None,
) -> list[NewWord]:
    """Write a bundle that also knows the words of some raw text, and return the likeliest new ones.

    The new bundle holds that text.

    Args:
        model: a Japanese or Chinese bundle's name or path.
        raw_text: files, or folders of them.
        weight: the raw text's share of the language model; by default it is estimated.
        readings: whether a character's readings are weighted by use, or equally likely.
        characters: a file with more readings of single characters.
    """
    from wfst_p2t.compile.adapt.build import adapt_bundle

    paths = [raw_text] if isinstance(raw_text, str | PathLike) else list(raw_text)
    plan = {
        "weight": weight,
        "readings": readings,
        "characters": str(characters or ""),
        "encoding": encoding,
    }
    return adapt_bundle(model, paths, Path(output), plan)


def generate(phrases: Sequence[str], most: int = 10_000) -> list[str]:
    """Up to `most` new phrases, made by cutting these and joining their halves anew."""
    from wfst_p2t.rescore.syntax.generation import generate

    return generate(phrases, max(most, 0))
