// A tree-shaped automaton. States are numbered breadth first from the root, 0, so the children of
// a state are a range of states and an arc needs no destination.
#pragma once

#include "column.h"

namespace kernel {

struct Tree {
  Column first;   // each state's first child; the states past its end are leaves
  Column labels;  // of the arc into each state

  bool is_inner(Index state) const { return std::size_t{state} + 1 < first.size; }

  Index fan_out(Index state) const { return is_inner(state) ? first[state + 1] - first[state] : 0; }

  Index child(Index state, Index label) const {
    return is_inner(state) ? labels.find(first[state], first[state + 1], label) : kNone;
  }
};

}  // namespace kernel
