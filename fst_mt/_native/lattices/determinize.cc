#include "lattices/determinize.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "containers/flat_map.h"

namespace fst_mt {
namespace {

constexpr float kSameScore = 1e-5f;  // scores that differ by less are the same
constexpr size_t kWorkPerArc = 32;

uint64_t hash_scores(uint64_t hash, const Scores& scores) {
  for (float score : scores) hash = combine(hash, score ? std::llround(score / kSameScore) : 0);
  return hash;
}

// Lists of rules, each stored once, so that equal lists have the same number.
class Histories {
 public:
  // Take the rules out of the lattice's scores, and number its histories here.
  std::vector<Arc> take_from(const Lattice& lattice) {
    std::map<Token, int32_t> numbers;
    std::vector<int32_t> same;
    for (const Token& token : lattice.tokens)
      same.push_back(numbers.emplace(token, same.size()).first->second);
    std::vector<Arc> arcs = lattice.arcs;
    for (Arc& arc : arcs) {
      if (arc.token != kEpsilon) arc.token = same[arc.token];
      if (arc.history == kNoHistory) continue;
      arc.history = copy(lattice.histories, arc.history, kNoHistory);
      float &rules = arc.scores[kRules], rest = rules - cost(arc.history);
      rules = std::abs(rest) < kSameScore * std::max(1.0f, rules) ? 0 : rest;
      arc.scores[kRulesApplied] -= size(arc.history);
    }
    return arcs;
  }

  // The inverse, for arcs that were made of those.
  void give_to(Lattice& lattice, std::vector<Arc> arcs, int32_t final) {
    for (Arc& arc : arcs) {
      arc.scores[kRules] += cost(arc.history);
      arc.scores[kRulesApplied] += size(arc.history);
    }
    lattice.arcs = std::move(arcs);
    lattice.histories = std::move(links_);
    lattice.arrange(0, final);
  }

  float cost(int32_t history) const { return history < 0 ? 0 : totals_[history].first; }
  int32_t size(int32_t history) const { return history < 0 ? 0 : totals_[history].second; }

  int32_t join(int32_t history, int32_t later) {
    return history == kNoHistory ? later : copy(links_, later, history);
  }

  // Remove from the history of each of `owners` the rules that all have, and return those.
  template <class Owner>
  int32_t take_common(std::span<Owner> owners) {
    int32_t common = owners[0].history;
    for (const Owner& owner : owners.subspan(1)) {
      if (common == kNoHistory || owner.history == kNoHistory) return kNoHistory;
      common = without(common, without(common, owner.history));
    }
    for (Owner& owner : owners) owner.history = without(owner.history, common);
    return common;
  }

 private:
  int32_t add(int32_t history, HistoryLink link) {
    auto [number, is_new] = numbers_.insert(pack(history, link.rule), links_.size());
    if (!is_new) return number;
    // A lattice that was built from arcs only knows what an arc's rules cost together.
    link.cost = costs_.emplace(link.rule, link.cost).first->second;
    links_.push_back({link.rule, history, link.cost});
    totals_.emplace_back(cost(history) + link.cost, size(history) + 1);
    return number;
  }

  int32_t copy(const std::vector<HistoryLink>& links, int32_t history, int32_t onto) {
    if (history == kNoHistory) return onto;
    for (const HistoryLink& link : links_of(links, history)) onto = add(onto, link);
    return onto;
  }

  int32_t without(int32_t history, int32_t other) {
    if (history == other || history == kNoHistory) return kNoHistory;
    if (other == kNoHistory) return history;
    std::vector<HistoryLink> rest = links_of(links_, history);
    for (; other != kNoHistory; other = links_[other].earlier)
      if (auto at = std::ranges::find(rest, links_[other].rule, &HistoryLink::rule);
          at != rest.end())
        rest.erase(at);
    history = kNoHistory;
    for (const HistoryLink& link : rest) history = add(history, link);
    return history;
  }

