#include "tuning/line_search.h"

#include <cmath>

namespace fst_mt {
namespace {

// Crossings closer than this fraction of the range are one: rounding decides their order.
constexpr double kResolution = 1e-6;

// A translation's score as a function of the step.
struct Line {
  float height, slope;
  const SentenceCounts* counts;

  double at(double step) const { return height + step * slope; }
};

struct Crossing {
  double step;
  const SentenceCounts *before, *after;
};

// Of equal lines, the earliest in the list.
Line highest(std::span<const Line> lines, double step) {
  auto rank = [&](const Line& line) { return std::pair(-line.at(step), line.counts); };
  return *std::ranges::min_element(lines, {}, rank);
}

// Adds the corners of the upper envelope between two of its lines. Only a line that passes above
// their crossing can be part of it, which rules out most without sorting them.
void add_crossings(Line left, Line right, std::span<Line> lines, std::vector<Crossing>& crossings) {
  if (!(left.slope < right.slope)) return;
  double step = (double{left.height} - right.height) / (double{right.slope} - left.slope);
  double height = left.at(step);
  auto below = std::ranges::partition(lines, [&](const Line& line) {
    return line.at(step) > height && left.slope < line.slope && line.slope < right.slope;
  });
  lines = lines.first(lines.size() - below.size());
  if (lines.empty()) return crossings.push_back({step, left.counts, right.counts});
  Line middle = highest(lines, step);
  add_crossings(left, middle, lines, crossings);
  add_crossings(middle, right, lines, crossings);
}

}  // namespace

std::pair<double, double> line_search(const NbestPool& pool, std::span<const double> weights,
                                      std::span<const double> direction, double low, double high) {
  std::vector<float> origin = pool.narrow(weights), heading = pool.narrow(direction);
  std::vector<float> heights, slopes;
  std::vector<Line> lines;
  std::vector<Crossing> crossings;
  CorpusCounts counts;
  for (const NbestList& list : pool.lists) {
    if (list.size() == 0) continue;
    list.score(origin, heights);
    list.score(heading, slopes);
    lines.resize(list.size());
    for (size_t index = 0; index < list.size(); ++index)
      lines[index] = {heights[index], slopes[index], &list.counts(index)};
    Line first = highest(lines, low);
    counts.add(*first.counts);
    add_crossings(first, highest(lines, high), lines, crossings);
  }
  std::erase_if(crossings, [&](const Crossing& crossing) { return !(crossing.step < high); });
  std::ranges::stable_sort(crossings, {}, &Crossing::step);

  double best_step = (low + high) / 2, best_score = -1, begin = low;
  auto end_interval = [&](double end) {
    if (end - begin >= kResolution * (high - low)) {
      double step = (begin + end) / 2, score = measure(pool.metric, counts);
      if (score > best_score || (score == best_score && std::abs(step) < std::abs(best_step))) {
        best_step = step;
        best_score = score;
      }
    }
    begin = std::max(begin, end);
  };
  for (const Crossing& crossing : crossings) {
    end_interval(crossing.step);
    counts.add(*crossing.before, -1);
    counts.add(*crossing.after);
  }
  end_interval(high);
  return {best_step, best_score};
}

}  // namespace fst_mt
