#include "alignment/rule_extraction.h"

#include <numeric>
#include <utility>

#include "alignment/aligned_pair.h"
#include "containers/flat_map.h"

namespace fst_mt {

template <class Visit>
void ExtractedRules::each_place(int32_t sentence, const RuleLimits& limits, Visit visit) const {
  std::span<const int32_t> links = links_[sentence];
  std::array<std::vector<char>, 2> is_aligned;
  for (size_t side : {0, 1}) is_aligned[side].resize(sides_[side].sentences[sentence].size());
  for (size_t at = 0; at < links.size(); ++at) is_aligned[at % 2].at(links[at]) = true;
  auto aligned_words = [&](const Phrase& phrase) {
    return std::accumulate(&is_aligned[0][phrase[0].begin], &is_aligned[0][phrase[0].end - 1] + 1,
                           0);
  };

  std::vector<Phrase> wholes, tight, inside;  // each by the begin of its source side
  AlignedPair pair(is_aligned[0].size(), is_aligned[1].size(), links);
  pair.each_phrase(limits.max_length, [&](int16_t begin, int16_t end, int16_t first, int16_t last) {
    Phrase phrase{Range{begin, end}, Range{first, last}};
    int32_t edges = 0;
    for (size_t side : {0, 1}) {
      for (int32_t at = phrase[side].begin; !is_aligned[side][at]; ++at) ++edges;
      for (int32_t at = phrase[side].end - 1; !is_aligned[side][at]; --at) ++edges;
    }
    if (edges <= limits.unaligned_edges) wholes.push_back(phrase);
    if (edges == 0) tight.push_back(phrase);
  });

  for (const Phrase& whole : wholes) {
    if (whole[0].size() <= limits.max_symbols) visit(Place{sentence, whole});
    if (limits.max_gaps == 0) continue;
    inside.clear();
    for (const Phrase& gap : tight)
      if (gap[0].begin >= whole[0].begin && gap[0].end <= whole[0].end) inside.push_back(gap);
    for (const Phrase& first : inside) {
      int32_t symbols = whole[0].size() - first[0].size() + 1;
      int32_t aligned = aligned_words(whole) - aligned_words(first);
      if (aligned == 0) continue;
      if (symbols <= limits.max_symbols) visit(Place{sentence, whole, {first}});
      if (limits.max_gaps == 1) continue;
      for (const Phrase& second : inside)
        if (second[0].begin > first[0].end && symbols - second[0].size() < limits.max_symbols &&
            aligned > aligned_words(second))
          visit(Place{sentence, whole, {first, second}});
    }
  }
}

template <class Visit>
void ExtractedRules::each_symbol(const Place& place, size_t side, Visit visit) const {
  std::span<const int32_t> words = sides_[side].sentences[place.sentence];
  auto begins_at = [&](int32_t gap, int32_t at) {
    return place.gaps[gap][side].size() && place.gaps[gap][side].begin == at;
  };
  for (int32_t at = place.whole[side].begin; at < place.whole[side].end;) {
    int32_t gap = begins_at(0, at) ? 0 : begins_at(1, at) ? 1 : -1;
    visit(gap < 0 ? words[at] : sides_[side].first_gap + gap, at);
    at = gap < 0 ? at + 1 : place.gaps[gap][side].end;
  }
}

float ExtractedRules::lexical_score(const Place& place, size_t side) const {
  const Array<double>& sums = sides_[side].lexical_sums;
  int64_t start = sides_[side].sentences.offsets[place.sentence];
  auto sum = [&](const Phrase& phrase) {
    return sums[start + phrase[side].end] - sums[start + phrase[side].begin];
  };
  return sum(place.whole) - sum(place.gaps[0]) - sum(place.gaps[1]);
}

ExtractedRules::ExtractedRules(CorpusSide source, CorpusSide target, Ragged<int32_t> links,
                               RuleLimits limits)
    : sides_{source, target}, links_(links) {
  auto& [sources, targets, counts, backwards, forwards] = columns_;
  FlatMap numbers;
  std::vector<int32_t> last_sentence;
  for (int32_t sentence = 0; sentence < std::ssize(links); ++sentence) {
    each_place(sentence, limits, [&](const Place& place) {
      std::array<uint64_t, 2> hashes{1, 2};
      for (size_t side : {0, 1})
        each_symbol(place, side,
                    [&](int32_t symbol, int32_t) { hashes[side] = combine(hashes[side], symbol); });
      float backward = lexical_score(place, 0), forward = lexical_score(place, 1);
      auto [rule, is_new] = numbers.insert(combine(hashes[0], hashes[1]), places_.size());
      if (is_new) {
        sources.push_back(hashes[0]);
        targets.push_back(hashes[1]);
        counts.push_back(1);
        backwards.push_back(backward);
        forwards.push_back(forward);
        places_.push_back(place);
        return last_sentence.push_back(sentence);
      }
      // One pair yields a rule again for every way to widen its gaps, which is no new evidence.
      counts[rule] += std::exchange(last_sentence[rule], sentence) != sentence;
      if (backward + forward > backwards[rule] + forwards[rule])
        std::tie(backwards[rule], forwards[rule], places_[rule]) =
            std::tuple(backward, forward, place);
    });
  }
}

std::array<ExtractedRules::Rows, 3> ExtractedRules::spell(const Array<int64_t>& rules) const {
  std::array<Rows, 3> rows;
  std::array<std::vector<int32_t>, 2> symbol_at;  // by position; a gap only has its first
  for (int64_t rule : rules) {
    const Place& place = places_.at(rule);
    std::array<int32_t, 3> lengths{};
    auto link = [&](int32_t source, int32_t target) {
      rows[2].values.insert(rows[2].values.end(), {source, target});
      lengths[2] += 2;
    };
    for (size_t side : {0, 1}) {
      symbol_at[side].assign(sides_[side].sentences[place.sentence].size(), -1);
      each_symbol(place, side, [&](int32_t symbol, int32_t at) {
        rows[side].values.push_back(symbol);
        symbol_at[side][at] = lengths[side]++;
      });
    }
    for (const auto& [source, target] : place.gaps)
      if (source.size())
        link(std::exchange(symbol_at[0][source.begin], -1), symbol_at[1][target.begin]);
    std::span<const int32_t> links = links_[place.sentence];
    for (size_t at = 0; at + 1 < links.size(); at += 2)
      if (int32_t source = symbol_at[0][links[at]]; source >= 0)
        link(source, symbol_at[1][links[at + 1]]);
    for (size_t part : {0, 1, 2}) rows[part].lengths.push_back(lengths[part]);
  }
  return rows;
}

}  // namespace fst_mt
