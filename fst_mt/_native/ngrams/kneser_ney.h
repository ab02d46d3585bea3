// Interpolated modified Kneser-Ney smoothing (Chen and Goodman, "An Empirical Study of Smoothing
// Techniques for Language Modeling"), in the formulation of Heafield, Pouzyrevsky, Clark and
// Koehn, "Scalable Modified Kneser-Ney Language Model Estimation", section 3.
#pragma once

#include <vector>

#include "ngrams/ngram_trie.h"

namespace fst_mt {

struct KneserNeyEstimate {
  NgramTrie trie;
  std::vector<int> fixed_orders;  // whose counts of counts gave no usable discounts
};

// Time and memory are linear in the number of tokens times the order.
KneserNeyEstimate estimate_kneser_ney(const Ragged<int32_t>& corpus, uint32_t words, size_t order);

}  // namespace fst_mt
