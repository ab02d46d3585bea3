#include <algorithm>
#include <utility>

#include "containers/flat_map.h"
#include "lattices/lattice.h"

namespace fst_mt {

std::vector<char> Lattice::mark_best(float beam, size_t max_arcs, std::vector<char> kept) const {
  kept.resize(arcs.size());
  std::vector<float> before = costs_from_start(), after = costs_to_end();
  std::vector<int32_t> best_in(states(), -1), best_out(states(), -1);
  std::vector<std::pair<float, int32_t>> candidates;
  for (int32_t index = 0; index < std::ssize(arcs); ++index) {
    const Arc& arc = arcs[index];
    if (best_in[arc.target] < 0 && before[arc.source] + arc.cost() <= before[arc.target])
      best_in[arc.target] = index;
    if (best_out[arc.source] < 0 && arc.cost() + after[arc.target] <= after[arc.source])
      best_out[arc.source] = index;
    float excess = before[arc.source] + arc.cost() + after[arc.target] - after[0];
    if (excess <= beam + 1e-4f) candidates.emplace_back(excess, index);
  }
  std::ranges::sort(candidates);

  size_t size = std::ranges::count(kept, true);
  auto keep = [&](int32_t index) { size += !std::exchange(kept[index], true); };
  for (int32_t index = best_out[0]; index >= 0; index = best_out[arcs[index].target]) keep(index);
  std::vector<int32_t> path;
  for (auto [excess, index] : candidates) {
    if (kept[index]) continue;
    path = {index};
    for (int32_t at = index; (at = best_in[arcs[at].source]) >= 0 && !kept[at];) path.push_back(at);
    for (int32_t at = index; (at = best_out[arcs[at].target]) >= 0 && !kept[at];)
      path.push_back(at);
    if (size + path.size() > max_arcs) break;
    std::ranges::for_each(path, keep);
  }
  return kept;
}

std::vector<char> Lattice::mark_paths_of(const Lattice& other) const {
  auto is_same = [&](int32_t ours, int32_t theirs) {
    return ours == kEpsilon || theirs == kEpsilon ? ours == theirs
                                                  : tokens[ours] == other.tokens[theirs];
  };
  std::vector<char> marked(arcs.size());
  std::vector<std::pair<int32_t, int32_t>> open{{0, 0}};
  FlatMap seen(other.states());
  while (!open.empty()) {
    auto [ours, theirs] = open.back();
    open.pop_back();
    for (const Arc& step : other.arcs_from(theirs)) {
      for (const Arc& arc : arcs_from(ours)) {
        if (!is_same(arc.token, step.token)) continue;
        marked[&arc - arcs.data()] = true;
        if (seen.insert(pack(arc.target, step.target), 0).second)
          open.emplace_back(arc.target, step.target);
      }
    }
  }
  return marked;
}

void Lattice::keep(const std::vector<char>& marked) {
  size_t size = 0;
  for (size_t index = 0; index < arcs.size(); ++index)
    if (marked[index]) arcs[size++] = arcs[index];
  arcs.resize(size);
  arrange(0, final_state());
}

}  // namespace fst_mt
