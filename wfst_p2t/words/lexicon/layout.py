"""The table of entries as the automaton that a search walks, and back."""

import numpy as np

from wfst_p2t.arrays import Array, Ragged, offsets_of
from wfst_p2t.fst.tables import LexiconFst, Tree, narrowed
from wfst_p2t.fst.trie import LABEL_BITS, trie_keys
from wfst_p2t.words.lexicon.entries import SOURCES, Lexicon


def laid_out(lexicon: Lexicon, lookahead: Array) -> tuple[LexiconFst, Array]:
    """The automaton without its open classes, and which of the lexicon's entries each entry is."""
    keys, state = trie_keys(lexicon.readings)
    parents = keys >> LABEL_BITS
    # Entries without a reading keep their places, because the open classes name them by number.
    order = np.lexsort(((lexicon.cost + lookahead[lexicon.word]) * (state > 0), state))
    ordered = lexicon.take(order)
    fst = LexiconFst(
        Tree.of(parents, keys % (1 << LABEL_BITS), int(parents.max(initial=0)) + 1),
        narrowed(offsets_of(np.bincount(state, minlength=len(keys) + 1))),
        narrowed(ordered.word),
        narrowed(ordered.unit),
        narrowed(ordered.source),
        narrowed(ordered.cost),
        lookahead.astype(np.float32, copy=False),
        narrowed(ordered.surfaces.offsets),
        narrowed(ordered.surfaces.values),
        copy_source=SOURCES.index("passthrough"),
    )
    return fst, order


def entries_of(fst: LexiconFst, bound: Array) -> Lexicon:
    """The table again, in the types that estimators use."""
    return Lexicon(
        Ragged(fst.letters.astype(np.int32), np.diff(fst.first_letter).astype(np.int32)),
        fst.readings_of(np.arange(len(fst.costs))),
        fst.labels.astype(np.int32),
        fst.units.astype(np.int32),
        fst.costs.astype(np.float32),
        fst.sources,
        bound,
    )
