// Composing a lattice with a transducer: compose, prune, and remove epsilons.
#include <algorithm>
#include <tuple>

#include "numbering.h"
#include "operations.h"

namespace kernel {
namespace {

Lattice composed(const Lattice& left, const Automaton& right, double dearest) {
  Lattice out;
  out.states.reserve(2 * left.size());
  out.arcs.reserve(2 * left.arcs.size());
  Numbering pairs(2 * left.size());
  pairs(pair_key(0, right.start));
  for (Index state = 0; state < pairs.size(); ++state) {
    const auto ours = static_cast<Index>(pairs.key(state) >> 32);
    const auto theirs = static_cast<Index>(pairs.key(state));
    const State& own = left.states[ours];
    out.add_state(own.position,
                  own.final < kInfinity ? own.final + right.final(theirs) : kInfinity);
    Automaton::Matcher matcher = right.matcher(theirs);
    matcher.match(0, [&](Index output, double cost, Index next) {
      if (cost <= dearest) out.add_arc(pairs(pair_key(ours, next)), output, cost);
    });
    for (const Arc& arc : left.leaving(ours)) {
      matcher.match(arc.label, [&](Index output, double cost, Index next) {
        if (cost <= dearest) out.add_arc(pairs(pair_key(arc.dst, next)), output, arc.cost + cost);
      });
    }
  }
  return sorted(std::move(out));
}

void prune(Lattice& lattice, double beam) {
  std::vector<double> spent(lattice.size(), kInfinity);
  spent[0] = 0;
  const double limit = lattice.states[0].ahead + beam;
  for (Index state = 0; state < lattice.size(); ++state) {
    State& own = lattice.states[state];
    if (spent[state] + own.final > limit) own.final = kInfinity;
    const std::size_t end = own.first + lattice.leaving(state).size();
    for (std::size_t at = own.first; at < end; ++at) {
      Arc& arc = lattice.arcs[at];
      if (spent[state] + arc.cost + lattice.states[arc.dst].ahead > limit) {
        arc.dst = kNone;
      } else {
        spent[arc.dst] = std::min(spent[arc.dst], spent[state] + arc.cost);
      }
    }
  }
  lattice.finish();
}

// Each state's arcs come out sorted by label.
Lattice without_epsilons(const Lattice& lattice) {
  Lattice out;
  out.states.reserve(lattice.size());
  out.arcs.reserve(lattice.arcs.size());
  Labels renamed(lattice.size(), kNone), closure;
  std::vector<char> entered(lattice.size());
  std::vector<double> distance(lattice.size(), kInfinity);
  entered[0] = true;
  for (Index state = 0; state < lattice.size(); ++state) {
    if (!entered[state]) continue;
    renamed[state] = out.add_state(lattice.states[state].position);
    closure.assign(1, state);
    distance[state] = 0;
    while (!closure.empty()) {  // a heap, lowest state first
      std::pop_heap(closure.begin(), closure.end(), std::greater<>());
      const Index near = closure.back();
      const double cost = std::exchange(distance[near], kInfinity);
      closure.pop_back();
      out.states.back().final =
          std::min(out.states.back().final, cost + lattice.states[near].final);
      for (const Arc& arc : lattice.leaving(near)) {
        if (arc.label) {
          entered[arc.dst] = true;
          out.add_arc(arc.dst, arc.label, cost + arc.cost);
          continue;
        }
        if (distance[arc.dst] == kInfinity) {
          closure.push_back(arc.dst);
          std::push_heap(closure.begin(), closure.end(), std::greater<>());
        }
        distance[arc.dst] = std::min(distance[arc.dst], cost + arc.cost);
      }
    }
    const auto first = out.arcs.begin() + out.states.back().first;
    std::sort(first, out.arcs.end(), [](const Arc& a, const Arc& b) {
      return std::tie(a.label, a.dst, a.cost) < std::tie(b.label, b.dst, b.cost);
    });
    const auto same = [](const Arc& a, const Arc& b) {
      return a.label == b.label && a.dst == b.dst;
    };
    out.arcs.erase(std::unique(first, out.arcs.end(), same), out.arcs.end());
  }
  for (Arc& arc : out.arcs) arc.dst = renamed[arc.dst];
  out.finish();
  return out;
}

}  // namespace

Lattice transduce(const Lattice& lattice, const Automaton& automaton, double beam, double dearest) {
  if (lattice.empty()) return {};
  Lattice out = composed(lattice, automaton, dearest);
  if (out.empty()) return {};
  if (beam < kInfinity) prune(out, beam);
  return without_epsilons(out);
}

}  // namespace kernel
