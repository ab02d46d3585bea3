// Translation units by their source side. Built by fst_mt.units.table, which describes the arrays.
#pragma once

#include "containers/trie.h"
#include "containers/vocabulary.h"
#include "lattices/lattice.h"

namespace fst_mt {

struct UnitTable {
  Vocabulary source_words, target_words;
  Trie trie;
  Array<int64_t> first_unit;  // by node
  Ragged<int32_t> targets, tuples;
  Array<float> scores;        // a row of `columns` for each unit
  Array<float> orientations;  // a row of 2 * `orientation_count` for each unit
  size_t columns, orientation_count;

  int32_t source_word(const Token& token) const {
    if (!token.part) return source_words.find(token.word);
    int32_t word = source_words.find(token.word + ' ' + std::to_string(token.part));
    // If training never split this word, its first part says it all.
    return word < 0 && token.part == 1 ? source_words.find(token.word) : word;
  }
  std::span<const float> scores_of(size_t unit) const {
    return scores.slice(unit * columns, (unit + 1) * columns);
  }
};

}  // namespace fst_mt
