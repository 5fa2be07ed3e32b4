// A hash table that gives each distinct key a number: the states of a composition.
#pragma once

#include <vector>

#include "column.h"

namespace kernel {

inline std::uint64_t pair_key(Index high, Index low) { return std::uint64_t{high} << 32 | low; }

// A hash of a sequence, one value at a time. At 64 bits it is used in place of the sequence.
inline std::uint64_t hashed(std::uint64_t hash, Index value) {
  hash = (hash + value + 1) * 0x9E3779B97F4A7C15ULL;
  hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93ULL;
  return hash ^ hash >> 32;
}

class Numbering {
 public:
  explicit Numbering(std::size_t expected = 0) {
    while (std::size_t{1} << bits_ < 2 * expected) ++bits_;
    slots_.assign(std::size_t{1} << bits_, 0);
    keys_.reserve(expected);
  }

  // The key's number. A new key gets the next one, counting from 0.
  Index operator()(std::uint64_t key) {
    Index& slot = slot_of(key);
    if (slot) return slot - 1;
    keys_.push_back(key);
    slot = size();
    if (2 * keys_.size() > slots_.size()) grow();
    return size() - 1;
  }

  // The key's number, or kNone.
  Index find(std::uint64_t key) { return slot_of(key) - 1; }

  bool insert(std::uint64_t key) {
    const Index next = size();
    return (*this)(key) == next;
  }

  Index size() const { return static_cast<Index>(keys_.size()); }
  std::uint64_t key(Index number) const { return keys_[number]; }

 private:
  Index& slot_of(std::uint64_t key) {
    std::size_t at = key * 0x9E3779B97F4A7C15ULL >> (64 - bits_);
    while (slots_[at] && keys_[slots_[at] - 1] != key) at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  }

  void grow() {
    slots_.assign(std::size_t{1} << ++bits_, 0);
    for (Index number = 0; number < size(); ++number) slot_of(keys_[number]) = number + 1;
  }

  int bits_ = 6;
  std::vector<Index> slots_;  // a key's number + 1, or 0
  std::vector<std::uint64_t> keys_;
};

}  // namespace kernel
