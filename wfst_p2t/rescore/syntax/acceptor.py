"""Limiting the search to paths whose characters the bundle's phrase acceptor admits."""

import numpy as np
import pywrapfst

from wfst_p2t.arrays import Array, Ragged, ranges
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.lattice import Lattice
from wfst_p2t.fst.arcs import Arcs, Fst, is_empty, only_final
from wfst_p2t.fst.paths import best_paths
from wfst_p2t.ngram.letters import character_labels


class Syntax:
    """It is also the first rescorer: joining admitted words anew can give paths that are not."""

    name, width = "acceptor", 1

    def __init__(self, bundle: Bundle) -> None:
        self.acceptor, self.alphabet = bundle.fst("syntax.allowed"), bundle.array("syntax.alphabet")
        self.paths = next(
            s.options["paths"] for s in bundle.settings.rescorers if s.name == "syntax"
        )

    def admitted(self, src: Array, dst: Array, cost: Array, texts: Ragged, final: int) -> Fst:
        """The admitted paths over these arcs, each of which writes a text, as arc indexes + 1."""
        sizes = np.maximum(texts.sizes, 1)
        arc, nth = ranges(sizes * 0, sizes)
        letter = np.zeros(len(arc), np.int32)
        letter[texts.sizes[arc] > 0] = character_labels(self.alphabet, texts.values)
        inner = final + 1 + np.arange(len(arc))
        first, last = nth == 0, nth == sizes[arc] - 1
        spelt = Arcs(
            np.where(first, src[arc], inner - 1),
            np.where(last, dst[arc], inner),
            (arc + 1) * first,
            letter,
            cost[arc] * first,
            only_final(final, final + 1 + len(arc)),
        )
        return pywrapfst.compose(spelt.sorted().to_fst(), self.acceptor).project("input")

    def admitted_spans(self, spans: Array, texts: Ragged, last: int) -> Fst | None:
        fst = self.admitted(spans["start"], spans["end"], spans["cost"], texts, last)
        return None if is_empty(fst) else fst.rmepsilon()

    def rescore(self, lattice: Lattice, wanted: int) -> Lattice:
        fst = self.admitted(
            lattice.src,
            lattice.dst,
            lattice.cost,
            Ragged.of_texts(lattice.spell(lattice.spans)).take(lattice.trail[:, -1]),
            lattice.final,
        )
        if is_empty(fst):
            return lattice
        # One path may be cut into phrases in many ways; determinising leaves it once.
        paths = best_paths(pywrapfst.determinize(fst.rmepsilon()), max(self.paths, wanted))
        return lattice.of_paths([path.ilabels - 1 for path in paths])
