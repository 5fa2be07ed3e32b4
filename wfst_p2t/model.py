"""A loaded bundle, ready to convert."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.store import locate, open_bundle
from wfst_p2t.corpus.text import StrPath
from wfst_p2t.decode.candidates import Candidate
from wfst_p2t.decode.context import history_of
from wfst_p2t.decode.options import Options, grammars_for, search_for
from wfst_p2t.decode.search import Derivation
from wfst_p2t.decode.typed import Input, typed_text
from wfst_p2t.errors import InputError
from wfst_p2t.inspect.trace import Trace, trace

LONGEST_INPUT = 100_000
MOST_CANDIDATES = 10_000


class Model:
    """Get one from `load`. It may be shared between threads and sent to other processes."""

    def __init__(self, bundle: Bundle, options: Options, origin: StrPath) -> None:
        self._bundle, self._options, self._origin = bundle, options, origin
        self._grammars = grammars_for(bundle, options)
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

    def _input(self, text: str) -> Input:
        if not isinstance(text, str):
            raise InputError(f"the input must be a str, not {type(text).__name__}")
        if len(text) > LONGEST_INPUT:
            raise InputError(
                f"the input has {len(text):,} characters and the limit is "
                f"{LONGEST_INPUT:,}: split it"
            )
        return typed_text(text, self._grammars)

    def _derive(self, text: str, n: int, context: str) -> list[list[Derivation]]:
        if not 1 <= n <= MOST_CANDIDATES:
            raise InputError(f"n must be from 1 to {MOST_CANDIDATES:,}, not {n}")
        return self._search.nbest(self._input(text), history_of(context, self._bundle), n)

    def convert(self, text: str, context: str = "") -> str:
        """The likeliest text. `context` is what stands to its left."""
        return self._search.text(self._input(text), history_of(context, self._bundle))

    def nbest(self, text: str, n: int = 5, context: str = "") -> list[Candidate]:
        """Up to n distinct texts, best first."""
        distinct: dict[str, Candidate] = {}
        for candidate in map(self._search.candidate, self._derive(text, n, context)):
            distinct.setdefault(candidate.text, candidate)
        return list(distinct.values())

    def trace(self, text: str, context: str = "") -> Trace:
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
) -> Model:
    """Open a shipped bundle by name, or any bundle by its path.

    Args:
        rescore: True for the bundle's default rescorers, False for none, or their names.
        beam: how far behind the best path, in nats, others are kept. `math.inf` prunes nothing.
        without: word sources to switch off, such as "katakana".
        fuzzy: for Chinese, True or the pairs of sounds that may be mistaken, such as "z/zh".
        initials: for Chinese, whether an initial alone may stand for a syllable.
    """
    return _reopen(model, Options(rescore, beam, without, fuzzy, initials))
