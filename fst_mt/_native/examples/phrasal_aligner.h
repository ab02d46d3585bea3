// Which words of an example translate a part of its source. After Kim, Brown, Jansen and
// Carbonell's symmetric probabilistic alignment: in both directions, words inside the match should
// be explained inside the target span, and words outside it outside.
#pragma once

#include <array>

#include "containers/array.h"

namespace fst_mt {

// A row of fst_mt.align.soft_links. Costs are in thousandths of a nat.
struct SoftLink {
  int32_t source, target, forward, backward, is_linked;
};

struct TargetSpan {
  int32_t begin, end;
  float cost;  // of the links that it cuts, and of its untranslated words
};

struct SpanScores {
  float forward = 0, backward = 0;  // log probabilities that no link crosses the border
  int32_t untranslated_source = 0, untranslated_target = 0;
};

class PhrasalAligner {
 public:
  explicit PhrasalAligner(float untranslated_cost) : untranslated_cost_(untranslated_cost) {}

  // Turn to the words [begin, end) of an example. Linear in its length.
  void match(std::span<const SoftLink> links, int32_t sources, int32_t targets, int32_t begin,
             int32_t end);

  // Whether the word alignment links any word of the match.
  bool is_linked() const { return is_linked_; }
  TargetSpan span(int32_t begin, int32_t end) const;
  // Append the cheapest span that has a linked word, and then those up to `max_cost` whose ends
  // are within `slack` words of its own. Precondition: is_linked().
  void best_spans(float max_cost, int32_t slack, std::vector<TargetSpan>& spans) const;

  SpanScores scores(const TargetSpan& span) const;
  // Towards the words before and after: 0 monotone, 1 swap, 2 other, as in extract_phrases.
  std::array<int32_t, 2> orientations(const TargetSpan& span) const;
  // Append source, target, source... counted from the begins of the match and the span.
  void links_within(const TargetSpan& span, std::vector<int32_t>& links) const;

 private:
  enum Partner : uint8_t { kBefore = 1, kInside = 2, kAfter = 4 };

  bool in_match(const SoftLink& link) const { return begin_ <= link.source && link.source < end_; }

  float untranslated_cost_;
  std::span<const SoftLink> links_;
  int32_t begin_ = 0, end_ = 0;
  bool is_linked_ = false;
  float empty_cost_ = 0;
  std::vector<float> sums_;        // what it costs more to take the first n target words
  std::vector<uint8_t> partners_;  // of the start, each target word, and the end
};

}  // namespace fst_mt
