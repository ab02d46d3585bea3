#include "search/spaces/space.h"

namespace fst_mt {

LatticeSpace::LatticeSpace(const Options& options) {
  const auto& segments = options.segments();
  std::vector<int32_t> depth = options.lattice().depths();
  std::vector<float> future(depth.size(), -kInfinity);
  future.back() = 0;
  last_level_ = depth.back();
  edges_.resize(segments.size());
  first_edge_.resize(depth.size() + 1);
  for (size_t index = segments.size(); index--;) {
    const Segment& segment = segments[index];
    float rest = future[segment.target];
    edges_[index] = {&segment, 0, depth[segment.target], segment.score, rest};
    float best = segment.score + options[segment.first_option].estimate + rest;
    future[segment.source] = std::max(future[segment.source], best);
    ++first_edge_[segment.source + 1];
  }
  std::partial_sum(first_edge_.begin(), first_edge_.end(), first_edge_.begin());
}

}  // namespace fst_mt
