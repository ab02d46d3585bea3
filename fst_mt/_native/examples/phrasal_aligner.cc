#include "examples/phrasal_aligner.h"

#include <algorithm>

namespace fst_mt {
namespace {

constexpr float kNat = 1000;

bool in_span(const SoftLink& link, const TargetSpan& span) {
  return span.begin <= link.target && link.target < span.end;
}

}  // namespace

void PhrasalAligner::match(std::span<const SoftLink> links, int32_t sources, int32_t targets,
                           int32_t begin, int32_t end) {
  links_ = links, begin_ = begin, end_ = end, is_linked_ = false, empty_cost_ = 0;
  sums_.assign(targets + 1, 0);
  partners_.assign(targets + 2, 0);
  if (begin == 0) partners_.front() = kBefore;
  if (end == sources) partners_.back() = kAfter;
  for (const SoftLink& link : links) {
    if (link.target < 0 || link.target >= targets) throw DamagedTable();
    float cost = link.forward / kNat + link.backward / kNat;
    bool is_inside = in_match(link);
    sums_[link.target + 1] += is_inside ? -cost : cost;
    empty_cost_ += is_inside ? cost : 0;
    if (!link.is_linked) continue;
    is_linked_ |= is_inside;
    partners_[link.target + 1] |=
        is_inside * kInside | (link.source == begin - 1) * kBefore | (link.source == end) * kAfter;
  }
  for (int32_t at = 1; at <= targets; ++at)
    sums_[at] += sums_[at - 1] + (partners_[at] & kInside ? 0 : untranslated_cost_);
}

TargetSpan PhrasalAligner::span(int32_t begin, int32_t end) const {
  if (begin < 0 || end < begin || end >= std::ssize(sums_)) throw DamagedTable();
  return {begin, end, empty_cost_ + sums_[end] - sums_[begin]};
}

void PhrasalAligner::best_spans(float max_cost, int32_t slack,
                                std::vector<TargetSpan>& spans) const {
  int32_t targets = sums_.size() - 1;
  // The best begin so far, and the best one that has a linked word after it.
  int32_t open = 0, begin = -1;
  TargetSpan best{0, 0, 0};
  for (int32_t end = 1; end <= targets; ++end) {
    if (sums_[end - 1] >= sums_[open]) open = end - 1;
    if (partners_[end] & kInside) begin = open;
    if (begin < 0) continue;
    if (TargetSpan next = span(begin, end); !best.end || next.cost < best.cost) best = next;
  }
  spans.push_back(best);
  if (best.cost > max_cost) return;
  for (begin = std::max(0, best.begin - slack); begin <= best.begin + slack; ++begin) {
    int32_t last = std::min(targets, best.end + slack);
    for (int32_t end = std::max(begin + 1, best.end - slack); end <= last; ++end) {
      TargetSpan next = span(begin, end);
      if (next.cost > max_cost || (begin == best.begin && end == best.end)) continue;
      auto is_inside = [](uint8_t partners) { return partners & kInside; };
      if (std::any_of(&partners_[begin + 1], &partners_[end + 1], is_inside)) spans.push_back(next);
    }
  }
}

SpanScores PhrasalAligner::scores(const TargetSpan& span) const {
  SpanScores scores{0, 0, end_ - begin_, 0};
  int32_t last_translated = -1;  // links are sorted by source
  for (const SoftLink& link : links_) {
    if (in_match(link) != in_span(link, span)) {
      scores.forward -= link.forward / kNat;
      scores.backward -= link.backward / kNat;
    } else if (link.is_linked && in_match(link) && link.source != last_translated) {
      last_translated = link.source;
      --scores.untranslated_source;
    }
  }
  for (int32_t at = span.begin; at < span.end; ++at)
    scores.untranslated_target += !(partners_[at + 1] & kInside);
  return scores;
}

std::array<int32_t, 2> PhrasalAligner::orientations(const TargetSpan& span) const {
  auto kind = [](bool is_monotone, bool is_swap) { return is_monotone == is_swap ? 2 : is_swap; };
  uint8_t before = partners_[span.begin], after = partners_[span.end + 1];
  return {kind(before & kBefore, before & kAfter), kind(after & kAfter, after & kBefore)};
}

void PhrasalAligner::links_within(const TargetSpan& span, std::vector<int32_t>& links) const {
  for (const SoftLink& link : links_)
    if (link.is_linked && in_match(link) && in_span(link, span))
      links.insert(links.end(), {link.source - begin_, link.target - span.begin});
}

}  // namespace fst_mt
