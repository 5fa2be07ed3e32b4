"""How a bundle is to be decoded, and the search that follows from it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pywrapfst

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.candidates import Writer
from wfst_p2t.decode.cascade import Beams, Cascade, Rescorer
from wfst_p2t.decode.search import Search
from wfst_p2t.decode.spans import WordSource
from wfst_p2t.decode.words import ESSENTIAL, CompiledWords
from wfst_p2t.errors import InputError
from wfst_p2t.formats.text import StrPath
from wfst_p2t.input.phone_grammar import PhoneGrammar
from wfst_p2t.input.typed import LETTER_COST, Grammar
from wfst_p2t.rescore.kinds import rescorer
from wfst_p2t.rescore.syntax.acceptor import Syntax
from wfst_p2t.words.lexicon.entries import SOURCES
from wfst_p2t.words.p2g.speller import Speller
from wfst_p2t.words.substrings.source import SubstringContext, Substrings

NARROWER = 0.75  # with no rescorer to promote them, fewer words need be kept


@dataclass(frozen=True)
class Options:
    """See `load`."""

    rescore: bool | Sequence[str] = True
    beam: float | None = None
    without: Collection[str] = ()
    fuzzy: bool | Collection[str] = False
    initials: bool = False
    tolerant: bool | float = False
    confusions: StrPath | None = None
    syntax: bool = True


def chosen(given: bool | Collection[str], known: Collection[str], what: str) -> list[str]:
    """All the known names for True, none for False, or those given."""
    if isinstance(given, bool):
        return list(known) if given else []
    names = [given] if isinstance(given, str) else list(given)
    for name in names:
        if name not in known:
            raise InputError(
                f"there is no {what} {name!r}; this bundle has: {', '.join(known) or 'none'}"
            )
    return names


def grammars_for(bundle: Bundle, options: Options) -> dict[str, Grammar]:
    if bundle.settings.language.typing != "mandarin":
        if options.fuzzy or options.initials:
            raise InputError("fuzzy pairs and initials are for Chinese bundles")
        if "T.syms" in bundle.files:
            return {"T": PhoneGrammar(bundle.fst("T"), bundle.symbols("T"))}
        return {
            name: Grammar(bundle.fst(name))
            for name in ("T", "T.latin")
            if f"{name}.fst" in bundle.files
        }
    fst = bundle.fst("T.initials" if options.initials else "T")
    if options.fuzzy:
        from wfst_p2t.input.mandarin import fuzzy_grammar, fuzzy_pairs  # pynini is slow to import

        pairs = chosen(options.fuzzy, fuzzy_pairs(), "fuzzy pair")
        fst = pywrapfst.compose(fst, fuzzy_grammar(bundle.phoneme_labels, pairs)).arcsort("ilabel")
    return {"T": Grammar(fst, LETTER_COST * (1 + options.initials))}


def search_for(bundle: Bundle, options: Options, user: Sequence[WordSource] = ()) -> Search:
    settings = bundle.settings
    without = chosen(
        options.without, [name for name in SOURCES if name not in ESSENTIAL], "word source"
    )
    if options.beam is not None and not options.beam > 0:
        raise InputError(f"the beam must be above 0, not {options.beam}")
    rescorers: list[Rescorer] = []
    extras: list[WordSource] = []
    if "raw.text.npy" in bundle.files and "substring" not in without:
        extras.append(substrings := Substrings(bundle))
        rescorers.append(SubstringContext(bundle, substrings, len(extras)))
    extras += () if "user" in without else user
    syntax = Syntax(bundle) if options.syntax and "syntax.allowed.fst" in bundle.files else None
    named = chosen(options.rescore, [spec.name for spec in settings.rescorers], "rescorer")
    specs = [
        s
        for s in settings.rescorers
        if s.name in named and (s.default or options.rescore is not True)
    ]
    # Those that keep only the best paths go last, once every other cost is known.
    rescorers += sorted(
        (rescorer(bundle, spec) for spec in specs), key=lambda each: each.width == 1
    )
    if syntax:  # before any rescorer that keeps only the best paths, which might all be barred
        rescorers.insert(sum(each.width > 1 for each in rescorers), syntax)
    compiled = CompiledWords(bundle, settings.source_costs, without)
    cascade = Cascade(
        compiled,
        bundle.fst("G"),
        bundle.ngram("G"),
        rescorers,
        extras,
        settings.word_cost,
        settings.open_end_cost,
        syntax,
    )
    beams = (
        Beams(settings.word_beam, settings.lattice_beam)
        if rescorers
        else Beams(max(settings.word_beam - NARROWER, 0.1), 0)
    )
    if options.beam is not None:
        beams = Beams(options.beam, options.beam, int(min(options.beam, 1e6) * 5) + 40, wide=True)
    return Search(
        cascade,
        Writer(
            bundle,
            [compiled, *extras],
            {"p2g": Speller(bundle)} if "p2g.fst" in bundle.files else {},
        ),
        beams,
    )
