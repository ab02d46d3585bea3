// What the lazy spaces know about stretches of the lattice between two of its states.
#pragma once

#include "search/options.h"

namespace fst_mt {

// The paths from one lattice state to a later one.
struct Stretch {
  int32_t from, to;
};

class Stretches {
 public:
  // `junctions` is for each state the most that can be gained where two segments meet in it.
  explicit Stretches(const Options& options, std::vector<float> junctions = {});

  std::span<const Segment> segments_from(int32_t state) const {
    return {segments_.data() + first_segment_[state], segments_.data() + first_segment_[state + 1]};
  }

  // The best estimate for translating a stretch; minus infinity if no path goes that way.
  float future(int32_t from, int32_t to) {
    if (to == final_) return to_end_[from];
    if (to - from >= std::ssize(rows_[from])) extend(from, to);
    return rows_[from][to - from];
  }

  // Whether the lattice's bonds allow a segment while the state `open` begins the first gap.
  bool is_allowed(const Segment& segment, int32_t open) const {
    return needed_.empty() || segment.source == open ||
           needed_[&segment - segments_.data()] <= depth[open];
  }

  // The distortion that is still to come, at least, once a segment in one of the `gaps` has brought
  // the words to `covered` (Moore and Quirk, "Faster Beam-Search Decoding for Phrasal Statistical
  // Machine Translation").
  int32_t words_to_jump(std::span<const Stretch> gaps, const Segment& segment,
                        int32_t covered) const {
    int32_t open = segment.source != gaps[0].from ? depth[gaps[0].from]
                   : segment.target < gaps[0].to  ? segment.end
                   : gaps.size() > 1              ? depth[gaps[1].from]
                                                  : covered;
    return open == depth.back() ? 0 : std::abs(segment.end - open) + covered - open;
  }

  const std::vector<int32_t> depth;   // of each state: its position, in words
  std::vector<int32_t> nearest_from;  // the least depth of each state and all later ones

 private:
  void extend(int32_t from, int32_t to);
  float estimate(const Segment& segment) const {
    return segment.score + options_[segment.first_option].estimate;
  }

  const Options& options_;
  const std::vector<Segment>& segments_;
  int32_t final_;
  std::vector<int32_t> first_segment_, needed_;
  std::vector<float> junctions_, to_end_;
  std::vector<std::vector<float>> rows_;  // made on demand, so that a long input stays linear
};

}  // namespace fst_mt
