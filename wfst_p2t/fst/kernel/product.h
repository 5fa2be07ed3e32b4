// A phoneme lattice composed with L, before its paths are cut into words.
#pragma once

#include <vector>

#include "lattice.h"
#include "numbering.h"

namespace kernel {

class Product {
 public:
  // A state of the phoneme lattice with one of L. Between words, L is in state 0 of part 0.
  struct Node {
    Index phoneme_state;
    Index part;  // 0 for the tree of readings, or an open class + 1
    Index state;
    Index sibling;       // another node at the same phoneme state, or kNone
    bool opens;          // a word may begin here
    Index rank = kNone;  // in topological order
    Index first_edge = 0, last_edge = 0;
    double spent = kInfinity, ahead = kInfinity;
  };

  static constexpr Index kEpsilon = kNone;

  // It reads a phoneme or kEpsilon, or it ends a word as any of some entries.
  struct Edge {
    Index dst;
    Index phoneme;      // kMark at a word's end; 0 for an extra word
    Index first, last;  // the entries, or the extra word
    double cost;        // without the entry's
    double least;       // with the cheapest entry's
  };

  Product(const Lattice& phonemes, const Lexicon& lexicon, const std::vector<double>& source_costs)
      : phonemes_(phonemes), lexicon_(lexicon), source_costs_(source_costs) {}

  // The paths from one position to another, which all end in one node: the last of `order`.
  void compose(const Words& extra, Index start, Index end, double beam, std::size_t width);
  // The words that begin and end anywhere.
  void compose_everywhere();

  struct Price {
    double pronunciation, estimate;
    double floor;  // no later entry of the same reading costs less than this in all
    double total() const { return pronunciation + estimate; }
  };

  Price price(Index entry) const {
    const Index source = lexicon_.sources[entry];
    const double own = lexicon_.costs[entry],
                 estimate = on_grid(lexicon_.lookahead[lexicon_.labels[entry]]);
    const double extra = source < source_costs_.size() ? source_costs_[source] : 0;
    return {on_grid(own + extra), estimate, own + estimate + least_source_cost_ - kRounding};
  }

  Index position(const Node& node) const { return phonemes_.states[node.phoneme_state].position; }

  std::vector<Node> nodes;
  std::vector<Edge> edges;
  Labels order;

 private:
  static constexpr double kRounding = 1e-3;

  // The nodes at one phoneme state.
  struct Bucket {
    struct Crowd {
      Numbering numbers;
      Labels nodes;
    };
    Index newest = kNone, size = 0;
    bool boundary = false;  // whether the state lies between words
    std::unique_ptr<Crowd> crowd;
  };

  void prepare(Index start, Index end);
  Index find(Index phoneme_state, Index part, Index state) const;
  Index node(Index phoneme_state, Index part, Index state);
  void link(Index src, Index phoneme_state, Index part, Index state, Edge edge);
  void expand(Index phoneme_state, const Words* extra, std::size_t width);
  void index_arcs(Index phoneme_state);
  void follow_tree(Index src, bool extends);
  void follow_class(Index src, Index part, Index state, double cost, int depth);
  void follow_extra(Index src, const Words& extra);

  const Lattice& phonemes_;
  const Lexicon& lexicon_;
  const std::vector<double>& source_costs_;
  double least_source_cost_ = 0, beam_ = kInfinity;
  std::vector<Bucket> buckets_;
  Labels here_;         // the nodes being expanded
  Labels first_arc_;    // for each label, among the arcs that leave them; may be empty
  Labels extra_order_;  // by start
  Index end_ = 0, final_ = kNone;
};

}  // namespace kernel
