#include "tuning/nbest_pool.h"

#include <cmath>
#include <functional>
#include <stdexcept>

namespace fst_mt {
namespace {

// The same terms, summed in another order, differ by up to this fraction.
constexpr float kRounding = 4e-6f;

// Separate sums let the compiler use vector instructions.
float weigh(const float* left, const float* right, size_t size) {
  float sums[4] = {};
  size_t index = 0;
  for (; index + 4 <= size; index += 4)
    for (size_t lane = 0; lane < 4; ++lane) sums[lane] += left[index + lane] * right[index + lane];
  float sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
  for (; index < size; ++index) sum += left[index] * right[index];
  return sum;
}

}  // namespace

void NbestList::add(const std::vector<std::string_view>& translations,
                    std::span<const float> features) {
  if (features.size() != translations.size() * width_)
    throw std::invalid_argument("each translation needs one feature value for each weight");
  for (size_t index = 0; index < translations.size(); ++index) {
    auto row = features.subspan(index * width_, width_);
    if (!std::ranges::all_of(row, [](float value) { return std::isfinite(value); })) continue;
    std::hash<std::string_view> hash;
    std::string_view bytes(reinterpret_cast<const char*>(row.data()), row.size_bytes());
    if (!seen_.insert(combine(hash(translations[index]), hash(bytes)), 0).second) continue;
    if (counts_.empty()) origin_.assign(row.begin(), row.end());
    counts_.push_back(references_.count(translations[index]));
    float* stored = &*features_.insert(features_.end(), row.begin(), row.end());
    for (size_t feature = 0; feature < width_; ++feature) {
      float difference = row[feature] - origin_[feature];
      stored[feature] = std::abs(difference) > kRounding * std::abs(row[feature]) ? difference : 0;
    }
  }
}

void NbestList::score(std::span<const float> weights, std::vector<float>& scores) const {
  scores.resize(size());
  for (size_t index = 0; index < size(); ++index)
    scores[index] = weigh(features_.data() + index * width_, weights.data(), width_);
}

std::vector<double> NbestList::deviations() const {
  std::vector<double> sums(width_), squares(width_), deviations(width_);
  if (size() == 0) return deviations;
  for (size_t index = 0; index < size(); ++index) {
    auto row = features(index);
    for (size_t feature = 0; feature < width_; ++feature) {
      double value = row[feature];
      sums[feature] += value;
      squares[feature] += value * value;
    }
  }
  for (size_t feature = 0; feature < width_; ++feature) {
    double mean = sums[feature] / size();
    deviations[feature] = std::sqrt(std::max(0.0, squares[feature] / size() - mean * mean));
  }
  return deviations;
}

CorpusCounts NbestPool::best_counts(std::span<const double> weights) const {
  CorpusCounts sum;
  std::vector<float> narrowed = narrow(weights), scores;
  for (const NbestList& list : lists) {
    if (list.size() == 0) continue;
    list.score(narrowed, scores);
    sum.add(list.counts(std::ranges::max_element(scores) - scores.begin()));
  }
  return sum;
}

std::vector<float> NbestPool::narrow(std::span<const double> weights) const {
  if (weights.size() != width) throw std::invalid_argument("each feature needs one weight");
  return {weights.begin(), weights.end()};
}

}  // namespace fst_mt
