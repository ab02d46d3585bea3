#include "tuning/mira.h"

#include <stdexcept>

namespace fst_mt {
namespace {

// Keeps a score smooth while some order of n-grams has no match.
constexpr SentenceCounts kPrior{1, 1, {1, 1, 1, 1, 1, 1}, {1, 1, 1, 1, 1, 1}, {1, 1, 1, 1, 1, 1}};
constexpr double kChrfWord = 8;  // how many times more a correct word adds to chrF's gain

// Each translation's score among the background, times the background's length. So gains differ by
// about as much whatever the decay: a third for one more correct word.
void measure_gains(Metric metric, const NbestList& list, CorpusCounts background,
                   std::vector<double>& gains) {
  background.add(kPrior);
  const double scale =
      background.reference_length / 100 / (metric == Metric::kChrf ? kChrfWord : 1);
  gains.resize(list.size());
  for (size_t index = 0; index < list.size(); ++index) {
    CorpusCounts counts = background;
    counts.add(list.counts(index));
    gains[index] = measure(metric, counts) * scale;
  }
}

}  // namespace

std::vector<double> Mira::epoch(const NbestPool& pool, std::span<const int64_t> order) {
  if (rates.size() != pool.width) throw std::invalid_argument("each feature needs one rate");
  std::vector<double> mean(pool.width), difference(pool.width), gains;
  std::vector<float> scores;
  for (int64_t sentence : order) {
    const NbestList& list = pool.lists.at(sentence);
    list.score(pool.narrow(weights), scores);
    if (list.size() > 0) {
      measure_gains(pool.metric, list, background, gains);
      size_t best = 0, hope = 0, fear = 0;
      for (size_t index = 1; index < list.size(); ++index) {
        if (scores[index] > scores[best]) best = index;
        if (scores[index] + gains[index] > scores[hope] + gains[hope]) hope = index;
        if (scores[index] - gains[index] > scores[fear] - gains[fear]) fear = index;
      }
      double loss = (gains[hope] - gains[fear]) - (scores[hope] - scores[fear]), reach = 0;
      for (size_t feature = 0; feature < pool.width; ++feature) {
        difference[feature] = list.features(hope)[feature] - list.features(fear)[feature];
        reach += rates[feature] * difference[feature] * difference[feature];
      }
      if (loss > 0 && reach > 0)
        for (size_t feature = 0; feature < pool.width; ++feature)
          weights[feature] += std::min(1.0, loss / reach) * rates[feature] * difference[feature];

      // The paper adds the hope. But only the model's own choices show that it is too brief.
      CorpusCounts next;
      next.add(background, decay);
      next.add(list.counts(best));
      background = next;
    }
    for (size_t feature = 0; feature < pool.width; ++feature)
      mean[feature] += weights[feature] / order.size();
  }
  return mean;
}

}  // namespace fst_mt
