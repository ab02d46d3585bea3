#include "search/spaces/stretches.h"

namespace fst_mt {

Stretches::Stretches(const Options& options, std::vector<float> junctions)
    : depth(options.lattice().depths()),
      nearest_from(depth),
      options_(options),
      segments_(options.segments()),
      final_(options.lattice().final_state()),
      first_segment_(depth.size() + 1),
      junctions_(std::move(junctions)),
      to_end_(depth.size(), -kInfinity),
      rows_(depth.size()) {
  for (int32_t state = final_; state--;)
    nearest_from[state] = std::min(nearest_from[state], nearest_from[state + 1]);
  junctions_.resize(depth.size());
  to_end_.back() = junctions_.back() = 0;
  for (auto segment = segments_.rbegin(); segment != segments_.rend(); ++segment) {
    float rest = junctions_[segment->target] + to_end_[segment->target];
    to_end_[segment->source] = std::max(to_end_[segment->source], estimate(*segment) + rest);
    ++first_segment_[segment->source + 1];
  }
  std::partial_sum(first_segment_.begin(), first_segment_.end(), first_segment_.begin());

  const Lattice& lattice = options.lattice();
  if (lattice.bonds.empty()) return;
  std::vector<int32_t> by_arc = lattice.bonded_depths();
  for (const Segment& segment : segments_) {
    int32_t& needed = needed_.emplace_back();
    for (const Arc* arc : options.arcs_of(segment))
      needed = std::max(needed, by_arc[arc - lattice.arcs.data()]);
  }
}

void Stretches::extend(int32_t from, int32_t to) {
  to = std::min(final_, from + 2 * (to - from) + 8);
  std::vector<float>& row = rows_[from];
  row.assign(to - from + 1, -kInfinity);
  row[0] = 0;
  for (int32_t state = from; state < to; ++state) {
    float before = row[state - from] + (state > from ? junctions_[state] : 0);
    for (const Segment& segment : segments_from(state))
      if (segment.target <= to)
        row[segment.target - from] =
            std::max(row[segment.target - from], before + estimate(segment));
  }
}

}  // namespace fst_mt
