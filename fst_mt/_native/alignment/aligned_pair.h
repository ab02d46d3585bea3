// The links of one sentence pair, and the phrase pairs that they allow.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace fst_mt {

class AlignedPair {
 public:
  // `links` is source, target, source...
  AlignedPair(int32_t sources, int32_t targets, std::span<const int32_t> links)
      : sources_(sources),
        targets_(targets),
        of_source_(sources),
        of_target_(targets),
        matrix_(size_t{1} * sources * targets) {
    for (size_t at = 0; at + 1 < links.size(); at += 2) {
      of_source_.at(links[at]).include({links[at + 1], links[at + 1]});
      of_target_.at(links[at + 1]).include({links[at], links[at]});
      matrix_[size_t{1} * links[at] * targets + links[at + 1]] = true;
    }
  }

  // The two sentences' starts count as linked, and so do their ends.
  bool is_linked(int32_t source, int32_t target) const {
    if (source < 0 || target < 0) return source < 0 && target < 0;
    if (source >= sources_ || target >= targets_) return source == sources_ && target == targets_;
    return matrix_[size_t{1} * source * targets_ + target];
  }

  // Call visit(begin, end, target_begin, target_end) for each pair of spans that has a link inside
  // and none that leaves it.
  template <class Visit>
  void each_phrase(int32_t max_length, Visit visit) const {
    for (int32_t begin = 0; begin < sources_; ++begin) {
      Reach reach;
      for (int32_t end = begin + 1; end <= sources_ && end - begin <= max_length; ++end) {
        reach.include(of_source_[end - 1]);
        if (reach.is_empty() || reach.last - reach.first >= max_length) continue;
        Reach back;
        for (int32_t target = reach.first; target <= reach.last; ++target)
          back.include(of_target_[target]);
        if (back.first < begin || back.last >= end) continue;
        for (int32_t first = reach.first; first == reach.first || is_free(first); --first)
          for (int32_t last = reach.last;
               (last == reach.last || is_free(last)) && last - first < max_length; ++last)
            visit(begin, end, first, last + 1);
      }
    }
  }

 private:
  // The first and last position that some words link to.
  struct Reach {
    int32_t first = INT32_MAX, last = -1;

    bool is_empty() const { return last < 0; }
    void include(const Reach& other) {
      *this = {std::min(first, other.first), std::max(last, other.last)};
    }
  };

  bool is_free(int32_t target) const {
    return target >= 0 && target < targets_ && of_target_[target].is_empty();
  }

  int32_t sources_, targets_;
  std::vector<Reach> of_source_, of_target_;
  std::vector<bool> matrix_;
};

}  // namespace fst_mt
