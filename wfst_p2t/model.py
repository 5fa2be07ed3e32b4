"""A loaded bundle, ready to convert."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import pywrapfst

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.store import locate, open_bundle
from wfst_p2t.corpus.lattices import PhonemeLattice, from_alternatives, from_fst
from wfst_p2t.corpus.text import StrPath
from wfst_p2t.decode.candidates import Candidate
from wfst_p2t.decode.context import history_of
from wfst_p2t.decode.options import Options, grammars_for, search_for
from wfst_p2t.decode.p2g.speller import Method, Speller
from wfst_p2t.decode.p2g.word import spell_word
from wfst_p2t.decode.search import Derivation
from wfst_p2t.decode.segments import Choices, Segment, segments
from wfst_p2t.decode.tolerant import TolerantInput, confusions_for
from wfst_p2t.decode.typed import Input, typed_text
from wfst_p2t.decode.uncertain import uncertain_input
from wfst_p2t.errors import InputError
from wfst_p2t.fst.arcs import Fst
from wfst_p2t.inspect.trace import Trace, trace

LONGEST_INPUT = 100_000
MOST_CANDIDATES = 10_000
# Text as typed, or a lattice: a pynini.Fst, a PhonemeLattice, or the alternatives at each position.
Typed: TypeAlias = str | PhonemeLattice | Sequence[Any] | Fst


def _checked(n: int) -> int:
    if not isinstance(n, int) or not 1 <= n <= MOST_CANDIDATES:
        raise InputError(f"n must be from 1 to {MOST_CANDIDATES:,}, not {n}")
    return n


class Model:
    """Get one from `load`. It may be shared between threads and sent to other processes."""

    def __init__(self, bundle: Bundle, options: Options, origin: StrPath) -> None:
        self._bundle, self._options, self._origin = bundle, options, origin
        self._grammars = grammars_for(bundle, options)
        self._confusions = confusions_for(bundle, options.tolerant, options.confusions)
        self._search = search_for(bundle, options)

    def __repr__(self) -> str:
        return f"<wfst_p2t.Model {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (self._origin, self._options)

    @property
    def name(self) -> str:
        return self._bundle.manifest.name

    def using(self, **options: Any) -> "Model":
        """The same bundle with some of `load`'s options changed. Nothing is loaded again."""
        return Model(self._bundle, replace(self._options, **options), self._origin)

    def _heard(self, text: Typed) -> Input:
        separator = self._bundle.settings.language.phoneme_separator
        if isinstance(text, str):
            if len(text) > LONGEST_INPUT:
                raise InputError(
                    f"the input has {len(text):,} characters and the limit is "
                    f"{LONGEST_INPUT:,}: split it"
                )
            return typed_text(text, self._grammars)
        if isinstance(text, pywrapfst.Fst):
            text = from_fst(text, characters=not separator)
        elif isinstance(text, list | tuple):
            text = from_alternatives(text)
        if not isinstance(text, PhonemeLattice):
            raise InputError(f"the input must be a str or a lattice, not {type(text).__name__}")
        return uncertain_input(text, self._grammars, separator)

    def _input(self, text: Typed) -> Input:
        heard = self._heard(text)
        return heard if self._confusions is None else TolerantInput(heard, self._confusions)

    def _derive(self, text: Typed, n: int, context: str) -> list[list[Derivation]]:
        return self._search.nbest(self._input(text), history_of(context, self._bundle), _checked(n))

    def convert(self, text: Typed, context: str = "") -> str:
        """The likeliest text. `context` is what stands to its left."""
        return self._search.text(self._input(text), history_of(context, self._bundle))

    def nbest(self, text: Typed, n: int = 5, context: str = "") -> list[Candidate]:
        """Up to n distinct texts, best first."""
        distinct: dict[str, Candidate] = {}
        for candidate in map(self._search.candidate, self._derive(text, n, context)):
            distinct.setdefault(candidate.text, candidate)
        return list(distinct.values())

    def segments(
        self,
        text: Typed,
        n: int = 10,
        context: str = "",
        *,
        boundaries: Collection[int] = (),
        choices: Choices | None = None,
    ) -> list[Segment]:
        """The best sentence cut into phrases, each with up to n candidates that fit its neighbours.

        Args:
            boundaries: positions in the input where a phrase must end.
            choices: (start, end) -> the text that stands there, or None for any one phrase.
        """
        history = history_of(context, self._bundle)
        return segments(
            self._search, self._input(text), history, _checked(n), boundaries, choices or {}
        )

    @cached_property
    def _speller(self) -> Speller:
        known = self._search.writer.spellers.get("p2g")
        return known if isinstance(known, Speller) else Speller(self._bundle)

    def spell(
        self, phones: Typed, *, spellcheck: bool = True, method: Method = "joint", k: int = 1
    ) -> str:
        """The likeliest spelling of one word, whether or not any lexicon has it.

        Args:
            spellcheck: whether to prefer listed words, and compounds of them.
            method: the joint n-gram, a memory-based learner, or the n-gram and IB1-IG combined.
            k: how many of the nearest distances vote in IB1-IG.
        """
        found = spell_word(
            self._speller, self._heard(phones), 1, spellcheck, method, k, priced=False
        )
        return found[0].text if found else ""

    def spellings(
        self,
        phones: Typed,
        n: int = 5,
        *,
        spellcheck: bool = True,
        method: Method = "joint",
        k: int = 1,
    ) -> list[Candidate]:
        """Up to n distinct spellings of one word, best first. See `spell`."""
        return spell_word(self._speller, self._heard(phones), _checked(n), spellcheck, method, k)

    def unknown_phones(self, text: str) -> list[str]:
        """What `convert` would pass through although it looks like a phone. Only for nl and en."""
        return self._grammars["T"].unknown(text)

    def trace(self, text: Typed, context: str = "") -> Trace:
        """Each stage's lattice by name, as a `pynini.Fst` with symbol tables."""
        return trace(self._search, self._derive(text, 1, context)[0])


def _reopen(model: StrPath, options: Options) -> Model:
    path = locate(model)
    return Model(open_bundle(path), options, path)


def load(
    model: StrPath = "ja",
    *,
    rescore: bool | Sequence[str] = True,
    beam: float | None = None,
    without: Collection[str] = (),
    fuzzy: bool | Collection[str] = False,
    initials: bool = False,
    tolerant: bool | float = False,
    confusions: StrPath | None = None,
    syntax: bool = True,
) -> Model:
    """Open a shipped bundle by name, or any bundle by its path.

    Args:
        rescore: True for the bundle's default rescorers, False for none, or their names.
        beam: how far behind the best path, in nats, others are kept. `math.inf` prunes nothing.
        without: word sources to switch off, such as "katakana".
        fuzzy: for Chinese, True or the pairs of sounds that may be mistaken, such as "z/zh".
        initials: for Chinese, whether an initial alone may stand for a syllable.
        tolerant: allow a wrong, missing or extra phoneme in each word; True, or what one costs.
        confusions: a table of such errors: the phoneme heard, the one meant, and a cost.
        syntax: whether to keep to the bundle's phrase acceptor, if it has one.
    """
    return _reopen(
        model, Options(rescore, beam, without, fuzzy, initials, tolerant, confusions, syntax)
    )
