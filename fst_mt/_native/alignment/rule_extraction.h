// Hierarchical rules: phrase pairs with up to two smaller ones cut out of them (Chiang,
// "Hierarchical Phrase-Based Translation", section 3.2).
#pragma once

#include <array>

#include "containers/array.h"

namespace fst_mt {

constexpr int32_t kMaxRuleSymbols = 10;

// One language of a corpus. Its two non-terminals are `first_gap` and the number after that.
struct CorpusSide {
  Ragged<int32_t> sentences;
  Array<double> lexical_sums;  // as in Bitext.lexical_scores
  int32_t first_gap;
};

struct RuleLimits {
  int32_t max_length, max_symbols, max_gaps, unaligned_edges;
};

// The distinct rules of a corpus. Most are dropped once scored, so they are spelled out on demand.
class ExtractedRules {
 public:
  struct Columns {
    std::vector<int64_t> sources, targets;  // a hash of each side
    std::vector<int32_t> counts;            // of the sentence pairs that have the rule
    std::vector<float> lexical_backward, lexical_forward;
  };
  struct Rows {
    std::vector<int32_t> values, lengths;
  };

  // `links` holds each sentence's links as source, target, source...
  ExtractedRules(CorpusSide source, CorpusSide target, Ragged<int32_t> links, RuleLimits limits);

  Columns take_columns() { return std::move(columns_); }
  // The source sides, the target sides, and the links, those between non-terminals included.
  std::array<Rows, 3> spell(const Array<int64_t>& rules) const;

 private:
  struct Range {
    int16_t begin = 0, end = 0;
    int32_t size() const { return end - begin; }
  };
  using Phrase = std::array<Range, 2>;  // by side
  // The best aligned occurrence of a rule. A gap that is not there is empty.
  struct Place {
    int32_t sentence;
    Phrase whole;
    std::array<Phrase, 2> gaps{};
  };

  template <class Visit>
  void each_place(int32_t sentence, const RuleLimits& limits, Visit visit) const;
  // Call visit(symbol, its first position in the sentence).
  template <class Visit>
  void each_symbol(const Place& place, size_t side, Visit visit) const;
  float lexical_score(const Place& place, size_t side) const;

  std::array<CorpusSide, 2> sides_;
  Ragged<int32_t> links_;
  std::vector<Place> places_;
  Columns columns_;
};

}  // namespace fst_mt
