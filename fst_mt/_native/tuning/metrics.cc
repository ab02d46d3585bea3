#include "tuning/metrics.h"

#include <cmath>
#include <cstdlib>

namespace fst_mt {
namespace {

constexpr int kBleuOrder = 4, kChrfOrder = CorpusCounts::kLongest;
constexpr double kRecallWeight = 4;   // beta squared
constexpr double kLongestChrf = 1.1;  // times the references

// Calls visit(n - 1, hash) for the n-grams that end at each word or character, shortest first,
// until it returns false. Returns the number of words or characters.
template <class Visit>
int visit_ngrams(Metric metric, std::string_view text, Visit visit) {
  const int order = metric == Metric::kBleu ? kBleuOrder : kChrfOrder;
  auto goes_on = [&](char byte) {
    return metric == Metric::kBleu ? byte != ' ' : (byte & 0xC0) == 0x80;
  };
  std::array<uint64_t, kChrfOrder> recent{};  // latest first
  int length = 0;
  for (size_t begin = 0, end; begin < text.size(); begin = end) {
    end = begin + 1;
    if (text[begin] == ' ') continue;
    while (end < text.size() && goes_on(text[end])) ++end;
    for (int n = order - 1; n > 0; --n) recent[n] = recent[n - 1];
    recent[0] = hash_text(text.substr(begin, end - begin));
    ++length;
    uint64_t hash = 0;
    for (int n = 0; n < std::min(order, length); ++n)
      if (!visit(n, hash = combine(hash, recent[n]))) break;
  }
  return length;
}

double bleu(const CorpusCounts& counts) {
  if (counts.totals[kBleuOrder - 1] <= 0) return 0;
  double product = 1, smoothed = 1;
  for (int n = 0; n < kBleuOrder; ++n)
    product *= (counts.matches[n] > 0 ? counts.matches[n] : smoothed /= 2) / counts.totals[n];
  return 100 * std::sqrt(std::sqrt(product));
}

template <class Count>
double chrf(const MatchCounts<Count>& counts) {
  double precision = 0, recall = 0;
  int orders = 0;
  for (; orders < kChrfOrder && counts.totals[orders] > 0; ++orders) {
    precision += double{counts.matches[orders]} / counts.totals[orders];
    recall += double{counts.matches[orders]} / counts.reference_totals[orders];
  }
  if (recall <= 0) return 0;
  return 100 * (1 + kRecallWeight) * precision * recall / (kRecallWeight * precision + recall) /
         orders;
}

}  // namespace

double measure(Metric metric, const CorpusCounts& counts) {
  if (counts.matches[0] <= 0) return 0;
  const bool is_bleu = metric == Metric::kBleu;
  const double score = is_bleu ? bleu(counts) : chrf(counts);
  const double ratio = is_bleu ? counts.reference_length / counts.length
                               : counts.length / counts.reference_length / kLongestChrf;
  return ratio > 1 ? score * std::exp(1 - ratio) : score;
}

References::References(Metric metric, const std::vector<std::string_view>& references)
    : metric_(metric) {
  for (auto reference : references) {
    if (bags_.empty() || metric == Metric::kChrf) bags_.emplace_back();
    Bag& bag = bags_.back();
    std::vector<int> seen(bag.limits.size());
    bag.lengths.push_back(visit_ngrams(metric, reference, [&](int, uint64_t hash) {
      auto [place, is_new] = bag.ngrams.insert(hash, bag.limits.size());
      if (is_new) {
        bag.limits.push_back(0);
        seen.push_back(0);
      }
      bag.limits[place] = std::max(bag.limits[place], ++seen[place]);
      return true;
    }));
  }
}

SentenceCounts References::count(std::string_view translation) const {
  SentenceCounts best = count(translation, bags_.at(0));
  for (size_t at = 1; at < bags_.size(); ++at)
    if (SentenceCounts other = count(translation, bags_[at]); chrf(other) > chrf(best))
      best = other;
  return best;
}

SentenceCounts References::count(std::string_view translation, const Bag& bag) const {
  SentenceCounts counts;
  std::vector<int> unused = bag.limits;
  int length = visit_ngrams(metric_, translation, [&](int n, uint64_t hash) {
    int32_t place = bag.ngrams.find(hash);
    if (place < 0) return false;
    counts.matches[n] += unused[place]-- > 0;
    return true;
  });
  auto distance = [&](int other) { return std::pair(std::abs(other - length), other); };
  const int wanted = std::ranges::min(bag.lengths, {}, distance);
  counts.length = length;
  counts.reference_length = wanted;
  const int orders = metric_ == Metric::kBleu ? kBleuOrder : std::min(kChrfOrder, wanted);
  for (int n = 0; n < orders; ++n) {
    counts.totals[n] = std::max(0, length - n);
    counts.reference_totals[n] = std::max(0, wanted - n);
  }
  return counts;
}

}  // namespace fst_mt
