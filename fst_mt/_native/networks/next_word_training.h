// Training the next-word model.
#pragma once

#include "networks/next_word.h"
#include "networks/parameters.h"

namespace fst_mt {

// The encoder's weights, then the shapes. `orders` has a permutation of each sentence's positions,
// and `jumps` its NextWordScorer::jumps.
std::vector<Array<float>> train_next_word(const WordFeatures& features, size_t rows,
                                          const std::vector<size_t>& sizes,
                                          const Ragged<int32_t>& sentences,
                                          const Ragged<int32_t>& tag_rows,
                                          const Ragged<int32_t>& orders,
                                          const Ragged<int32_t>& jumps, const Schedule& schedule);

}  // namespace fst_mt
