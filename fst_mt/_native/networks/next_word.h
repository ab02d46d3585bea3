// The next-word model: given which source words are covered and which came last, a probability
// for each word that could come next. fst_mt.models.next_word describes the network.
#pragma once

#include <array>
#include <bit>

#include "containers/hash.h"
#include "networks/encoder.h"

namespace fst_mt {

// The state of the automaton. No word can come while one that is kWindow before it is uncovered,
// which makes a state small and a step's cost independent of the sentence's length.
struct Progress {
  static constexpr int32_t kWindow = 32;

  int32_t first = 0;     // the first uncovered position
  uint32_t covered = 0;  // bit i: position first + i
  int32_t last = -1;

  bool is_covered(int32_t position) const {
    return position < first || (position < first + kWindow && covered >> (position - first) & 1);
  }
  bool can_take(int32_t position) const {
    return position < first + kWindow && !is_covered(position);
  }
  // Precondition: can_take(position).
  Progress after(int32_t position) const {
    uint64_t bits = covered | 1u << (position - first);
    int32_t done = std::countr_one(bits);
    return {first + done, static_cast<uint32_t>(bits >> done), position};
  }
  uint64_t hash() const { return combine(pack(first, covered), last); }
};

constexpr float kPooling = 0.3f;  // of each uncovered word in the sums on either side

struct NextWordModel {
  // What a position's vector says in each of its parts. The last four are for an uncovered word
  // before or after the candidate, which is itself behind the last word or ahead of it.
  enum Role {
    kLast,
    kCandidate,
    kFirst,
    kBeforeBehind,
    kBeforeAhead,
    kAfterBehind,
    kAfterAhead,
    kRoles
  };
  static constexpr size_t kShapes = 128;

  WordFeatures features;
  Encoder encoder;
  Array<float> shapes;  // a hidden vector for each feature of a jump's shape; the output weights

  size_t hidden() const { return encoder.width() / kRoles; }
};

struct Choice {
  int32_t position;
  float cost;  // -log probability
};

// Rows of NextWordModel::shapes. The last is for what rules say, or -1 if they say nothing.
using Shape = std::array<int32_t, 5>;

// The distribution in each state, for one sentence.
class NextWordScorer {
 public:
  // `origin` is the position in `encoding` of the sentence's first word.
  NextWordScorer(const NextWordModel& model, const Encoding& encoding, int32_t length,
                 int32_t origin = 0);

  // By position. Valid until the next call.
  std::span<const Choice> choices(const Progress& state);

  // Pairs of positions that the user's rules put next to each other: from, to, from, to...
  std::span<const int32_t> jumps;

  // For training: what went into each choice.
  struct Details {
    AlignedFloats hidden;  // room for kWindow vectors
    std::array<Shape, Progress::kWindow> shapes;
    std::array<float, Progress::kWindow> probabilities;
  };
  Details* details = nullptr;

 private:
  const float* roles_;  // of position 0
  const float* shapes_;
  int32_t hidden_, length_;
  std::array<Choice, Progress::kWindow> choices_;
};

}  // namespace fst_mt
