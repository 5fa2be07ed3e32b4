#include "scorers.h"

#include <algorithm>
#include <cmath>

namespace kernel {
namespace {

constexpr std::size_t kLongestDistance = 64, kLongestVector = 256;

// Puts the newest word in front of the last few.
void shift(Index* state, std::size_t size, Index newest) {
  std::copy_backward(state, state + size - 1, state + size);
  state[0] = newest;
}

}  // namespace

ClassScorer::ClassScorer(std::vector<Backoff> models, Column classes, Costs alone, Backoff grammar,
                         double weight, double grammar_weight)
    : Scorer(models.size() == 1 ? 1 : 4),
      models(std::move(models)),
      classes(std::move(classes)),
      alone(std::move(alone)),
      grammar(std::move(grammar)),
      weight(weight),
      grammar_weight(grammar_weight) {
  check(this->models.size() == 1 || this->models.size() == 3, "a mixture needs three n-grams");
}

double ClassScorer::step(Index* state, Words& words, Index word, double grammar_cost) const {
  const Index own = classes[words[word].unit];
  double cost = models[0].step(state[0], own);
  if (models.size() == 3) {
    // The state's last number holds the bits of the mixing n-gram's cost for the word before.
    float gate;
    std::memcpy(&gate, &state[3], sizeof gate);
    const double share = std::exp(-double{gate}), other = models[1].step(state[1], own);
    cost = -std::log(share * std::exp(-cost) + (1 - share) * std::exp(-other) + 1e-30);
    gate = static_cast<float>(models[2].step(state[2], own));
    std::memcpy(&state[3], &gate, sizeof gate);
  }
  return weight * (cost - alone[own]) +
         grammar_weight * (grammar.cost(0, words[word].label) - grammar_cost);
}

SkipScorer::SkipScorer(std::vector<Backoff> bigrams, std::vector<double> shares, double weight)
    : Scorer(shares.size()),
      bigrams(std::move(bigrams)),
      shares(std::move(shares)),
      weight(weight) {
  check(state_size == this->bigrams.size() + 1, "each bigram needs a share, and so does G");
}

double SkipScorer::step(Index* state, Words& words, Index word, double grammar_cost) const {
  const Index unit = words[word].unit;
  double total = shares[0] * std::exp(-grammar_cost);
  for (std::size_t back = 1; back < state_size; ++back) {
    const Backoff& bigram = bigrams[back - 1];
    total += shares[back] * std::exp(-bigram.cost(bigram.after(state[back]), unit));
  }
  shift(state, state_size, unit);
  return weight * (-std::log(total + 1e-300) - grammar_cost);
}

TriggerScorer::TriggerScorer(Backoff pairs, std::size_t distance, double share, double most_ratio,
                             double weight)
    : Scorer(distance),
      pairs(std::move(pairs)),
      share(share),
      most_ratio(most_ratio),
      weight(weight) {
  check(distance && distance <= kLongestDistance, "a distance is out of range");
}

double TriggerScorer::step(Index* state, Words& words, Index word, double grammar_cost) const {
  const Index unit = words[word].unit;
  double least = kInfinity;
  for (std::size_t back = 1; back < state_size; ++back) {
    if (state[back]) least = std::min(least, pairs.listed_cost(state[back], unit));
  }
  // A word that begins no pair is forgotten, so that more paths share a state.
  shift(state, state_size, pairs.has_successors(pairs.unigram(unit)) ? pairs.unigram(unit) : 0);
  const double ratio = least < kInfinity ? std::min(std::exp(grammar_cost - least), most_ratio) : 0;
  return -weight * std::log(1 - share + share * ratio);
}

LetterScorer::LetterScorer(Backoff model, Column labels, Labels runs, Costs alone, double weight)
    : Scorer(1),
      model(std::move(model)),
      labels(std::move(labels)),
      runs(std::move(runs)),
      alone(std::move(alone)),
      weight(weight) {}

double LetterScorer::step(Index* state, Words& words, Index word, double) const {
  const Word& own = words.spelt(word);
  if (own.unit == kSentenceStart || own.unit == kSentenceEnd) {
    return weight * (model.step(*state, own.unit) - alone[own.unit]);
  }
  double cost = 0;
  for (Index at = 0, previous = kNone; at < own.text.size; ++at) {
    const Index letter = words.labels(own.text)[at];
    const Index label = letter < labels.size ? labels[letter] : kUnknown;
    if (label == previous && std::find(runs.begin(), runs.end(), label) != runs.end()) continue;
    cost += model.step(*state, label) - alone[label];
    previous = label;
  }
  return weight * cost;
}

VectorScorer::VectorScorer(Column rows, Column vectors, std::size_t size, std::size_t distance,
                           double near_weight, double far_weight)
    : Scorer(distance),
      rows(std::move(rows)),
      vectors(std::move(vectors)),
      size(size),
      near_weight(near_weight),
      far_weight(far_weight) {
  check(distance && distance <= kLongestDistance, "a distance is out of range");
  check(size && size <= kLongestVector && this->vectors.width == 1, "vectors have another form");
}

int VectorScorer::dot(std::size_t first, std::size_t second) const {
  const std::uint8_t* a = vectors.item(first * size + size - 1) - (size - 1);
  const std::uint8_t* b = vectors.item(second * size + size - 1) - (size - 1);
  int sum = 0;
  for (std::size_t at = 0; at < size; ++at) {
    sum += static_cast<std::int16_t>(a[at] - 128) * static_cast<std::int16_t>(b[at] - 128);
  }
  return sum;
}

double VectorScorer::step(Index* state, Words& words, Index word, double) const {
  const Index row = rows[words[word].unit];
  const std::size_t own = std::size_t{3} * row;
  const int adjacent = dot(std::size_t{3} * state[0], own + 1);
  int distant = 0;
  for (std::size_t back = 1; back < state_size; ++back) {
    if (state[back]) distant += dot(std::size_t{3} * state[back] + 2, own + 2);
  }
  shift(state, state_size, row);
  return -near_weight * adjacent - far_weight * distant;
}

PairScorer::PairScorer(Function function, Index source)
    : Scorer(1), function(std::move(function)), source(source) {}

double PairScorer::step(Index* state, Words& words, Index word, double grammar_cost) const {
  const Index previous = std::exchange(*state, word + 1) - 1;
  if (previous == kNone || (words[previous].source != source && words[word].source != source)) {
    return 0;
  }
  return function(words, previous, word, grammar_cost);
}

}  // namespace kernel
