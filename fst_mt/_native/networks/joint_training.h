// Training the joint model.
#pragma once

#include "networks/joint_model.h"
#include "networks/parameters.h"

namespace fst_mt {

struct JointCorpus {
  Ragged<int32_t> sentences;
  Ragged<int32_t> events;     // with positions in `sentences`, and target rows for words
  Array<int32_t> class_rows;  // by target row: a row that it shares with similar words
};

// The encoder's weights, then the histories and the outputs.
std::vector<Array<float>> train_joint_model(const WordFeatures& features, size_t rows,
                                            const std::vector<size_t>& sizes,
                                            const JointCorpus& corpus, const Schedule& schedule);

}  // namespace fst_mt
