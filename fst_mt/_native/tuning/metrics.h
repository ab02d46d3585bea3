// What tuning maximises, with the same values as sacrebleu's: BLEU of tokenised text (Papineni et
// al., "BLEU: a Method for Automatic Evaluation of Machine Translation"), or chrF (Popović, "chrF:
// Character n-gram F-score for Automatic MT Evaluation").
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "containers/flat_map.h"

namespace fst_mt {

enum class Metric { kBleu, kChrf };

// What a metric needs to know of a translation, in words for BLEU and in characters for chrF. A
// corpus has the sum over its sentences.
template <class Count>
struct MatchCounts {
  static constexpr int kLongest = 6;

  Count length = 0, reference_length = 0;
  std::array<Count, kLongest> matches{}, totals{}, reference_totals{};  // the last only for chrF

  template <class Other>
  void add(const MatchCounts<Other>& other, Count times = 1) {
    length += times * other.length;
    reference_length += times * other.reference_length;
    for (int n = 0; n < kLongest; ++n) {
      matches[n] += times * other.matches[n];
      totals[n] += times * other.totals[n];
      reference_totals[n] += times * other.reference_totals[n];
    }
  }
};

using SentenceCounts = MatchCounts<float>;
using CorpusCounts = MatchCounts<double>;

// From 0 to 100. In BLEU, the kth order without a match counts as 1 / 2^k matches.
// chrF weighs recall more than precision, so padding would raise it. Here a corpus that is over a
// tenth longer than its references therefore loses as BLEU does when it is too short.
double measure(Metric metric, const CorpusCounts& counts);

// The references of one sentence. All texts have spaces between their tokens.
class References {
 public:
  References(Metric metric, const std::vector<std::string_view>& references);

  // BLEU takes the reference length that is closest to the translation's, and the shorter of two as
  // close. chrF takes the reference that scores best.
  SentenceCounts count(std::string_view translation) const;

 private:
  struct Bag {
    FlatMap ngrams;           // the hash of an n-gram, to its place in `limits`
    std::vector<int> limits;  // the most times that one reference has the n-gram
    std::vector<int> lengths;
  };
  SentenceCounts count(std::string_view translation, const Bag& bag) const;

  Metric metric_;
  std::vector<Bag> bags_;  // for BLEU one of all references, and for chrF one of each
};

}  // namespace fst_mt
