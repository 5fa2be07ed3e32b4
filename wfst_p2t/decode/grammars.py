"""The grammars of one model: those of its bundle, and those that the user added.

Few models have any, so what runs them is imported on first use.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.cascade import WordSource
from wfst_p2t.formats.text import StrPath
from wfst_p2t.fst.arcs import Fst
from wfst_p2t.input.typed import Input
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.lexicon.entries import FIRST_GRAMMAR
from wfst_p2t.words.matching import Matcher, phoneme_names, separators

if TYPE_CHECKING:
    from wfst_p2t.words.grammar.rewriter import Rewriter


@dataclass(frozen=True)
class Grammars:
    bundle: Bundle
    added: tuple["Rewriter", ...]
    without: Collection[str]

    @cached_property
    def names(self) -> list[str]:
        return [*self.bundle.settings.grammars, *(each.name for each in self.added)]

    @cached_property
    def _rewriters(self) -> list["Rewriter"]:
        from wfst_p2t.words.grammar.rewriter import Rewriter

        stored = self.bundle.settings.grammars
        own = (self.bundle.automaton(f"grammar.{nth}").arcs() for nth in range(len(stored)))
        return [*map(Rewriter, stored, own), *self.added]

    def with_grammar(self, given: Fst | StrPath, name: str | None) -> "Grammars":
        from wfst_p2t.words.grammar.names import named_grammars

        taken = [*self.names, *(spec.name for spec in self.bundle.settings.rescorers)]
        return replace(self, added=(*self.added, *named_grammars(given, name, taken)))

    @cached_property
    def _phoneme_names(self) -> list[list[str]]:
        return phoneme_names(self.bundle.settings.language, self.bundle.phonemes)

    def matcher(self, source: Input) -> Matcher:
        return Matcher(self._phoneme_names, separators(self.bundle.settings.language), source)

    def sources(self, matcher: Matcher) -> Iterator[WordSource]:
        from wfst_p2t.words.grammar.source import GrammarWords

        unknown = self.bundle.lexicon_fst.lookahead.item(UNK)
        for number, each in enumerate(self._rewriters, FIRST_GRAMMAR):
            if each.name not in self.without:
                yield GrammarWords(each.name, number, each, unknown, matcher)
