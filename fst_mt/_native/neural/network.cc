#include "neural/network.h"

#include <algorithm>
#include <cmath>

#include "networks/block.h"

namespace fst_mt {
namespace {

constexpr float kOutputGain = 3, kNoOutput = -1e9f;
constexpr ptrdiff_t kLongestJump = 4;
constexpr size_t kNorms = 6;

AlignedFloats embedded(const Array<float>& table, std::span<const int32_t> rows, size_t width) {
  AlignedFloats vectors;
  vectors.reserve(rows.size() * width);
  const float scale = std::sqrt(float(width));
  for (int32_t row : rows)
    for (float value : table.slice(row * width, (row + 1) * width))
      vectors.push_back(value * scale);
  return vectors;
}

// Adds `gain` times `more` to each row of `stream`, and applies that layer norm.
void add_and_normalise(const Network& network, size_t norm, AlignedFloats& stream,
                       const AlignedFloats& more, float gain = 1) {
  const size_t width = network.width;
  const float *scales = network.norms.begin() + 2 * norm * width, *shifts = scales + width;
  vectorised([&]<class Block>() {
    add_scaled<Block>(stream.data(), gain, more.data(), stream.size());
    for (float* row = stream.data(); row != stream.data() + stream.size(); row += width) {
      Block sum;
      for (size_t at = 0; at < width; at += kLanes) sum += Block::load(row + at);
      const float mean = sum.total() / width;
      for (size_t at = 0; at < width; ++at) row[at] -= mean;
      const float scale = 1 / std::sqrt(dot<Block>(row, row, width) / width + 1e-5f);
      for (size_t at = 0; at < width; ++at) row[at] = row[at] * scale * scales[at] + shifts[at];
    }
  });
}

// Each becomes the logistic function of `slope` times itself.
template <class Block>
void squash(float* values, size_t size, float slope = 1) {
  for (size_t at = 0; at < size; at += kLanes)
    (-slope * Block::load(values + at)).exp().store(values + at);
  for (size_t at = 0; at < size; ++at) values[at] = 1 / (1 + values[at]);
}

// One step for each row of `inputs`, which gives its outputs. A state is an output and then a cell,
// and the next row's is `stride` further on.
AlignedFloats lstm_step(const Layer& layer, std::span<const float> inputs, float* states,
                        size_t stride) {
  const size_t size = layer.outputs / 4, own = layer.inputs - size, rows = inputs.size() / own;
  AlignedFloats both(rows * layer.inputs), outputs(rows * size);
  for (size_t row = 0; row < rows; ++row) {
    float* end = std::copy_n(&inputs[row * own], own, &both[row * layer.inputs]);
    std::copy_n(states + row * stride, size, end);
  }
  AlignedFloats gates = layer(both);
  vectorised([&]<class Block>() {
    for (size_t row = 0; row < rows; ++row) {
      float *entry = &gates[row * layer.outputs], *forget = entry + size, *content = forget + size,
            *exit = content + size, *output = states + row * stride, *cell = output + size;
      squash<Block>(entry, 2 * size);
      squash<Block>(content, size, 2);  // tanh x = 2 logistic(2 x) - 1
      squash<Block>(exit, size);
      FST_MT_INDEPENDENT for (size_t at = 0; at < size; ++at) {
        output[at] = cell[at] = forget[at] * cell[at] + entry[at] * (2 * content[at] - 1);
      }
      squash<Block>(output, size, 2);
      for (size_t at = 0; at < size; ++at) output[at] = exit[at] * (2 * output[at] - 1);
      std::copy_n(output, size, &outputs[row * size]);
    }
  });
  return outputs;
}

void log_softmax(AlignedFloats& scores, size_t size) {
  vectorised([&]<class Block>() {
    for (float* row = scores.data(); row != scores.data() + scores.size(); row += size) {
      const float most = *std::max_element(row, row + size);
      Block sum;
      for (size_t at = 0; at < size; at += kLanes) sum += (Block::load(row + at) - most).exp();
      const float total = most + std::log(sum.total());
      for (size_t at = 0; at < size; ++at) row[at] -= total;
    }
  });
}

}  // namespace

AlignedFloats Layer::operator()(const AlignedFloats& values) const {
  const size_t rows = values.size() / inputs;
  AlignedFloats result(rows * outputs), strip(rows * kPanel);
  for (size_t column = 0; column < outputs; column += kPanel) {
    const float* panel = panels.begin() + column * (inputs + 1);
    multiply(strip.data(), {panel + inputs * kPanel, 0}, {values.data(), inputs}, panel, rows,
             inputs, kPanel);
    for (size_t row = 0; row < rows; ++row)
      std::copy_n(&strip[row * kPanel], kPanel, &result[row * outputs + column]);
  }
  return result;
}

Network::Network(const std::vector<Array<float>>& weights)
    : source(weights.at(0)),
      target(weights.at(1)),
      output_bias(weights.at(2)),
      norms(weights.at(3)),
      width(norms.size() / (2 * kNorms)) {
  if (!width || width % Layer::kPanel || target.size() != output_bias.size() * width)
    throw DamagedTable();
  auto layer = [&, next = size_t{4}](size_t inputs, size_t outputs) mutable {
    if (weights.at(next).size() != (inputs + 1) * outputs) throw DamagedTable();
    return Layer{weights[next++], inputs, outputs};
  };
  forward = layer(width + width / 2, 2 * width);
  backward = layer(width + width / 2, 2 * width);
  memory = layer(width, 4 * width);
  first = layer(2 * width, 4 * width);
  second = layer(2 * width, 4 * width);
  jumps = layer(width, Layer::kPanel);
  gated = layer(width, 2 * width);
  mixed = layer(width, width);
}

Reading::Reading(const Network& network, std::span<const int32_t> source,
                 std::span<const int32_t> outputs)
    : network_(network), length_(source.size()) {
  const size_t width = network.width, half = width / 2;
  AlignedFloats stream = embedded(network.source, source, width), both(stream.size());
  for (bool is_back : {false, true}) {
    AlignedFloats state(width);
    for (size_t count = 0; count < length_; ++count) {
      const size_t at = (is_back ? length_ - 1 - count : count) * width;
      lstm_step(is_back ? network.backward : network.forward, {&stream[at], width}, state.data(),
                0);
      std::copy_n(state.data(), half, &both[at + is_back * half]);
    }
  }
  add_and_normalise(network, 0, stream, both, kOutputGain);
  memory_ = network.memory(stream);

  constexpr size_t kPanel = Layer::kPanel;
  const size_t columns = (outputs.size() + kPanel - 1) / kPanel * kPanel;
  auto panels = std::make_shared<AlignedFloats>(columns * (width + 1));
  for (size_t column = 0; column < columns; ++column) {
    float* top = panels->data() + column / kPanel * kPanel * (width + 1) + column % kPanel;
    top[width * kPanel] =
        column < outputs.size() ? network.output_bias[outputs[column]] : kNoOutput;
    for (size_t at = 0; column < outputs.size() && at < width; ++at)
      top[at * kPanel] = network.target.begin()[outputs[column] * width + at];
  }
  output_ = {{panels->data(), panels->size(), panels}, width, columns};
}

Reading::Step Reading::step(const Step& before, std::span<const int32_t> parents,
                            std::span<const int32_t> tokens) const {
  const Network& network = network_;
  const size_t width = network.width, rows = tokens.size(), stride = 4 * width;
  Step next{AlignedFloats(rows * stride), {}, AlignedFloats(rows * length_)};
  for (size_t row = 0; row < rows && !before.states.empty(); ++row)
    std::copy_n(&before.states[parents[row] * stride], stride, &next.states[row * stride]);

  AlignedFloats hidden = embedded(network.target, tokens, width), last(rows * length_);
  auto add = [&, norm = size_t{1}](const AlignedFloats& more, float gain = 1) mutable {
    add_and_normalise(network, norm++, hidden, more, gain);
  };
  add(lstm_step(network.first, hidden, &next.states[0], stride), kOutputGain);
  add(attend(0, hidden, last));
  add(lstm_step(network.second, hidden, &next.states[2 * width], stride), kOutputGain);

  const AlignedFloats jumps = network.jumps(hidden);
  const ptrdiff_t length = length_;
  for (size_t row = 0; row < rows; ++row) {
    const float* scores = &jumps[row * Layer::kPanel + kLongestJump];
    for (ptrdiff_t from = 0; from < length; ++from) {
      const float share = kOutputGain * last[row * length + from];
      for (ptrdiff_t to = 0; to < length; ++to) {
        next.attention[row * length + to] +=
            share * scores[std::clamp(to - from, -kLongestJump, kLongestJump)];
      }
    }
  }
  add(attend(1, hidden, next.attention));

  AlignedFloats both = network.gated(hidden), opened(hidden.size());
  vectorised([&]<class Block>() {
    for (size_t row = 0; row < rows; ++row) {
      float *values = &both[2 * row * width], *gates = values + width;
      squash<Block>(gates, width);
      for (size_t at = 0; at < width; ++at) opened[row * width + at] = values[at] * gates[at];
    }
  });
  add(network.mixed(opened));
  next.log_probabilities = output_(hidden);
  log_softmax(next.log_probabilities, row_size());
  return next;
}

// `attention` comes with a score to add for each place, and leaves with each place's share.
AlignedFloats Reading::attend(size_t which, const AlignedFloats& hidden,
                              AlignedFloats& attention) const {
  const size_t width = network_.width, rows = hidden.size() / width;
  const float *keys = &memory_[2 * which * width], *values = keys + width;
  const float scale = 1 / std::sqrt(float(width));
  AlignedFloats found(hidden.size());
  vectorised([&]<class Block>() {
    for (size_t row = 0; row < rows; ++row) {
      std::span shares(&attention[row * length_], length_);
      for (size_t at = 0; at < length_; ++at)
        shares[at] += scale * dot<Block>(&hidden[row * width], keys + 4 * at * width, width);
      const float most = std::ranges::max(shares);
      float sum = 0;
      for (float& share : shares) sum += share = std::exp(std::max(share - most, -30.f));
      for (size_t at = 0; at < length_; ++at)
        add_scaled<Block>(&found[row * width], shares[at] /= sum, values + 4 * at * width, width);
    }
  });
  return found;
}

}  // namespace fst_mt
