// Composing a lattice with a deterministic acceptor on the fly, position by position, with a beam.
#include <algorithm>
#include <numeric>
#include <utility>

#include "best_few.h"
#include "numbering.h"
#include "operations.h"

namespace kernel {
namespace {

// A Model has `start`, a state of fixed size, and `step(states, arcs)`, which advances each state
// over its arc and gives the arc its new costs.
template <class Model>
class Composition {
 public:
  Composition(const Lattice& lattice, Model& model, Beam beam)
      : in_(lattice),
        model_(model),
        beam_(beam),
        size_(model.start.size()),
        numbers_(2 * lattice.arcs.size()),
        newest_(lattice.size(), kNone),
        least_(lattice.size(), kInfinity) {}

  Lattice run() {
    out_.words = in_.words;
    out_.arcs.reserve(2 * in_.arcs.size());
    out_.states.reserve(in_.arcs.size());
    hypotheses_.reserve(2 * in_.arcs.size());
    model_states_.reserve(2 * size_ * in_.arcs.size());
    rank_states();
    reach(0, model_.start.data(), 0);
    for (Index first = 0, last = 0; first < in_.size(); first = last) {
      while (last < in_.size() && rank_[order_[last]] == rank_[order_[first]]) ++last;
      expand(first, last);
    }
    for (Arc& arc : out_.arcs) arc.dst = hypotheses_[arc.dst].kept_as;
    out_.finish();
    return std::move(out_);
  }

 private:
  // A state of the lattice with one of the model.
  struct Hypothesis {
    double spent;
    Index state;
    Index sibling;  // another at the same state of the lattice, or kNone
    Index kept_as;  // its state in the result, or kNone
  };

  struct Extension {
    double total;  // expected of the best whole path that takes it
    Index hypothesis;
    const Arc* arc;  // none: the path ends here
  };

  // States of equal rank compete. A rank is a position, raised until every arc leads to a higher.
  void rank_states() {
    rank_.assign(in_.size(), 0);
    for (Index state = 0; state < in_.size(); ++state) {
      rank_[state] = std::max<std::size_t>(rank_[state], in_.states[state].position);
      for (const Arc& arc : in_.leaving(state))
        rank_[arc.dst] = std::max(rank_[arc.dst], rank_[state] + 1);
    }
    order_.resize(in_.size());
    std::iota(order_.begin(), order_.end(), 0);
    if (!std::is_sorted(rank_.begin(), rank_.end())) {
      std::stable_sort(order_.begin(), order_.end(),
                       [&](Index a, Index b) { return rank_[a] < rank_[b]; });
    }
  }

  Index reach(Index state, const Index* model_state, double spent) {
    std::uint64_t key = pair_key(state, size_ ? model_state[0] : 0);
    for (std::size_t at = 1; at < size_; ++at) key = hashed(hashed(key, 0), model_state[at]);
    const Index found = numbers_(key);
    if (found == hypotheses_.size()) {
      hypotheses_.push_back({spent, state, newest_[state], kNone});
      for (std::size_t at = 0; at < size_; ++at) model_states_.push_back(model_state[at]);
      newest_[state] = found;
    }
    hypotheses_[found].spent = std::min(hypotheses_[found].spent, spent);
    least_[state] = std::min(least_[state], spent + in_.states[state].ahead);
    furthest_ = std::max(furthest_, rank_[state]);
    return found;
  }

  // The best expected total of the hypotheses that wait at this place in `order_` or later.
  double least_from(Index first) const {
    double least = kInfinity;
    for (Index at = first; at < in_.size() && rank_[order_[at]] <= furthest_; ++at) {
      least = std::min(least, least_[order_[at]]);
    }
    return least;
  }

  // A state's hypotheses within the limit, and its arcs with the least cost to the end by each.
  // If they make too many pairs, it sorts both lists, best first, and returns true.
  bool list_choices(Index state, double limit) {
    rivals_.clear();
    onward_.clear();
    for (Index each = newest_[state]; each != kNone; each = hypotheses_[each].sibling) {
      const double spent = hypotheses_[each].spent;
      if (spent + in_.states[state].ahead <= limit) rivals_.emplace_back(spent, each);
    }
    for (const Arc& arc : in_.leaving(state))
      onward_.emplace_back(arc.cost + in_.states[arc.dst].ahead, &arc);
    if (rivals_.size() * onward_.size() / 8 <= beam_.width) return false;
    std::sort(rivals_.begin(), rivals_.end());
    std::sort(onward_.begin(), onward_.end());
    return true;
  }

  // The extensions within the beam of the best path that has got this far, grouped by hypothesis.
  void choose(Index first, Index last) {
    double limit = least_from(first) + beam_.nats;
    extensions_.clear();
    for (Index at = first; at < last; ++at) {
      if (newest_[order_[at]] == kNone || least_[order_[at]] > limit) continue;
      const State& state = in_.states[order_[at]];
      const bool crowded = list_choices(order_[at], limit);
      for (const auto& [spent, each] : rivals_) {
        if (state.final < kInfinity) extensions_.push_back({spent + state.final, each, nullptr});
        for (const auto& [rest, arc] : onward_) {
          if (spent + rest <= limit) {
            extensions_.push_back({spent + rest, each, arc});
          } else if (crowded) {
            break;
          }
        }
        if (extensions_.size() / 2 > beam_.width) limit = keep_best(extensions_, beam_.width);
      }
    }
    if (extensions_.size() > beam_.width) keep_best(extensions_, beam_.width);
  }

