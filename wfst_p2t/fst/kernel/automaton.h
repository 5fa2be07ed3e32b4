// A transducer in the layout of OpenFst's `const` files, with arcs sorted by input label.
#pragma once

#include "column.h"

namespace kernel {

struct Automaton {
  struct State {
    float final;
    Index first, size, input_epsilons, output_epsilons;
  };
  struct Arc {
    Index input, output;
    float cost;
    Index dst;
  };

  Buffer states, arcs;
  Index start = 0;

  double final(Index state) const { return on_grid(load<State>(states.item(state)).final); }

  // The arcs of one state, to be matched against rising labels.
  class Matcher {
   public:
    Matcher(const std::uint8_t* arcs, std::size_t size)
        : at_(arcs), end_(arcs + size * sizeof(Arc)) {}

    // Calls visit(output label, cost, next state) for each arc that reads this label.
    template <class Visit>
    void match(Index label, Visit&& visit) {
      if (at_ != end_ && load<Index>(at_) < label && !jump_to(label)) {
        for (std::size_t count = (end_ - at_) / sizeof(Arc); count > 1; count -= count / 2) {
          const std::size_t half = count / 2 * sizeof(Arc);
          at_ += half & -std::size_t{load<Index>(at_ + half) < label};
        }
        at_ += sizeof(Arc);
      }
      const std::uint8_t* next = at_;
      for (; next != end_ && load<Index>(next) == label; next += sizeof(Arc)) {
        const Arc arc = load<Arc>(next);
        visit(arc.output, on_grid(arc.cost), arc.dst);
      }
    }

   private:
    // Where a state has an arc for every label, this one's place follows from the last label.
    bool jump_to(Index label) {
      const std::size_t back = std::size_t{load<Index>(end_ - sizeof(Arc)) - label} + 1;
      if (back >= (end_ - at_) / sizeof(Arc)) return false;
      const std::uint8_t* guess = end_ - back * sizeof(Arc);
      if (load<Index>(guess) != label || load<Index>(guess - sizeof(Arc)) == label) return false;
      at_ = guess;
      return true;
    }

    const std::uint8_t *at_, *end_;
  };

  // Starts loading the arcs that a search of this state reads first.
  void prefetch_arcs(Index state) const {
    const State own = load<State>(states.item(state));
    for (std::size_t quarter = 0; quarter < 4; ++quarter)
      arcs.prefetch(own.first + own.size * quarter / 4);
  }

  Matcher matcher(Index state) const {
    const State own = load<State>(states.item(state));
    check(std::size_t{own.first} + own.size <= arcs.size, "a state has arcs that do not exist");
    return {arcs.data + std::size_t{own.first} * sizeof(Arc), own.size};
  }
};

}  // namespace kernel
