#include "alignment/phrases.h"

#include "alignment/aligned_pair.h"

namespace fst_mt {

PhraseOccurrences extract_phrases(const Array<int64_t>& source_offsets,
                                  const Array<int64_t>& target_offsets,
                                  const Ragged<int32_t>& links, int32_t max_length) {
  PhraseOccurrences found;
  for (size_t number = 0; number < links.size(); ++number) {
    int64_t source_start = source_offsets[number], target_start = target_offsets[number];
    AlignedPair pair(source_offsets[number + 1] - source_start,
                     target_offsets[number + 1] - target_start, links[number]);
    auto orientation = [&](int32_t target, int32_t if_monotone, int32_t if_swap) -> int8_t {
      bool is_monotone = pair.is_linked(if_monotone, target),
           is_swap = pair.is_linked(if_swap, target);
      return is_monotone == is_swap ? 2 : is_swap;
    };
    pair.each_phrase(max_length,
                     [&](int32_t begin, int32_t end, int32_t target_begin, int32_t target_end) {
                       found.source_begins.push_back(source_start + begin);
                       found.source_ends.push_back(source_start + end);
                       found.target_begins.push_back(target_start + target_begin);
                       found.target_ends.push_back(target_start + target_end);
                       found.before.push_back(orientation(target_begin - 1, begin - 1, end));
                       found.after.push_back(orientation(target_end, end, begin - 1));
                     });
  }
  return found;
}

}  // namespace fst_mt
