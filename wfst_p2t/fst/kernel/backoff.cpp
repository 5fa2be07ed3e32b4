#include "backoff.h"

#include <vector>

namespace kernel {

namespace {

constexpr Index kBlock = 16;  // labels in a cache line

}  // namespace

Column Backoff::sampled(const Column& labels) {
  auto samples = std::make_shared<std::vector<Index>>((labels.size + kBlock - 1) / kBlock);
  for (std::size_t at = 0; at < samples->size(); ++at) (*samples)[at] = labels[at * kBlock];
  return {{reinterpret_cast<const std::uint8_t*>(samples->data()), samples->size(), sizeof(Index),
           samples}};
}

// Narrows each long range to the one block that could hold its value.
void Backoff::narrow_to_blocks(Probe* probes, std::size_t count) const {
  Probe blocks[kBatch];
  Probe* owners[kBatch];
  std::size_t size = 0;
  for (Probe* probe = probes; probe != probes + count; ++probe) {
    if (probe->count <= 2 * kBlock) continue;
    // The first block may begin before the range, but its sample decides nothing.
    const Index first = probe->low / kBlock, last = (probe->low + probe->count - 1) / kBlock;
    blocks[size] = {first, last + 1 - first, probe->value};
    owners[size++] = probe;
  }
  samples_.find_all(blocks, size);
  for (std::size_t at = 0; at < size; ++at) {
    Probe& probe = *owners[at];
    const Index end = std::min(probe.low + probe.count, (blocks[at].low + 1) * kBlock);
    probe.low = std::max(probe.low, blocks[at].low * kBlock);
    probe.count = end - probe.low;
    tree_.labels.prefetch(probe.low);
  }
}

// `lookup` for each step, except that it leaves out the cost of the n-gram found.
void Backoff::lookup_all(Step** steps, std::size_t count) const {
  Probe probes[kBatch];
  while (count) {
    std::size_t searching = 0;
    for (std::size_t at = 0; at < count; ++at) {
      Step& step = *steps[at];
      Index fan_out = 0;
      while (step.state && !(fan_out = tree_.fan_out(step.state))) {
        step.cost += backoffs_[step.state];
        step.state = failure(step.state);
      }
      if (!step.state) {
        step.found = unigram(step.label);
        continue;
      }
      backoffs_.prefetch(step.state);
      probes[searching] = {tree_.first[step.state], fan_out, step.label};
      steps[searching++] = &step;
    }
    narrow_to_blocks(probes, searching);
    tree_.labels.find_all(probes, searching);
    count = 0;
    for (std::size_t at = 0; at < searching; ++at) {
      Step& step = *steps[at];
      if (tree_.labels[probes[at].low] == step.label) {
        step.found = probes[at].low;
        costs_.prefetch(step.found);
        tree_.first.prefetch(step.found);
        backoffs_.prefetch(step.found);
        continue;
      }
      step.cost += backoffs_[step.state];
      step.state = failure(step.state);
      steps[count++] = &step;
    }
  }
}

void Backoff::step_all(Step* steps, std::size_t count) const {
  for (Step *first = steps, *last; first != steps + count; first = last) {
    last = first + std::min<std::size_t>(kBatch, steps + count - first);
    Step* waiting[kBatch];
    double costs[kBatch];
    std::size_t size = 0;
    for (Step* step = first; step != last; ++step) {
      if (step->label) waiting[size++] = step;
    }
    lookup_all(waiting, size);
    size = 0;
    for (Step* step = first; step != last; ++step) {
      costs[step - first] = step->label ? step->cost + costs_[step->found] : 0;
      if (!step->label || tree_.is_inner(step->found)) continue;
      // An n-gram of the highest order is no history, so its first word is dropped.
      step->found = 0;
      if (!step->state) continue;
      step->state = failure(step->state);
      waiting[size++] = step;
    }
    lookup_all(waiting, size);
    for (Step* step = first; step != last; ++step) {
      step->cost = costs[step - first];
      if (step->label) step->state = shortened(step->found);
      if (tree_.is_inner(step->state)) tree_.labels.prefetch(tree_.first[step->state]);
    }
  }
}

}  // namespace kernel
