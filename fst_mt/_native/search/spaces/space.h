// A source space: the orders in which the search may cover its input.
#pragma once

#include "search/options.h"

namespace fst_mt {

// A step from one state of a space to another that translates one segment.
struct Edge {
  const Segment* segment;
  int32_t move;   // what else the step decides; only its space knows the meaning
  int32_t level;  // of the next state: its stack in the search. It rises along every edge.
  float score;    // the segment's, and the space's own features
  float future;   // an estimate of the best score from the next state to the end
};

// State 0 is the start, on level 0. States on the last level are final.
class Space {
 public:
  virtual ~Space() = default;
  virtual int32_t last_level() const = 0;
  // Valid until the next call.
  virtual std::span<const Edge> edges_from(int32_t state) = 0;
  // Where an edge leads. Most are never taken, so a lazy space makes its states only here.
  virtual int32_t follow(int32_t state, const Segment& segment, int32_t move) = 0;
  // The values of the space's own features on an edge.
  virtual void explain(int32_t, const Segment&, int32_t, FeatureVector&) const {}
};

// The paths of the lattice, and no others.
class LatticeSpace : public Space {
 public:
  explicit LatticeSpace(const Options& options);
  int32_t last_level() const override { return last_level_; }
  std::span<const Edge> edges_from(int32_t state) override {
    return {edges_.data() + first_edge_[state], edges_.data() + first_edge_[state + 1]};
  }
  int32_t follow(int32_t, const Segment& segment, int32_t) override { return segment.target; }

 private:
  std::vector<Edge> edges_;
  std::vector<int32_t> first_edge_;
  int32_t last_level_;
};

}  // namespace fst_mt
