#include "product.h"

#include <algorithm>
#include <numeric>

namespace kernel {
namespace {

constexpr int kMostEpsilons = 16;  // in a row, in an open class
constexpr Index kCrowd = 16;       // nodes at one phoneme state; fewer are searched one by one
constexpr std::size_t kManyArcs = 24;
constexpr Index kMostIndexed = 1 << 14;  // labels

}  // namespace

Index Product::find(Index phoneme_state, Index part, Index state) const {
  const Bucket& bucket = buckets_[phoneme_state];
  if (bucket.crowd) {
    const Index nth = bucket.crowd->numbers.find(pair_key(part, state));
    return nth == kNone ? kNone : bucket.crowd->nodes[nth];
  }
  Index each = bucket.newest;
  while (each != kNone && (nodes[each].state != state || nodes[each].part != part))
    each = nodes[each].sibling;
  return each;
}

Index Product::node(Index phoneme_state, Index part, Index state) {
  if (const Index found = find(phoneme_state, part, state); found != kNone) return found;
  Bucket& bucket = buckets_[phoneme_state];
  const auto added = static_cast<Index>(nodes.size());
  nodes.push_back(
      {phoneme_state, part, state, std::exchange(bucket.newest, added), bucket.boundary});
  if (++bucket.size < kCrowd) return added;
  const bool first = !bucket.crowd;
  if (first) bucket.crowd = std::make_unique<Bucket::Crowd>();
  for (Index each = added; each != kNone; each = first ? nodes[each].sibling : kNone) {
    bucket.crowd->numbers(pair_key(nodes[each].part, nodes[each].state));
    bucket.crowd->nodes.push_back(each);
  }
  return added;
}

void Product::link(Index src, Index phoneme_state, Index part, Index state, Edge edge) {
  const State& reached = phonemes_.states[phoneme_state];
  if (reached.position > end_) return;
  if (reached.position == end_ && buckets_[phoneme_state].boundary && final_ != kNone) {
    if (state) return;  // L wants another word after this one
    const double final = end_ == phonemes_.states.back().position ? reached.final : 0;
    edge.cost += final;
    edge.least += final;
    edge.dst = final_;
  } else {
    if (!state && lexicon_.once) return;
    edge.dst = node(phoneme_state, state ? part : 0, state);
  }
  if (edge.least == kInfinity) return;
  // A path that is this far behind another into the same node can never come within the beam.
  const double spent = nodes[src].spent + edge.least;
  if (spent > nodes[edge.dst].spent + beam_) return;
  nodes[edge.dst].spent = std::min(nodes[edge.dst].spent, spent);
  edges.push_back(edge);
}

void Product::follow_tree(Index src, bool extends) {
  const Index state = nodes[src].state;
  const Tree& tree = lexicon_.readings;
  const Lattice::Arcs arcs = phonemes_.leaving(nodes[src].phoneme_state);
  const Arc* arc = arcs.begin();
  for (; arc != arcs.end() && arc->label <= kMark; ++arc) {
    if (!state) continue;
    const Index first = lexicon_.first_entry[state], last = lexicon_.first_entry[state + 1];
    double least = kInfinity;
    for (Index entry = first; entry < last; ++entry) {
      const Price own = price(entry);
      least = std::min(least, own.total());
      if (own.floor >= least) break;
    }
    if (least < kInfinity)
      link(src, arc->dst, 0, 0, {0, kMark, first, last, arc->cost, arc->cost + least});
  }
  const Index fan_out = extends ? tree.fan_out(state) : 0;
  const auto take = [&](const Arc& taken, Index child) {
    lexicon_.prefetch_state(child);
    link(src, taken.dst, 0, child, {0, taken.label, 0, 0, taken.cost, taken.cost});
  };
  if (first_arc_.empty() || fan_out > 8 * arcs.size()) {
    for (; fan_out && arc != arcs.end(); ++arc) {
      const Index label = lexicon_.relabel.size ? lexicon_.relabel[arc->label] : arc->label;
      if (const Index child = tree.child(state, label); child != kNone) take(*arc, child);
    }
    return;
  }
  for (Index nth = 0; nth < fan_out; ++nth) {
    const Index child = tree.first[state] + nth, label = tree.labels[child];
    if (label >= first_arc_.size()) break;
    arc = arcs.begin() + first_arc_[label];
    for (; arc != arcs.end() && arc->label == label; ++arc) take(*arc, child);
  }
}

void Product::follow_class(Index src, Index part, Index state, double cost, int depth) {
  check(depth <= kMostEpsilons, "there is a cycle that reads nothing");
  Automaton::Matcher matcher = lexicon_.open_classes[part - 1].matcher(state);
  Automaton::Matcher epsilons = matcher;
  const auto back_off = [&](Index, double own, Index next) {
    // If the next state is about to be expanded here anyway, its arcs need not be followed twice.
    const Index twin = find(nodes[src].phoneme_state, part, next);
    if (twin != kNone && twin != src && nodes[twin].rank == kNone &&
        nodes[twin].spent < kInfinity && !nodes[twin].opens) {
      nodes[twin].spent = std::min(nodes[twin].spent, nodes[src].spent + cost + own);
      edges.push_back({twin, kEpsilon, 0, 0, cost + own, cost + own});
    } else {
      follow_class(src, part, next, cost + own, depth + 1);
    }
  };
  for (const Arc& arc : phonemes_.leaving(nodes[src].phoneme_state)) {
    matcher.match(arc.label, [&](Index output, double own, Index next) {
      const double total = cost + arc.cost + own;
      if (arc.label != kMark) {
        check(next, "an open class ends a word without its mark");
        lexicon_.open_classes[part - 1].states.prefetch(next);
        return link(src, arc.dst, part, next, {0, arc.label, 0, 0, total, total});
      }
      const double least = total + price(output - 1).total();
      link(src, arc.dst, part, next, {0, kMark, output - 1, output, total, least});
    });
  }
  epsilons.match(0, back_off);
}

void Product::follow_extra(Index src, const Words& extra) {
  const Index start = position(nodes[src]);
  auto each = std::partition_point(extra_order_.begin(), extra_order_.end(),
                                   [&](Index word) { return extra[word].start < start; });
  for (; each != extra_order_.end() && extra[*each].start == start; ++each) {
    const Word& word = extra[*each];
    check(word.start < word.end, "a word ends before it starts");
    const auto& states = phonemes_.states;
    auto state = static_cast<Index>(
        std::partition_point(states.begin(), states.end(),
                             [&](const State& own) { return own.position < word.end; }) -
        states.begin());
    for (; state < phonemes_.size() && states[state].position == word.end; ++state) {
      if (!buckets_[state].boundary) continue;
      link(src, state, 0, 0, {0, 0, *each, *each + 1, 0, double{word.cost} + word.estimate});
    }
  }
}

// Where a phoneme state has many arcs, it is faster to look each child of the tree up among them.
void Product::index_arcs(Index phoneme_state) {
  const Lattice::Arcs arcs = phonemes_.leaving(phoneme_state);
  first_arc_.clear();
  if (arcs.size() < kManyArcs || lexicon_.relabel.size || arcs.end()[-1].label >= kMostIndexed)
    return;
  first_arc_.assign(arcs.end()[-1].label + 1, static_cast<Index>(arcs.size()));
  for (auto at = static_cast<Index>(arcs.size()); at--;) first_arc_.at(arcs.begin()[at].label) = at;
}

void Product::expand(Index phoneme_state, const Words* extra, std::size_t width) {
  here_.clear();
  for (Index each = buckets_[phoneme_state].newest; each != kNone; each = nodes[each].sibling) {
    if (nodes[each].spent < kInfinity) here_.push_back(each);
  }
  index_arcs(phoneme_state);
  // The oldest first: they are the longest matches, which back off to the others.
  std::reverse(here_.begin(), here_.end());
  // Where too many readings could grow longer, only the cheapest do. Any may end a word.
  if (here_.size() > width) {
    const auto last = std::partition(here_.begin(), here_.end(), [&](Index each) {
      return nodes[each].part || lexicon_.readings.fan_out(nodes[each].state);
    });
    if (last > here_.begin() + width) {
      std::nth_element(here_.begin(), here_.begin() + width, last, [&](Index a, Index b) {
        return std::pair(nodes[a].spent, a) < std::pair(nodes[b].spent, b);
      });
    }
  }
  for (const Index each : here_) {
    const Node& own = nodes[each];
    if (own.part) {
      lexicon_.open_classes[own.part - 1].prefetch_arcs(own.state);
    } else {
      lexicon_.prefetch_contents(own.state);
    }
  }
  for (std::size_t nth = 0; nth < here_.size(); ++nth) {
    const Index src = here_[nth], part = nodes[src].part, state = nodes[src].state;
    const bool extends = nth < width || !state;
    nodes[src].rank = static_cast<Index>(order.size());
    nodes[src].first_edge = static_cast<Index>(edges.size());
    order.push_back(src);
    if (part) {
      follow_class(src, part, state, 0, 0);
    } else {
      follow_tree(src, extends);
    }
    if (!state) {
      for (Index each = 1; each <= lexicon_.open_classes.size(); ++each) {
        follow_class(src, each, 0, 0, 0);
      }
      if (extra && extra->size()) follow_extra(src, *extra);
    }
    nodes[src].last_edge = static_cast<Index>(edges.size());
  }
  buckets_[phoneme_state].crowd.reset();
}

void Product::prepare(Index start, Index end) {
  end_ = end;
  least_source_cost_ = source_costs_.empty() ? 0 : kInfinity;
  for (const double cost : source_costs_) least_source_cost_ = std::min(least_source_cost_, cost);
  buckets_.resize(phonemes_.size());
  buckets_[0].boundary = true;
  for (const Arc& arc : phonemes_.arcs) buckets_[arc.dst].boundary |= arc.label == kMark;
  nodes.reserve(8 * phonemes_.arcs.size());
  edges.reserve(12 * phonemes_.arcs.size());
  for (Index state = 0; state < phonemes_.size(); ++state) {
    if (buckets_[state].boundary && (start == kNone || phonemes_.states[state].position == start)) {
      const Index root = node(state, 0, 0);
      nodes[root].spent = 0;
    }
  }
}

void Product::compose(const Words& extra, Index start, Index end, double beam, std::size_t width) {
  beam_ = beam;
  prepare(start, end);
  extra_order_.resize(extra.size());
  std::iota(extra_order_.begin(), extra_order_.end(), 0);
  std::stable_sort(extra_order_.begin(), extra_order_.end(),
                   [&](Index a, Index b) { return extra[a].start < extra[b].start; });
  final_ = static_cast<Index>(nodes.size());
  nodes.push_back({0, 0, 0, kNone, true});
  for (Index state = 0; state < phonemes_.size(); ++state) expand(state, &extra, width);
  nodes[final_].ahead = 0;
  for (auto each = order.rbegin(); each != order.rend(); ++each) {
    Node& own = nodes[*each];
    for (Index edge = own.first_edge; edge < own.last_edge; ++edge) {
      own.ahead = std::min(own.ahead, edges[edge].least + nodes[edges[edge].dst].ahead);
    }
  }
  nodes[final_].rank = static_cast<Index>(order.size());
  order.push_back(final_);
}

void Product::compose_everywhere() {
  prepare(kNone, kNone);
  for (Index state = 0; state < phonemes_.size(); ++state) expand(state, nullptr, kNone);
  for (Node& own : nodes) own.ahead = 0;
}

}  // namespace kernel
