// BLEU of tokenised text (Papineni et al., "BLEU: a Method for Automatic Evaluation of Machine
// Translation"), with the same values as sacrebleu's.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "containers/flat_map.h"

namespace fst_mt {

// What BLEU needs to know of a translation. A corpus has the sum over its sentences.
template <class Count>
struct BleuCounts {
  static constexpr int kOrder = 4;

  Count length = 0, reference_length = 0;
  std::array<Count, kOrder> matches{}, totals{};

  template <class Other>
  void add(const BleuCounts<Other>& other, Count times = 1) {
    length += times * other.length;
    reference_length += times * other.reference_length;
    for (int n = 0; n < kOrder; ++n) {
      matches[n] += times * other.matches[n];
      totals[n] += times * other.totals[n];
    }
  }
};

using SentenceCounts = BleuCounts<float>;
using CorpusCounts = BleuCounts<double>;

// From 0 to 100. The kth order without a match counts as 1 / 2^k matches.
double bleu(const CorpusCounts& counts);

// The references of one sentence. All texts have spaces between their tokens.
class BleuReferences {
 public:
  explicit BleuReferences(const std::vector<std::string_view>& references);

  // The reference length is the closest to the translation's, and the shorter of two as close.
  SentenceCounts count(std::string_view translation) const;

 private:
  FlatMap ngrams_;           // the hash of an n-gram, to its place in limits_
  std::vector<int> limits_;  // the most times that one reference has the n-gram
  std::vector<int> lengths_;
};

}  // namespace fst_mt
