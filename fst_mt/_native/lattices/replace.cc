#include "lattices/replace.h"

#include <utility>

#include "containers/flat_map.h"

namespace fst_mt {

Lattice replaced(Lattice lattice, const std::vector<StandIn>& stand_ins, size_t score) {
  std::vector<std::vector<Arc>> inner(lattice.tokens.size());
  for (const auto& [number, arcs] : stand_ins) {
    const Token whole = lattice.tokens.at(number);
    if (whole.part) continue;
    for (const auto& [source, target, word, begin, end, cost] : arcs) {
      Token token{word, whole.begin + begin, end ? whole.begin + end : whole.end};
      Arc& arc = inner[number].emplace_back(Arc{source, target, number});
      arc.scores.at(score) = cost;
      if (token == whole) continue;
      arc.token = lattice.tokens.size();
      lattice.tokens.push_back(std::move(token));
    }
  }
  int32_t states = lattice.states();
  FlatMap numbers, finished;  // paths that end alike share all but their first arcs
  for (const Arc& outer : std::exchange(lattice.arcs, {})) {
    if (outer.token == kEpsilon || inner[outer.token].empty()) {
      lattice.arcs.push_back(outer);
      continue;
    }
    const uint64_t ending = pack(outer.token, outer.target);
    const bool is_first = finished.insert(ending, 0).second;
    auto state_of = [&](int32_t state) {
      if (state <= 0) return state ? outer.target : outer.source;
      auto [number, is_new] = numbers.insert(combine(mix(ending), state), states);
      states += is_new;
      return number;
    };
    for (Arc arc : inner[outer.token]) {
      if (arc.source && !is_first) continue;
      if (!arc.source) arc.scores += outer.scores, arc.history = outer.history;
      arc.source = state_of(arc.source);
      arc.target = state_of(arc.target);
      lattice.arcs.push_back(arc);
    }
  }
  lattice.arrange(0, lattice.final_state());
  return lattice;
}

}  // namespace fst_mt
