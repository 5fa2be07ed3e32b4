// Cutting a list down to its cheapest items.
#pragma once

#include <algorithm>
#include <vector>

namespace kernel {

// Keeps the `width` items with the least `total`, in their order; in a tie, the earlier ones.
// There must be more than that many. Returns the greatest total kept.
template <class Item>
double keep_best(std::vector<Item>& items, std::size_t width) {
  std::vector<double> totals(items.size());
  std::transform(items.begin(), items.end(), totals.begin(),
                 [](const Item& item) { return item.total; });
  const auto last = totals.begin() + (width - 1);
  std::nth_element(totals.begin(), last, totals.end());
  const double limit = *last;
  auto ties = std::count(totals.begin(), last + 1, limit);
  std::size_t kept = 0;
  for (const Item& item : items) {
    const bool keeps = item.total < limit || (item.total == limit && ties-- > 0);
    items[kept] = item;
    kept += keeps;
  }
  items.resize(kept);
  return limit;
}

}  // namespace kernel
