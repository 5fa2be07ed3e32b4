#include "words.h"

#include "operations.h"

namespace kernel {

Index Words::copy(Words& other, Index word, double added_cost) {
  Word own = other.spelt(word);
  own.cost = static_cast<float>(own.cost + added_cost);
  for (Slice* slice : {&own.reading, &own.text}) {
    *slice = keep(Labels(other.labels(*slice), other.labels(*slice) + slice->size));
  }
  return add(own);
}

void Words::prefetch(const Labels& some) const {
  for (const Index word : some) {
    if (const Word& own = words_.at(word); own.text.first == kNone) {
      lexicon_->letters.prefetch(lexicon_->first_letter[static_cast<Index>(own.entry)]);
    }
  }
}

void Words::spell(Word& word) {
  const Lexicon& lexicon = *lexicon_;
  const auto entry = static_cast<Index>(word.entry);
  if (entry < lexicon.spellers.size() && lexicon.spellers[entry]) {
    const Labels reading(labels(word.reading), labels(word.reading) + word.reading.size);
    const Lattice spellings = transduce(chain(reading), *lexicon.spellers[entry], kInfinity);
    word.text = keep(best_path(spellings).value_or(Path{}).labels);
  } else {
    word.text.first = static_cast<Index>(pool_.size());
    for (Index at = lexicon.first_letter[entry]; at < lexicon.first_letter[entry + 1]; ++at) {
      pool_.push_back(lexicon.letters[at]);
    }
    word.text.size = static_cast<Index>(pool_.size()) - word.text.first;
  }
  for (Index at = 0; at < word.text.size; ++at) {
    check(labels(word.text)[at] <= 0x10FFFF, "a letter is not a character");
  }
  word.deferred = !word.text.size || word.source == lexicon.copy_source;
}

}  // namespace kernel
