#include "lattices/series.h"

#include <algorithm>
#include <unordered_map>

namespace fst_mt {
namespace {

// Add what lies between two states of `from`, with `states` and `positions` added to its numbers.
void append(Lattice& to, const Lattice& from, int32_t first, int32_t last, int32_t states,
            int32_t positions) {
  std::unordered_map<int32_t, int32_t> tokens{{kEpsilon, kEpsilon}};
  for (int32_t at = from.first_arc[first]; at < from.first_arc[last]; ++at) {
    const Arc& arc = from.arcs[at];
    auto [token, is_new] = tokens.try_emplace(arc.token, to.tokens.size());
    if (is_new) {
      const auto& [word, begin, end, part] = from.tokens[arc.token];
      to.tokens.push_back({word, begin + positions, end + positions, part});
    }
    int32_t history = kNoHistory;
    for (const HistoryLink& link : links_of(from.histories, arc.history))
      history = to.add_rule(history, link.rule, link.cost);
    to.arcs.push_back(
        {arc.source + states, arc.target + states, token->second, arc.scores, history});
  }
}

}  // namespace

Lattice concatenate(const std::vector<Part>& parts) {
  Lattice whole;
  int32_t state = 0;
  for (const auto& [part, position] : parts) {
    append(whole, part, 0, part.final_state(), state, position);
    state += part.final_state();
  }
  whole.arrange(0, state);
  return whole;
}

std::vector<Part> cut_before(const Lattice& lattice, const std::vector<int32_t>& positions) {
  const int32_t final = lattice.final_state();
  std::vector<int32_t> first_to_come(final + 1, INT32_MAX);  // the least position after a state
  for (int32_t state = final - 1; state >= 0; --state) {
    first_to_come[state] = first_to_come[state + 1];
    for (const Arc& arc : lattice.arcs_from(state))
      if (arc.token != kEpsilon)
        first_to_come[state] = std::min(first_to_come[state], lattice.tokens[arc.token].begin);
  }

  std::vector<Part> parts;
  int32_t first = 0, position = 0;
  auto end_part = [&](int32_t last) {
    Lattice part;
    append(part, lattice, first, last, -first, -position);
    part.arrange(0, last - first);
    parts.emplace_back(std::move(part), position);
    first = last;
  };
  int32_t farthest = 0, covered = 0;  // by the arcs that leave earlier states
  for (int32_t state = 0; state < final; ++state) {
    auto next = std::ranges::lower_bound(positions, std::max(covered, position + 1));
    if (state && farthest == state && next != positions.end() && *next <= first_to_come[state]) {
      end_part(state);
      position = *next;
    }
    for (const Arc& arc : lattice.arcs_from(state)) {
      farthest = std::max(farthest, arc.target);
      if (arc.token != kEpsilon) covered = std::max(covered, lattice.tokens[arc.token].end);
    }
  }
  end_part(final);
  return parts;
}

}  // namespace fst_mt
