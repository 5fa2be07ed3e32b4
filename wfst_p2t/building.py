"""The functions that make bundles. They import training only when called: decoding needs none."""

from pathlib import Path

from wfst_p2t.corpus.text import StrPath


def compile_bundle(
    recipe: StrPath,
    output: StrPath,
    data: StrPath | None = None,
    *,
    work: StrPath | None = None,
    jobs: int = 1,
    memory: int = 1024,
    scheduler: str | None = None,
) -> None:
    """Build a bundle from a TOML recipe. It appears whole or not at all.

    Args:
        output: a folder, or a packed file if the name ends in `.p2t`.
        data: where the recipe's paths start; by default, the recipe's folder.
        work: a folder that keeps annotated and counted shards for later builds.
        jobs: processes that annotate and count.
        memory: the MiB that counting may use.
        scheduler: the address of a Dask scheduler, to run the shards there.
    """
    from wfst_p2t.compile.build import compile_recipe

    compile_recipe(recipe, Path(output), data, work, jobs, memory, scheduler)
