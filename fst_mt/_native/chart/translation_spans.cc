#include "chart/translation_spans.h"

#include <algorithm>

namespace fst_mt {

std::vector<uint8_t> span_begins(int32_t length, std::span<const int32_t> links) {
  std::vector<int32_t> lowest(length, INT32_MAX), highest(length, -1);
  for (size_t at = 0; at + 1 < links.size(); at += 2) {
    lowest.at(links[at]) = std::min(lowest.at(links[at]), links[at + 1]);
    highest[links[at]] = std::max(highest[links[at]], links[at + 1]);
  }
  auto is_phrase = [&](int32_t first, int32_t last, int32_t low, int32_t high) {
    for (size_t at = 0; at + 1 < links.size(); at += 2)
      if ((links[at] < first || links[at] > last) && links[at + 1] >= low && links[at + 1] <= high)
        return false;
    return true;
  };

  // Two such spans that overlap make a larger one, so the largest can be taken from left to right.
  std::vector<uint8_t> begins(length);
  bool is_first = true;
  for (int32_t first = 0; first < length; ++first) {
    if (highest[first] < 0) continue;
    begins[first] = !is_first;
    is_first = false;
    int32_t last = first, low = lowest[first], high = highest[first];
    for (int32_t next = first + 1; next < length && lowest[next] >= low; ++next) {
      if (highest[next] < 0) continue;
      low = lowest[next];
      high = std::max(high, highest[next]);
      if (is_phrase(first, next, lowest[first], high)) last = next;
    }
    first = last;
  }
  if (length) begins[0] = true;
  return begins;
}

// The rule is tagged as a sentence pair in which a few words stand in for each gap. One more word
// at either end, translated in its place, shows whether the spans there are open.
RuleSpans RuleSpans::find(int32_t symbols, std::span<const int32_t> links,
                          std::array<Gap, 2> gaps) {
  static constexpr int32_t kWidth = 4;
  static constexpr int32_t kOrders[][kWidth] = {
      {3, 2, 1, 0}, {0, 3, 2, 1}, {2, 1, 0, 3}, {0, 2, 1, 3}};
  auto place = [](int32_t symbol) { return kWidth * (symbol + 1); };
  const int32_t end = place(symbols);
  std::vector<int32_t> wide{0, 0, end, INT32_MAX - 1};
  wide.reserve(links.size() + 5 * kWidth);
  int32_t first_aligned = symbols;
  for (size_t at = 0; at + 1 < links.size(); at += 2) {
    int32_t source = links[at], target = links[at + 1];
    if (source < 0 || source >= symbols || target < 0 || target > INT16_MAX) throw DamagedTable();
    first_aligned = std::min(first_aligned, source);
    SpanShape shape = kWhole;
    for (const Gap& gap : gaps)
      if (gap.symbol == source) shape = gap.shape;
    if (shape == kWhole) wide.insert(wide.end(), {place(source), place(target)});
    for (int32_t word = 0; shape != kWhole && word < kWidth; ++word)
      wide.insert(wide.end(), {place(source) + word, place(target) + kOrders[shape][word]});
  }
  std::vector<uint8_t> begins = span_begins(end + 1, wide);
  RuleSpans spans;
  for (int32_t symbol = first_aligned + 1; symbol < symbols; ++symbol)
    spans.begins |= begins[place(symbol)] << symbol;
  if (std::count(begins.begin(), begins.end(), 1) > 1)
    spans.shape = SpanShape(kOpenLeft * !begins[place(first_aligned)] + kOpenRight * !begins[end]);
  return spans;
}

}  // namespace fst_mt
