// Backpropagation through an encoder.
#pragma once

#include "networks/encoder.h"
#include "networks/parameters.h"

namespace fst_mt {

class EncoderTrainer {
 public:
  EncoderTrainer(size_t rows, const std::vector<size_t>& sizes, Random& random);

  std::vector<Array<float>> weights() const;

  // Add a sentence to the next group, and return the position of its first word.
  int32_t add(const WordFeatures& features, std::span<const int32_t> words,
              std::span<const int32_t> extra_rows);
  // Encode the group, less some of its input rows, and clear the gradient.
  const Encoding& forward(float dropout);
  float* gradient(int32_t position) { return gradient_.data() + (position + 1) * encoder_.width(); }
  // Returns whether this group completes a batch.
  bool backward(float rate);

 private:
  // Dense weights change once for several sentences: that costs more than one sentence's gradient.
  static constexpr size_t kBatch = 16;
  // The transposed weights, which only pass gradients back, may lag by this many batches.
  static constexpr size_t kLag = 4;

  void pass_back(size_t layer);
  void transpose();

  Random& random_;
  std::vector<Parameters> parameters_;  // the embeddings, then each layer
  Encoder encoder_;
  Encoding encoding_;
  std::vector<AlignedFloats> transposed_, weight_gradients_;
  AlignedFloats gradient_, window_gradients_;
  size_t group_ = 0, pending_ = 0;  // sentences in the group, and in the batch before it
  size_t batches_ = 0;
};

}  // namespace fst_mt
