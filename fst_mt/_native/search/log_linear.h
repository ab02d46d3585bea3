// The log-linear model: which features there are, where they stand in a vector, and their weights.
#pragma once

#include <cmath>
#include <optional>

#include "networks/joint_model.h"
#include "ngrams/ngram_model.h"
#include "search/unit_table.h"
#include "search/whole_words.h"

namespace fst_mt {

// An n-gram model over one stream of what a unit emits.
struct NgramFeature {
  NgramModel model;
  bool over_tuples;        // or else over target words
  Array<int32_t> numbers;  // the model's number for each symbol, such as its class; or empty
  int32_t unknown;         // its number for a symbol that is not in the table
  std::optional<WholeWords> whole_words;  // if the table has parts, and the model words

  int32_t number(int32_t symbol) const {
    return symbol < 0 ? unknown : numbers.empty() ? symbol : numbers[symbol];
  }
};

constexpr size_t kMaxNgramFeatures = 9;

enum Orientation { kMonotone, kSwap, kJumpForward, kJumpBack, kOrientations };

// The order of fst_mt.decode.features.BUILT_IN. The lattice's scores come first; the table's
// columns and then the n-gram models come after kBuiltIn.
enum Feature {
  kWords = kArcScores,
  kUnits,
  kUnknown,
  kRespelled,
  kGlossary,
  kJoint,
  kChunking,
  kChunks,
  kChunkDistortion,
  kLeftward,
  kGlue,
  kBoundaries,
  kDistortion,
  kJumpCounts,  // one for each orientation but kMonotone
  kBackwardReordering = kJumpCounts + (kOrientations - 1),
  kForwardReordering = kBackwardReordering + int{kOrientations},
  kBuiltIn = kForwardReordering + int{kOrientations},
};

struct LogLinearModel {
  UnitTable table;
  std::vector<NgramFeature> ngrams;
  ScoreTable estimates;  // for each unit, what each n-gram model gives it without context
  std::vector<float> weights;
  std::optional<JointModel> joint;
  Ragged<int32_t> events;  // for the joint model, by shape; see JointFeature.events
  // If units write parts of words: for each target token, whether a part may follow it.
  Array<uint8_t> takes_parts;

  size_t ngram_feature(size_t model) const { return kBuiltIn + table.columns + model; }
  size_t size() const { return ngram_feature(ngrams.size()); }

  // The weightiest n-gram model over what the units write, or the first.
  size_t main_ngram() const {
    auto rank = [&](size_t at) {
      return std::pair(!ngrams[at].over_tuples && !ngrams[at].whole_words,
                       std::abs(weights[ngram_feature(at)]));
    };
    size_t best = 0;
    for (size_t at = 1; at < ngrams.size(); ++at)
      if (rank(at) > rank(best)) best = at;
    return best;
  }

  // About how far the score of a word in its context is from its estimate. The search measures its
  // allowances in these, so that it does the same at any scale of the weights.
  float spread() const {
    float sum = 0;
    for (size_t at = 0; at < ngrams.size(); ++at) sum += std::abs(weights[ngram_feature(at)]);
    return 2 * sum;
  }
};

// Scoring code adds feature values to a sink, so the search and the trace share it.
struct WeightedSum {
  const float* weights;
  float total = 0;
  void add(size_t feature, float value) { total += weights[feature] * value; }
};

struct FeatureVector {
  float* values;
  void add(size_t feature, float value) { values[feature] += value; }
};

}  // namespace fst_mt
