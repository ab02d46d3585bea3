#include "encoder.h"

#include <algorithm>

namespace fst_mt {

namespace {

constexpr float kFade = 0.95f;

// A quarter of a hidden layer's channels carry their highest value on to the right, fading as they
// go, and a quarter to the left. So a word hears of a negation or a question at the far end.
template <class Carry>
void each_carry(size_t positions, size_t width, Carry carry, bool is_reversed = false) {
  for (size_t count = 1; count < positions; ++count) {
    size_t step = is_reversed ? positions - count : count;
    size_t right = step * width, left = (positions - 1 - step) * width + width / 4;
    for (size_t at = 0; at < width / 4; ++at) carry(right - width + at, right + at);
    for (size_t at = 0; at < width / 4; ++at) carry(left + width + at, left + at);
  }
}

}  // namespace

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
