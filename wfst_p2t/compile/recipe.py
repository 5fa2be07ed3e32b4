"""Recipes: what a bundle is built from. `docs/recipes.md` describes each key."""

from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, field

from wfst_p2t.ngram.smoothing import Smoothing
from wfst_p2t.writing.words import Case

Positive = Annotated[float, Meta(gt=0, le=1e12)]
Count = Annotated[int, Meta(ge=1)]
Order = Annotated[int, Meta(ge=1, le=16)]
Separator = Annotated[str, Meta(max_length=1)]
RUNNING_TEXT = ("text", "jsonl", "wikiextractor")  # formats
CorpusFormat = Literal["text", "jsonl", "wikiextractor", "knp", "conllu", "tagged", "gold"]


class Table(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    pass


class Source(Table, kw_only=True):
    path: str = ""
    encoding: str | None = None
    credit: str = ""
    licence: str = ""

    @property
    def file(self) -> str:
        """Its path as a bundle records it, which is never one of this machine's."""
        return Path(self.path).name if Path(self.path).is_absolute() else self.path


class Text(Source, kw_only=True):
    convert: Literal["", "t2s", "tw2s", "tw2sp", "s2t", "s2tw", "s2twp", "t2tw"] = ""


class Corpus(Text, kw_only=True):
    format: CorpusFormat = "text"
    fields: Annotated[list[str], Meta(min_length=1)] = field(default_factory=lambda: ["text"])
    group: str = ""
    weight: Positive | None = None
    share: Annotated[float, Meta(gt=0, le=1)] = 1.0
    hold_out: Annotated[int, Meta(ge=0)] = 0
    exclude: str = ""
    old_spelling: bool = False
    least_weight: Annotated[float, Meta(ge=0, lt=1)] = 0.0

    @property
    def group_name(self) -> str:
        return self.group or self.path


class Dictionary(Text, kw_only=True):
    format: Literal[
        "table",
        "sudachi",
        "cedict-simplified",
        "cedict-traditional",
        "mcbopomofo",
        "unihan",
        "jieba",
        "pypinyin",
        "lettered",
        "edict",
        "enamdict",
    ] = "table"
    weight: Positive = 1.0
    tag: str = ""
    prior: Annotated[float, Meta(ge=0, lt=1)] = 0.0
    bundle: str = ""

    @property
    def origin(self) -> str:
        return self.bundle or self.path or self.format


class Prior(Text, kw_only=True):
    format: Literal["table", "wordfreq", "jieba"] = "table"
    power: Positive = 1.0
    weight: Annotated[float, Meta(gt=0, lt=1)] = 0.3


class LatinWords(Prior, kw_only=True):
    language: str = ""


class Symbols(Source, kw_only=True):
    format: Literal["cldr", "conventional"] = "cldr"


class Transducer(Source, kw_only=True):
    name: str | None = None


class Typing(Table):
    table: str = ""
    encoding: str | None = None
    fst: str = ""
    word_separator: Separator | None = None
    phoneme_separator: Separator | None = None
    case: Case | None = None


class Words(Table):
    analyser: Literal["none", "sudachi"] = "none"
    units: Literal["words", "pairs", "characters"] = "words"
    min_count: Count = 1
    max_entries: Count | None = None
    fragments: Annotated[float, Meta(ge=0, le=1)] = 0.0
    replace: dict[str, str] = {}


class Grammar(Table):
    order: Order = 3
    smoothing: Smoothing = "kneser-ney"
    max_ngrams: Count | None = None
    arpa: str = ""
    encoding: str | None = None
    phrase_starts: Annotated[float, Meta(ge=0, lt=1)] = 0.0


class Search(Table):
    word_beam: Positive = 11.0
    lattice_beam: Positive = 5.0
    word_cost: Annotated[float, Meta(ge=-100, le=100)] = 0.0
    open_end_cost: Positive | None = None
    tune: bool = True


class Rescorer(Table, tag_field="kind", tag=str.lower, kw_only=True):
    name: Annotated[str, Meta(pattern="^([a-z][a-z0-9-]{2,})?$")] = ""
    default: bool = True
    weight: Annotated[float, Meta(ge=0, le=100)] | None = None
    groups: list[str] = []

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()

    @property
    def label(self) -> str:
        return self.name or self.kind.replace("characters", "letters")


# `paths`, `stack` and `beam` are accepted in the tables below, so that older recipes still compile.
# They have no effect: every rescorer sees the lattice that `[search]` keeps.


class LongDistance(Rescorer, kw_only=True):
    distance: Annotated[int, Meta(ge=2, le=7)] = 5
    pairs: Count = 200_000
    combine: Literal["sum", "product"] = "sum"


class Extended(LongDistance, kw_only=True):
    paths: Annotated[int, Meta(ge=1, le=10_000)] = 20


class Merged(LongDistance, kw_only=True):
    min_count: Count = 2
    stack: Annotated[int, Meta(ge=0)] = 4
    beam: Positive | None = None


class OverClasses(Rescorer, kw_only=True):
    units: Literal["tags", "clusters", "words"] = "tags"
    clusters: Annotated[int, Meta(ge=2, le=4000)] = 400
    own_classes: Annotated[int, Meta(ge=0)] = 200
    max_ngrams: Count | None = None


class Classes(OverClasses, kw_only=True):
    order: Annotated[int, Meta(ge=2, le=6)] = 3


class Bunsetsu(OverClasses, kw_only=True):
    history: Annotated[int, Meta(ge=2, le=4)] = 3
    boundaries: Literal["tagger", "pairs"] = "tagger"
    smoothing: Smoothing = "good-turing"
    min_count: Count = 1


class Characters(Rescorer, kw_only=True):
    order: Annotated[int, Meta(ge=2, le=7)] = 4
    max_ngrams: Count | None = None
    paths: Annotated[int, Meta(ge=1, le=10_000)] = 10


class Embeddings(Rescorer, kw_only=True):
    distance: Annotated[int, Meta(ge=1, le=16)] = 5
    dimensions: Annotated[int, Meta(ge=1, le=256)] = 24
    words: Count = 40_000
    examples: Count = 20_000_000


class Syntax(Table):
    order: Annotated[int, Meta(ge=2, le=4)] = 3
    phrases: Count = 200_000
    one_phrase: bool = False
    generate: Annotated[int, Meta(ge=0, le=10_000_000)] = 100_000
    weight: Annotated[float, Meta(ge=0, le=100)] = 0.5
    paths: Annotated[int, Meta(ge=1, le=10_000)] = 10


class Network(Table):
    size: Annotated[int, Meta(ge=4, le=512)] = 128
    epochs: Annotated[int, Meta(ge=1, le=1000)] = 10


class P2G(Table):
    order: Order = 8
    max_ngrams: Count | None = None
    guess_readings: Annotated[int, Meta(ge=0)] = 50_000
    unlisted_cost: Annotated[float, Meta(ge=0, le=1000)] = 8.0
    links: list[str] = []
    pairs: list[Source] = []
    word_list: list[Source] = []
    network: Network | None = None
    recognised: Source | None = None


class Adaptation(Source, kw_only=True):
    segmentation: Literal["stochastic", "automatic"] = "stochastic"
    readings: Literal["weighted", "uniform", "none"] = "weighted"
    characters: str = ""
    order: Annotated[int, Meta(ge=2, le=5)] | None = None
    share: Annotated[float, Meta(gt=0, le=1)] = 1.0
    weight: Annotated[float, Meta(gt=0, lt=1)] | None = None
    most_weight: Annotated[float, Meta(gt=0, lt=1)] | None = None


class Recipe(Table):
    language: Annotated[str, Meta(pattern=r"^\w[\w-]*$")]
    name: str = ""
    licence: str = ""
    credits: str = ""
    corpus: list[Corpus] = []
    lexicon: list[Dictionary] = []
    prior: list[Prior] = []
    characters: list[Source] = []
    latin: list[LatinWords] = []
    symbols: list[Symbols] = []
    grammar: list[Transducer] = []
    typing: Typing | None = None
    rescorer: list[Extended | Merged | Classes | Bunsetsu | Characters | Embeddings] = []
    syntax: Syntax | None = None
    adapt: Adaptation | None = None
    words: Words = field(default_factory=Words)
    p2g: P2G = field(default_factory=P2G)
    ngram: Grammar = field(default_factory=Grammar)
    search: Search = field(default_factory=Search)

    def sources(self) -> list[Source]:
        return [
            *self.corpus,
            *self.lexicon,
            *self.prior,
            *self.characters,
            *self.latin,
            *self.symbols,
            *self.grammar,
            *self.p2g.pairs,
            *self.p2g.word_list,
            *filter(None, [self.p2g.recognised]),
        ]
