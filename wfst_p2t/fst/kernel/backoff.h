// A back-off n-gram as a deterministic acceptor with failure arcs. Each n-gram is a state of a
// tree, and the unigram of label w is state w + 1.
#pragma once

#include <utility>

#include "tree.h"

namespace kernel {

class Backoff {
 public:
  // `suffixes` has the failure state of each inner state past the bigrams.
  Backoff(Tree tree, Costs costs, Costs backoffs, Column suffixes)
      : tree_(std::move(tree)),
        costs_(std::move(costs)),
        backoffs_(std::move(backoffs)),
        suffixes_(std::move(suffixes)),
        size_(tree_.fan_out(0)),
        trigrams_(tree_.is_inner(size_) ? tree_.first[size_ + 1] : kNone),
        samples_(sampled(tree_.labels)) {}

  Index unigram(Index label) const {
    check(label < size_, "a label is not in the n-gram model");
    return label + 1;
  }

  // The state whose history is this one label.
  Index after(Index label) const { return tree_.is_inner(unigram(label)) ? unigram(label) : 0; }

  // The cost of a label after a state, which it then advances.
  double step(Index& state, Index label) const {
    Index history = state, found;
    const double cost = lookup(history, label, found);
    if (!tree_.is_inner(found)) found = history ? child(failure(history), label) : 0;
    state = shortened(found);
    return cost;
  }

  struct Step {
    Index state, label;
    double cost = 0;
    Index found = 0;
  };

  // `step` for each of them, but for label 0. It is faster, because the cache misses overlap.
  void step_all(Step* steps, std::size_t count) const;

  double cost(Index state, Index label) const {
    Index found;
    return lookup(state, label, found);
  }

  // Infinite unless the model lists this label after this state.
  double listed_cost(Index state, Index label) const {
    const Index found = tree_.child(state, label);
    return found == kNone ? kInfinity : costs_[found];
  }

  // What the label would cost after this one label's state, were that pair not listed.
  double backed_off_cost(Index state, Index label) const {
    return (tree_.is_inner(state) ? double{backoffs_[state]} : 0) + costs_[unigram(label)];
  }

  bool has_successors(Index state) const { return tree_.fan_out(state) > 0; }

 private:
  Index child(Index state, Index label) const {
    return state ? tree_.child(state, label) : unigram(label);
  }

  Index failure(Index state) const {
    if (state <= size_) return 0;
    const Index shorter =
        state < trigrams_ ? unigram(tree_.labels[state]) : suffixes_[state - trigrams_];
    check(shorter < state, "a back-off arc does not lead to a shorter history");
    return shorter;
  }

  // A history that changes no cost is forgotten, so that more paths share a state.
  Index shortened(Index state) const {
    check(state != kNone, "an n-gram lacks its suffix");
    while (state && !tree_.fan_out(state) && backoffs_[state] == 0) state = failure(state);
    return state;
  }

  static Column sampled(const Column& labels);
  void narrow_to_blocks(Probe* probes, std::size_t count) const;
  void lookup_all(Step** steps, std::size_t count) const;

  // Backs `state` off until it has the label, and sets `found` to that n-gram.
  double lookup(Index& state, Index label, Index& found) const {
    double cost = 0;
    while ((found = child(state, label)) == kNone) {
      cost += backoffs_[state];
      state = failure(state);
    }
    return cost + costs_[found];
  }

  Tree tree_;
  Costs costs_, backoffs_;
  Column suffixes_;
  Index size_, trigrams_;
  Column samples_;  // the first label of each block: small enough to stay in the cache
};

}  // namespace kernel
