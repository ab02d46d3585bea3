// Word translation probabilities in both directions.
#pragma once

#include <algorithm>
#include <array>

#include "containers/array.h"
#include "containers/hash.h"

namespace fst_mt {

// The arrays of fst_mt.align.lexicon.Lexicon.
struct Lexicon {
  Array<int64_t> keys, first_key;
  Array<float> probabilities;
  float floor;

  // Of the target word given the source word, and the other way round. -1 is no word.
  std::array<float, 2> find(int32_t source, int32_t target) const {
    auto row = keys.slice(first_key[source + size_t{1}], first_key[source + size_t{2}]);
    int64_t key = pack(source + 1u, target + 1u);
    auto found = std::ranges::lower_bound(row, key);
    if (found == row.end() || *found != key) return {floor, floor};
    size_t number = &*found - keys.begin();
    return {probabilities[2 * number], probabilities[2 * number + 1]};
  }
};

}  // namespace fst_mt
