// Yahyaei and Monz, "Decoding by Dynamic Chunking for Statistical Machine Translation": chunks in
// any order, each translated from left to right or from right to left.
//
// The paper chunks a stretch before it jumps over it. Here a boundary is placed only when the
// search gets there, and then pays for every earlier jump across its place. The derivations and
// their scores are the same, and no hypothesis has to guess at words that it has not reached.
#pragma once

#include "containers/flat_map.h"
#include "search/spaces/space.h"
#include "search/spaces/stretches.h"

namespace fst_mt {

struct ChunkSettings {
  std::vector<float> boundaries;  // the probability of one after each word but the last
  int32_t max_length, distortion_limit;
  int32_t max_chunks;   // uncovered, up to the rightmost that was begun; 0 for any number
  int32_t starts;       // how many places inside uncovered stretches a new chunk may begin at
  bool leftward;        // whether a chunk may run from right to left
  float jump_estimate;  // the nats that lexicalised reordering will charge each side of a jump
};

class ChunkSpace : public Space {
 public:
  enum Move { kContinue, kStartRightward, kStartLeftward };

  ChunkSpace(const Options& options, const float* weights, ChunkSettings settings);

  int32_t last_level() const override { return stretches_.depth.back(); }
  std::span<const Edge> edges_from(int32_t state) override;
  int32_t follow(int32_t state, const Segment& segment, int32_t move) override;
  void explain(int32_t state, const Segment& segment, int32_t move,
               FeatureVector& sink) const override;

 private:
  // At most `slack` more boundaries may come at the positions [low, high]. If it is a jump, each
  // of them makes it one chunk longer.
  struct Limit {
    int32_t low, high, slack;
    bool is_jump;
  };
  struct State {
    std::vector<Stretch> gaps;
    std::vector<int32_t> boundaries;  // positions, sorted; only those that can still matter
    std::vector<Limit> limits;
    int32_t head = 0;            // the lattice state where the open chunk would go on
    int32_t begin = 0, end = 0;  // the positions of that chunk so far
    bool is_leftward = false;
    bool must_continue = false;  // one segment has no direction, so leftward takes two
  };
  // What it takes to close the open chunk and begin another at one end of a segment.
  struct Opening {
    std::array<int32_t, 2> placed;  // new boundaries, or -1
    Limit jump, waiting;
    int32_t distortion;
    bool is_allowed;
  };

  Opening open(const State& state, int32_t position, bool is_leftward) const;
  template <class Sink>
  void score(const Opening& opening, Sink& sink) const;
  std::vector<float> junction_gains(const Options& options) const;
  void choose_starts(const State& state);
  void add_edges(const State& state, int32_t place, Move move, float score, int32_t chunks_back);
  static const Stretch* gap_at(const State& state, int32_t place, bool is_leftward);
  void forget(State& state) const;

  const float* weights_;
  ChunkSettings settings_;
  std::vector<float> log_odds_;  // of a boundary, by position
  std::vector<float> inside_;    // running sums of the log probability of none
  Stretches stretches_;
  std::vector<std::vector<const Segment*>> segments_to_;
  std::vector<State> states_;
  State scratch_;
  FlatMap numbers_{512};

  // Of the state whose edges are being listed.
  std::vector<Edge> edges_;
  std::vector<std::pair<float, int32_t>> starts_;
  int32_t level_ = 0;
  float future_ = 0;
};

}  // namespace fst_mt
