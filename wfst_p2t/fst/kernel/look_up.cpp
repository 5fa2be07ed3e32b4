// Cutting the composition with L into words: one arc for each word on a path within the beam.
#include <algorithm>
#include <functional>

#include "best_few.h"
#include "operations.h"
#include "product.h"

namespace kernel {
namespace {

class Cutter {
 public:
  // A word that begins at the current node.
  struct Found {
    double total;  // of the best whole path through it, from that node on
    Index entry, edge, last_node;
    float pronunciation = 0, estimate = 0;
  };

  Cutter(const Product& product, const Lexicon& lexicon, Words& words)
      : product_(product), lexicon_(lexicon), words_(words), best_(product.nodes.size()) {}

  // Up to `width` words that begin at a node, and reach the end for at most `budget`.
  const std::vector<Found>& words_from(Index start, double budget, std::size_t width) {
    found_.clear();
    start_ = start;
    best_[start] = {0, start, kNone, 0, {}};
    for (waiting_.assign(1, product_.nodes[start].rank); !waiting_.empty();) {
      std::pop_heap(waiting_.begin(), waiting_.end(), std::greater<>());
      const Index node = product_.order[waiting_.back()];
      waiting_.pop_back();
      follow(node, budget);
      if (found_.size() / 2 > width) budget = keep_best(found_, width);
    }
    if (found_.size() > width) keep_best(found_, width);
    return found_;
  }

  Index add_word(const Found& found, Index end) {
    const Product::Edge& edge = product_.edges[found.edge];
    const Index entry = found.entry;
    const double cost = best_[found.last_node].cost + edge.cost + found.pronunciation;
    return words_.add({product_.position(product_.nodes[start_]), end, lexicon_.labels[entry],
                       lexicon_.units[entry], static_cast<float>(cost), found.estimate,
                       lexicon_.sources[entry], entry, reading(found.last_node)});
  }

 private:
  // The cheapest way from the word's start to a node.
  struct Way {
    double cost = 0;
    Index start = kNone, previous = kNone, phoneme = 0;
    Slice reading;
  };

  void follow(Index node, double budget) {
    const Product::Node& own = product_.nodes[node];
    const double spent = best_[node].cost;
    for (Index at = own.first_edge; at < own.last_edge; ++at) {
      const Product::Edge& edge = product_.edges[at];
      const Product::Node& next = product_.nodes[edge.dst];
      const double total = spent + edge.least + next.ahead;
      if (total > budget || total == kInfinity) continue;
      if (!edge.phoneme) {
        found_.push_back({total, edge.first, at, node});
      } else if (edge.phoneme == kMark) {
        end_word(node, at, spent + edge.cost + next.ahead, budget);
      } else if (Way& way = best_[edge.dst]; way.start != start_ || spent + edge.cost < way.cost) {
        if (way.start != start_) {
          waiting_.push_back(next.rank);
          std::push_heap(waiting_.begin(), waiting_.end(), std::greater<>());
        }
        way = {spent + edge.cost, start_, node, edge.phoneme, {}};
      }
    }
  }

  void end_word(Index node, Index at, double around, double budget) {
    const Product::Edge& edge = product_.edges[at];
    for (Index entry = edge.first; entry < edge.last; ++entry) {
      const Product::Price price = product_.price(entry);
      const Found found{around + price.total(),
                        entry,
                        at,
                        node,
                        static_cast<float>(price.pronunciation),
                        static_cast<float>(price.estimate)};
      if (found.total > budget && around + price.floor > budget) break;
      if (found.total > budget || found.total == kInfinity) continue;
      // An open class may have several paths for one word. They are found one after another.
      auto twin = found_.rbegin();
      const auto last = twin + (product_.nodes[node].part ? std::min(found_.size(), kTwins) : 0);
      twin = std::find_if(twin, last, [&](const Found& other) {
        const Product::Edge& theirs = product_.edges[other.edge];
        return other.entry == entry && theirs.phoneme && theirs.dst == edge.dst;
      });
      if (twin == last) {
        found_.push_back(found);
      } else if (found.total < twin->total) {
        *twin = found;
      }
    }
  }

  Slice reading(Index node) {
    if (!best_[node].reading.size) {
      phonemes_.clear();
      for (Index at = node; at != start_; at = best_[at].previous) {
        if (best_[at].phoneme != Product::kEpsilon) phonemes_.push_back(best_[at].phoneme);
      }
      std::reverse(phonemes_.begin(), phonemes_.end());
      best_[node].reading = words_.keep(phonemes_);
    }
    return best_[node].reading;
  }

  static constexpr std::size_t kTwins = 64;  // a twin further back only costs a redundant arc
  const Product& product_;
  const Lexicon& lexicon_;
  Words& words_;
  Index start_ = 0;
  std::vector<Way> best_;
  Labels waiting_, phonemes_;  // `waiting_` is a heap of ranks, lowest first
  std::vector<Found> found_;
};

}  // namespace

Lattice look_up(const Lattice& phonemes, std::shared_ptr<const Lexicon> lexicon,
                const std::vector<double>& source_costs, Words& extra, Index start, Index end,
                Beam beam) {
  Lattice out;
  out.words = std::make_shared<Words>(lexicon);
  if (phonemes.empty() || start >= end) return out;
  Product product(phonemes, *lexicon, source_costs);
  product.compose(extra, start, end, beam.nats, 2 * beam.width);
  const Index final = product.order.back();
  const double limit = product.nodes[final].spent + beam.nats;
  if (product.nodes[final].spent == kInfinity) return out;

  Cutter cutter(product, *lexicon, *out.words);
  out.words->reserve(16 * (end - start));
  out.arcs.reserve(16 * (end - start));
  Labels renamed(product.nodes.size(), kNone);
  out.add_state(start);
  for (const Index node : product.order) {
    const Product::Node& own = product.nodes[node];
    if (!own.opens || node == final || own.spent + own.ahead > limit) continue;
    if (product.position(own) != start) renamed[node] = out.add_state(product.position(own));
    for (const Cutter::Found& found : cutter.words_from(node, limit - own.spent, beam.width)) {
      const Product::Edge& edge = product.edges[found.edge];
      const Index stop = edge.dst == final ? end : product.position(product.nodes[edge.dst]);
      const Index word = edge.phoneme ? cutter.add_word(found, stop)
                                      : out.words->copy(extra, found.entry, edge.cost);
      const Word& added = (*out.words)[word];
      out.add_arc(edge.dst, word, double{added.cost} + added.estimate, added.estimate);
    }
  }
  renamed[final] = out.add_state(end, 0);
  for (Arc& arc : out.arcs) arc.dst = renamed[arc.dst];
  out.finish();
  return out;
}

std::shared_ptr<Words> occurrences(const Lattice& phonemes,
                                   std::shared_ptr<const Lexicon> lexicon) {
  auto words = std::make_shared<Words>(lexicon);
  if (phonemes.empty()) return words;
  const std::vector<double> free;
  Product product(phonemes, *lexicon, free);
  product.compose_everywhere();
  Cutter cutter(product, *lexicon, *words);
  for (const Index node : product.order) {
    if (!product.nodes[node].opens) continue;
    for (const Cutter::Found& found : cutter.words_from(node, kInfinity, kNone)) {
      cutter.add_word(found, product.position(product.nodes[product.edges[found.edge].dst]));
    }
  }
  return words;
}

}  // namespace kernel
