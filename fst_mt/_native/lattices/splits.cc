#include "lattices/splits.h"

#include "containers/flat_map.h"

namespace fst_mt {

Lattice with_splits(Lattice lattice, const std::vector<Split>& splits) {
  int32_t states = lattice.states();
  size_t arcs = lattice.arcs.size();
  FlatMap state_before;  // paths that end alike share their ends
  for (const auto& [token, words, cost] : splits) {
    Token whole = lattice.tokens.at(token);
    if (whole.part || words.empty()) continue;
    int32_t first = lattice.tokens.size();
    for (const std::string& word : words) lattice.tokens.push_back({word, whole.begin, whole.end});
    for (size_t index = 0; index < arcs; ++index) {
      Arc arc = lattice.arcs[index];
      if (arc.token != token) continue;
      for (int32_t part = first + words.size() - 1; part > first; --part) {
        auto [source, is_new] = state_before.insert(pack(part, arc.target), states);
        if (is_new) lattice.arcs.push_back({states++, arc.target, part});
        arc.target = source;
      }
      arc.token = first;
      arc.scores[kCompounds] += cost;
      lattice.arcs.push_back(arc);
    }
  }
  lattice.arrange(0, lattice.final_state());
  return lattice;
}

}  // namespace fst_mt
