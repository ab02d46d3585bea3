#include "tuning/bleu.h"

#include <cmath>
#include <cstdlib>

namespace fst_mt {
namespace {

constexpr int kOrder = CorpusCounts::kOrder;

// Calls visit(n - 1, hash) for the n-grams that end at each word, shortest first, until it returns
// false. Returns the number of words.
template <class Visit>
int visit_ngrams(std::string_view text, Visit visit) {
  std::array<uint64_t, kOrder> recent{};  // the last words, latest first
  int length = 0;
  for (size_t begin = 0, end = 0; begin < text.size(); begin = ++end) {
    while (end < text.size() && text[end] != ' ') ++end;
    if (end == begin) continue;
    for (int n = kOrder - 1; n > 0; --n) recent[n] = recent[n - 1];
    recent[0] = hash_text(text.substr(begin, end - begin));
    ++length;
    uint64_t hash = 0;
    for (int n = 0; n < std::min(kOrder, length); ++n)
      if (!visit(n, hash = combine(hash, recent[n]))) break;
  }
  return length;
}

}  // namespace

double bleu(const CorpusCounts& counts) {
  if (counts.matches[0] <= 0 || counts.totals[kOrder - 1] <= 0) return 0;
  double product = 1, smoothed = 1;
  for (int n = 0; n < kOrder; ++n)
    product *= (counts.matches[n] > 0 ? counts.matches[n] : smoothed /= 2) / counts.totals[n];
  double score = 100 * std::sqrt(std::sqrt(product));
  if (counts.length >= counts.reference_length) return score;
  return score * std::exp(1 - counts.reference_length / counts.length);
}

BleuReferences::BleuReferences(const std::vector<std::string_view>& references) {
  for (auto reference : references) {
    std::vector<int> seen(limits_.size());
    lengths_.push_back(visit_ngrams(reference, [&](int, uint64_t hash) {
      auto [place, is_new] = ngrams_.insert(hash, limits_.size());
      if (is_new) {
        limits_.push_back(0);
        seen.push_back(0);
      }
      limits_[place] = std::max(limits_[place], ++seen[place]);
      return true;
    }));
  }
}

SentenceCounts BleuReferences::count(std::string_view translation) const {
  SentenceCounts counts;
  std::vector<int> unused = limits_;
  int length = visit_ngrams(translation, [&](int n, uint64_t hash) {
    int32_t place = ngrams_.find(hash);
    if (place < 0) return false;
    counts.matches[n] += unused[place]-- > 0;
    return true;
  });
  counts.length = length;
  for (int n = 0; n < kOrder; ++n) counts.totals[n] = std::max(0, length - n);
  auto distance = [&](int other) { return std::pair(std::abs(other - length), other); };
  if (!lengths_.empty()) counts.reference_length = std::ranges::min(lengths_, {}, distance);
  return counts;
}

}  // namespace fst_mt