  std::vector<HistoryLink> links_;
  std::vector<std::pair<float, int32_t>> totals_;
  std::map<int32_t, float> costs_;
  FlatMap numbers_;
};

// A state of the result is a set of these: a state of the input, and what is still owed for it.
struct Debt {
  int32_t token, state, history;
  Scores scores;
};

// Take from all the debts what they have in common, as the weight of the arc that leads to them.
Arc pay_common(std::span<Debt> debts, Histories& histories) {
  Arc arc{0, 0, debts[0].token, debts[0].scores, histories.take_common(debts)};
  for (size_t score = 0; score < kArcScores; ++score) {
    for (const Debt& debt : debts)
      arc.scores[score] = std::min(arc.scores[score], debt.scores[score]);
    for (Debt& debt : debts) debt.scores[score] -= arc.scores[score];
  }
  return arc;
}

}  // namespace

bool determinize(Lattice& lattice, size_t max_arcs) {
  if (std::ssize(lattice.arcs) == lattice.final_state()) return true;  // a single path
  Histories histories;
  const std::vector<Arc> input = histories.take_from(lattice);
  const int32_t final = lattice.final_state();
  // The final state has no arcs, so a sequence that ends leaves those that go on.
  auto arc_of = [&](const Debt& debt) {
    const Token* token = debt.token == kEpsilon ? nullptr : &lattice.tokens[debt.token];
    return std::tuple(token ? token->begin : -1, token ? token->part : 0, debt.token,
                      debt.state == final);
  };
  auto is_cheaper = [&](const Debt& one, const Debt& other) {
    float gain = cost_of(other.scores) + histories.cost(other.history) - cost_of(one.scores) -
                 histories.cost(one.history);
    return std::abs(gain) > kSameScore
               ? gain > 0
               : histories.size(one.history) < histories.size(other.history);
  };

  std::vector<Debt> sets{{kEpsilon, 0, kNoHistory, {}}}, next;
  std::vector<size_t> bounds{0, 1, 1};  // of each state's set; state 1 is the final one
  std::vector<Arc> arcs;
  FlatMap numbers(lattice.states());
  size_t work = 0;
  for (int32_t state = 0; state + 1 < std::ssize(bounds); ++state) {
    next.clear();
    for (size_t at = bounds[state]; at < bounds[state + 1]; ++at) {
      const Debt& debt = sets[at];
      for (int32_t one = lattice.first_arc[debt.state]; one < lattice.first_arc[debt.state + 1];
           ++one) {
        const Arc& arc = input[one];
        next.push_back(
            {arc.token, arc.target, histories.join(debt.history, arc.history), debt.scores});
        next.back().scores += arc.scores;
      }
    }
    if (arcs.size() > max_arcs || (work += next.size()) > kWorkPerArc * max_arcs) return false;
    std::ranges::stable_sort(next, {},
                             [&](const Debt& debt) { return std::pair(arc_of(debt), debt.state); });

    for (size_t first = 0, end; first < next.size(); first = end) {
      size_t last = first;
      for (end = first + 1; end < next.size() && arc_of(next[end]) == arc_of(next[first]); ++end) {
        if (next[end].state != next[last].state)
          next[++last] = next[end];
        else if (is_cheaper(next[end], next[last]))
          next[last] = next[end];
      }
      std::span debts(&next[first], last + 1 - first);
      Arc& arc = arcs.emplace_back(pay_common(debts, histories));
      arc.source = state;
      arc.target = 1;
      if (debts[0].state == final) continue;
      uint64_t key = 1;
      for (const Debt& debt : debts)
        key = hash_scores(combine(key, pack(debt.state, debt.history)), debt.scores);
      auto [target, is_new] = numbers.insert(key, bounds.size() - 1);
      arc.target = target;
      if (!is_new) continue;
      sets.insert(sets.end(), debts.begin(), debts.end());
      bounds.push_back(sets.size());
    }
  }
  histories.give_to(lattice, std::move(arcs), 1);
  minimize(lattice);
  return true;
}

void minimize(Lattice& lattice) {
  Histories histories;
  std::vector<Arc> input = histories.take_from(lattice), arcs;
  const int32_t final = lattice.final_state();
  std::vector<int32_t> joined(lattice.states(), final), ahead(lattice.states(), kNoHistory);
  FlatMap numbers(lattice.states());
  for (int32_t state = final; state--;) {
    std::span leaving(input.begin() + lattice.first_arc[state],
                      input.begin() + lattice.first_arc[state + 1]);
    for (Arc& arc : leaving) {
      arc.history = histories.join(arc.history, ahead[arc.target]);
      arc.target = joined[arc.target];
    }
    if (state) ahead[state] = histories.take_common(leaving);
    uint64_t key = 0;  // a sum, so that the order of the arcs does not matter
    for (const Arc& arc : leaving)
      key += mix(hash_scores(combine(pack(arc.token, arc.target), arc.history), arc.scores));
    joined[state] = numbers.insert(key, state).first;
    if (joined[state] == state) arcs.insert(arcs.end(), leaving.begin(), leaving.end());
  }
  histories.give_to(lattice, std::move(arcs), final);
}

}  // namespace fst_mt
