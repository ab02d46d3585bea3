// Finds every place of an n-gram in a corpus. Built by fst_mt.units.suffixes.
#pragma once

#include <algorithm>

#include "containers/array.h"

namespace fst_mt {

struct SuffixArray {
  using Places = std::span<const int32_t>;

  Ragged<int32_t> text;    // each sentence ends with -1
  Ragged<int32_t> places;  // of each word in `text.values`, sorted by the words that follow

  std::span<const int32_t> sentence(size_t number) const {
    return text.values.slice(text.offsets[number], text.offsets[number + 1] - 1);
  }

  // Of the places of an n-gram of `length` words, those where `word` follows. O(log places).
  Places extend(Places found, size_t length, int32_t word) const {
    if (word < 0) return {};
    if (length == 0) return places[word];
    auto next = [&](int32_t place) { return text.values[place + length]; };
    return std::ranges::equal_range(found, word, {}, next);
  }

  Places find(std::span<const int32_t> words) const {
    Places found;
    for (size_t length = 0; length < words.size(); ++length)
      found = extend(found, length, words[length]);
    return found;
  }
};

}  // namespace fst_mt
