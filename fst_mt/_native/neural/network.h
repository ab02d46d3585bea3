// The encoder-decoder of fst_mt.neural.network, forwards only. A test holds it to PyTorch.
#pragma once

#include "containers/array.h"
#include "networks/matrix.h"

namespace fst_mt {

// An affine map, as `in_panels` stores it. `outputs` is a multiple of kPanel.
struct Layer {
  static constexpr size_t kPanel = 64;

  Array<float> panels;
  size_t inputs = 0, outputs = 0;

  // For each row of `values`.
  AlignedFloats operator()(const AlignedFloats& values) const;
};

struct Network {
  static constexpr int32_t kBoundary = 0, kUnknown = 1;

  // In the order of the members.
  explicit Network(const std::vector<Array<float>>& weights);

  Array<float> source, target, output_bias, norms;
  Layer forward, backward, memory, first, second, jumps, gated, mixed;
  size_t width;
};

// The network with one source, which ends in kBoundary. Its softmax is over the given `outputs`.
class Reading {
 public:
  Reading(const Network& network, std::span<const int32_t> source,
          std::span<const int32_t> outputs);

  // With a row for each hypothesis.
  struct Step {
    AlignedFloats states, log_probabilities, attention;
  };
  // Each hypothesis goes on from its row of `before` with a token. Before the first is `Step{}`.
  Step step(const Step& before, std::span<const int32_t> parents,
            std::span<const int32_t> tokens) const;

  size_t row_size() const { return output_.outputs; }  // of `log_probabilities`

 private:
  AlignedFloats attend(size_t which, const AlignedFloats& hidden, AlignedFloats& attention) const;

  const Network& network_;
  size_t length_;
  AlignedFloats memory_;  // for each source token, the key and the value of each attention
  Layer output_;
};

}  // namespace fst_mt
