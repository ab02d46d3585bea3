// Word classes that maximise the likelihood of a class bigram model, by the exchange algorithm
// (Martin, Liermann and Ney, "Algorithms for Bigram and Trigram Word Clustering") with annealing.
#pragma once

#include <vector>

#include "containers/array.h"

namespace fst_mt {

// A class below `count` for each word number. The sentence boundary has a class of its
// own, and a word that never occurs gets -1.
//
// Memory grows with the corpus and with count^2; time with count times the distinct bigrams.
std::vector<int32_t> learn_word_classes(const Ragged<int32_t>& corpus, uint32_t vocabulary_size,
                                        uint32_t count, uint64_t seed);

}  // namespace fst_mt
