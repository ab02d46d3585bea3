// A source space: the orders in which the search may cover its input.
#pragma once

#include "options.h"

namespace fst_mt {

// A step from one state of a space to another that translates one segment.
struct Edge {
  int32_t target;
  int32_t level;  // of the target: its stack in the search. It rises along every edge.
  const Segment* segment;
  float score;   // the segment's, and the space's own features
  float future;  // an estimate of the best score from the target to the end
};

// State 0 is the start, on level 0. States on the last level are final.
class Space {
 public:
  virtual ~Space() = default;
  virtual int32_t last_level() const = 0;
  // May make new states. The result is valid until the next call.
  virtual std::span<const Edge> edges_from(int32_t state) = 0;
};

// The paths of the lattice, and no others.
class LatticeSpace : public Space {
 public:
  explicit LatticeSpace(const Options& options);
  int32_t last_level() const override { return last_level_; }
  std::span<const Edge> edges_from(int32_t state) override {
    return {edges_.data() + first_edge_[state], edges_.data() + first_edge_[state + 1]};
  }

 private:
  std::vector<Edge> edges_;
  std::vector<int32_t> first_edge_;
  int32_t last_level_;
};

}  // namespace fst_mt
