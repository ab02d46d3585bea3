// Rows of scores, exact or in one byte each. fst_mt.units.score_table builds them.
#pragma once

#include <ranges>

#include "containers/array.h"

namespace fst_mt {

struct ScoreTable {
  static constexpr size_t kLevels = 256;

  Array<float> values;   // the rows; or with `codes`, kLevels for each column
  Array<uint8_t> codes;  // the rows, or empty
  size_t columns = 0;

  float at(size_t row, size_t column) const {
    const size_t place = row * columns + column;
    return values[codes.empty() ? place : column * kLevels + codes[place]];
  }
  auto row(size_t row) const {
    return std::views::iota(size_t{0}, columns) |
           std::views::transform([this, row](size_t column) { return at(row, column); });
  }
};

}  // namespace fst_mt
