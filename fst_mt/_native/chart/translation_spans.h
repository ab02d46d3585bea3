// Translation spans and their tags b, m, e and s: sections 3.1 and 4 of He, Meng and Yu, "Learning
// Phrase Boundaries for Hierarchical Phrase-based Translation".
#pragma once

#include <array>

#include "containers/array.h"
#include "containers/hash.h"

namespace fst_mt {

// For each source word, whether one of the largest pseudo-monotone spans begins there. An unaligned
// word stays with the word before it, or else the one after. `links` is source, target, source...
std::vector<uint8_t> span_begins(int32_t length, std::span<const int32_t> links);

// All that the spans around a translated stretch depend on. It is open on the left if its first
// span is also translated first, and so may grow leftwards. A whole one is a single span.
enum SpanShape : uint8_t { kClosed = 0, kOpenLeft = 1, kOpenRight = 2, kOpen = 3, kWhole = 7 };

struct Gap {
  int32_t symbol = -1;  // its place in the rule's source side; -1 if there is no such gap
  SpanShape shape = kWhole;
};

// The spans of a rule whose gaps are filled.
struct RuleSpans {
  uint16_t begins = 0;  // a bit for each source symbol; that of the first is never set
  SpanShape shape = kWhole;

  static RuleSpans find(int32_t symbols, std::span<const int32_t> links, std::array<Gap, 2> gaps);
  bool begins_at(int32_t symbol) const { return symbol < 16 && begins >> symbol & 1; }
};

inline bool glue_begins_span(SpanShape before, SpanShape after) {
  return !(before & kOpenRight && after & kOpenLeft);
}

// The tag probability matrix: log probabilities of b, m, e and s for each word.
struct TagMatrix {
  Array<float> values;

  float score(int32_t word, bool begins, bool ends) const {
    return values[4 * size_t{1} * word + (ends ? 2 + begins : !begins)];
  }
};

// The tags that may still change in a stretch of the source: those of its first and last word.
// Until it has neighbours, a span begins at its start and one ends at its end.
struct EdgeTags {
  int32_t first = -1, last = -1;  // rows of the matrix; -1 in an empty stretch
  bool first_ends = true, last_begins = true;

  // Add the next stretch, and return the change of score (equation 12).
  float append(const EdgeTags& next, bool begins_span, const TagMatrix& matrix) {
    if (next.first < 0) return 0;
    if (first < 0) return *this = next, 0;
    float change = 0;
    if (!begins_span)
      change = matrix.score(last, last_begins, false) - matrix.score(last, last_begins, true) +
               matrix.score(next.first, false, next.first_ends) -
               matrix.score(next.first, true, next.first_ends);
    if (first == last) first_ends = begins_span;
    last_begins = next.first == next.last ? begins_span : next.last_begins;
    last = next.last;
    return change;
  }

  uint64_t hash() const { return combine(pack(first, last), 2 * first_ends + last_begins); }
};

}  // namespace fst_mt
