// Phrase pairs that are consistent with a word alignment (Koehn, Och and Marcu, "Statistical
// Phrase-Based Translation"), with their word-based orientations.
#pragma once

#include "containers/array.h"

namespace fst_mt {

// For each occurrence, in places of the flat corpus. Orientations are 0 monotone, 1 swap, 2 other.
struct PhraseOccurrences {
  std::vector<int64_t> source_begins, source_ends, target_begins, target_ends;
  std::vector<int8_t> before, after;
};

// `links` holds each sentence's links as source, target, source...
PhraseOccurrences extract_phrases(const Array<int64_t>& source_offsets,
                                  const Array<int64_t>& target_offsets,
                                  const Ragged<int32_t>& links, int32_t max_length);

}  // namespace fst_mt
