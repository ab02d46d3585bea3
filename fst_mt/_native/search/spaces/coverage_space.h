// Segments in any order, within a distortion limit (Koehn, Och and Marcu, "Statistical Phrase-Based
// Translation"), over all paths of a lattice (Dyer, Muresan and Resnik, "Generalizing Word Lattice
// Translation"). A jump may be no longer than the limit, and neither may the one that would lead
// from the new segment back to the first uncovered word.
#pragma once

#include "containers/flat_map.h"
#include "search/spaces/space.h"
#include "search/spaces/stretches.h"

namespace fst_mt {

class CoverageSpace : public Space {
 public:
  CoverageSpace(const Options& options, int32_t limit, float distortion_weight);

  int32_t last_level() const override { return stretches_.depth.back(); }
  std::span<const Edge> edges_from(int32_t state) override;
  int32_t follow(int32_t state, const Segment& segment, int32_t gap) override;

 private:
  struct State {
    int32_t first_gap, gap_count;  // the uncovered stretches, in order
    int32_t position;              // where the last segment ended, in words
  };

  Stretches stretches_;
  int32_t limit_;
  float distortion_weight_;
  std::vector<State> states_;
  std::vector<Stretch> gaps_;
  FlatMap numbers_{512};
  std::vector<Edge> edges_;
};

}  // namespace fst_mt
