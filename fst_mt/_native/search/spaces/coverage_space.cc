#include "search/spaces/coverage_space.h"

namespace fst_mt {

CoverageSpace::CoverageSpace(const Options& options, int32_t limit, float distortion_weight)
    : stretches_(options),
      limit_(limit),
      distortion_weight_(std::min(0.0f, distortion_weight)),
      states_{{0, 1, 0}},
      gaps_{{0, options.lattice().final_state()}} {}

std::span<const Edge> CoverageSpace::edges_from(int32_t number) {
  const State& state = states_[number];
  const auto& depth = stretches_.depth;
  std::span<const Stretch> gaps(&gaps_[state.first_gap], state.gap_count);
  int32_t level = last_level();
  float future = 0;
  for (auto [from, to] : gaps) {
    level -= depth[to] - depth[from];
    future += stretches_.future(from, to);
  }
  edges_.clear();
  for (int32_t index = 0; index < state.gap_count; ++index) {
    auto [from, to] = gaps[index];
    float others = future - stretches_.future(from, to);
    for (int32_t start = from; start < to; ++start) {
      if (start > from && stretches_.nearest_from[start] > depth[gaps[0].from] + limit_) break;
      if (std::abs(depth[start] - state.position) > limit_) continue;
      float before = start == from ? 0 : stretches_.future(from, start);
      if (before == -kInfinity) continue;
      bool is_first = index == 0 && start == from;
      for (const Segment& segment : stretches_.segments_from(start)) {
        if (segment.target > to || !stretches_.is_allowed(segment, gaps[0].from)) continue;
        if (!is_first && segment.end - depth[gaps[0].from] > limit_) continue;
        float after = stretches_.future(segment.target, to);
        if (after == -kInfinity) continue;
        int32_t covered = level + segment.end - segment.begin;
        int32_t jumps = stretches_.words_to_jump(gaps, segment, covered);
        edges_.push_back({&segment, index, covered, segment.score,
                          others + before + after + distortion_weight_ * jumps});
      }
    }
  }
  return edges_;
}

int32_t CoverageSpace::follow(int32_t number, const Segment& segment, int32_t gap) {
  State state = states_[number], next{static_cast<int32_t>(gaps_.size()), 0, segment.end};
  uint64_t key = segment.end;
  auto add = [&](int32_t from, int32_t to) {
    if (from == to) return;
    gaps_.push_back({from, to});
    key = combine(key, pack(from, to));
    ++next.gap_count;
  };
  for (int32_t index = 0; index < state.gap_count; ++index) {
    auto [from, to] = gaps_[state.first_gap + index];
    add(from, index == gap ? segment.source : to);
    if (index == gap) add(segment.target, to);
  }
  auto [known, is_new] = numbers_.insert(key, states_.size());
  if (is_new)
    states_.push_back(next);
  else
    gaps_.resize(next.first_gap);
  return known;
}

}  // namespace fst_mt
