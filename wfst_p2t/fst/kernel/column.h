// Read-only views of mapped arrays. Every read is checked, because the file may be damaged.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <stdexcept>
#include <utility>

namespace kernel {

using Index = std::uint32_t;
constexpr Index kNone = std::numeric_limits<Index>::max();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Damaged : std::runtime_error {
  using std::runtime_error::runtime_error;
};

[[noreturn]] inline void damaged(const char* problem) { throw Damaged(problem); }

inline void check(bool holds, const char* problem) {
  if (!holds) damaged(problem);
}

// Costs are multiples of 2^-14 nats. Their sums are then exact, so that a tie is a tie in
// whatever order they were added.
inline double on_grid(double cost) {
  constexpr double kShift = 3.0 * (1ULL << 37);
  check(cost > -1e9, "a cost is not a number, or is far below zero");
  return cost < 1e9 ? cost + kShift - kShift : kInfinity;
}

template <class T>
T load(const std::uint8_t* at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

struct Buffer {
  const std::uint8_t* data = nullptr;
  std::size_t size = 0;   // in items
  std::size_t width = 1;  // bytes in an item
  std::shared_ptr<const void> owner;

  const std::uint8_t* item(std::size_t at) const {
    check(at < size, "an index is out of range");
    return data + at * width;
  }

  // Starts loading an item that will be read soon. The search mostly waits for memory.
  void prefetch([[maybe_unused]] std::size_t at) const {
#ifdef __GNUC__
    if (at < size) __builtin_prefetch(data + at * width);
#endif
  }
};

constexpr std::size_t kBatch = 64;  // the most searches that run in step

// A value to look for among `count` sorted items.
struct Probe {
  Index low, count, value;
};

// Unsigned integers of 1, 2 or 4 bytes.
struct Column : Buffer {
  Index operator[](std::size_t at) const {
    const std::uint8_t* bytes = item(at);
    return width == 4 ? load<Index>(bytes) : width == 2 ? load<std::uint16_t>(bytes) : *bytes;
  }

  // The index of a value among the sorted items from `low` to `high`, or kNone.
  Index find(Index low, Index high, Index value) const {
    if (low == high) return kNone;
    check(low < high && high <= size, "a range is out of order");
    if (width == 4) return search<Index>(low, high - low, value);
    if (width == 2) return search<std::uint16_t>(low, high - low, value);
    return search<std::uint8_t>(low, high - low, value);
  }

  // Many searches in step, so that their cache misses overlap. Each `low` becomes the last item
  // that is not above the value, or stays where it is.
  void find_all(Probe* probes, std::size_t count) const {
    if (width == 4) return search_all<Index>(probes, count);
    if (width == 2) return search_all<std::uint16_t>(probes, count);
    return search_all<std::uint8_t>(probes, count);
  }

 private:
  // One step of a binary search, without a branch. It does nothing to a range of one item.
  template <class T>
  void halve(Index& low, Index& count, Index value) const {
    const Index middle = low + count / 2;
    low = load<T>(data + sizeof(T) * middle) <= value ? middle : low;
    count -= count / 2;
  }

  template <class T>
  void search_all(Probe* probes, std::size_t count) const {
    Probe* waiting[kBatch];
    std::size_t left = 0;
    for (Probe* probe = probes; probe != probes + count; ++probe) {
      check(probe->count && std::size_t{probe->low} + probe->count <= size,
            "a range is out of order");
      waiting[left++] = probe;
    }
    while (left) {
      for (std::size_t at = 0, round = std::exchange(left, 0); at < round; ++at) {
        Probe* probe = waiting[at];
        Index low = probe->low, rest = probe->count;
        for (int halving = 0; halving < 4; ++halving) halve<T>(low, rest, probe->value);
        probe->low = low;
        probe->count = rest;
        waiting[left] = probe;
        left += probe->count > 1;
      }
    }
  }

  template <class T>
  Index search(Index low, Index count, Index value) const {
    while (count > 1) halve<T>(low, count, value);
    return load<T>(data + sizeof(T) * low) == value ? low : kNone;
  }
};

// Floating-point numbers of 2 or 4 bytes.
struct Costs : Buffer {
  float operator[](std::size_t at) const {
    const std::uint8_t* bytes = item(at);
    return width == 4 ? load<float>(bytes) : widened(load<std::uint16_t>(bytes));
  }

 private:
  static float widened(std::uint32_t half) {
    const bool finite = (half & 0x7C00) != 0x7C00;
    const std::uint32_t bits =
        (half & 0x8000) << 16 | (half & 0x7FFF) << 13 | (finite ? 0 : 0x7F800000);
    float value;
    std::memcpy(&value, &bits, sizeof value);
    return value * 0x1p112f;  // the difference between the two exponent biases
  }
};

}  // namespace kernel
