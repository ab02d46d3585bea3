// The joint model: how much likelier a target word is, given the source around the word that it
// translates and the target words before it. fst_mt.models.joint describes the network.
#pragma once

#include <array>

#include "lattices/lattice.h"
#include "networks/encoder.h"

namespace fst_mt {

// A target word or kDropped, and which source word of its unit or sentence it translates.
struct Event {
  int32_t source, word;
};
constexpr int32_t kDropped = -1;

// For each row, its events as source, word, source, word... An unaligned target word goes with the
// next link. `links` holds source, target..., sorted by target.
Ragged<int32_t> list_events(const Array<int32_t>& source_lengths, const Ragged<int32_t>& targets,
                            const Ragged<int32_t>& links);

struct JointModel {
  static constexpr size_t kHistory = 3;
  // Rows of the target tables. Those of words follow.
  enum Symbol { kStart, kUnknownWord, kNothing };
  using History = std::array<int32_t, kHistory>;  // rows, the latest first

  WordFeatures features;
  Encoder encoder;
  Array<int32_t> target_rows;  // by target word
  Array<float> histories;      // kHistory vectors for each row
  Array<float> outputs;        // one vector for each row

  const float* vector(const Array<float>& table, size_t index) const {
    return table.slice(index * encoder.width(), (index + 1) * encoder.width()).data();
  }
  int32_t row_of(int32_t word) const { return word == kDropped ? kNothing : target_rows[word]; }

  static void push(History& history, int32_t row) {
    if (row != kNothing) history = {row, history[0], history[1]};
  }

  // `source` is from `encode`. Advances `history`.
  float score(const float* source, History& history, int32_t row) const {
    std::array<const float*, kHistory + 1> rows{source};
    for (size_t back = 0; back < kHistory; ++back)
      rows[back + 1] = vector(histories, history[back] * kHistory + back);
    push(history, row);
    return rectified_dot(vector(outputs, row), rows, encoder.width());
  }

  // A vector for each token. Its context is the cheapest input path, in source order.
  std::vector<float> encode(const Lattice& lattice) const;
};

}  // namespace fst_mt
