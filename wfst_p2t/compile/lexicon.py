"""L's sources: the pronunciation model, what passes through, and defaults for unknown words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from wfst_p2t.formats.lexicons import Listing
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.input.language import FIRST_PHONEME, Language
from wfst_p2t.input.units import label_map
from wfst_p2t.ngram.model import UNK
from wfst_p2t.parts import Parts
from wfst_p2t.progress import log
from wfst_p2t.words.lexicon.entries import Entry, Lexicon, lexicon_parts
from wfst_p2t.words.lexicon.estimate_vocabulary import KATAKANA_WORD, Vocabulary
from wfst_p2t.words.lexicon.name_variants import name_variants
from wfst_p2t.words.lexicon.rare_readings import with_rare_reading_costs
from wfst_p2t.words.lexicon.usage import ALL_KATAKANA
from wfst_p2t.words.numbers import STYLES, Numbers
from wfst_p2t.words.open_classes import as_word_source, unknown_words
from wfst_p2t.words.symbols import character_entries, symbol_entries
from wfst_p2t.writing.numerals import COUNTERS
from wfst_p2t.writing.script import CLASSES, DIGITS, class_symbol, katakana

UNSEEN_WORD_COST = 1.0  # -ln of the share of rare words that no list has
NEVER_FIRST = "ぁぃぅぇぉっゃゅょゎー"
# People mostly type digits as digits, and spoken ones collide with particles and common words.
BARE_NUMBER_COST, COUNTED_NUMBER_COST, UNSEEN_COUNTER_COST = 9.0, 4.5, 5.0
STYLE_COSTS = {"digits": 0.5, "mixed": 0.0, "kanji": 1.5}
FALLBACK_COST = 15.0
SURNAME = "人名-姓"
RARE_NAME_COST = 10.0  # within its label; a rarer surname gets no variants


@dataclass
class LexiconBuilder:
    language: Language
    vocabulary: Vocabulary
    open_entries: list[Entry] = field(default_factory=list)
    other_entries: list[Entry] = field(default_factory=list)
    automata: Parts = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.symbols = self.language.symbols()
        self.labels = {symbol: label for label, symbol in enumerate(self.symbols)}
        self.phonemes = range(FIRST_PHONEME, len(self.symbols))
        self.listed = list(self._listed())

    def _reading(self, written: str) -> tuple[int, ...]:
        """Empty if it cannot be typed."""
        labels = tuple(self.labels.get(phoneme, 0) for phoneme in self.language.phonemes(written))
        return labels if min(labels, default=0) >= FIRST_PHONEME else ()

    def _listed(self) -> Iterator[Entry]:
        untypable = []
        for surface, reading, word, cost in self.vocabulary.pronunciations(self.language.typing):
            if labels := self._reading(reading):
                yield Entry(surface, labels, word, cost)
            else:
                untypable.append(f"{surface}/{reading}")
        if untypable:
            log.warning(
                "%d readings cannot be typed and are left out, such as %s",
                len(untypable),
                " ".join(untypable[:5]),
            )

    def lettered_readings(self) -> list[list[str]]:
        """Those that hold a Latin letter's phoneme."""
        letters = {label for label in self.phonemes if self.symbols[label].startswith("<")}
        found = {tuple(e.reading) for e in self.listed if not letters.isdisjoint(e.reading)}
        return [[self.symbols[label] for label in reading] for reading in sorted(found)]

    def add_symbols(self, names: Iterable[tuple[str, str]]) -> None:
        self.other_entries += symbol_entries(names, self.listed)

    def add_characters(self, listed: Iterable[Listing], omissions: Omissions) -> None:
        readings = []
        for each in listed:
            if labels := self._reading(each.reading):
                readings.append((each.surface, labels))
            else:
                example = f"{each.surface}/{each.reading}"
                omissions.lose("readings that cannot be typed left out", each.line, example)
        omissions.report(len(readings))
        added = [entry for entry in self.other_entries if entry.source == "character"]
        self.other_entries += character_entries(readings, [*self.listed, *added])

    def add_name_variants(self) -> None:
        surnames = (e for e in self.listed if self.vocabulary.tags[e.word].endswith(SURNAME))
        self.other_entries += (
            each
            for entry in surnames
            if entry.cost < RARE_NAME_COST
            for each in name_variants(entry)
        )

    def add_open_entry(self, entry: Entry) -> int:
        self.open_entries.append(entry)
        return len(self.open_entries) - 1

    def add_katakana(self) -> None:
        word = self.vocabulary.symbols.index(KATAKANA_WORD)
        entry = self.add_open_entry(Entry("spell.katakana", (), word, UNSEEN_WORD_COST, "katakana"))
        readings = [each.reading for each in self.listed if ALL_KATAKANA.fullmatch(each.surface)]
        self.automata["L.katakana.fst"] = unknown_words(
            readings, self.phonemes, entry, [self.labels[kana] for kana in NEVER_FIRST]
        )
        letters = label_map(
            ([label], [ord(katakana(self.symbols[label]))], 0) for label in self.phonemes
        )
        self.automata["spell.katakana.fst"] = Arcs.of(letters.closure().optimize())

    def add_numbers(self) -> None:
        numbers, digits = Numbers(self.labels), self.vocabulary.label(DIGITS, "")
        alone, bound = (
            {
                s: self.add_open_entry(
                    Entry(f"spell.{s}", (), digits, cost + STYLE_COSTS[s], "numbers", tied)
                )
                for s in STYLES
            }
            for tied, cost in ((False, BARE_NUMBER_COST), (True, COUNTED_NUMBER_COST))
        )
        counters = {}
        for surface, reading in numbers.counters():
            known = (
                self.vocabulary.label(surface, each)
                for each in (reading, COUNTERS.get(surface, [reading])[0])
            )
            own = (surface, class_symbol(surface))
            word = next((n for n in known if self.vocabulary.symbols[n].startswith(own)), UNK)
            counters[surface, reading] = self.add_open_entry(
                Entry(surface, (), word, UNSEEN_COUNTER_COST * (word == UNK), "numbers")
            )
        self.automata["L.numbers.fst"] = as_word_source(
            numbers.words(alone, bound, counters.__getitem__)
        )
        self.automata |= {f"spell.{style}.fst": Arcs.of(numbers.speller(style)) for style in STYLES}

    def add_p2g(self) -> None:
        entry = self.add_open_entry(Entry("p2g", (), UNK, UNSEEN_WORD_COST, "p2g"))
        self.automata["L.p2g.fst"] = unknown_words(
            [each.reading for each in self.listed], self.phonemes, entry
        )

    def _defaults(self) -> Iterator[Entry]:
        for char in CLASSES:
            word = self.vocabulary.label(char, "")
            yield Entry(char, (self.labels[class_symbol(char)],), word, 0.0, "passthrough")
        # Every phoneme can be written: as itself, as its syllable's commonest character, or as
        # typed.
        usual: dict[str, str] = {}
        for entry in self.listed if self.language.typing == "mandarin" else ():
            if len(entry.reading) == len(entry.surface) == 1 and entry.surface not in CLASSES:
                usual.setdefault(self.symbols[entry.reading[0]][:-1], entry.surface)
        for label in self.phonemes:
            symbol = self.symbols[label]
            surface = symbol if self.language.typing == "kana" else usual.get(symbol[:-1], "")
            yield Entry(surface, (label,), UNK, FALLBACK_COST, "fallback")

    def parts(self) -> Parts:
        # In the order of their readings, entries compress well.
        listed = sorted(
            [*self.listed, *self.other_entries, *self._defaults()],
            key=lambda entry: (entry.reading, entry.surface),
        )
        lexicon = with_rare_reading_costs(Lexicon.of([*self.open_entries, *listed]))
        log.info("L: %d entries", len(lexicon))
        return lexicon_parts(lexicon) | self.automata | {"phonemes.syms": self.symbols}
