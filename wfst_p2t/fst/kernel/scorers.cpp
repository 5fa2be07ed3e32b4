#include "scorers.h"

#include <algorithm>
#include <cmath>

#include "numbering.h"

namespace kernel {
namespace {

constexpr std::size_t kLongestDistance = 64, kLongestVector = 256;
constexpr std::uint64_t kTextBase = 0x100000001B3ULL;

// Puts the newest word in front of the last few.
void shift(Index* state, std::size_t size, Index newest) {
  std::copy_backward(state, state + size - 1, state + size);
  state[0] = newest;
}

double smoothed_ratio(const Backoff& table, Index earlier, Index label, double prior,
                      double pseudo_count) {
  const Index state = table.unigram(earlier);
  return (std::exp(-table.listed_cost(state, label)) + pseudo_count) /
         (std::exp(-table.backed_off_cost(state, label)) + pseudo_count / prior);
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

RatioScorer::RatioScorer(std::vector<Backoff> tables, std::size_t distance, double pseudo_count,
                         double distance_pseudo_count, double weight)
    : Scorer(distance),
      tables(std::move(tables)),
      pseudo_count(pseudo_count),
      distance_pseudo_count(distance_pseudo_count),
      weight(weight) {
  check(distance && distance <= kLongestDistance, "a distance is out of range");
  check(this->tables.size() == 1 || this->tables.size() == distance, "a distance has no table");
}

double RatioScorer::step(Index* state, Words& words, Index word, double) const {
  const Index unit = words[word].unit;
  double product = 1;
  for (std::size_t back = 1; back < state_size; ++back) {
    if (!state[back]) continue;
    const double ratio = smoothed_ratio(tables[0], state[back], unit, 1, pseudo_count);
    product *= tables.size() == 1
                   ? ratio
                   : smoothed_ratio(tables[back], state[back], unit, ratio, distance_pseudo_count);
  }
  shift(state, state_size, unit);
  return -weight * std::log(product);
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

bool HashTable::add(std::uint64_t key, double& count, double& weight) const {
  const auto bucket = static_cast<std::size_t>(key >> shift);
  for (Index at = first[bucket], end = first[bucket + 1]; at < end; ++at) {
    if (low_bits[at] != static_cast<Index>(key)) continue;
    count += counts[at];
    weight += weights[at];
    return true;
  }
  return false;
}

CacheScorer::CacheScorer(std::vector<HashTable> tables, Mixture mixture)
    : Scorer(3), tables(std::move(tables)), mixture(mixture) {
  for (const HashTable& table : this->tables) check(table.shift < 64, "a shift is out of range");
}

bool CacheScorer::find(std::uint64_t key, double& count, double& weight) const {
  bool found = false;
  for (const HashTable& table : tables) found |= table.add(key, count, weight);
  return found;
}

// The state is the last word, the one before it, and the last one's count. A word that no table has
// is 0, so that paths which differ only in such words merge.
double CacheScorer::step(Index* state, Words& words, Index word, double grammar_cost) const {
  const Word& own = words.spelt(word);
  std::uint64_t sum = 0;
  for (Index at = own.text.size; at--;) sum = sum * kTextBase + words.labels(own.text)[at] + 1;
  const auto id = static_cast<Index>(hashed(sum, 0));
  double count = 0, pair = 0, triple = 0, weight = 0;
  std::uint64_t key = hashed(0, id);
  const bool known = own.text.size && find(key, count, weight);
  const bool paired = known && state[0] && find(key = hashed(key, state[0]), pair, weight);
  if (paired && state[1]) find(hashed(key, state[1]), triple, weight);

  const Mixture& m = mixture;
  const double before = m.scale * load<float>(reinterpret_cast<const std::uint8_t*>(state + 2));
  const auto rounded = static_cast<float>(count);
  state[1] = paired ? state[0] : 0;
  state[0] = known ? id : 0;
  std::memcpy(state + 2, &rounded, sizeof rounded);
  if (!own.text.size) return 0;

  const double rarity = known ? std::exp(std::min(grammar_cost + own.cost, 50.0)) : 0;
  const double pair_unit = m.pair_share / (before + m.pair_prior);
  const double ratio = 1 - m.word_share - pair_unit * before +
                       m.scale * count * std::min(m.word_unit * rarity, m.word_gain) +
                       m.scale * pair * std::min(pair_unit * rarity, m.pair_gain);
  return -std::log(ratio) - m.scale * weight;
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
