#include "lattices/lattice.h"

#include <algorithm>
#include <map>
#include <queue>
#include <utility>

namespace fst_mt {
namespace {

// Sort arcs by source, stably, and return where each state's arcs begin.
std::vector<int32_t> group_by_source(std::vector<Arc>& arcs, int32_t states) {
  std::vector<int32_t> first(states + 1);
  for (const Arc& arc : arcs) ++first[arc.source + 1];
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<Arc> sorted(arcs.size());
  auto next = first;
  for (const Arc& arc : arcs) sorted[next[arc.source]++] = arc;
  arcs = std::move(sorted);
  return first;
}

// Kahn's algorithm, taking the lowest free state first.
std::vector<int32_t> topological_order(const Lattice& lattice) {
  std::vector<int32_t> waiting(lattice.states()), order;
  for (const Arc& arc : lattice.arcs) ++waiting[arc.target];
  std::priority_queue<int32_t, std::vector<int32_t>, std::greater<>> free;
  for (int32_t state = 0; state < lattice.states(); ++state)
    if (!waiting[state]) free.push(state);
  while (!free.empty()) {
    order.push_back(free.top());
    free.pop();
    for (const Arc& arc : lattice.arcs_from(order.back()))
      if (!--waiting[arc.target]) free.push(arc.target);
  }
  if (order.size() == waiting.size()) return order;

  // Every waiting state has a waiting predecessor, so a long enough walk back ends on a cycle.
  std::vector<int32_t> before(waiting.size());
  int32_t state = 0;
  for (const Arc& arc : lattice.arcs)
    if (waiting[arc.source]) before[state = arc.target] = arc.source;
  for (size_t step = 0; step < waiting.size(); ++step) state = before[state];
  throw CyclicLattice(state);
}

// Each word arc absorbs the cheapest epsilon paths before it, and those from it to the end.
void remove_epsilons(Lattice& lattice) {
  auto joined = [&](Arc first, const Arc& second) {
    first.target = second.target;
    first.token = std::max(first.token, second.token);
    first.scores += second.scores;
    first.history = lattice.join_histories(first.history, second.history);
    return first;
  };
  int32_t final = lattice.final_state();
  std::vector<bool> after_word(lattice.states());
  after_word[0] = true;
  for (const Arc& arc : lattice.arcs)
    if (arc.token != kEpsilon) after_word[arc.target] = true;

  std::vector<Arc> arcs;
  std::map<int32_t, Arc> to_end;
  for (int32_t state = 0; state < final; ++state) {
    if (!after_word[state]) continue;
    std::map<int32_t, Arc> reached{{state, Arc{state, state, kEpsilon}}};
    for (const auto& [middle, skip] : reached) {  // later states are inserted on the way
      if (middle == final) to_end.emplace(state, skip);
      for (const Arc& arc : lattice.arcs_from(middle)) {
        Arc longer = joined(skip, arc);
        if (arc.token != kEpsilon) {
          arcs.push_back(longer);
        } else if (auto [known, is_new] = reached.emplace(arc.target, longer);
                   !is_new && longer.cost() < known->second.cost()) {
          known->second = longer;
        }
      }
    }
  }
  for (size_t index = 0, count = arcs.size(); index < count; ++index)
    if (auto rest = to_end.find(arcs[index].target); rest != to_end.end())
      arcs.push_back(joined(arcs[index], rest->second));
  if (to_end.contains(0)) arcs.push_back(to_end.at(0));
  lattice.arcs = std::move(arcs);
}

}  // namespace

Lattice Lattice::from_words(const std::vector<std::string>& words) {
  Lattice lattice;
  for (int32_t position = 0; position < std::ssize(words); ++position) {
    lattice.tokens.push_back({words[position], position, position + 1});
    lattice.arcs.push_back({position, position + 1, position});
  }
  lattice.first_arc = group_by_source(lattice.arcs, words.size() + 1);
  return lattice;
}

bool Lattice::arrange(int32_t start, int32_t final) {
  std::erase_if(arcs, [](const Arc& arc) { return !(arc.cost() < kInfinity); });
  int32_t count = std::max(start, final) + 1;
  for (const Arc& arc : arcs) count = std::max({count, arc.source + 1, arc.target + 1});
  first_arc = group_by_source(arcs, count);
  std::vector<int32_t> order = topological_order(*this);

  std::vector<char> reached(count), leads_to_end(count);
  reached[start] = leads_to_end[final] = true;
  for (int32_t state : order)
    for (const Arc& arc : arcs_from(state)) reached[arc.target] |= reached[state];
  for (auto state = order.rbegin(); state != order.rend(); ++state)
    for (const Arc& arc : arcs_from(*state)) leads_to_end[*state] |= leads_to_end[arc.target];

  std::vector<int32_t> number(count, -1);
  int32_t kept = 0;
  for (int32_t state : order)
    if (reached[state] && leads_to_end[state]) number[state] = kept++;
  for (Arc& arc : arcs) {
    arc.source = number[arc.source];
    arc.target = number[arc.target];
  }
  std::erase_if(arcs, [](const Arc& arc) { return arc.source < 0 || arc.target < 0; });
  first_arc = group_by_source(arcs, std::max(kept, 1));

  auto is_inner_epsilon = [&](const Arc& arc) {
    return arc.token == kEpsilon && (arc.source != 0 || arc.target != final_state());
  };
  if (std::ranges::none_of(arcs, is_inner_epsilon)) return kept > 0;
  remove_epsilons(*this);
  return arrange(0, final_state());
}

void Lattice::locate_tokens() {
  bool any_known = std::ranges::any_of(tokens, [](const Token& token) { return token.begin >= 0; });
  std::vector<int32_t> depth = depths();
  std::vector<std::pair<int32_t, int32_t>> span_before(states(), {0, 1});
  std::map<Token, int32_t> numbers;
  std::vector<Token> located;
  for (Arc& arc : arcs) {
    if (arc.token == kEpsilon) continue;
    Token token = tokens[arc.token];
    if (token.begin < 0)
      std::tie(token.begin, token.end) =
          any_known ? span_before[arc.source] : std::pair(depth[arc.source], depth[arc.target]);
    token.end = std::max(token.end, token.begin + 1);
    span_before[arc.target] = {token.begin, token.end};
    auto [entry, is_new] = numbers.emplace(token, located.size());
    if (is_new) located.push_back(token);
    arc.token = entry->second;
  }
  tokens = std::move(located);
}

std::vector<int32_t> Lattice::depths() const {
  std::vector<int32_t> depth(states());
  for (const Arc& arc : arcs)
    depth[arc.target] = std::max(depth[arc.target], depth[arc.source] + 1);
  return depth;
}

std::vector<int32_t> Lattice::bonded_depths() const {
  std::vector<int32_t> depth = depths(), needed(arcs.size());
  for (const Bond& either : bonds) {
    for (const Bond& bond : {either, either.reversed()}) {
      std::vector<int32_t> passed(states());  // the depth after the last word of the first run
      for (size_t at = 0; at < arcs.size(); ++at) {
        const Arc& arc = arcs[at];
        int32_t position = arc.token == kEpsilon ? -1 : tokens[arc.token].begin;
        if (bond.reversed().has(position)) needed[at] = std::max(needed[at], passed[arc.source]);
        passed[arc.target] = std::max(passed[arc.target],
                                      bond.has(position) ? depth[arc.target] : passed[arc.source]);
      }
    }
  }
  return needed;
}

std::vector<float> Lattice::costs_from_start() const {
  std::vector<float> cost(states(), kInfinity);
  cost[0] = 0;
  for (const Arc& arc : arcs)
    cost[arc.target] = std::min(cost[arc.target], cost[arc.source] + arc.cost());
  return cost;
}

std::vector<float> Lattice::costs_to_end() const {
  std::vector<float> cost(states(), kInfinity);
  cost.back() = 0;
  for (auto arc = arcs.rbegin(); arc != arcs.rend(); ++arc)
    cost[arc->source] = std::min(cost[arc->source], arc->cost() + cost[arc->target]);
  return cost;
}

int32_t Lattice::add_rule(int32_t history, int32_t rule, float cost) {
  histories.push_back({rule, history, cost});
  return histories.size() - 1;
}

int32_t Lattice::join_histories(int32_t history, int32_t later) {
  if (history == kNoHistory) return later;
  for (const HistoryLink& link : links_of(histories, later))
    history = add_rule(history, link.rule, link.cost);
  return history;
}

bool Lattice::only_reorders(const std::vector<std::string>& sentence) const {
  int32_t length = sentence.size();
  std::vector<int32_t> words(states(), -1);  // on every path to each state
  std::vector<char> is_original(states());
  words[0] = 0;
  is_original[0] = true;
  for (const Arc& arc : arcs) {
    if (arc.token == kEpsilon || !tokens[arc.token].is_word_of(sentence, true) ||
        arc.cost() != arc.scores[kRules])
      return false;
    const Token& token = tokens[arc.token];
    int32_t count = words[arc.source] + (token.part <= 1);
    if (int32_t known = std::exchange(words[arc.target], count); known >= 0 && known != count)
      return false;
    is_original[arc.target] |= is_original[arc.source] && !token.part && token.end == count;
  }
  return is_original.back() && words.back() == length;
}

std::vector<HistoryLink> links_of(const std::vector<HistoryLink>& links, int32_t history) {
  std::vector<HistoryLink> found;
  for (; history != kNoHistory; history = links[history].earlier) found.push_back(links[history]);
  std::ranges::reverse(found);
  return found;
}

}  // namespace fst_mt
