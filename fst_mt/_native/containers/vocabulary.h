// Words and their numbers, in arrays that can be mapped from disk.
#pragma once

#include <string>
#include <string_view>

#include "containers/array.h"

namespace fst_mt {

struct Vocabulary {
  Ragged<uint8_t> spellings;  // UTF-8
  Array<int32_t> slots;       // open addressing; -1 is free

  // Precondition: the words are distinct.
  static Vocabulary build(const std::vector<std::string_view>& words);

  // The number of `word`, or -1.
  int32_t find(std::string_view word) const;

  // The length in characters and the number of each word that `text` begins with.
  std::vector<std::pair<int32_t, int32_t>> prefixes(std::string_view text) const;

  std::string_view operator[](size_t id) const {
    auto bytes = spellings[id];
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
  }
  size_t size() const { return spellings.size(); }
};

}  // namespace fst_mt
