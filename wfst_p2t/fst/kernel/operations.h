// What the kernel can do with a lattice. `wfst_p2t/fst/engine.py` describes each operation.
#pragma once

#include <optional>
#include <vector>

#include "backoff.h"
#include "lattice.h"
#include "scorers.h"

namespace kernel {

struct Beam {
  double nats;        // how far behind the best path others are kept
  std::size_t width;  // the most arcs kept at one position
};

struct Edge {
  Index start, end, label;
  double cost;
};

struct Path {
  double cost = 0;
  Labels labels;
};

// lattice.cpp
Lattice lay_out(const std::vector<Edge>& edges, Index start, Index end);
Lattice append(const Lattice& lattice, Words& tails, const std::vector<Labels>& endings);

// transduce.cpp
// The automaton's arcs that cost more than `dearest` are left out.
Lattice transduce(const Lattice& lattice, const Automaton& automaton, double beam,
                  double dearest = kInfinity);

// look_up.cpp
Lattice look_up(const Lattice& phonemes, std::shared_ptr<const Lexicon> lexicon,
                const std::vector<double>& source_costs, Words& extra, Index start, Index end,
                Beam beam);
std::shared_ptr<Words> occurrences(const Lattice& phonemes, std::shared_ptr<const Lexicon> lexicon);

// weigh.cpp
Lattice apply_grammar(const Lattice& lattice, const Backoff& grammar, const Labels& history,
                      Beam beam);
Lattice rescore(const Lattice& lattice, const std::vector<const Scorer*>& scorers, Words& history,
                Beam beam);

// paths.cpp
std::optional<Path> best_path(const Lattice& lattice);

}  // namespace kernel
