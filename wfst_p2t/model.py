"""A loaded bundle, ready to convert."""

import threading
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from typing import Any, TypeAlias

import pywrapfst

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.store import locate, open_bundle
from wfst_p2t.decode.candidates import Candidate
from wfst_p2t.decode.context import history_of
from wfst_p2t.decode.options import Options, grammars_for, search_for
from wfst_p2t.decode.search import Derivation, Search
from wfst_p2t.decode.segments import Choices, Segment, segments
from wfst_p2t.decode.spelling import spell_word
from wfst_p2t.errors import InputError
from wfst_p2t.formats.lattices import PhonemeLattice, from_alternatives, from_fst
from wfst_p2t.formats.text import StrPath
from wfst_p2t.formats.user_words import SUPPRESSED, UserWord
from wfst_p2t.fst.arcs import Fst
from wfst_p2t.input.tolerant import TolerantInput, confusions_for
from wfst_p2t.input.typed import Input, typed_text
from wfst_p2t.input.uncertain import uncertain_input
from wfst_p2t.inspect.explain import Explanation, account, verdict
from wfst_p2t.inspect.trace import Trace, trace
from wfst_p2t.parallel import core_count, ordered_map
from wfst_p2t.progress import warn_of
from wfst_p2t.words.p2g.speller import Method, Speller
from wfst_p2t.words.user.dictionary import UserDictionary
from wfst_p2t.words.user.source import Reader, Suppression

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

    def __init__(
        self, bundle: Bundle, options: Options, origin: StrPath, user: UserDictionary | None = None
    ) -> None:
        self._bundle, self._options, self._origin = bundle, options, origin
        self._grammars = grammars_for(bundle, options)
        self._confusions = confusions_for(bundle, options.tolerant, options.confusions)
        self._user, self._lock = user or UserDictionary(), threading.Lock()
        self._prepared = (UserDictionary(), search_for(bundle, options))

    def __repr__(self) -> str:
        return f"<wfst_p2t.Model {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (self._origin, self._options, self._user)

    @property
    def name(self) -> str:
        return self._bundle.manifest.name

    @property
    def rescorers(self) -> dict[str, bool]:
        """Each rescorer that the bundle has, and whether this model uses it."""
        used = {each.name for each in self._prepared[1].cascade.rescorers}
        return {spec.name: spec.name in used for spec in self._bundle.settings.rescorers}

    def using(self, **options: Any) -> "Model":
        """A copy with some of `load`'s options changed. It keeps the user's words so far."""
        return Model(self._bundle, replace(self._options, **options), self._origin, self._user)

    @cached_property
    def _reader(self) -> Reader:
        return Reader(self._bundle, self._grammars)

    @property
    def _search(self) -> Search:
        """A conversion keeps the search that it began with, whatever other threads add."""
        user, (prepared_for, search) = self._user, self._prepared
        if user is not prepared_for:
            sources = [batch.source(self._reader) for batch in user.batches()]
            search = search_for(self._bundle, self._options, sources) if sources else search
            search = replace(
                search,
                barred=Suppression(self._reader, user.suppressed) if user.suppressed else None,
            )
            self._prepared = (user, search)
        return search

    def add_word(self, reading: str, surface: str, part_of_speech: str = "") -> None:
        """Teach this model a word, until it is dropped. Parts of speech are as in Mozc."""
        with self._lock:
            self._user = self._user.with_word(
                self._reader, UserWord(reading, surface, part_of_speech)
            )

    def suppress_word(self, reading: str, surface: str) -> None:
        """Never write this word for this reading or, if the reading is "", for any."""
        self.add_word(reading, surface, SUPPRESSED[0])

    def add_dictionary(self, path: StrPath, encoding: str | None = None) -> list[str]:
        """Load a user dictionary's good rows, and return a message for each bad one."""
        with self._lock:
            self._user, problems = self._user.with_file(self._reader, path, encoding)
        return problems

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

    def _derive(self, search: Search, text: Typed, n: int, context: str) -> list[list[Derivation]]:
        """The pieces of each of the n best distinct texts."""
        distinct: dict[str, list[Derivation]] = {}
        for pieces in search.nbest(
            self._input(text), history_of(context, self._bundle), _checked(n)
        ):
            distinct.setdefault(search.candidate(pieces).text, pieces)
        return list(distinct.values())

    def convert(self, text: Typed, context: str = "") -> str:
        """The likeliest text. `context` is what stands to its left."""
        return self._search.text(self._input(text), history_of(context, self._bundle))

    def nbest(self, text: Typed, n: int = 5, context: str = "") -> list[Candidate]:
        """Up to n distinct texts, best first."""
        search = self._search
        return [search.candidate(pieces) for pieces in self._derive(search, text, n, context)]

    def convert_many(self, texts: Iterable[Typed], jobs: int | None = None) -> list[str]:
        """`convert` for each text, in order, in `jobs` processes; by default one for each core."""
        return list(ordered_map(self.convert, texts, core_count() if jobs is None else jobs))

    def explain(
        self, text: Typed, n: int = 3, context: str = "", *, expect: str | None = None
    ) -> Explanation:
        """What each word of the n best answers cost, and why the text in `expect` lost."""
        found = self._derive(search := self._search, text, n, context)
        accounts = tuple(account(search, pieces) for pieces in found)
        return Explanation(accounts, None if expect is None else verdict(search, found[0], expect))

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
        return trace(search := self._search, self._derive(search, text, 1, context)[0])


def _reopen(model: StrPath, options: Options, user: UserDictionary | None = None) -> Model:
    path = locate(model)
    return Model(open_bundle(path), options, path, user)


def load(
    model: StrPath = "ja",
    *,
    user_dict: StrPath | Sequence[StrPath] = (),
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
        user_dict: user dictionaries; their bad rows are logged as warnings.
        rescore: True for the bundle's default rescorers, False for none, or their names.
        beam: how far behind the best path, in nats, others are kept. `math.inf` prunes nothing.
        without: word sources to switch off, such as "katakana".
        fuzzy: for Chinese, True or the pairs of sounds that may be mistaken, such as "z/zh".
        initials: for Chinese, whether an initial alone may stand for a syllable.
        tolerant: allow a wrong, missing or extra phoneme in each word; True, or what one costs.
        confusions: a table of such errors: the phoneme heard, the one meant, and a cost.
        syntax: whether to keep to the bundle's phrase acceptor, if it has one.
    """
    options = Options(rescore, beam, without, fuzzy, initials, tolerant, confusions, syntax)
    loaded = _reopen(model, options)
    for path in [user_dict] if isinstance(user_dict, str | PathLike) else user_dict:
        warn_of(loaded.add_dictionary(path))
    return loaded
