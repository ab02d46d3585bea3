#include "networks/next_word.h"

#include <algorithm>
#include <cmath>

#include "networks/block.h"

namespace fst_mt {
namespace {

using enum NextWordModel::Role;

static_assert(Progress::kWindow == kLanes, "the scores of a state's choices are one block");

// A distance exactly up to 6, then ever more coarsely: 0 to 20.
int32_t bucket(int32_t distance) {
  static constexpr int32_t kFar = 19;
  static constexpr auto kBuckets = [] {
    std::array<int8_t, 2 * kFar + 1> buckets;
    for (int32_t size = 0; size <= kFar; ++size) {
      int32_t coarse = size <= 6 ? size : 7 + (size > 8) + (size > 12) + (size > 18);
      buckets[kFar + size] = 10 + coarse;
      buckets[kFar - size] = 10 - coarse;
    }
    return buckets;
  }();
  return kBuckets[kFar + std::clamp(distance, -kFar, kFar)];
}

// The rows of the shapes for each choice.
void find_shapes(const Progress& state, std::span<const Choice> choices, int32_t behind,
                 std::span<const int32_t> jumps, Shape* shapes) {
  int32_t around_last = state.is_covered(state.last - 1) | state.is_covered(state.last + 1) << 1;
  uint64_t covered = uint64_t{state.covered} << 1 | 1;  // bit i: position first + i - 1
  int32_t count = choices.size(), first = state.first, last = state.last;
  for (int32_t rank = 0; rank < count; ++rank) {
    int32_t position = choices[rank].position, around = covered >> (position - first) & 5;
    int32_t neighbours = ((around | around >> 1) & 3) | around_last << 2 | (position > last) << 4;
    shapes[rank] = {bucket(position - last), 21 + bucket(rank - behind), 42 + neighbours,
                    74 + 7 * std::min(rank, 6) + std::min(count - rank - 1, 6), -1};
  }
  constexpr int32_t kByRule = 123, kAgainstRule = 124;
  for (size_t at = 0; at + 1 < jumps.size(); at += 2) {
    if (jumps[at] != last || state.is_covered(jumps[at + 1])) continue;
    for (int32_t rank = 0; rank < count; ++rank)
      if (int32_t& row = shapes[rank].back(); row != kByRule)
        row = choices[rank].position == jumps[at + 1] ? kByRule : kAgainstRule;
  }
}

}  // namespace

NextWordScorer::NextWordScorer(const NextWordModel& model, const Encoding& encoding, int32_t length,
                               int32_t origin)
    : roles_(encoding[origin]),
      shapes_(model.shapes.slice(0, (NextWordModel::kShapes + 1) * model.hidden()).data()),
      hidden_(model.hidden()),
      length_(length) {}

std::span<const Choice> NextWordScorer::choices(const Progress& state) {
  int32_t count = 0, behind = 0;  // uncovered words, and those of them before the last word
  int32_t reach = std::clamp(length_ - state.first, 0, Progress::kWindow);
  for (uint32_t open = ~state.covered & ((uint64_t{1} << reach) - 1); open; open &= open - 1) {
    int32_t position = state.first + std::countr_zero(open);
    choices_[count++] = {position, 0};
    behind += position < state.last;
  }
  std::span<Choice> choices(choices_.data(), count);
  if (count < 2) return choices;
  Shape own_shapes[Progress::kWindow];
  auto* shapes = details ? details->shapes.data() : own_shapes;
  find_shapes(state, choices, behind, jumps, shapes);

  vectorised([&, choices, shapes]<class Block>() {
    const ptrdiff_t hidden = hidden_, last = state.last;
    alignas(64) float scores[kLanes];
    Block().store(scores);
    for (ptrdiff_t column = 0; column < hidden; column += kLanes) {
      const float *roles = roles_ + column, *rows = shapes_ + column;
      float* kept = details ? &details->hidden[column] : nullptr;
      auto role = [=](ptrdiff_t position, ptrdiff_t role) {
        return Block::load(roles + (position * kRoles + role) * hidden);
      };
      auto shape = [=](ptrdiff_t row) { return Block::load(rows + row * hidden); };
      Block pool, context = role(last, kLast) + role(state.first, kFirst);
      for (auto [position, cost] : choices)
        pool += role(position, kAfterBehind + (position > last));
      Block output = shape(NextWordModel::kShapes);
      for (size_t rank = 0; rank < choices.size(); ++rank) {
        ptrdiff_t position = choices[rank].position, is_ahead = position > last;
        auto [jump, skipped, neighbours, place, rule] = shapes[rank];
        pool += -1 * role(position, kAfterBehind + is_ahead);
        Block sum = (kPooling * pool + context + role(position, kCandidate)) +
                    (shape(jump) + shape(skipped) + shape(neighbours) + shape(place));
        if (rule >= 0) sum += shape(rule);
        pool += role(position, kBeforeBehind + is_ahead);
        scores[rank] += (output * sum.rectified()).total();
        if (kept) sum.store(kept + rank * hidden);
      }
    }

    static constexpr std::array<float, 2 * kLanes> kOnesThenZeros = [] {
      std::array<float, 2 * kLanes> values{};
      std::fill_n(values.begin(), kLanes, 1);
      return values;
    }();
    float best = scores[0];
    for (size_t rank = 1; rank < choices.size(); ++rank) best = std::max(best, scores[rank]);
    Block all = Block::load(scores);
    Block odds = (all - best).exp() * Block::load(&kOnesThenZeros[kLanes - choices.size()]);
    float total = odds.total();
    if (!std::isfinite(all.total())) throw DamagedTable();
    if (details) (1 / total * odds).store(details->probabilities.data());
    float shift = std::log(total);
    for (size_t rank = 0; rank < choices.size(); ++rank)
      choices[rank].cost = (best - scores[rank]) + shift;
  });
  return choices;
}

}  // namespace fst_mt
