#include "networks/encoder.h"

#include <algorithm>

namespace fst_mt {

Encoder::Encoder(const std::vector<size_t>& sizes, const std::vector<Array<float>>& weights) {
  if (weights.size() < 2 || sizes.size() != 2 * weights.size() - 1) throw DamagedTable();
  embeddings = weights[0];
  for (size_t number = 1; number < weights.size(); ++number) {
    Convolution layer{sizes[2 * number - 1], sizes[2 * number - 2], sizes[2 * number],
                      weights[number]};
    bool is_sound = layer.window % 2 && layer.inputs % kLanes == 0 && layer.outputs % kLanes == 0 &&
                    std::max({layer.window, layer.inputs, layer.outputs}) < 1 << 16 &&
                    layer.weights.size() == (layer.window * layer.inputs + 1) * layer.outputs;
    if (!is_sound) throw DamagedTable();
    layers.push_back(layer);
  }
}

void Encoding::clear() {
  length_ = 0;
  inputs_.clear();
}

void Encoding::add_word(std::span<const int32_t> rows, int32_t extra_row) {
  for (int32_t row : rows)
    if (row >= 0) inputs_.emplace_back(length_, row);
  if (extra_row >= 0) inputs_.emplace_back(length_, extra_row);
  ++length_;
}

void Encoding::compute() {
  const auto& layers = encoder_.layers;
  size_t positions = length_ + 2;
  for (size_t number = 0; number < layers.size(); ++number)
    values_[number].assign((positions + layers[number].window - 1) * layers[number].inputs, 0);
  values_.back().assign(positions * encoder_.width(), 0);

  inputs_.insert(inputs_.end(), {{-1, 0}, {length_, 1}});
  size_t width = layers[0].inputs;
  for (auto [position, row] : inputs_) {
    const float* embedding = encoder_.embeddings.slice(row * width, (row + 1) * width).data();
    add_scaled(&values_[0][(position + 1 + layers[0].window / 2) * width], 1, embedding, width);
  }
  for (size_t number = 0; number < layers.size(); ++number) {
    const auto& [window, inputs, outputs, weights] = layers[number];
    bool is_last = number + 1 == layers.size();
    float* out =
        values_[number + 1].data() + (is_last ? 0 : layers[number + 1].window / 2 * outputs);
    for (size_t position = 0; position < positions; ++position)
      std::copy_n(weights.end() - outputs, outputs, out + position * outputs);
    add_product({out, outputs}, {values_[number].data(), inputs}, {weights.begin(), outputs},
                positions, window * inputs, outputs);
    if (is_last) break;
    for (float& value : values_[number + 1]) value = std::max(value, 0.0f);
    each_carry(positions, outputs,
               [&](size_t from, size_t to) { out[to] = std::max(out[to], kFade * out[from]); });
  }
}

}  // namespace fst_mt
