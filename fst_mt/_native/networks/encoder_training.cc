#include "networks/encoder_training.h"

#include <utility>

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
  transpose();
}

std::vector<Array<float>> EncoderTrainer::weights() const {
  std::vector<Array<float>> arrays;
  for (const Parameters& matrix : parameters_) arrays.push_back(matrix.array());
  return arrays;
}

int32_t EncoderTrainer::add(const WordFeatures& features, std::span<const int32_t> words,
                            std::span<const int32_t> extra_rows) {
  int32_t origin = group_++ ? encoding_.add_sentence() : 0;
  for (size_t at = 0; at < words.size(); ++at)
    encoding_.add_word(features.of(words[at]), at < extra_rows.size() ? extra_rows[at] : -1);
  return origin;
}

const Encoding& EncoderTrainer::forward(float dropout) {
  auto& inputs = encoding_.inputs_;
  size_t kept = 0;
  for (auto input : inputs) {
    inputs[kept] = input;
    kept += !random_.chance(dropout);
    parameters_[0].prefetch(input.second);
  }
  inputs.resize(kept);
  encoding_.compute();
  gradient_.assign(encoding_.values_.back().size(), 0);
  return encoding_;
}

bool EncoderTrainer::backward(float rate) {
  for (size_t layer = encoder_.layers.size(); layer--;) pass_back(layer);
  pending_ += std::exchange(group_, 0);
  bool is_complete = pending_ >= kBatch;
  vectorised([&]<class Block>() {
    size_t width = encoder_.layers[0].inputs;
    for (auto [line, row] : encoding_.inputs_)
      parameters_[0].climb<Block>(row, &gradient_[line * width], rate);
  });
  encoding_.clear();
  if (!is_complete) return false;
  for (size_t layer = 0; layer < encoder_.layers.size(); ++layer)
    parameters_[layer + 1].climb_and_clear(weight_gradients_[layer], rate);
  pending_ = 0;
  if (++batches_ % kLag == 0) transpose();
  return true;
}

// Add to the gradient of a layer's weights, and turn that of its output into that of its input.
void EncoderTrainer::pass_back(size_t number) {
  const Convolution& layer = encoder_.layers[number];
  size_t lines = encoding_.lines(), inputs = layer.inputs, outputs = layer.outputs;
  size_t fan_in = layer.window * inputs;
  float* sums = weight_gradients_[number].data();
  const float one = 1;
  multiply(sums, {sums, outputs}, {encoding_.windows(number), 1, fan_in}, gradient_.data(), fan_in,
           lines, outputs);
  float* bias = sums + fan_in * outputs;
  multiply(bias, {bias, 0}, {&one, 0, 0}, gradient_.data(), 1, lines, outputs);

  window_gradients_.resize(lines * fan_in);
  multiply(window_gradients_.data(), {}, {gradient_.data(), outputs}, transposed_[number].data(),
           lines, outputs, fan_in);
  if (layer.window == 1)
    std::swap(gradient_, window_gradients_);
  else
    gradient_.assign(lines * inputs, 0);
  float* owed = gradient_.data();
  const float* kept = encoding_.values_[number].data();
  vectorised([&, owed, kept, inputs]<class Block>() {
    if (layer.window > 1) {
      encoding_.each_window(layer, [&](size_t from, size_t to, size_t size) {
        add_scaled<Block>(owed + to, 1, &window_gradients_[from], size);
      });
    }
    if (number == 0) return;
    auto carry_back = [=](size_t from, size_t to) {
      FST_MT_INDEPENDENT for (size_t at = 0; at < inputs / 4; ++at) {
        float all = owed[to + at];
        float carried = all * (kept[to + at] == Encoding::kFade * kept[from + at]);
        owed[from + at] += Encoding::kFade * carried;
        owed[to + at] = all - carried;
      }
    };
    encoding_.each_carry(inputs, carry_back, true);
    for (size_t at = 0, size = lines * inputs; at < size; at += kLanes)
      Block::load(owed + at).gated(Block::load(kept + at)).store(owed + at);
  });
}

void EncoderTrainer::transpose() {
  constexpr size_t kStrip = 16;  // rows that fill one cache line of the result
  for (size_t number = 0; number < encoder_.layers.size(); ++number) {
    const auto& [window, inputs, outputs, weights] = encoder_.layers[number];
    size_t fan_in = window * inputs;
    for (size_t first = 0; first < fan_in; first += kStrip)
      for (size_t column = 0; column < outputs; ++column)
        for (size_t row = first; row < first + kStrip; ++row)
          transposed_[number][column * fan_in + row] = weights.begin()[row * outputs + column];
  }
}

}  // namespace fst_mt
