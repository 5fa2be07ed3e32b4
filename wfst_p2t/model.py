"""A loaded bundle, ready to convert."""

import math
import sys
import threading
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.store import locate, open_bundle
from wfst_p2t.decode.candidates import Candidate, Writer
from wfst_p2t.decode.cascade import Cascade, Words
from wfst_p2t.decode.context import history_of
from wfst_p2t.decode.grammars import Grammars
from wfst_p2t.decode.options import (
    Options,
    Rescorers,
    beams_for,
    cascade_for,
    grammars_for,
    mistakes_for,
    rerankers_for,
    speller_for,
    wants_native_punctuation,
)
from wfst_p2t.decode.reranking import nbest
from wfst_p2t.decode.search import Search
from wfst_p2t.decode.segments import Choices, Segment, segments
from wfst_p2t.decode.spelling import spell_word
from wfst_p2t.decode.windows import best_text
from wfst_p2t.errors import InputError
from wfst_p2t.formats.lattices import PhonemeLattice, from_alternatives, from_fst
from wfst_p2t.formats.text import StrPath
from wfst_p2t.formats.user_words.rows import SUPPRESSED, UserWord
from wfst_p2t.fst.arcs import Fst
from wfst_p2t.fst.choice import engine_named
from wfst_p2t.input.tolerant import TolerantInput
from wfst_p2t.input.typed import Input, typed_text
from wfst_p2t.input.uncertain import uncertain_input
from wfst_p2t.ngram.model import UNK
from wfst_p2t.parallel import core_count, ordered_map
from wfst_p2t.progress import warn_of
from wfst_p2t.rescore.syntax.acceptor import PhraseAcceptor
from wfst_p2t.words.lexicon.entries import SOURCES
from wfst_p2t.words.p2g.speller import Method, Speller
from wfst_p2t.words.user.dictionary import UserDictionary
from wfst_p2t.words.user.literals import Literals, LiteralWords
from wfst_p2t.words.user.reader import Readable, Reader
from wfst_p2t.words.user.source import UserWords
from wfst_p2t.words.user.suppression import Suppression

if TYPE_CHECKING:  # these are imported on first use, so that converting starts fast
    from wfst_p2t.decode.completion.next_words import NextWords
    from wfst_p2t.history.history import History
    from wfst_p2t.inspect.explain import Explanation
    from wfst_p2t.inspect.trace import Trace
    from wfst_p2t.words.grammar.rewriter import Rewriter

LONGEST_INPUT = 100_000
MOST_CANDIDATES = 10_000
# Text as typed, or a lattice: a pynini.Fst, a PhonemeLattice, or the alternatives at each position.
Typed: TypeAlias = str | PhonemeLattice | Sequence[Any] | Fst


def _checked(n: int) -> int:
    if not isinstance(n, int) or not 1 <= n <= MOST_CANDIDATES:
        raise InputError(f"n must be from 1 to {MOST_CANDIDATES:,}, not {n}")
    return n


class _WithUser(NamedTuple):
    """The cascade with one state of the user's dictionary."""

    user: UserDictionary
    cascade: Cascade
    suppression: Suppression | None
    literals: Sequence[Literals] = ()


