// An acyclic weighted acceptor. State 0 is the start, and every arc leads to a higher state.
// Without a table of words, each state's arcs are sorted by label until G is applied.
#pragma once

#include <vector>

#include "words.h"

namespace kernel {

struct Arc {
  Index dst, label;
  float cost;
  float grammar;  // the part of `cost` that stands for G: an estimate until G has been applied
};

struct State {
  Index first;     // of its arcs
  Index position;  // in the input; it never falls along an arc
  double final;
  double ahead;  // the least cost from here to the end
};

struct Lattice {
  struct Arcs {
    const Arc *first, *last;
    const Arc* begin() const { return first; }
    const Arc* end() const { return last; }
    std::size_t size() const { return static_cast<std::size_t>(last - first); }
  };

  std::vector<State> states;
  std::vector<Arc> arcs;
  std::shared_ptr<Words> words;  // if there are any, labels index them

  Index size() const { return static_cast<Index>(states.size()); }
  bool empty() const { return states.empty() || states[0].ahead == kInfinity; }

  Arcs leaving(Index state) const {
    const std::size_t last = state + 1 < size() ? states[state + 1].first : arcs.size();
    return {arcs.data() + states[state].first, arcs.data() + last};
  }

  // How much more than the best way on from a state it costs to take this arc.
  double slack(Index state, const Arc& arc) const {
    return arc.cost + states[arc.dst].ahead - states[state].ahead;
  }

  // The arcs that are added next leave this state.
  Index add_state(Index position, double final = kInfinity) {
    states.push_back({static_cast<Index>(arcs.size()), position, final, kInfinity});
    return size() - 1;
  }

  void add_arc(Index dst, Index label, double cost, double grammar = 0) {
    arcs.push_back({dst, label, static_cast<float>(cost), static_cast<float>(grammar)});
  }

  // Sets `ahead`, and drops the arcs that lead to no final state or to kNone.
  void finish();
};

// The same paths with the states in order of position, then in topological order.
Lattice sorted(Lattice unordered);

Lattice chain(const Labels& labels);

}  // namespace kernel
