// The table of words that a word lattice's labels index.
#pragma once

#include <vector>

#include "lexicon.h"

namespace kernel {

using Labels = std::vector<Index>;

struct Slice {
  Index first = 0, size = 0;
};

struct Word {
  Index start, end;
  Index label, unit;  // for G, and for other scorers
  float cost;         // all that is known before G
  float estimate;     // of its cost in G
  Index source;
  std::int64_t entry;
  Slice reading;
  Slice text = {kNone, 0};  // until it is needed, the lexicon holds it
  bool deferred = false;    // the caller writes it, so only its place tells it from others
};

class Words {
 public:
  explicit Words(std::shared_ptr<const Lexicon> lexicon = nullptr) : lexicon_(std::move(lexicon)) {}

  Index add(const Word& word) {
    words_.push_back(word);
    return size() - 1;
  }

  Index copy(Words& other, Index word, double added_cost = 0);

  Slice keep(const Labels& labels) {
    const Slice slice{static_cast<Index>(pool_.size()), static_cast<Index>(labels.size())};
    pool_.insert(pool_.end(), labels.begin(), labels.end());
    return slice;
  }

  // Valid until the next word is added or spelt.
  const Index* labels(Slice slice) const { return pool_.data() + slice.first; }

  const Word& operator[](Index word) const { return words_.at(word); }

  // The word, with `text` and `deferred` filled in.
  const Word& spelt(Index word) {
    Word& own = words_.at(word);
    if (own.text.first == kNone) spell(own);
    return own;
  }

  // Starts loading the texts of these words.
  void prefetch(const Labels& some) const;

  Index size() const { return static_cast<Index>(words_.size()); }
  void reserve(std::size_t count) { words_.reserve(count); }

 private:
  void spell(Word& word);

  std::shared_ptr<const Lexicon> lexicon_;
  std::vector<Word> words_;
  Labels pool_;
};

}  // namespace kernel
