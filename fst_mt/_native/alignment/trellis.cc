#include "alignment/trellis.h"

#include <algorithm>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define WITH_AVX2_COPY __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define WITH_AVX2_COPY
#endif

namespace fst_mt {
namespace {

constexpr size_t kStep = PaddedRows::kVector;
constexpr float kNegligible = 1e-15f;  // smaller numbers would soon be denormal, and slow

typedef float Lanes __attribute__((vector_size(kStep * sizeof(float)), aligned(4), may_alias));

[[gnu::always_inline]] inline Lanes& lanes(float* at) { return *reinterpret_cast<Lanes*>(at); }
[[gnu::always_inline]] inline const Lanes& lanes(const float* at) {
  return *reinterpret_cast<const Lanes*>(at);
}

[[gnu::always_inline]] inline float sum_row(const float* row, size_t width) {
  Lanes sum = {};
  for (size_t at = 0; at < width; at += kStep) sum += lanes(row + at);
  return ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
}

// out = the sum of weights[row * stride] * matrix[row], for kCount vectors of columns.
template <size_t kCount>
[[gnu::always_inline]] inline void mix_columns(float* out, const float* weights, size_t stride,
                                               const float* matrix, size_t rows, size_t width) {
  Lanes sums[kCount] = {};
  for (size_t row = 0; row < rows; ++row, matrix += width, weights += stride)
    for (size_t at = 0; at < kCount; ++at) sums[at] += *weights * lanes(matrix + at * kStep);
  for (size_t at = 0; at < kCount; ++at) lanes(out + at * kStep) = sums[at];
}

[[gnu::always_inline]] inline void mix_rows(float* out, const float* weights, size_t stride,
                                            const float* matrix, size_t rows, size_t width) {
  size_t at = 0;
  for (; at + 4 * kStep <= width; at += 4 * kStep)
    mix_columns<4>(out + at, weights, stride, matrix + at, rows, width);
  switch ((width - at) / kStep) {
    case 3:
      return mix_columns<3>(out + at, weights, stride, matrix + at, rows, width);
    case 2:
      return mix_columns<2>(out + at, weights, stride, matrix + at, rows, width);
    case 1:
      return mix_columns<1>(out + at, weights, stride, matrix + at, rows, width);
  }
}

}  // namespace

WITH_AVX2_COPY void Trellis::reset(std::span<const float> given, std::span<const float> produced) {
  given_ = given.size(), produced_ = produced.size();
  emissions.resize(produced_, given_ + 1), posteriors.resize(produced_, given_ + 1);
  scratch_.resize(3, given_ + 1);
  const size_t width = emissions.width();
  float* padded = scratch_[0];
  std::fill_n(padded, width, 0);
  std::ranges::copy(given, padded + 1);
  for (size_t word = 0; word < produced_; ++word)
    for (size_t at = 0; at < width; at += kStep)
      lanes(emissions[word] + at) = produced[word] * lanes(padded + at);
}

WITH_AVX2_COPY void Trellis::infer_without_order() {
  const size_t width = emissions.width();
  for (size_t word = 0; word < produced_; ++word) {
    float *emission = emissions[word], unlinked = emission[0] * given_;
    float scale = 1 / (sum_row(emission, width) - emission[0] + unlinked);
    for (size_t at = 0; at < width; at += kStep)
      lanes(posteriors[word] + at) = lanes(emission + at) * scale;
    posteriors[word][0] = unlinked * scale;
  }
}

WITH_AVX2_COPY void Trellis::infer(const float* jumps, std::span<const size_t> centers,
                                   float* counts) {
  const size_t states = given_ + 1, width = emissions.width();
  moves_.resize(states, states), moves_back_.resize(states, states);
  forward_.resize(produced_ + 1, states), arrivals_.resize(produced_, states);
  scales_.resize(produced_);
  std::fill_n(scratch_[0], 3 * width, 0);
  float *backward = scratch_[0], *mixed = scratch_[1], *is_word = scratch_[2];
  float *moves = moves_[0], *moves_back = moves_back_[0];
  std::fill_n(is_word + 1, given_, 1);

  std::fill_n(moves_back, states * width, 0);
  for (size_t from = 0; from < states; ++from) {
    const float* weights = jumps + centers[from] - from;
    float* row = moves + from * width;
    for (size_t at = 0; at < width; at += kStep)
      lanes(row + at) = lanes(weights + at) * lanes(is_word + at);
    const float scale = 1 / sum_row(row, width);
    for (size_t at = 0; at < width; at += kStep) lanes(row + at) *= scale;
  }
  for (size_t to = 1; to < states; ++to)
    for (size_t from = 0; from < states; ++from)
      moves_back[to * width + from] = moves[from * width + to];

  // forward_[n][i]: after n words, the last link is to i. Each row sums to 1.
  std::fill_n(forward_[0], width, 0);
  forward_[0][0] = 1;
  for (size_t word = 0; word < produced_; ++word) {
    const float *before = forward_[word], *emission = emissions[word], unlinked = emission[0];
    float *linked = posteriors[word], *after = forward_[word + 1];
    mix_rows(linked, before, 1, moves, states, width);
    for (size_t at = 0; at < width; at += kStep) lanes(linked + at) *= lanes(emission + at);
    const float scale = scales_[word] = 1 / (sum_row(linked, width) + unlinked);
    for (size_t at = 0; at < width; at += kStep)
      lanes(after + at) = (lanes(linked + at) + unlinked * lanes(before + at)) * scale;
    after[0] = after[0] < kNegligible ? 0 : after[0];
  }

  const size_t end = centers[states] + states;
  for (size_t from = 0; from < states; ++from)
    mixed[from] = (backward[from] = jumps[end - from]) * forward_[produced_][from];
  const float last_scale = 1 / sum_row(mixed, width);
  for (size_t at = 0; at < width; at += kStep) lanes(backward + at) *= last_scale;
  if (counts)
    for (size_t from = 0; from < states; ++from) counts[end - from] += mixed[from] * last_scale;

  for (size_t word = produced_; word--;) {
    const float *emission = emissions[word], scale = scales_[word], stay = emission[0] * scale;
    float *posterior = posteriors[word], *arrival = arrivals_[word];
    for (size_t at = 0; at < width; at += kStep) {
      lanes(posterior + at) *= lanes(backward + at) * scale;
      lanes(arrival + at) = lanes(emission + at) * lanes(backward + at) * scale;
    }
    posterior[0] = std::max(0.f, 1 - sum_row(posterior, width));
    mix_rows(mixed, arrival, 1, moves_back, states, width);
    for (size_t at = 0; at < width; at += kStep)
      lanes(backward + at) = lanes(mixed + at) + stay * lanes(backward + at);
  }

  for (size_t from = 0; counts && from < states; ++from) {
    mix_rows(mixed, forward_[0] + from, width, arrivals_[0], produced_, width);
    float* row = counts + centers[from] - from;
    for (size_t at = 0; at < width; at += kStep)
      lanes(row + at) += lanes(mixed + at) * lanes(moves + from * width + at);
  }
}

}  // namespace fst_mt
