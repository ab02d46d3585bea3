#include "networks/encoder_training.h"

#include <algorithm>

namespace fst_mt {

namespace {

std::vector<Parameters> initial_parameters(size_t rows, const std::vector<size_t>& sizes,
                                           Random& random) {
  std::vector<Parameters> parameters{{rows, sizes.at(0), 0.2f, random}};
  for (size_t at = 1; at + 1 < sizes.size(); at += 2) {
    size_t fan_in = sizes[at] * sizes[at - 1];
    parameters.emplace_back(fan_in + 1, sizes[at + 1], std::sqrt(3.0f / fan_in), random);
  }
  return parameters;
}

}  // namespace

EncoderTrainer::EncoderTrainer(size_t rows, const std::vector<size_t>& sizes, Random& random)
    : random_(random),
      parameters_(initial_parameters(rows, sizes, random)),
      encoder_(sizes, weights()),
      encoding_(encoder_) {
  for (const Convolution& layer : encoder_.layers) {
    weight_gradients_.emplace_back(layer.weights.size());
    transposed_.emplace_back(layer.weights.size());
  }
  update_layers(0);
}

std::vector<Array<float>> EncoderTrainer::weights() const {
  std::vector<Array<float>> arrays;
  for (const Parameters& matrix : parameters_) arrays.push_back(matrix.array());
  return arrays;
}

const Encoding& EncoderTrainer::forward(const WordFeatures& features,
                                        std::span<const int32_t> words,
                                        std::span<const int32_t> extra_rows, float dropout) {
  encoding_.clear();
  for (size_t at = 0; at < words.size(); ++at)
    encoding_.add_word(features.of(words[at]), at < extra_rows.size() ? extra_rows[at] : -1);
  std::erase_if(encoding_.inputs_, [&](auto) { return random_.uniform() < dropout; });
  encoding_.compute();
  gradient_.assign(encoding_.values_.back().size(), 0);
  return encoding_;
}

void EncoderTrainer::backward(float rate) {
  size_t positions = encoding_.length_ + 2;
  const float* above = gradient_.data();
  for (size_t number = encoder_.layers.size(); number--;) {
    const auto& [window, inputs, outputs, weights] = encoder_.layers[number];
    const std::vector<float>& values = encoding_.values_[number];
    float* sums = weight_gradients_[number].data();
    size_t fan_in = window * inputs;
    add_product({sums, outputs}, {values.data(), 1, inputs}, {above, outputs}, fan_in, positions,
                outputs);
    for (size_t position = 0; position < positions; ++position)
      add_scaled(sums + fan_in * outputs, 1, above + position * outputs, outputs);

    below_.assign(values.size(), 0);
    add_product({below_.data(), inputs}, {above, outputs}, {transposed_[number].data(), fan_in},
                positions, outputs, fan_in);
    if (number > 0) {
      const float* kept = values.data() + window / 2 * inputs;
      float* owed = below_.data() + window / 2 * inputs;
      auto pass_back = [&](size_t from, size_t to) {
        float carried = kept[to] == kFade * kept[from] ? owed[to] : 0;
        owed[from] += kFade * carried;
        owed[to] -= carried;
      };
      each_carry(positions, inputs, pass_back, true);
      for (size_t at = 0; at < values.size(); ++at) below_[at] = values[at] > 0 ? below_[at] : 0;
    }
    std::swap(gradient_, below_);
    above = gradient_.data() + window / 2 * inputs;
  }
  for (auto [position, row] : encoding_.inputs_)
    parameters_[0].climb(row, above + (position + 1) * encoder_.layers[0].inputs, rate);
  if (++pending_ % kBatch == 0) update_layers(rate);
}

void EncoderTrainer::update_layers(float rate) {
  for (size_t number = 0; number < encoder_.layers.size(); ++number) {
    const auto& [window, inputs, outputs, weights] = encoder_.layers[number];
    Parameters& matrix = parameters_[number + 1];
    size_t fan_in = window * inputs;
    for (size_t row = 0; row <= fan_in; ++row)
      matrix.climb(row, &weight_gradients_[number][row * outputs], rate);
    std::ranges::fill(weight_gradients_[number], 0);
    for (size_t column = 0; column < outputs; ++column)
      for (size_t row = 0; row < fan_in; ++row)
        transposed_[number][column * fan_in + row] = matrix[row][column];
  }
}

}  // namespace fst_mt
