// Translation units by their source side. fst_mt.units.layout describes the arrays.
#pragma once

#include "containers/score_table.h"
#include "containers/trie.h"
#include "containers/vocabulary.h"
#include "lattices/lattice.h"

namespace fst_mt {

struct UnitTable {
  struct Unit {
    uint32_t target, tuples;  // where they begin in their pools
    uint32_t shape, orientations;
  };
  struct Shape {
    uint32_t source_length, target_length, tuple_count, links;
  };

  Vocabulary source_words, target_words;
  Trie trie;
  Array<int32_t> first_unit;  // by node
  Array<Unit> units;
  Array<Shape> shapes;
  Array<int32_t> target_pool, tuple_pool;
  ScoreTable scores;
  Array<float> orientations;  // rows of 2 * `orientation_count`
  size_t columns, orientation_count;

  int32_t source_word(const Token& token) const {
    if (!token.part) return source_words.find(token.word);
    int32_t word = source_words.find(token.word + ' ' + std::to_string(token.part));
    // If training never split this word, its first part says it all.
    return word < 0 && token.part == 1 ? source_words.find(token.word) : word;
  }
  const Shape& shape_of(size_t unit) const { return shapes[units[unit].shape]; }
  std::span<const int32_t> target_of(size_t unit) const {
    const size_t begin = units[unit].target;
    return target_pool.slice(begin, begin + shape_of(unit).target_length);
  }
  std::span<const int32_t> tuples_of(size_t unit) const {
    const size_t begin = units[unit].tuples;
    return tuple_pool.slice(begin, begin + shape_of(unit).tuple_count);
  }
  auto scores_of(size_t unit) const { return scores.row(unit); }
  // Towards the unit before, and then towards the one after.
  std::span<const float> orientations_of(size_t unit) const {
    const size_t width = 2 * orientation_count, row = units[unit].orientations;
    return orientations.slice(row * width, (row + 1) * width);
  }
};

}  // namespace fst_mt
