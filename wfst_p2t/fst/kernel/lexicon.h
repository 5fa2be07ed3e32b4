// L: a tree of listed readings, and automata for the classes of words that cannot be listed.
#pragma once

#include <optional>
#include <vector>

#include "automaton.h"
#include "tree.h"

namespace kernel {

// The label that ends a word, in a phoneme lattice and in L.
constexpr Index kMark = 1;

struct Lexicon {
  Tree readings;
  Column first_entry;  // of each state of the tree; a state's entries are sorted, cheapest first
  Column labels, units, sources;
  Costs costs;
  Costs lookahead;  // what each label is expected to cost in G
  Column first_letter, letters;
  // Each is a closure through its state 0. An arc that reads kMark writes an entry + 1.
  std::vector<Automaton> open_classes;
  // The entries of the open classes come first. Each may have a transducer that spells it.
  std::vector<std::optional<Automaton>> spellers;
  Column relabel;             // if not empty: what the tree calls each phoneme
  Index copy_source = kNone;  // the caller writes the words of this source
  bool once = false;          // no closure: a path may come back to state 0 only at its end

  void prefetch_state(Index state) const {
    readings.first.prefetch(state);
    first_entry.prefetch(state);
  }

  void prefetch_contents(Index state) const {
    if (readings.is_inner(state)) readings.labels.prefetch(readings.first[state]);
    const Index entry = first_entry[state];
    if (entry == first_entry[state + 1]) return;
    labels.prefetch(entry);
    costs.prefetch(entry);
    sources.prefetch(entry);
  }
};

}  // namespace kernel
