// Forced decoding: the chart holds only items that spell a stretch of the reference. Those are few,
// so all are tried, where cube pruning would spend its beam on others.
#include <cmath>

#include "chart/chart.h"

namespace fst_mt {

// A span may be left without items. It keeps its cell, so that the same rules match as ever.
Chart::Range Chart::fill_forced(size_t beam, bool is_goal) {
  std::vector<std::pair<Item, Range>> found;
  auto consider = [&](int32_t match, int32_t rule, std::array<int32_t, 2> tails) {
    std::optional<Range> stretch = locate({0, match, match < 0 ? kCopy : rules_[rule].unit, tails});
    if (!stretch) return;
    if (match < 0) longest_prefix_ = std::max(longest_prefix_, stretch->count);
    if (is_goal && stretch->count < std::ssize(*settings_.reference)) return;
    Item item = match < 0 ? apply_glue(tails, is_goal) : apply(match, rules_[rule], tails);
    if (std::isnan(item.score)) throw DamagedTable();
    uint64_t key = is_goal ? 0 : combine(key_of(item), pack(stretch->first, stretch->count));
    auto [number, is_new] = recombined_.insert(key, found.size());
    if (is_new) found.emplace_back(item, *stretch);
    if (item.score > found[number].first.score) found[number].first = item;
  };
  for (const auto& [match, sides] : cubes_) {
    const auto& [rules, left, right] = sides;
    const int32_t tails = match < 0 ? 2 : matches_[match].gaps;
    for (int32_t rule = rules.first; rule < rules.first + rules.count; ++rule) {
      if (match >= 0 && !offer(match, rules_[rule])) continue;
      for (int32_t one = 0; one < (tails > 0 ? left.count : 1); ++one)
        for (int32_t other = 0; other < (tails > 1 ? right.count : 1); ++other)
          consider(match, rule,
                   {tails > 0 ? ranked_[left.first + one] : -1,
                    tails > 1 ? ranked_[right.first + other] : -1});
    }
  }
  std::ranges::stable_sort(found, std::greater(), [](const auto& one) { return one.first.score; });
  Range kept{static_cast<int32_t>(ranked_.size()),
             static_cast<int32_t>(std::min(beam, found.size()))};
  for (const auto& [item, stretch] : std::span(found).first(kept.count)) {
    ranked_.push_back(items_.size());
    items_.push_back(item);
    stretches_.push_back(stretch);
  }
  cubes_.clear(), recombined_.clear();
  return kept;
}

// Note a rule's words as offered, and return whether the reference has them all.
bool Chart::offer(int32_t match, const Rule& rule) {
  const std::vector<std::string>& reference = *settings_.reference;
  bool has_all = true;
  each_target(
      {0, match, rule.unit},
      [&](int32_t, auto spell) {
        auto place = std::find(reference.begin(), reference.end(), std::string_view(spell()));
        if (place == reference.end())
          has_all = false;
        else
          offered_words_.insert(*place);
      },
      [](int32_t) {});
  return has_all;
}

// The first place of an item's words in the reference. Those of the glue rule must begin it.
std::optional<Chart::Range> Chart::locate(const Item& item) const {
  const std::span<const std::string> reference = *settings_.reference;
  auto words_of = [&](int32_t tail) {
    auto [first, count] = stretches_[item.tails[tail]];
    return reference.subspan(first, count);
  };
  if (item.match < 0) {
    auto rest = reference.subspan(words_of(0).size()), next = words_of(1);
    if (next.size() > rest.size() || !std::ranges::equal(next, rest.first(next.size()))) return {};
    return Range{0, static_cast<int32_t>(words_of(0).size() + next.size())};
  }
  std::vector<std::string_view> words;
  each_target(
      item, [&](int32_t, auto spell) { words.emplace_back(spell()); },
      [&](int32_t gap) { words.insert(words.end(), words_of(gap).begin(), words_of(gap).end()); });
  auto place = std::search(reference.begin(), reference.end(), words.begin(), words.end());
  if (place == reference.end() && !words.empty()) return {};
  return Range{static_cast<int32_t>(place - reference.begin()), static_cast<int32_t>(words.size())};
}

}  // namespace fst_mt
