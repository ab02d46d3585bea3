#include "networks/encoder.h"

#include "networks/block.h"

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
  sentences_.assign(1, {0, 2});
  inputs_.clear();
}

int32_t Encoding::add_word(std::span<const int32_t> rows, int32_t extra_row) {
  int32_t line = sentences_.back().second++ - 1;
  for (int32_t row : rows)
    if (row >= 0) inputs_.emplace_back(line, row);
  if (extra_row >= 0) inputs_.emplace_back(line, extra_row);
  return line - 1;
}

int32_t Encoding::add_sentence() {
  size_t begin = lines();
  sentences_.emplace_back(begin, begin + 2);
  return begin;
}

void Encoding::compute(std::optional<int32_t> only) {
  const auto& layers = encoder_.layers;
  for (auto [begin, end] : sentences_) {
    inputs_.emplace_back(begin, 0);
    inputs_.emplace_back(end - 1, 1);
  }
  size_t width = layers[0].inputs;
  values_[0].assign(lines() * width, 0);
  vectorised([&]<class Block>() {
    for (auto [line, row] : inputs_) {
      const float* embedding = encoder_.embeddings.slice(row * width, (row + 1) * width).data();
      add_scaled<Block>(&values_[0][line * width], 1, embedding, width);
    }
  });

  for (size_t number = 0; number < layers.size(); ++number) {
    const Convolution& layer = layers[number];
    size_t fan_in = layer.window * layer.inputs, outputs = layer.outputs;
    if (layer.window > 1) {
      windows_[number].assign(lines() * fan_in, 0);
      each_window(layer, [&](size_t to, size_t from, size_t size) {
        std::copy_n(&values_[number][from], size, &windows_[number][to]);
      });
    }
    values_[number + 1].resize(lines() * outputs);
    float* out = values_[number + 1].data();
    bool is_last = number + 1 == layers.size();
    size_t first = is_last && only ? *only + 1 : 0, count = is_last && only ? 1 : lines();
    multiply(out + first * outputs, {layer.weights.end() - outputs, 0},
             {windows(number) + first * fan_in, fan_in}, layer.weights.begin(), count, fan_in,
             outputs);
    if (is_last) break;
    vectorised([&, out, outputs]<class Block>() {
      for (size_t at = 0, size = lines() * outputs; at < size; at += kLanes)
        Block::load(out + at).rectified().store(out + at);
      each_carry(outputs, [=](size_t from, size_t to) {
        FST_MT_INDEPENDENT for (size_t at = 0; at < outputs / 4; ++at) {
          float own = out[to + at], carried = kFade * out[from + at];
          out[to + at] = own > carried ? own : carried;
        }
      });
    });
  }
}

}  // namespace fst_mt
