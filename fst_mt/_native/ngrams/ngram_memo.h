// The latest answers of an NgramModel, for one search on one thread.
#pragma once

#include <vector>

#include "containers/hash.h"
#include "ngrams/ngram_model.h"

namespace fst_mt {

// Hypotheses that differ elsewhere often share a state, so most of a search's questions repeat a
// recent one. This answers those with one comparison, where the model takes several that the
// processor cannot predict.
class NgramMemo {
 public:
  // Precondition: the model outlives this.
  explicit NgramMemo(const NgramModel& model) : model_(&model), answers_(1 << kBits) {}

  // As NgramModel::score.
  float score(NgramModel::State& state, int32_t word) {
    const uint64_t question = pack(state, word);
    Answer& answer = answers_[question * 0x9E3779B97F4A7C15ull >> (64 - kBits)];
    if (answer.question != question) {
      const float log_prob = model_->score(state, word);
      answer = {question, log_prob, state};
    }
    state = answer.next;
    return answer.log_prob;
  }

 private:
  static constexpr int kBits = 10;  // larger ones crowd the first cache
  struct Answer {
    uint64_t question = pack(UINT32_MAX, 0);  // no state has that number
    float log_prob = 0;
    NgramModel::State next = NgramModel::kEmpty;
  };

  const NgramModel* model_;
  std::vector<Answer> answers_;
};

}  // namespace fst_mt