  void expand(Index first, Index last) {
    choose(first, last);
    arcs_.clear();
    next_.clear();
    for (const Extension& extension : extensions_) {
      if (!extension.arc) continue;
      arcs_.push_back(*extension.arc);
      for (std::size_t at = 0; at < size_; ++at) {
        next_.push_back(model_states_[extension.hypothesis * size_ + at]);
      }
    }
    model_.step(next_.data(), arcs_);
    // Now that their costs are known, many fall out of the beam.
    double least = least_from(last);
    std::size_t nth = 0;
    for (Extension& extension : extensions_) {
      if (!extension.arc) continue;
      const Arc& arc = arcs_[nth++];
      extension.total =
          hypotheses_[extension.hypothesis].spent + arc.cost + in_.states[arc.dst].ahead;
      least = std::min(least, extension.total);
    }
    nth = 0;
    for (const Extension& extension : extensions_) {
      Hypothesis& from = hypotheses_[extension.hypothesis];
      const State& state = in_.states[from.state];
      if (from.kept_as == kNone) from.kept_as = out_.add_state(state.position, state.final);
      if (!extension.arc) continue;
      const Index* model_state = next_.data() + nth * size_;
      Arc arc = arcs_[nth++];
      if (extension.total > least + beam_.nats || extension.total == kInfinity) continue;
      arc.dst = reach(arc.dst, model_state, from.spent + arc.cost);
      out_.arcs.push_back(arc);
    }
  }

  const Lattice& in_;
  Model& model_;
  const Beam beam_;
  const std::size_t size_;
  Lattice out_;
  Numbering numbers_;
  std::vector<Hypothesis> hypotheses_;
  std::vector<Extension> extensions_;
  std::vector<std::pair<double, Index>> rivals_;
  std::vector<std::pair<double, const Arc*>> onward_;
  std::vector<Arc> arcs_;
  Labels model_states_, next_, order_;
  Labels newest_;              // hypothesis at each state of the lattice
  std::vector<double> least_;  // expected total of those hypotheses
  std::vector<std::size_t> rank_;
  std::size_t furthest_ = 0;
};

struct GrammarModel {
  const Backoff& grammar;
  const Words* words;
  Labels start{0};
  std::vector<Backoff::Step> steps{};

  void step(Index* states, std::vector<Arc>& arcs) {
    steps.resize(arcs.size());
    for (std::size_t at = 0; at < arcs.size(); ++at) {
      steps[at] = {states[at], words ? (*words)[arcs[at].label].label : arcs[at].label};
    }
    grammar.step_all(steps.data(), steps.size());
    for (std::size_t at = 0; at < arcs.size(); ++at) {
      const double cost = on_grid(steps[at].cost);
      states[at] = steps[at].state;
      arcs[at].cost = static_cast<float>(double{arcs[at].cost} - arcs[at].grammar + cost);
      arcs[at].grammar = static_cast<float>(cost);
    }
  }
};

struct ScorerModel {
  const std::vector<const Scorer*>& scorers;
  Words& words;
  Labels start;

  void step(Index* states, std::vector<Arc>& arcs) const {
    for (Arc& arc : arcs) {
      Index* state = std::exchange(states, states + start.size());
      if (!words[arc.label].unit) continue;
      double cost = arc.cost;
      for (const Scorer* scorer : scorers) {
        cost += on_grid(scorer->step(state, words, arc.label, arc.grammar));
        state += scorer->state_size;
      }
      arc.cost = static_cast<float>(cost);
    }
  }
};

}  // namespace

Lattice apply_grammar(const Lattice& lattice, const Backoff& grammar, const Labels& history,
                      Beam beam) {
  if (lattice.empty()) return lattice;
  GrammarModel model{grammar, lattice.words.get()};
  for (const Index label : history) grammar.step(model.start[0], label);
  return Composition(lattice, model, beam).run();
}

Lattice rescore(const Lattice& lattice, const std::vector<const Scorer*>& scorers, Words& history,
                Beam beam) {
  if (lattice.empty()) return lattice;
  check(lattice.words != nullptr, "only a lattice of words can be rescored");
  ScorerModel model{scorers, *lattice.words, {}};
  Labels before;
  for (Index word = 0; word < history.size(); ++word)
    before.push_back(model.words.copy(history, word));
  for (const Scorer* scorer : scorers) {
    Labels state(scorer->state_size);
    for (const Index word : before) scorer->step(state.data(), model.words, word, 0);
    model.start.insert(model.start.end(), state.begin(), state.end());
  }
  return Composition(lattice, model, beam).run();
}

}  // namespace kernel
