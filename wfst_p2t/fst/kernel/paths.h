// The paths of a lattice that write distinct texts, cheapest first.
#pragma once

#include <queue>

#include "numbering.h"
#include "operations.h"

namespace kernel {

// An A* search with exact costs to the end. A path is dropped when a cheaper one has reached the
// same state with the same text, so one text costs little however many paths write it.
class DistinctPaths {
 public:
  // `separator` stands between words, unless it is 0. The lattice must outlive the search.
  DistinctPaths(const Lattice& lattice, Index separator);
  std::optional<Path> next();

 private:
  struct Prefix {
    std::uint64_t text;  // a hash
    Index state, parent, label;
  };

  // The nth best way on from a prefix.
  struct Turn {
    double slack;  // of the best whole path that takes it
    Index prefix, nth;
    bool operator<(const Turn& other) const {
      return slack != other.slack ? slack > other.slack : prefix < other.prefix;
    }
  };

  const std::vector<Arc>& choices(Index state);
  std::uint64_t written(std::uint64_t text, Index label);
  Path path(Index prefix, double slack) const;

  const Lattice& lattice_;
  const Index separator_;
  std::vector<std::vector<Arc>> choices_;
  std::vector<Prefix> prefixes_;
  std::priority_queue<Turn> turns_;
  Numbering seen_;
};

}  // namespace kernel
