// Deterministic weighted acceptors of words that are computed on demand. A state is a few numbers,
// all 0 before the first word.
#pragma once

#include <functional>
#include <vector>

#include "backoff.h"
#include "words.h"

namespace kernel {

constexpr Index kSentenceStart = 1, kSentenceEnd = 2, kUnknown = 3;

struct Scorer {
  explicit Scorer(std::size_t size) : state_size(size) {}
  virtual ~Scorer() = default;
  // What a word adds to a path, given what G charged for it. It advances `state`.
  virtual double step(Index* state, Words& words, Index word, double grammar_cost) const = 0;

  const std::size_t state_size;
};

// A model of the classes of words: one n-gram, or two that a third mixes. It adds what the context
// is worth to that model, and takes away what it was worth to G.
struct ClassScorer : Scorer {
  ClassScorer(std::vector<Backoff> models, Column classes, Costs alone, Backoff grammar,
              double weight, double grammar_weight);
  double step(Index* state, Words& words, Index word, double grammar_cost) const override;

  std::vector<Backoff> models;  // the third's cost is -ln of the first's share for the next word
  Column classes;
  Costs alone;
  Backoff grammar;
  double weight, grammar_weight;
};

// G interpolated with a bigram for each distance from 2 up.
struct SkipScorer : Scorer {
  SkipScorer(std::vector<Backoff> bigrams, std::vector<double> shares, double weight);
  double step(Index* state, Words& words, Index word, double grammar_cost) const override;

  std::vector<Backoff> bigrams;
  std::vector<double> shares;  // G's comes first
  double weight;
};

// G interpolated with the likeliest listed pair of the word and one from 2 to `distance` back.
struct TriggerScorer : Scorer {
  TriggerScorer(Backoff pairs, std::size_t distance, double share, double most_ratio,
                double weight);
  double step(Index* state, Words& words, Index word, double grammar_cost) const override;

  Backoff pairs;
  double share, most_ratio, weight;
};

// For each word from 2 to `distance` back, how much more often this one follows it than by chance.
// A table's listed cost is -ln of a pair's count, and its backed-off cost -ln of the expected
// count.
struct RatioScorer : Scorer {
  RatioScorer(std::vector<Backoff> tables, std::size_t distance, double pseudo_count,
              double distance_pseudo_count, double weight);
  double step(Index* state, Words& words, Index word, double grammar_cost) const override;

  std::vector<Backoff> tables;  // one for all distances, and then perhaps one for each
  double pseudo_count, distance_pseudo_count, weight;
};

// What the context is worth to an n-gram of letters.
struct LetterScorer : Scorer {
  LetterScorer(Backoff model, Column labels, Labels runs, Costs alone, double weight);
  double step(Index* state, Words& words, Index word, double grammar_cost) const override;

  Backoff model;
  Column labels;  // by code point
  Labels runs;    // labels that stand for a whole run of letters
  Costs alone;
  double weight;
};

// Dot products of a word's vectors with those of the `distance` words before it. A row has three
// vectors of bytes around 128: for just before a word, just after one, and further from one.
struct VectorScorer : Scorer {
  VectorScorer(Column rows, Column vectors, std::size_t size, std::size_t distance,
               double near_weight, double far_weight);
  double step(Index* state, Words& words, Index word, double grammar_cost) const override;
  int dot(std::size_t first, std::size_t second) const;

  Column rows, vectors;
  std::size_t size;
  double near_weight, far_weight;
};

// Two numbers for each of some 64-bit keys, which are sorted into buckets by their highest bits.
struct HashTable {
  // Adds the key's numbers to these, and says whether it has any.
  bool add(std::uint64_t key, double& count, double& weight) const;

  Column first, low_bits;  // of each bucket, and of each key
  Costs counts, weights;
  Index shift;
};

// G interpolated with counts of words and of pairs, less a weight for each n-gram of up to three.
// Words are known by a hash of their text, and an n-gram's words must each be in a table too.
struct CacheScorer : Scorer {
  struct Mixture {
    double scale;  // of every number in the tables
    double word_share, word_unit, word_gain;
    double pair_share, pair_prior, pair_gain;
  };

  CacheScorer(std::vector<HashTable> tables, Mixture mixture);
  double step(Index* state, Words& words, Index word, double grammar_cost) const override;
  bool find(std::uint64_t key, double& count, double& weight) const;

  std::vector<HashTable> tables;
  Mixture mixture;
};

// The caller's function of two neighbouring words, where either comes from a given source.
struct PairScorer : Scorer {
  using Function = std::function<double(Words&, Index previous, Index word, double grammar_cost)>;
  PairScorer(Function function, Index source);
  double step(Index* state, Words& words, Index word, double grammar_cost) const override;

  Function function;
  Index source;
};

}  // namespace kernel
