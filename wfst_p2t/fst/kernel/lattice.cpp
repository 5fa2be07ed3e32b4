#include "lattice.h"

#include <algorithm>
#include <tuple>

#include "operations.h"

namespace kernel {

void Lattice::finish() {
  bool dead = false;
  const Arc* arc = arcs.data() + arcs.size();
  for (Index state = size(); state--;) {
    double ahead = states[state].final;
    for (const Arc* first = arcs.data() + states[state].first; arc != first;) {
      --arc;
      const double through = arc->dst == kNone ? kInfinity : arc->cost + states[arc->dst].ahead;
      dead |= through == kInfinity;
      ahead = std::min(ahead, through);
    }
    states[state].ahead = ahead;
  }
  Index kept = 0;
  for (Index state = 0; dead && state < size(); ++state) {
    const Arcs own = leaving(state);
    states[state].first = kept;
    for (const Arc& each : own) {
      arcs[kept] = each;
      kept += each.dst != kNone && each.cost + states[each.dst].ahead < kInfinity;
    }
  }
  if (dead) arcs.resize(kept);
}

namespace {

// The states that the start reaches, each after all those that lead to it.
Labels topological_order(const Lattice& lattice) {
  Labels waiting(lattice.size()), order{0};
  order.reserve(lattice.size());
  for (std::size_t at = 0; at < order.size(); ++at) {
    for (const Arc& arc : lattice.leaving(order[at])) {
      check(arc.dst && arc.dst < lattice.size(), "an arc leads to the start or to no state");
      if (!waiting[arc.dst]++) order.push_back(arc.dst);
    }
  }
  const std::size_t reached = order.size();
  order.resize(1);
  for (std::size_t at = 0; at < order.size(); ++at) {
    for (const Arc& arc : lattice.leaving(order[at])) {
      check(lattice.states[arc.dst].position >= lattice.states[order[at]].position,
            "an arc leads backwards");
      if (!--waiting[arc.dst]) order.push_back(arc.dst);
    }
  }
  check(order.size() == reached, "there is a cycle that reads nothing");
  return order;
}

}  // namespace

Lattice sorted(Lattice unordered) {
  if (!unordered.size()) return unordered;
  Labels order = topological_order(unordered), renamed(unordered.size());
  const auto earlier = [&](Index a, Index b) {
    return unordered.states[a].position < unordered.states[b].position;
  };
  if (!std::is_sorted(order.begin(), order.end(), earlier)) {
    std::stable_sort(order.begin(), order.end(), earlier);
  }
  for (Index at = 0; at < order.size(); ++at) renamed[order[at]] = at;
  Lattice out;
  out.words = unordered.words;
  out.states.reserve(order.size());
  out.arcs.reserve(unordered.arcs.size());
  for (const Index state : order) {
    out.add_state(unordered.states[state].position, unordered.states[state].final);
    for (const Arc& arc : unordered.leaving(state)) {
      out.add_arc(renamed[arc.dst], arc.label, arc.cost, arc.grammar);
    }
  }
  out.finish();
  return out;
}

Lattice chain(const Labels& labels) {
  Lattice out;
  for (const Index label : labels) out.add_arc(out.add_state(0) + 1, label, 0);
  out.add_state(0, 0);
  out.finish();
  return out;
}

Lattice lay_out(const std::vector<Edge>& edges, Index start, Index end) {
  check(start <= end, "the input ends before it starts");
  // Position p has two states: 2p before the end of a word, and 2p + 1 after it. State 0 is the
  // start, so it takes the place of state 1.
  const Index length = end - start;
  Labels first(std::size_t{length} + 2);
  for (const Edge& edge : edges) {
    check(edge.start < edge.end && edge.end <= length, "an edge lies outside the input");
    ++first[edge.start];
  }
  for (Index at = 0; at <= length; ++at) first[at + 1] += first[at];
  std::vector<const Edge*> ordered(edges.size());
  for (const Edge& edge : edges) ordered[--first[edge.start]] = &edge;
  for (Index at = 0; at < length; ++at) {
    std::sort(ordered.begin() + first[at], ordered.begin() + first[at + 1],
              [](const Edge* a, const Edge* b) {
                return std::tie(a->label, a->end) < std::tie(b->label, b->end);
              });
  }

  Lattice out;
  out.states.reserve(2 * first.size());
  out.arcs.reserve(2 * edges.size() + length);
  for (Index at = 0; at <= length; ++at) {
    for (const bool marked : {false, true}) {
      out.add_state(start + at, marked && at == length ? 0 : kInfinity);
      if (at && !marked) out.add_arc(2 * at + 1, kMark, 0);
      for (Index each = first[at]; each < first[at + 1] && (at || !marked); ++each) {
        out.add_arc(2 * ordered[each]->end, ordered[each]->label, on_grid(ordered[each]->cost));
      }
    }
  }
  out.finish();
  return out;
}

Lattice append(const Lattice& lattice, Words& tails, const std::vector<Labels>& endings) {
  Lattice out;
  out.words = lattice.words;
  if (lattice.empty()) return out;
  // Each ending is a chain of arcs. Its first arc is copied to every final state.
  Index last = lattice.size();
  for (const Labels& ending : endings) {
    check(!ending.empty(), "an ending has no words");
    last += static_cast<Index>(ending.size()) - 1;
  }
  std::vector<Arc> firsts, others;
  for (const Labels& ending : endings) {
    for (std::size_t at = 0; at < ending.size(); ++at) {
      const Word word = tails[ending[at]];
      const Index label = out.words ? out.words->copy(tails, ending[at]) : word.label;
      const auto next = static_cast<Index>(lattice.size() + others.size() + (at > 0));
      (at ? others : firsts)
          .push_back({at + 1 < ending.size() ? next : last, label, word.cost + word.estimate,
                      word.estimate});
    }
  }
  out.states.reserve(last + 1);
  out.arcs.reserve(lattice.arcs.size() + firsts.size() + others.size());
  for (Index state = 0; state < lattice.size(); ++state) {
    const double final = lattice.states[state].final;
    out.add_state(lattice.states[state].position);
    out.arcs.insert(out.arcs.end(), lattice.leaving(state).begin(), lattice.leaving(state).end());
    if (final == kInfinity) continue;
    for (const Arc& arc : firsts) out.add_arc(arc.dst, arc.label, arc.cost + final, arc.grammar);
  }
  const Index position = lattice.states.back().position;
  for (const Arc& arc : others) {
    out.add_state(position);
    out.arcs.push_back(arc);
  }
  out.add_state(position, 0);
  out.finish();
  return out;
}

}  // namespace kernel
