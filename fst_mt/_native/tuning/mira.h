// Cherry and Foster, "Batch Tuning Strategies for Statistical Machine Translation".
#pragma once

#include "tuning/nbest_pool.h"

namespace fst_mt {

struct Mira {
  std::vector<double> weights;
  std::vector<double> rates;  // for each feature, the most its weight moves for a difference of 1
  CorpusCounts background;    // recent translations, among which a sentence is measured
  double decay;               // of the background, at each sentence

  // One update for each sentence in `order`. Returns the mean of the weights after each.
  std::vector<double> epoch(const NbestPool& pool, std::span<const int64_t> order);
};

}  // namespace fst_mt
