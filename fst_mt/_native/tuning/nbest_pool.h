// The n-best lists of a dev set, merged over the iterations of tuning.
#pragma once

#include <span>

#include "tuning/metrics.h"

namespace fst_mt {

// One sentence's translations, distinct by text and features.
class NbestList {
 public:
  NbestList(Metric metric, const std::vector<std::string_view>& references, size_t width)
      : references_(metric, references), width_(width) {}

  // `features` has a row for each translation. Rows that are not finite are left out.
  void add(const std::vector<std::string_view>& translations, std::span<const float> features);

  // Replaces `scores` by the score of each translation, less that of the first.
  void score(std::span<const float> weights, std::vector<float>& scores) const;

  // Each feature's standard deviation.
  std::vector<double> deviations() const;

  // Features are kept as differences from the first translation's. That ranks them the same, with
  // less rounding, and makes a constant feature exactly 0.
  std::span<const float> features(size_t index) const {
    return std::span(features_).subspan(index * width_, width_);
  }
  const SentenceCounts& counts(size_t index) const { return counts_[index]; }
  const References& references() const { return references_; }
  size_t size() const { return counts_.size(); }

 private:
  References references_;
  size_t width_;
  FlatMap seen_;
  std::vector<float> origin_, features_;
  std::vector<SentenceCounts> counts_;
};

struct NbestPool {
  Metric metric;
  size_t width;  // the number of features
  std::vector<NbestList> lists;

  // Of the translations that `weights` rank first; the earliest wins a tie.
  CorpusCounts best_counts(std::span<const double> weights) const;

  // As NbestList::score takes them. Throws unless there is one for each feature.
  std::vector<float> narrow(std::span<const double> weights) const;
};

}  // namespace fst_mt
