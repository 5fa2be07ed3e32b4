"""The extra cost of a word's rare readings.

G gives a word the same contexts however it is read, but they are those of its usual reading.
円 follows a numeral as えん, and that says nothing for 円 read as まる.
"""

from dataclasses import replace

import numpy as np

from wfst_p2t.fst.trie import trie_keys
from wfst_p2t.words.lexicon.entries import SOURCES, Lexicon

RARE = 6.0  # nats behind the usual reading
RARE_READING_COST = 2.0


def with_rare_reading_costs(lexicon: Lexicon) -> Lexicon:
    spelling = trie_keys(lexicon.surfaces)[1]
    word = np.unique(spelling << 32 | lexicon.word, return_inverse=True)[1]
    usual = np.full(len(lexicon), np.inf, np.float32)
    np.minimum.at(usual, word, lexicon.cost)
    rare = (lexicon.cost > usual[word] + RARE) & (lexicon.source == SOURCES.index("lexicon"))
    return replace(lexicon, cost=np.where(rare, lexicon.cost + RARE_READING_COST, lexicon.cost))
