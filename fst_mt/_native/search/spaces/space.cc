#include "search/spaces/space.h"

#include "search/scorer.h"

namespace fst_mt {
namespace {

// The best of many estimates is too hopeful, so the future counts them for more,
// up to a limit that keeps a word which no model knows from being hurried.
constexpr float kCaution = 0.3f;
constexpr float kMostCaution = 1.5f, kSoftness = 0.6f;  // in spreads

// Like max, but more if both are near: of several ways on, context will favour one.
float soft_max(float one, float other, float softness) {
  float nearness = 1 - std::abs(one - other) / (3 * softness);
  return std::max(one, other) + (nearness > 0 ? 0.7f * softness * nearness * nearness : 0);
}

}  // namespace

LatticeSpace::LatticeSpace(const Options& options) {
  const auto& segments = options.segments();
  std::vector<int32_t> depth = options.lattice().depths();
  std::vector<float> future(depth.size(), -kInfinity);
  future.back() = 0;
  last_level_ = depth.back();
  const LogLinearModel& model = options.model();
  const float spread = model.spread();
  // The word before a state, from which the next unit jumps. Most states have only one.
  std::vector<const Token*> before(depth.size());
  for (const Arc& arc : options.lattice().arcs)
    if (arc.token != kEpsilon) before[arc.target] = &options.lattice().tokens[arc.token];
  edges_.resize(segments.size());
  first_edge_.resize(depth.size() + 1);
  for (size_t index = segments.size(); index--;) {
    const Segment& segment = segments[index];
    float rest = future[segment.target];
    edges_[index] = {&segment, 0, depth[segment.target], segment.score, rest};
    const Option& best = options[segment.first_option];
    float caution = std::max(kCaution * (best.estimate - best.score), -kMostCaution * spread);
    WeightedSum sum{model.weights.data(), segment.score + best.estimate + caution + rest};
    if (const Token* token = before[segment.source])
      score_order(model, {token->begin, token->end}, segment, best, sum);
    future[segment.source] = soft_max(future[segment.source], sum.total, kSoftness * spread);
    ++first_edge_[segment.source + 1];
  }
  std::partial_sum(first_edge_.begin(), first_edge_.end(), first_edge_.begin());
}

}  // namespace fst_mt
