"""An open bundle: its models, each read from the folder's files when it is first needed."""

from functools import cached_property
from pathlib import Path

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.bundle.files import Files, write_files
from wfst_p2t.bundle.layout import LAYOUT, folder_files, read_backoff, read_lexicon_fst
from wfst_p2t.bundle.manifest import Manifest
from wfst_p2t.fst.graph import Word
from wfst_p2t.fst.tables import Automaton, Backoff, LexiconFst
from wfst_p2t.ngram.acceptor import as_ngram
from wfst_p2t.ngram.model import NGram
from wfst_p2t.parts import Parts, ngram_parts
from wfst_p2t.words.lexicon.entries import Lexicon, lexicon_parts
from wfst_p2t.words.lexicon.layout import entries_of
from wfst_p2t.words.lexicon.segmenter import Segmenter
from wfst_p2t.words.lexicon.surfaces import SurfaceIndex


def write_folder(folder: Path, manifest: Manifest, parts: Parts) -> None:
    write_files(folder, manifest, folder_files(parts))


class Bundle:
    """A folder of today's format."""

    def __init__(self, files: Files) -> None:
        self.files, self.folder, self.manifest = files, files.folder, files.manifest
        self.settings = self.manifest.settings
        self._automata: dict[str, Automaton] = {}
        self._backoffs: dict[str, Backoff] = {}

    def __contains__(self, name: str) -> bool:
        return name in self.files

    def table(self, name: str) -> Array | None:
        return self.files.table(name)

    def array(self, name: str) -> Array:
        return self.files.array(name)

    def symbols(self, name: str) -> list[str]:
        return self.files.symbols(name)

    def automaton(self, name: str) -> Automaton:
        if name not in self._automata:
            self._automata[name] = Automaton(self.files.data(f"{name}.fst"))
        return self._automata[name]

    def backoff(self, name: str) -> Backoff:
        if name not in self._backoffs:
            self._backoffs[name] = read_backoff(self, name)
        return self._backoffs[name]

    @property
    def ngram_names(self) -> list[str]:
        suffix = ".ngram.levels.npy"
        return [name.removesuffix(suffix) for name in self.files.names if name.endswith(suffix)]

    @cached_property
    def lexicon_fst(self) -> LexiconFst:
        return read_lexicon_fst(self)

    @cached_property
    def phonemes(self) -> list[str]:
        return self.symbols("phonemes")

    @cached_property
    def phoneme_labels(self) -> dict[str, int]:
        return {symbol: label for label, symbol in enumerate(self.phonemes)}

    @cached_property
    def spellings(self) -> SurfaceIndex:
        """Its items are entries of the lexicon."""
        return SurfaceIndex(*(self.array(f"spellings.{n}") for n in ("keys", "nodes", "items")))

    @cached_property
    def _bound(self) -> set[tuple[int, int]]:
        entries = self.array("L.bound")
        sources = self.lexicon_fst.sources.take(entries, mode="clip")
        return set(zip(sources.tolist(), entries.tolist(), strict=True))

    def is_bound(self, word: Word) -> bool:
        """Whether L ties the next word to this one, as a counter is tied to a clipped numeral."""
        return (word.source, word.entry) in self._bound

    # The rest is for estimators and reports. It copies the models into memory.

    def ngram(self, name: str) -> NGram:
        return as_ngram(self.backoff(name))

    @cached_property
    def lexicon(self) -> Lexicon:
        bound = np.zeros(len(self.lexicon_fst.costs), np.uint8)
        bound[self.array("L.bound")] = 1
        return entries_of(self.lexicon_fst, bound)

    @cached_property
    def segmenter(self) -> Segmenter:
        return Segmenter(self.spellings, self.lexicon.word, self.lexicon.cost, self.ngram("G"))

    def parts(self) -> Parts:
        """What `write_folder` would make this bundle from."""
        parts = {n: self.files.part(n) for n in self.files.names if not LAYOUT.fullmatch(n)}
        for name in self.ngram_names:
            parts |= ngram_parts(name, self.ngram(name))
        return parts | lexicon_parts(self.lexicon)
