"""How a bundle is to be decoded, and the search that follows from it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.candidates import Writer
from wfst_p2t.decode.cascade import Beams, Cascade, Rescorer
from wfst_p2t.decode.search import Search
from wfst_p2t.decode.spans import WordSource
from wfst_p2t.decode.substrings import SubstringContext, Substrings
from wfst_p2t.decode.typed import Grammar
from wfst_p2t.decode.words import ESSENTIAL, CompiledWords
from wfst_p2t.errors import InputError
from wfst_p2t.lm.lexicon import SOURCES


@dataclass(frozen=True)
class Options:
    """See `load`."""

    rescore: bool | Sequence[str] = True
    beam: float | None = None
    without: Collection[str] = ()


def check_names(given: Iterable[str], known: Collection[str], what: str) -> None:
    for name in [given] if isinstance(given, str) else given:
        if name not in known or isinstance(given, str):
            raise InputError(
                f"{name!r} is not a list of {what}s from: {', '.join(known) or '(none)'}"
            )


def grammars_for(bundle: Bundle, options: Options) -> dict[str, Grammar]:
    return {
        name: Grammar(bundle.fst(name))
        for name in ("T", "T.latin")
        if f"{name}.fst" in bundle.files
    }


def search_for(bundle: Bundle, options: Options) -> Search:
    settings = bundle.settings
    check_names(options.without, [name for name in SOURCES if name not in ESSENTIAL], "word source")
    if options.beam is not None and not options.beam > 0:
        raise InputError(f"the beam must be above 0, not {options.beam}")
    rescorers: list[Rescorer] = []
    extras: list[WordSource] = []
    if "raw.text.npy" in bundle.files and "substring" not in options.without:
        extras.append(substrings := Substrings(bundle))
        rescorers.append(SubstringContext(bundle, substrings, len(extras)))
    compiled = CompiledWords(bundle, settings.source_costs, options.without)
    cascade = Cascade(
        compiled,
        bundle.fst("G"),
        bundle.ngram("G"),
        rescorers,
        extras,
        settings.word_cost,
        settings.open_end_cost,
    )
    beams = Beams(settings.word_beam, settings.lattice_beam if rescorers else 0)
    if options.beam is not None:
        beams = Beams(options.beam, options.beam, int(min(options.beam, 1e6) * 5) + 40, wide=True)
    return Search(cascade, Writer(bundle, [compiled, *extras], {}), beams)
