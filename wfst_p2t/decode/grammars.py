"""The grammars of one model: those of its bundle, and those that the user added."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.formats.text import StrPath
from wfst_p2t.fst.arcs import Fst
from wfst_p2t.input.typed import Input
from wfst_p2t.ngram.model import UNK
from wfst_p2t.words.grammar.names import named_grammars, phoneme_names, separators
from wfst_p2t.words.grammar.rewriter import Rewriter
from wfst_p2t.words.grammar.source import GrammarWords
from wfst_p2t.words.lexicon.entries import FIRST_GRAMMAR
from wfst_p2t.words.matching import Matcher


@dataclass(frozen=True)
class Grammars:
    bundle: Bundle
    added: tuple[Rewriter, ...]
    without: Collection[str]

    @cached_property
    def all(self) -> list[Rewriter]:
        stored = self.bundle.settings.grammars
        own = (self.bundle.automaton(f"grammar.{nth}").arcs() for nth in range(len(stored)))
        return [*map(Rewriter, stored, own), *self.added]

    @property
    def names(self) -> list[str]:
        return [grammar.name for grammar in self.all]

    def with_grammar(self, given: Fst | StrPath, name: str | None) -> "Grammars":
        taken = [*self.names, *(spec.name for spec in self.bundle.settings.rescorers)]
        return replace(self, added=(*self.added, *named_grammars(given, name, taken)))

    @cached_property
    def _phoneme_names(self) -> list[list[str]]:
        return phoneme_names(self.bundle.settings.language, self.bundle.phonemes)

    def matcher(self, source: Input) -> Matcher:
        return Matcher(self._phoneme_names, separators(self.bundle.settings.language), source)

    def sources(self, matcher: Matcher) -> Iterator[GrammarWords]:
        unknown = self.bundle.lexicon_fst.lookahead.item(UNK)
        for number, each in enumerate(self.all, FIRST_GRAMMAR):
            if each.name not in self.without:
                yield GrammarWords(each.name, number, each, unknown, matcher)
