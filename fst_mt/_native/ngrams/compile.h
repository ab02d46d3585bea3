// The two ways to an NgramModel. Both take about linear time in the number of n-grams.
#pragma once

#include "ngrams/ngram_model.h"

namespace fst_mt {

// The trie is freed on the way.
NgramModel compile_ngrams(NgramTrie trie);

// Format 1 numbered the states from the shortest context on, and had one hash table of all arcs.
struct Format1Arc {
  uint32_t state, symbol;  // among `slots`, state 0 marks a free one
  float log_prob;
  uint32_t next;
};
struct Format1Context {
  float backoff;
  uint32_t suffix;
  uint64_t filter;
};

NgramModel convert_format_1(const Array<Format1Arc>& unigrams, const Array<Format1Arc>& slots,
                            const Array<Format1Context>& contexts);

}  // namespace fst_mt
