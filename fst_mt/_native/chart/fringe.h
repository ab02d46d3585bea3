// N-gram scores of a translation that grows at both ends.
#pragma once

#include "search/log_linear.h"

namespace fst_mt {

constexpr int32_t kMaxChartOrder = 8;

// The words of a partial translation whose scores are provisional, and the states after its last.
struct Fringe {
  std::array<NgramModel::State, kMaxNgramFeatures> states{};
  std::array<int32_t, kMaxChartOrder - 1> first_words{};
  int32_t count = 0;      // of `first_words`
  float provisional = 0;  // their weighted score with nothing before them
};

// Each method returns the change of the weighted score.
class FringeScorer {
 public:
  // `order` is the highest of the models', all of which are over target words.
  FringeScorer(const LogLinearModel& model, int32_t order)
      : ngrams_(model.ngrams),
        weights_(model.weights.data() + model.ngram_feature(0)),
        context_(std::clamp(order, 2, kMaxChartOrder) - 1) {}

  // At the start of a sentence no score is provisional.
  Fringe start() const {
    Fringe fringe{.count = context_};
    for (size_t at = 0; at < ngrams_.size(); ++at)
      fringe.states[at] = ngrams_[at].model.begin_state();
    return fringe;
  }

  float append(Fringe& fringe, int32_t word) const {
    float sum = 0;
    for (size_t at = 0; at < ngrams_.size(); ++at)
      sum += weights_[at] * ngrams_[at].model.score(fringe.states[at], ngrams_[at].number(word));
    if (fringe.count < context_) {
      fringe.first_words[fringe.count++] = word;
      fringe.provisional += sum;
    }
    return sum;
  }

  float append(Fringe& fringe, const Fringe& next) const {
    if (fringe.count == 0) return fringe = next, 0;
    float sum = -next.provisional;
    for (int32_t at = 0; at < next.count; ++at) sum += append(fringe, next.first_words[at]);
    if (next.count == context_) fringe.states = next.states;
    return sum;
  }

  float finish(const Fringe& fringe) const {
    float sum = 0;
    for (size_t at = 0; at < ngrams_.size(); ++at)
      sum += weights_[at] * ngrams_[at].model.end_score(fringe.states[at]);
    return sum;
  }

  uint64_t hash(const Fringe& fringe) const {
    uint64_t hash = fringe.count + 1;
    for (int32_t at = 0; at < fringe.count; ++at) hash = combine(hash, fringe.first_words[at]);
    for (size_t at = 0; at < ngrams_.size(); ++at) hash = combine(hash, fringe.states[at]);
    return hash;
  }

 private:
  const std::vector<NgramFeature>& ngrams_;
  const float* weights_;
  int32_t context_;
};

}  // namespace fst_mt
