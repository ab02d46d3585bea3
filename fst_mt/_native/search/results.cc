#include "search/results.h"

namespace fst_mt {

Lattice lattice_of(const std::vector<GraphArc>& graph) {
  std::vector<int32_t> nodes{0};
  for (const GraphArc& arc : graph) nodes.push_back(std::get<0>(arc));
  std::ranges::sort(nodes);
  nodes.erase(std::ranges::unique(nodes).begin(), nodes.end());
  const int32_t final = nodes.size();
  auto state_of = [&](int32_t node) -> int32_t {
    return node < 0 ? final : std::ranges::lower_bound(nodes, node) - nodes.begin();
  };
  Lattice lattice;
  int32_t states = final + 1;
  for (const auto& [from, to, words, score] : graph) {
    Arc arc{state_of(from), state_of(to), kEpsilon, {-score}};
    if (words.empty()) lattice.arcs.push_back(arc);
    for (size_t at = 0; at < words.size(); ++at) {
      arc.token = lattice.tokens.size();
      lattice.tokens.push_back({words[at]});
      arc.target = at + 1 < words.size() ? states++ : state_of(to);
      lattice.arcs.push_back(arc);
      arc = {arc.target, 0, kEpsilon};
    }
  }
  lattice.arrange(0, final);
  lattice.locate_tokens();
  return lattice;
}

}  // namespace fst_mt
