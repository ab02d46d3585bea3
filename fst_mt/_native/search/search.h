// Stack search with recombination, future costs and cube pruning (Huang and Chiang, "Forest
// Rescoring: Faster Decoding with Integrated Language Models").
#pragma once

#include "search/scorer.h"
#include "search/spaces/space.h"

namespace fst_mt {

struct Hypothesis {
  float score;
  int32_t state;
  int32_t previous = -1;
  int32_t alternative = -1;  // a list of worse hypotheses that recombined with this one
  const Segment* segment = nullptr;
  int32_t option = -1, move = 0;
  int32_t last_word = -1;
  int32_t emitted = 0;  // target words; counted in forced decoding only
  Context context;
};

// Hypothesis 0 is the start. All complete ones recombine into `goal`, which is -1 if there is none.
struct SearchGraph {
  std::vector<Hypothesis> hypotheses;
  int32_t goal = -1;
};

// Takes at most `beam` hypotheses on each level, in order of their estimates. The main n-gram model
// scores them all, and the other dear features then only the best third.
// With a `reference`, only hypotheses that spell a prefix of it count.
// A part of a word is loose if what was written before it takes none.
SearchGraph search(const Options& options, Scorer& scorer, Space& space, size_t beam,
                   const std::vector<std::string>* reference, bool allows_loose_parts);

}  // namespace fst_mt