class Model:
    """Get one from `load`. It may be shared between threads and sent to other processes."""

    def __init__(
        self,
        bundle: Bundle,
        options: Options,
        origin: StrPath,
        user: UserDictionary | None = None,
        grammars: tuple["Rewriter", ...] = (),
        history: "History | bytes | None" = None,
    ) -> None:
        if options.history is not None:  # a copy or another process may start in another folder
            options = replace(options, history=Path(options.history).expanduser().absolute())
        self._bundle, self._options, self._origin = bundle, options, origin
        self._engine = engine = engine_named(options.engine)
        self._typing = grammars_for(bundle, options, engine)
        self._native_punctuation = wants_native_punctuation(options)
        self._mistakes = mistakes_for(bundle, options)
        without = [options.without] if isinstance(options.without, str) else options.without
        self._grammars = Grammars(bundle, grammars, without)
        self._cascade = cascade_for(bundle, options, engine, self._grammars.names)
        self._rerankers = rerankers_for(bundle, options)
        self._beams = beams_for(bundle, options, bool(self._cascade.rescorers))
        self._rescored_beams = beams_for(bundle, options, True)  # a history is a rescorer too
        has_syntax = options.syntax and "syntax.allowed.fst" in bundle
        one_phrase = bundle.settings.estimates.get("one_phrase", False)
        self._syntax = (
            PhraseAcceptor(bundle, bundle.lexicon_fst, one_phrase) if has_syntax else None
        )
        self._p2g = speller_for(bundle, engine)
        self._user, self._lock = user or UserDictionary(), threading.Lock()
        self._prepared = _WithUser(UserDictionary(), self._cascade, None)
        if isinstance(history, bytes) or (history is None and options.history is not None):
            history = self._opened_history(history or b"")
        self._history = history

    def __repr__(self) -> str:
        return f"<wfst_p2t.Model {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        history = self._history and self._history.contents()
        return _reopen, (self._origin, self._options, self._user, self._grammars.added, history)

    @property
    def name(self) -> str:
        return self._bundle.manifest.name

    @property
    def rescorers(self) -> dict[str, bool]:
        """Each rescorer that the bundle has, and whether this model uses it."""
        used = {each.name for each in self._cascade.rescorers}
        return {spec.name: spec.name in used for spec in self._bundle.settings.rescorers}

    def using(self, **options: Any) -> "Model":
        """A copy with some of `load`'s options changed. It keeps the user's words and history."""
        changed = self._options.changed(options)
        kept = self._history and changed.history == self._options.history
        history = self._history.for_a_copy() if self._history and kept else None
        return Model(self._bundle, changed, self._origin, self._user, self._grammars.added, history)

    @cached_property
    def _reader(self) -> Reader:
        return Reader(self._bundle, self._bundle.settings.language, self._typing)

    def _user_words(self, words: Sequence[Readable]) -> UserWords:
        return UserWords(self._reader, words, self._bundle.lexicon_fst, self._bundle.spellings)

    def _with_user(self) -> _WithUser:
        """A conversion keeps the words that it began with, whatever other threads add."""
        user, prepared = self._user, self._prepared
        if user is not prepared.user:
            off = self._cascade.source_costs[SOURCES.index("user")] == math.inf
            batches = [] if off else user.batches()
            sources = [batch.source(self._user_words) for batch in batches if batch.words]
            literals = [batch.machine(self._reader) for batch in batches if batch.literals]
            cascade = replace(self._cascade, sources=[*self._cascade.sources, *sources])
            suppression = Suppression(self._reader, user.suppressed) if user.suppressed else None
            self._prepared = prepared = _WithUser(user, cascade, suppression, literals)
        return prepared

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

    def add_grammar(self, fst: Fst | StrPath, name: str | None = None) -> None:
        """Use a transducer from readings to surfaces as a word source: pynini's, a .fst or a .far.

        Its weights are costs in nats. `name` is what its tokens give as their source.
        """
        with self._lock:
            self._grammars = self._grammars.with_grammar(fst, name)

    def _opened_history(self, contents: bytes = b"") -> "History":
        from wfst_p2t.history.history import History

        path = self._options.history
        return History(self._bundle, self._reader, None if path is None else Path(path), contents)

    def learn(self, reading: str, text: str, context: str = "") -> None:
        """Remember that the user chose this text for this input, so that it wins from now on.

        It is kept in the `history` file or, without one, for as long as the model lives.
        """
        with self._lock:
            history = self._history = self._history or self._opened_history()
        history.learn(partial(self._search, reading, context), reading, text)

    def forget(self, reading: str, text: str) -> bool:
        """Undo every `learn` of this text for this input, and say whether there was one."""
        return bool(self._history and self._history.forget(reading, text))

    def _heard(self, text: Typed) -> Input:
        language = self._bundle.settings.language
        if isinstance(text, str):
            if len(text) > LONGEST_INPUT:
                raise InputError(
                    f"the input has {len(text):,} characters and the limit is "
                    f"{LONGEST_INPUT:,}: split it"
                )
            return typed_text(text, self._typing)
        if (library := sys.modules.get("_pywrapfst")) and isinstance(text, library.Fst):
            text = from_fst(text, characters=not language.phoneme_separator)
        elif isinstance(text, list | tuple):
            text = from_alternatives(text)
        if not isinstance(text, PhonemeLattice):
            raise InputError(f"the input must be a str or a lattice, not {type(text).__name__}")
        return uncertain_input(text, self._typing, language)

    def _search(
        self, text: Typed, context: str, learnt: Callable[[Cascade], Cascade] | None = None
    ) -> tuple[Search, Words]:
        """The search for an input, and the words before it. `learnt` replaces the history."""
        source = self._heard(text)
        for mistakes in self._mistakes:
            source = TolerantInput(source, mistakes)
        _, cascade, suppression, literals = self._with_user()
        if (grammars := self._grammars).names or literals:  # these read the input's own text
            matcher, unknown = grammars.matcher(source), cascade.lexicon.lookahead.item(UNK)
            listed = (LiteralWords(each, unknown, matcher) for each in literals)
            cascade = replace(
                cascade, sources=[*cascade.sources, *listed, *grammars.sources(matcher)]
            )
        if learnt:
            cascade = learnt(cascade)
        elif self._history and "learnt" not in grammars.without:
            cascade = self._history.applied(text, cascade)
        writer = Writer(self._bundle, self._p2g, source, grammars.names)
        search = Search(
            cascade,
            self._rescored_beams if cascade.rescorers else self._beams,
            self._syntax,
            suppression,
            writer,
            self._native_punctuation,
            self._rerankers,
            context,
        )
        return search, history_of(context, self._bundle, self._engine)

    def convert(self, text: Typed, context: str = "") -> str:
        """The likeliest text. `context` is what stands to its left."""
        if self._rerankers:
            return self.nbest(text, 1, context)[0].text
        return best_text(*self._search(text, context))

    def nbest(self, text: Typed, n: int = 5, context: str = "") -> list[Candidate]:
        """Up to n distinct texts, best first."""
        search, history = self._search(text, context)
        return [
            search.writer.candidate(each.words, each.cost)
            for each in nbest(search, history, _checked(n))
        ]

    @cached_property
    def _next_words(self) -> "NextWords":
        from wfst_p2t.decode.completion.next_words import NextWords

        return NextWords(self._bundle, self._engine)

    def complete(self, prefix: str, n: int = 5, context: str = "") -> list[Candidate]:
        """Up to n words and short phrases whose reading begins with the prefix, best first.

        With an empty prefix, they are the words that are likely to follow the context.
        """
        from wfst_p2t.completing import LONGEST_PREFIX, completions, split_prefix
        from wfst_p2t.decode.completion.phrases import Completer

        if not isinstance(prefix, str) or len(prefix) > LONGEST_PREFIX:
            raise InputError(f"a prefix is a str of up to {LONGEST_PREFIX} characters")
        prefix = prefix if prefix.strip() else ""
        search, before = self._search(split_prefix(prefix, self._reader)[0], context)
        completer = Completer(search, before, self._next_words, _checked(n), len(prefix))
        history = None if "learnt" in self._grammars.without else self._history
        return completions(completer, prefix, self._reader, self._with_user().literals, history)

    def convert_many(self, texts: Iterable[Typed], jobs: int | None = None) -> list[str]:
        """`convert` for each text, in order, in `jobs` processes; by default one for each core."""
        return list(ordered_map(self.convert, texts, self._jobs(jobs)))

    def _jobs(self, wanted: int | None) -> int:
        """torch uses every core itself, and neither it nor a user's function may survive a fork."""
        jobs = core_count() if wanted is None else wanted
        return min(jobs, 1) if self._rerankers else jobs

    def explain(
        self, text: Typed, n: int = 3, context: str = "", *, expect: str | None = None
    ) -> "Explanation":
        """What each word of the n best answers cost, and why the text in `expect` lost."""
        from wfst_p2t.inspect.explain import Explanation, account
        from wfst_p2t.inspect.verdict import verdict

        search, history = self._search(text, context)
        found = nbest(search, history, _checked(n))
        accounts = tuple(account(search, history, each) for each in found)
        return Explanation(
            accounts, None if expect is None else verdict(search, history, found[0], expect)
        )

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
        return segments(*self._search(text, context), _checked(n), boundaries, choices or {})

    @property
    def _speller(self) -> Speller:
        if not self._p2g:
            raise InputError(
                f"{self.name} has no phoneme-to-grapheme model: use a bundle such as nl or en"
            )
        return self._p2g

    def spell(
        self, phones: Typed, *, spellcheck: bool = True, method: Method | None = None, k: int = 1
    ) -> str:
        """The likeliest spelling of one word, whether or not any lexicon has it.

        Args:
            spellcheck: whether to prefer listed words, and compounds of them.
            method: the joint n-gram, a memory-based learner, or the n-gram reranked by IB1-IG or
                the network. By default "neural" with the checker, if the bundle has a network,
                and otherwise "joint".
            k: how many of the nearest distances vote in IB1-IG.
        """
        found = self.spellings(phones, 1, spellcheck=spellcheck, method=method, k=k)
        return found[0].text if found else ""

    def spellings(
        self,
        phones: Typed,
        n: int = 5,
        *,
        spellcheck: bool = True,
        method: Method | None = None,
        k: int = 1,
    ) -> list[Candidate]:
        """Up to n distinct spellings of one word, best first. See `spell`."""
        return spell_word(
            self._speller,
            self._bundle.phonemes,
            self._heard(phones),
            _checked(n),
            spellcheck,
            method,
            k,
        )

    def unknown_phones(self, text: str) -> list[str]:
        """What `convert` would pass through although it looks like a phone. Not for ja or zh."""
        return self._typing["T"].unknown(text)

    def trace(self, text: Typed, context: str = "") -> "Trace":
        """Each stage's lattice by name, as a `pynini.Fst` with symbol tables."""
        from wfst_p2t.inspect.trace import trace

        return trace(*self._search(text, context))

    def automata(self) -> dict[str, Fst]:
        """T, L and G as `pynini.Fst`s that compose in that order, and the other automata."""
        from wfst_p2t.inspect.textbook import automata

        return automata(self._bundle, self._typing, self._cascade.source_costs)


