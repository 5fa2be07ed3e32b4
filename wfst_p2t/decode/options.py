"""How a bundle is to be decoded, and the cascade that follows from it."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import chain, count
from typing import Any

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.cascade import Beams, Cascade, Words, WordSource
from wfst_p2t.errors import UnknownOptionError, UsageError
from wfst_p2t.formats.text import StrPath
from wfst_p2t.fst.engine import Engine
from wfst_p2t.fst.graph import Word
from wfst_p2t.fst.tables import Automaton
from wfst_p2t.input.fuzzy import fuzzy_pairs, fuzzy_transducer
from wfst_p2t.input.phone_grammar import PhoneGrammar
from wfst_p2t.input.plain_grammar import PlainGrammar
from wfst_p2t.input.shuangpin import layouts
from wfst_p2t.input.tolerant import confusions_for
from wfst_p2t.input.typed import LETTER_COST, Grammar
from wfst_p2t.ngram.model import EOS, NOTHING
from wfst_p2t.rescore.base import Rescorer
from wfst_p2t.rescore.kinds import rescorer
from wfst_p2t.rescore.reranker import Reranker, TextCosts, UserFunction
from wfst_p2t.rescore.substrings import SubstringContext
from wfst_p2t.words.lexicon.entries import ONLY_ALONE, SILENT, SOURCES
from wfst_p2t.words.p2g.speller import Speller
from wfst_p2t.words.substrings.source import Substrings

# Nothing can stand in for these sources, so they cannot be switched off.
ESSENTIAL = ("passthrough", "fallback", "punctuation")
PUNCTUATION_FORMS = ("typed", "native")
# Of the word beam: with no rescorer to promote them, fewer words need to be kept.
WITHOUT_RESCORERS = 0.75
Rescorers = bool | TextCosts | Sequence[str | TextCosts]


@dataclass(frozen=True)
class Options:
    """See `load`."""

    rescore: Rescorers = True
    beam: float | None = None
    without: Collection[str] = ()
    fuzzy: bool | Collection[str] = False
    initials: bool = False
    tolerant: bool | float = False
    confusions: StrPath | None = None
    syntax: bool = True
    engine: str | None = None
    punctuation: str = "typed"
    shuangpin: str | None = None
    lm: StrPath | None = None
    lm_weight: float | None = None
    history: StrPath | None = None

    def changed(self, options: Mapping[str, Any]) -> "Options":
        known = [field.name for field in fields(self)]
        if unknown := [name for name in options if name not in known]:
            from difflib import get_close_matches  # slow to import

            hint = "".join(
                f"; did you mean {n!r}?" for n in get_close_matches(unknown[0], known, 1)
            )
            raise UnknownOptionError(
                f"there is no option {unknown[0]!r}{hint or '.'} The options are {', '.join(known)}"
            )
        return replace(self, **options)


def chosen(given: bool | Collection[str], known: Collection[str], what: str) -> list[str]:
    """All the known names for True, none for False, or those given."""
    if isinstance(given, bool):
        return list(known) if given else []
    names = [given] if isinstance(given, str) else list(given)
    for name in names:
        if name not in known:
            raise UsageError(
                f"there is no {what} {name!r}; this bundle has: {', '.join(known) or 'none'}"
            )
    return names


def _mandarin_grammar(bundle: Bundle, options: Options, engine: Engine) -> Grammar:
    name = "T.initials" if options.initials else "T"
    if options.shuangpin is not None:
        if options.shuangpin not in layouts():
            raise UsageError(
                f"shuangpin is one of {', '.join(layouts())}, not {options.shuangpin!r}"
            )
        if options.initials:
            raise UsageError("shuangpin has two keys for every syllable: leave out initials")
        if f"{(name := f'T.{options.shuangpin}')}.fst" not in bundle:
            raise UsageError(f"{bundle.manifest.name} has no shuangpin layouts: compile it again")
    # With fewer keys to a syllable, each letter has more to make up for.
    return Grammar(engine, bundle.automaton(name), LETTER_COST * (1 + (name != "T")))


def wants_native_punctuation(options: Options) -> bool:
    if options.punctuation not in PUNCTUATION_FORMS:
        raise UsageError(f'punctuation is "typed" or "native", not {options.punctuation!r}')
    return options.punctuation == "native"


def grammars_for(bundle: Bundle, options: Options, engine: Engine) -> dict[str, Grammar]:
    if bundle.settings.language.typing == "mandarin":
        return {"T": _mandarin_grammar(bundle, options, engine)}
    if options.fuzzy or options.initials or options.shuangpin:
        raise UsageError("fuzzy pairs, initials and shuangpin are for Chinese bundles")
    if "T.syms" in bundle:
        separator = bundle.settings.language.phoneme_separator
        return {"T": PhoneGrammar(engine, bundle.automaton("T"), bundle.symbols("T"), separator)}
    if bundle.settings.language.typing == "phones":
        return {"T": PlainGrammar(engine, bundle.automaton("T"))}
    names = ["T", "T.latin"] if "T.latin.fst" in bundle else ["T"]
    return {name: Grammar(engine, bundle.automaton(name)) for name in names}


def mistakes_for(bundle: Bundle, options: Options) -> list[Automaton]:
    """Transducers from the phonemes that were typed or heard to those that may have been meant."""
    found = []
    if options.fuzzy:
        pairs = chosen(options.fuzzy, fuzzy_pairs(), "fuzzy pair")
        found.append(fuzzy_transducer(bundle.phoneme_labels, pairs))
    language, table = bundle.settings.language, options.confusions
    if confusions := confusions_for(language, bundle.phonemes, options.tolerant, table):
        found.append(confusions)
    return found


def speller_for(bundle: Bundle, engine: Engine) -> Speller | None:
    if "p2g.source.npy" not in bundle:
        return None
    return Speller(engine, bundle, bundle.settings.estimates["unlisted_cost"])


def beams_for(bundle: Bundle, options: Options, rescored: bool) -> Beams:
    if options.beam is None:
        words, lattice = bundle.settings.word_beam, bundle.settings.lattice_beam
        return Beams.of(words if rescored else words * WITHOUT_RESCORERS, lattice)
    if not options.beam > 0:
        raise UsageError(f"the beam must be above 0, not {options.beam}")
    return Beams.of(options.beam, options.beam)


def _listed(wanted: Rescorers) -> list[str | TextCosts]:
    if isinstance(wanted, bool):
        return []
    return [wanted] if isinstance(wanted, str) or callable(wanted) else list(wanted)


def rerankers_for(bundle: Bundle, options: Options) -> list[Reranker]:
    found: list[Reranker] = []
    if options.lm is not None:
        from wfst_p2t.rescore.lm.rescorer import LanguageModel  # seldom needed

        found.append(LanguageModel(str(options.lm), options.lm_weight, bundle.settings.language))
    taken = {
        "substring-context",
        "history",
        "lm",
        *(spec.name for spec in bundle.settings.rescorers),
    }
    for function in (each for each in _listed(options.rescore) if callable(each)):
        own = getattr(function, "__name__", type(function).__name__).strip("<>")
        name = next(n for n in chain([own], (f"{own}-{nth}" for nth in count(2))) if n not in taken)
        taken.add(name)
        found.append(UserFunction(name, function))
    return found


def _rescorers(bundle: Bundle, wanted: Rescorers) -> list[Rescorer]:
    specs = bundle.settings.rescorers
    named = [str(each) for each in _listed(wanted) if not callable(each)]
    names = chosen(wanted is True or named, [spec.name for spec in specs], "rescorer")
    used = [spec for spec in specs if spec.name in names and (spec.default or wanted is not True)]
    # The order changes no cost. Explanations and traces list the class models first.
    used.sort(key=lambda spec: spec.kind not in ("bunsetsu", "classes"))
    return [rescorer(bundle, spec) for spec in used]


def _sentence_ends(bundle: Bundle) -> list[Words]:
    """`</s>`; and, at a cost, no word at all, because the input may be a fragment."""
    ends = [Word(0, 0, EOS, EOS, 0.0, bundle.array("lookahead").item(EOS), SILENT, EOS)]
    if (cost := bundle.settings.open_end_cost) is not None:
        ends.append(Word(0, 0, NOTHING, NOTHING, cost, source=SILENT))
    return [[end] for end in ends]


def cascade_for(
    bundle: Bundle, options: Options, engine: Engine, grammars: Sequence[str] = ()
) -> Cascade:
    settings, rescorers = bundle.settings, _rescorers(bundle, options.rescore)
    optional = [*(s for s in SOURCES if s not in ESSENTIAL), *grammars]
    without = chosen(options.without, optional, "word source")
    costs = [
        math.inf if name in without else settings.source_costs.get(name, 0.0) + settings.word_cost
        for name in SOURCES
    ]
    sources: list[WordSource] = []
    if "raw.text.npy" in bundle and "substring" not in without:
        sources.append(substrings := Substrings(bundle, settings.estimates["adaptation"]))
        rescorers.insert(0, SubstringContext(bundle, substrings))
    grammar, ends = bundle.backoff("G"), _sentence_ends(bundle)
    in_text = [math.inf if s in ONLY_ALONE else c for s, c in zip(SOURCES, costs, strict=True)]
    lexicon, word_cost = bundle.lexicon_fst, settings.word_cost
    return Cascade(engine, lexicon, in_text, costs, sources, word_cost, grammar, rescorers, ends)
