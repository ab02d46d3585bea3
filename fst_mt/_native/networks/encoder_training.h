// Backpropagation through an encoder.
#pragma once

#include "networks/encoder.h"
#include "networks/parameters.h"

namespace fst_mt {

class EncoderTrainer {
 public:
  EncoderTrainer(size_t rows, const std::vector<size_t>& sizes, Random& random);

  std::vector<Array<float>> weights() const;

  // Encode a sentence, less some of its input rows, and clear the gradient.
  const Encoding& forward(const WordFeatures& features, std::span<const int32_t> words,
                          std::span<const int32_t> extra_rows, float dropout);
  float* gradient(int32_t position) { return gradient_.data() + (position + 1) * encoder_.width(); }
  void backward(float rate);

 private:
  // Dense weights change once for several sentences: that costs more than one sentence's gradient.
  static constexpr int32_t kBatch = 16;
  void update_layers(float rate);

  Random& random_;
  std::vector<Parameters> parameters_;  // the embeddings, then each layer
  Encoder encoder_;
  Encoding encoding_;
  std::vector<std::vector<float>> transposed_, weight_gradients_;
  std::vector<float> gradient_, below_;
  int32_t pending_ = 0;
};

}  // namespace fst_mt