def _reopen(model: StrPath, options: Options, *added: Any) -> Model:
    path = locate(model)
    return Model(open_bundle(path), options, path, *added)


def load(
    model: StrPath = "ja",
    *,
    user_dict: StrPath | Sequence[StrPath] = (),
    rescore: Rescorers = True,
    beam: float | None = None,
    without: Collection[str] = (),
    fuzzy: bool | Collection[str] = False,
    initials: bool = False,
    tolerant: bool | float = False,
    confusions: StrPath | None = None,
    syntax: bool = True,
    engine: Literal["native", "openfst"] | None = None,
    punctuation: Literal["typed", "native"] = "typed",
    shuangpin: str | None = None,
    lm: StrPath | None = None,
    lm_weight: float | None = None,
    history: StrPath | None = None,
) -> Model:
    """Open a shipped bundle by name, or any bundle by its path.

    Args:
        user_dict: user dictionaries; their bad rows are logged as warnings.
        rescore: True for the bundle's default rescorers, False for none, or a list of their
            names and of functions from the n best texts and their context to costs.
        beam: how far behind the best path, in nats, others are kept. `math.inf` prunes nothing.
        without: word sources to switch off, such as "katakana".
        fuzzy: for Chinese, True or the pairs of sounds that may be mistaken, such as "z/zh".
        initials: for Chinese, whether an initial alone may stand for a syllable.
        tolerant: allow a wrong, missing or extra phoneme in each word; True, or what one costs.
        confusions: a table of such errors: the phoneme heard, the one meant, and a cost.
        syntax: whether to keep to the bundle's phrase acceptor, if it has one.
        engine: what searches. By default the native kernel, or pynini if that was not built.
        punctuation: "native" writes 、。 or ，。 for ASCII marks. The other form is a candidate.
        shuangpin: for Chinese, the layout that is typed: "xiaohe", "microsoft" or "ziranma".
        lm: a Hugging Face model's name or folder, to rescore the close candidates with.
        lm_weight: what its costs are multiplied by, in place of the language's default.
        history: an SQLite file that keeps what `learn` is told. It is made if it does not exist.
    """
    options = Options(
        rescore,
        beam,
        without,
        fuzzy,
        initials,
        tolerant,
        confusions,
        syntax,
        engine,
        punctuation,
        shuangpin,
        lm,
        lm_weight,
        history,
    )
    loaded = _reopen(model, options)
    for path in [user_dict] if isinstance(user_dict, str | PathLike) else user_dict:
        warn_of(loaded.add_dictionary(path))
    return loaded
