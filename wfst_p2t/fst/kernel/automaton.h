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
      if (at_ != end_ && load<Index>(at_) < label) {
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
    const std::uint8_t *at_, *end_;
  };

  Matcher matcher(Index state) const {
    const State own = load<State>(states.item(state));
    check(std::size_t{own.first} + own.size <= arcs.size, "a state has arcs that do not exist");
    return {arcs.data + std::size_t{own.first} * sizeof(Arc), own.size};
  }
};

}  // namespace kernel
