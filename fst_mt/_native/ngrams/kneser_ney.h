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

// Above `whole_order`, a context that was seen only once gets no n-gram, and backs off for free.
// Every other n-gram has the probability that it would have without this pruning.
// Time is linear in tokens times the order; memory in tokens plus the n-grams that are kept.
KneserNeyEstimate estimate_kneser_ney(const Ragged<int32_t>& corpus, uint32_t words, size_t order,
                                      size_t whole_order);

}  // namespace fst_mt
