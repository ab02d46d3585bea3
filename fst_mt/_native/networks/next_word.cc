#include "networks/next_word.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace fst_mt {
namespace {

using enum NextWordModel::Role;

// Exact up to 6, then ever coarser: -10 to 10.
int32_t bucket(int32_t distance) {
  int32_t size = std::abs(distance);
  size = size <= 6 ? size : 7 + (size > 8) + (size > 12) + (size > 18);
  return distance < 0 ? -size : size;
}

// `rank` counts the uncovered words before the candidate, `behind` those before the last word.
std::array<int32_t, 4> shape_of(const Progress& state, int32_t position, int32_t rank,
                                int32_t behind, int32_t count) {
  int32_t neighbours = state.is_covered(position - 1) | state.is_covered(position + 1) << 1 |
                       state.is_covered(state.last - 1) << 2 |
                       state.is_covered(state.last + 1) << 3 | (position > state.last) << 4;
  return {10 + bucket(position - state.last), 21 + 10 + bucket(rank - behind), 42 + neighbours,
          74 + 7 * std::min(rank, 6) + std::min(count - rank - 1, 6)};
}

}  // namespace

std::span<const Choice> NextWordScorer::choices(const Progress& state) {
  choices_.clear();
  int32_t behind = 0;
  for (int32_t at = state.first; at < std::min(length_, state.first + Progress::kWindow); ++at) {
    if (state.is_covered(at)) continue;
    choices_.push_back({at, 0});
    behind += at < state.last;
  }
  int32_t count = choices_.size();
  if (count < 2) return choices_;

  size_t hidden = model_.hidden();
  float* context = context_.data();
  sum_rows(context, std::array{role(state.last, kLast), role(state.first, kFirst)}, hidden);
  for (const Choice& choice : choices_)
    add_scaled(context, kPooling,
               role(choice.position, kAfterBehind + (choice.position > state.last)), hidden);
  if (details) {
    details->hidden.resize(count * hidden);
    details->shapes.resize(count);
  }
  float lowest = std::numeric_limits<float>::infinity();
  for (int32_t rank = 0; rank < count; ++rank) {
    int32_t position = choices_[rank].position;
    bool is_ahead = position > state.last;
    add_scaled(context, -kPooling, role(position, kAfterBehind + is_ahead), hidden);
    std::array<int32_t, 4> shape = shape_of(state, position, rank, behind, count);
    std::array<const float*, 6> rows{context, role(position, kCandidate)};
    for (size_t at = 0; at < shape.size(); ++at) rows[2 + at] = model_.shape(shape[at]);
    choices_[rank].cost = -rectified_dot(model_.shape(NextWordModel::kShapes), rows, hidden);
    lowest = std::min(lowest, choices_[rank].cost);
    if (details) {
      sum_rows(&details->hidden[rank * hidden], rows, hidden);
      details->shapes[rank] = shape;
    }
    add_scaled(context, kPooling, role(position, kBeforeBehind + is_ahead), hidden);
  }
  float total = 0;
  for (const Choice& choice : choices_) total += std::exp(lowest - choice.cost);
  float shift = std::log(total) - lowest;
  if (!std::isfinite(shift)) throw DamagedTable();
  for (Choice& choice : choices_) choice.cost += shift;
  return choices_;
}

}  // namespace fst_mt
