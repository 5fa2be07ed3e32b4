#include "paths.h"

#include <algorithm>
#include <tuple>

namespace kernel {
namespace {

constexpr Index kFirstPlace = 0x110000;  // letters from here up stand for places in the input

// An arc to kNone stands for stopping.
Arc stop(const Lattice& lattice, Index state) {
  return {kNone, 0, static_cast<float>(lattice.states[state].final), 0};
}

double slack(const Lattice& lattice, Index state, const Arc& arc) {
  const State& own = lattice.states[state];
  return arc.dst == kNone ? own.final - own.ahead : lattice.slack(state, arc);
}

// Of equally good arcs the longer word wins, then the earlier source and entry. That does not
// depend on what else the lattice holds, so every beam breaks a tie the same way.
bool precedes(const Lattice& lattice, Index state, const Arc& a, const Arc& b) {
  const double first = slack(lattice, state, a), second = slack(lattice, state, b);
  if (first != second) return first < second;
  if (a.dst == kNone || b.dst == kNone) return a.dst > b.dst;
  if (!lattice.words) return std::tie(a.label, a.dst) < std::tie(b.label, b.dst);
  const Word &x = (*lattice.words)[a.label], &y = (*lattice.words)[b.label];
  return std::tie(y.end, x.source, x.entry, a.dst) < std::tie(x.end, y.source, y.entry, b.dst);
}

}  // namespace

std::optional<Path> best_path(const Lattice& lattice) {
  if (lattice.empty()) return std::nullopt;
  Path path{lattice.states[0].ahead, {}};
  for (Index state = 0;;) {
    Arc best = stop(lattice, state);
    for (const Arc& arc : lattice.leaving(state)) {
      if (precedes(lattice, state, arc, best)) best = arc;
    }
    if (best.dst == kNone) return path;
    path.labels.push_back(best.label);
    state = best.dst;
  }
}

DistinctPaths::DistinctPaths(const Lattice& lattice, Index separator)
    : lattice_(lattice), separator_(separator), choices_(lattice.size()) {
  if (lattice.empty()) return;
  prefixes_.push_back({0, 0, kNone, 0});
  turns_.push({0, 0, 0});
}

const std::vector<Arc>& DistinctPaths::choices(Index state) {
  std::vector<Arc>& own = choices_[state];
  if (own.empty()) {
    own.assign(lattice_.leaving(state).begin(), lattice_.leaving(state).end());
    if (lattice_.states[state].final < kInfinity) own.push_back(stop(lattice_, state));
    std::sort(own.begin(), own.end(),
              [&](const Arc& a, const Arc& b) { return precedes(lattice_, state, a, b); });
  }
  return own;
}

std::uint64_t DistinctPaths::written(std::uint64_t text, Index label) {
  if (!lattice_.words) return hashed(text, label);
  const Word& word = lattice_.words->spelt(label);
  if (word.start == word.end) return text;
  if (word.deferred) {
    for (Index at = word.start; at < word.end; ++at)
      text = hashed(hashed(text, kFirstPlace + at), word.source);
  } else {
    for (Index at = 0; at < word.text.size; ++at)
      text = hashed(text, lattice_.words->labels(word.text)[at]);
  }
  return separator_ ? hashed(text, separator_) : text;
}

Path DistinctPaths::path(Index prefix, double slack) const {
  Path found{lattice_.states[0].ahead + slack, {}};
  for (; prefix; prefix = prefixes_[prefix].parent) found.labels.push_back(prefixes_[prefix].label);
  std::reverse(found.labels.begin(), found.labels.end());
  return found;
}

std::optional<Path> DistinctPaths::next() {
  while (!turns_.empty()) {
    Turn turn = turns_.top();
    turns_.pop();
    // After the turn, the best way on adds no slack, so it is followed at once.
    for (;; turn = {turn.slack, static_cast<Index>(prefixes_.size()) - 1, 0}) {
      const Prefix from = prefixes_[turn.prefix];
      const std::vector<Arc>& arcs = choices(from.state);
      const Arc arc = arcs[turn.nth];
      if (turn.nth + 1 < arcs.size()) {
        const double more =
            slack(lattice_, from.state, arcs[turn.nth + 1]) - slack(lattice_, from.state, arc);
        turns_.push({turn.slack + more, turn.prefix, turn.nth + 1});
      }
      const std::uint64_t text = arc.dst == kNone ? from.text : written(from.text, arc.label);
      if (!seen_.insert(hashed(~text, arc.dst))) break;
      if (arc.dst == kNone) return path(turn.prefix, turn.slack);
      prefixes_.push_back({text, arc.dst, turn.prefix, arc.label});
    }
  }
  return std::nullopt;
}

}  // namespace kernel
