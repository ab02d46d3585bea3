#include <algorithm>
#include <utility>

#include "lattices/lattice.h"

namespace fst_mt {

void Lattice::prune(float beam, size_t max_arcs, std::optional<int32_t> first_new_history) {
  if (arcs.empty()) return;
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

  std::vector<char> kept(arcs.size());
  size_t size = 0;
  auto keep = [&](int32_t index) { size += !std::exchange(kept[index], true); };
  for (int32_t index = best_out[0]; index >= 0; index = best_out[arcs[index].target]) keep(index);
  if (first_new_history) {
    // A rule's path has a history on its first arc only.
    std::vector<char> in_input(states());
    in_input[0] = true;
    for (int32_t index = 0; index < std::ssize(arcs); ++index) {
      if (!in_input[arcs[index].source] || arcs[index].history >= *first_new_history) continue;
      in_input[arcs[index].target] = true;
      keep(index);
    }
  }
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
  size = 0;
  for (size_t index = 0; index < arcs.size(); ++index)
    if (kept[index]) arcs[size++] = arcs[index];
  arcs.resize(size);
  arrange(0, final_state());
}

}  // namespace fst_mt
