// Recombination, for the hypotheses of the stack search and the items of the chart.
#pragma once

#include <utility>
#include <vector>

#include "containers/flat_map.h"

namespace fst_mt {

// Add `entry` to `all`, and return whether it is the first with this key. Of those with one key the
// best stands in the place of the first, and its `alternative` leads to the others.
//
// Precondition: nothing points to the entries in `keys` yet.
template <class Entry>
bool recombine(std::vector<Entry>& all, FlatMap& keys, uint64_t key, Entry entry) {
  auto [first, is_new] = keys.insert(key, all.size());
  if (!is_new) {
    Entry& winner = all[first];
    int32_t others = winner.alternative;
    if (entry.score > winner.score) std::swap(entry, winner);
    entry.alternative = others;
    winner.alternative = all.size();
  }
  all.push_back(entry);
  return is_new;
}

}  // namespace fst_mt
