// The forward-backward algorithm for one direction of one sentence pair, in the model of Vogel, Ney
// and Tillmann, "HMM-Based Word Alignment in Statistical Translation". As in Och and Ney, "A
// Systematic Comparison of Various Statistical Alignment Models", an unlinked word keeps the
// position.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace fst_mt {

// Rows are padded to whole vectors.
class PaddedRows {
 public:
  static constexpr size_t kVector = 8;

  // Leaves the values undefined.
  void resize(size_t rows, size_t columns) {
    width_ = (columns + kVector - 1) / kVector * kVector;
    if (values_.size() < rows * width_) values_.resize(rows * width_);
  }
  float* operator[](size_t row) { return values_.data() + row * width_; }
  size_t width() const { return width_; }

 private:
  std::vector<float> values_;
  size_t width_ = 0;
};

// A row is a produced word. Column 0 is no word, and column i is the i-th given word from 1.
class Trellis {
 public:
  PaddedRows emissions, posteriors;

  // Sets the emissions to the products of a number for each given and each produced word.
  void reset(std::span<const float> given, std::span<const float> produced);

  // IBM Model 1, in which all positions are alike.
  void infer_without_order();

  // A jump of d words has the weight jumps[center + d], for |d| up to given + kVector. `centers`
  // has that for leaving the start, then one for leaving each given word, and last that for
  // reaching the end. Expected jumps are added to `counts`, unless it is null. Time: produced *
  // given^2.
  void infer(const float* jumps, std::span<const size_t> centers, float* counts);

 private:
  size_t given_ = 0, produced_ = 0;
  PaddedRows moves_, moves_back_, forward_, arrivals_, scratch_;
  std::vector<float> scales_;
};

}  // namespace fst_mt
