"""Convert with pynini alone: the shortest path through T, L and G."""

import pynini

import wfst_p2t

fsts = wfst_p2t.load("ja").automata()
text = pynini.accep("きょうはいいてんきですね", token_type="utf8")
lattice = text @ fsts["T"] @ fsts["L"] @ fsts["G"]
print(pynini.shortestpath(lattice).string(fsts["G"].output_symbols()))
