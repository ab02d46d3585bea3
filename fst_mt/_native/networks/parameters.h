// Weights in training.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "containers/array.h"
#include "containers/hash.h"
#include "networks/block.h"

namespace fst_mt {

// The same numbers on every platform, which the standard distributions do not promise.
class Random {
 public:
  explicit Random(uint64_t seed) : counter_(mix(seed + 1)) {}
  uint32_t next() { return mix(counter_ += 0x9E3779B97F4A7C15ull) >> 32; }
  size_t below(size_t bound) { return next() * uint64_t{bound} >> 32; }
  float uniform() { return next() * 0x1p-32f; }
  bool chance(float probability) { return next() < static_cast<int64_t>(probability * 0x1p32f); }

  std::vector<int32_t> permutation(size_t size) {
    std::vector<int32_t> order(size);
    for (size_t at = 0; at < size; ++at) {
      order[at] = at;
      std::swap(order[at], order[below(at + 1)]);
    }
    return order;
  }

 private:
  uint64_t counter_;
};

struct Schedule {
  int32_t epochs;
  float rate;     // falls to 0 in a straight line
  float dropout;  // the share of input features that each example loses
  uint64_t seed;
  std::function<void()> progress;  // called after each kStride examples

  static constexpr size_t kStride = 1000;
  // So many sentences fill the tiles of a product, and still fit into the cache.
  static constexpr size_t kGroup = 4;

  // Call learn(group of examples, rate) through each epoch, in a new order each time.
  template <class Learn>
  void run(size_t examples, Learn learn) const {
    Random random(~seed);
    size_t done = 0;
    double steps = static_cast<double>(epochs) * examples;
    for (int32_t epoch = 0; epoch < epochs; ++epoch) {
      const std::vector<int32_t> order = random.permutation(examples);
      for (size_t first = 0; first < examples; first += kGroup) {
        size_t size = std::min(kGroup, examples - first);
        learn(std::span(order).subspan(first, size), rate * (steps - done) / steps);
        if ((done += size) % kStride < size) progress();
      }
    }
  }
};

// A matrix that learns by RMSProp with one step size for each row. A rare word's row then takes
// large steps and a frequent one's small steps, whatever the size of the corpus.
class Parameters {
 public:
  Parameters(size_t rows, size_t width, float spread, Random& random)
      : width_(width), values_(std::make_shared<AlignedFloats>(rows * width)), squares_(rows) {
    for (float& value : *values_) value = spread * (2 * random.uniform() - 1);
  }

  float* operator[](size_t row) { return values_->data() + row * width_; }
  // Follows later updates.
  Array<float> array() const { return {values_->data(), values_->size(), values_}; }

  void prefetch(size_t row) {
    for (size_t at = 0; at < width_; at += 16) __builtin_prefetch((*this)[row] + at, 0, 2);
  }

  // How far to go along scale * direction, where `square` is the direction's mean square.
  float step(size_t row, float square, float scale, float rate) {
    float& sum = squares_[row];
    sum = kMemory * sum + (scale * scale * square + kTiny);
    return rate * scale / std::sqrt(sum + kFloor);
  }
  template <class Block>
  void climb(size_t row, const float* gradient, float rate) {
    float square = dot<Block>(gradient, gradient, width_) / width_;
    add_scaled<Block>((*this)[row], step(row, square, 1, rate), gradient, width_);
  }
  void climb_and_clear(AlignedFloats& gradients, float rate) {
    vectorised([&]<class Block>() {
      for (size_t row = 0; row < squares_.size(); ++row)
        climb<Block>(row, &gradients[row * width_], rate);
    });
    std::ranges::fill(gradients, 0.0f);
  }

 private:
  static constexpr float kMemory = 0.999f, kFloor = 1e-3f;
  static constexpr float kTiny = 1e-20f;  // keeps the sum of an idle row from becoming denormal

  size_t width_;
  std::shared_ptr<AlignedFloats> values_;
  std::vector<float> squares_;
};

}  // namespace fst_mt
