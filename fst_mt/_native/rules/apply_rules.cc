#include "rules/apply_rules.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "containers/flat_map.h"
#include "lattices/determinize.h"

namespace fst_mt {
namespace {

constexpr int64_t kSteps = 10'000'000;  // of the matcher, for one lattice: about 0.1 s
constexpr size_t kRoom = 4;  // times the cap, for a lattice until its repeated routes are gone

// What a rule is taken to cost beyond its own cost when the cap makes paths compete. The
// probability 1 is that of a rule which was seen only once, or was given none, and counts as a
// half. Ties go to earlier rules, which in a learned grammar are the commoner ones.
float doubt(int32_t rule, float cost) {
  return (cost > 0 ? 0 : std::log(2.0f)) + 1e-3f * std::log1p(static_cast<float>(rule));
}

float doubt(const Lattice& lattice, int32_t history) {
  float sum = 0;
  for (; history != kNoHistory; history = lattice.histories[history].earlier)
    sum += doubt(lattice.histories[history].rule, lattice.histories[history].cost);
  return sum;
}

// A copy of the arcs, whose costs include the doubts.
Lattice with_doubts(const Lattice& lattice) {
  Lattice ranked{{}, lattice.arcs, {}, lattice.first_arc};
  for (Arc& arc : ranked.arcs) arc.scores[kRules] += doubt(lattice, arc.history);
  return ranked;
}

// Keep the paths of `input`, and the best others up to `max_arcs`.
void prune(Lattice& lattice, const Lattice& input, size_t max_arcs) {
  lattice.keep(with_doubts(lattice).mark_best(kInfinity, max_arcs, lattice.mark_paths_of(input)));
}

// Determinise, and only then prune. Returns whether all paths stayed.
bool fit(Lattice& lattice, const Lattice& input, size_t max_arcs) {
  Lattice routes = lattice;
  for (bool is_whole = true;; is_whole = false) {
    if (determinize(lattice, kRoom * max_arcs)) {
      if (lattice.arcs.size() <= max_arcs) return is_whole;
      prune(lattice, input, max_arcs);
      if (lattice.arcs.size() <= max_arcs) return false;
    }
    size_t size = routes.arcs.size();
    prune(routes, input, (size + input.arcs.size()) / 2);
    // The input itself may be one that determinisation blows up.
    if (routes.arcs.size() == size) break;
    lattice = routes;
  }
  lattice.arcs = input.arcs;
  lattice.histories = input.histories;
  lattice.first_arc = input.first_arc;
  return false;
}

// Collects the paths that matches ask for, then adds them to the lattice at once.
class Rewriter {
 public:
  Rewriter(const RuleIndex& index, Lattice& lattice, const RuleOptions& options)
      : index_(index), lattice_(lattice), options_(options) {}

  // Before each round of matches.
  void begin() {
    if (options_.max_cost == kInfinity) return;
    before_ = lattice_.costs_from_start();
    after_ = lattice_.costs_to_end();
  }

  void rewrite(const Match& match) {
    if (is_too_dear(match.rule, match.path)) return;
    size_t begin = tokens_.size();
    write(match);
    std::span<const Arc* const> path = match.path;
    if (std::ranges::equal(path, std::span(tokens_).subspan(begin), {}, &Arc::token))
      return tokens_.resize(begin);
    if (!options_.recursive) {
      // Words that keep their place at either end are context, which other rules may move.
      auto is_kept = [&](const Arc* arc, size_t at) {
        return path.size() > 1 && tokens_.size() > begin && arc->token == tokens_[at];
      };
      for (; is_kept(path.back(), tokens_.size() - 1); tokens_.pop_back())
        path = path.first(path.size() - 1);
      for (; is_kept(path.front(), begin); tokens_.erase(tokens_.begin() + begin))
        path = path.subspan(1);
    }
    if (tokens_.size() == begin) tokens_.push_back(kEpsilon);
    Detour detour{path.front()->source, path.back()->target, match.rule, begin, tokens_.size()};
    detour.scores[kRules] = index_.costs[match.rule];
    detour.scores[kRulesApplied] = 1;
    for (const Arc* arc : path) {
      detour.scores += arc->scores;
      detour.history = lattice_.join_histories(detour.history, arc->history);
    }

    uint64_t key = pack(detour.source, detour.target);
    for (size_t at = detour.begin; at < detour.end; ++at) key = combine(key, tokens_[at]);
    auto [twin, is_new] = known_.insert(key, detours_.size());
    if (is_new) return detours_.push_back(detour);
    Detour& other = detours_[twin];
    tokens_.resize(detour.begin);
    std::tie(detour.begin, detour.end) = std::pair(other.begin, other.end);
    auto rank = [](const Scores& one) { return std::pair(cost_of(one), one[kRulesApplied]); };
    if (rank(detour.scores) < rank(other.scores)) other = detour;
  }

  bool is_empty() const { return detours_.empty(); }

  // Add the collected paths, the best first, and return whether all fitted into `room` arcs.
  bool commit(size_t room) {
    if (lattice_.arcs.size() + tokens_.size() > room) {
      Lattice ranked = with_doubts(lattice_);
      std::vector<float> before = ranked.costs_from_start(), after = ranked.costs_to_end();
      for (Detour& detour : detours_)
        detour.rank = before[detour.source] + cost_of(detour.scores) + after[detour.target] +
                      doubt(lattice_, detour.history) +
                      doubt(options_.first_rule + detour.rule, index_.costs[detour.rule]);
      std::ranges::stable_sort(detours_, {}, &Detour::rank);
    }
    // All weight is on a path's first arc, so paths that end alike can share their ends.
    FlatMap state_before;
    int32_t states = lattice_.states();
    bool is_whole = true;
    for (const Detour& detour : detours_) {
      if (!(is_whole = lattice_.arcs.size() <= room)) break;
      int32_t target = detour.target;
      for (size_t at = detour.end - 1; at > detour.begin; --at) {
        auto [source, is_new] = state_before.insert(pack(tokens_[at], target), states);
        if (is_new) lattice_.arcs.push_back({states++, target, tokens_[at]});
        target = source;
      }
      int32_t history = lattice_.add_rule(detour.history, options_.first_rule + detour.rule,
                                          index_.costs[detour.rule]);
      lattice_.arcs.push_back(
          {detour.source, target, tokens_[detour.begin], detour.scores, history});
    }
    detours_.clear();
    tokens_.clear();
    known_ = FlatMap();
    lattice_.arrange(0, lattice_.final_state());
    return is_whole;
  }

 private:
  struct Detour {
    int32_t source, target, rule;
    size_t begin, end = 0;  // in tokens_
    Scores scores{};
    int32_t history = kNoHistory;
    float rank = 0;
  };

  bool is_too_dear(int32_t rule, std::span<const Arc* const> path) const {
    if (before_.empty()) return false;
    float cost = before_[path.front()->source] + index_.costs[rule] + after_[path.back()->target];
    for (const Arc* arc : path) cost += arc->cost();
    return cost > after_[0] + options_.max_cost;
  }

  // Append the right-hand side to `tokens_`.
  void write(const Match& match) {
    std::span<const int32_t> order = index_.orders[match.rule];
    const auto& words = index_.details_of(match.rule).words;
    const size_t items = match.bounds.size() - 1, begin = tokens_.size();
    for (size_t at = 0; at + 1 < order.size(); at += 2) {
      size_t item = order[at];
      if (item >= items + words.size()) throw DamagedTable();
      if (item < items) {
        for (int32_t word = match.bounds[item]; word < match.bounds[item + 1]; ++word)
          tokens_.push_back(part_of(match.path[word]->token, order[at + 1]));
        continue;
      }
      // A new word stands for those that it replaces, or else for its neighbour.
      const auto& [word, first, last] = words[item - items];
      Token token{word, INT32_MAX, 0};
      auto cover = [&](int32_t other) {
        token.begin = std::min(token.begin, lattice_.tokens[other].begin);
        token.end = std::max(token.end, lattice_.tokens[other].end);
      };
      for (int32_t old = match.bounds[first]; old < match.bounds[last]; ++old)
        cover(match.path[old]->token);
      if (!token.end) cover(tokens_.size() > begin ? tokens_.back() : match.path[0]->token);
      tokens_.push_back(std::ranges::find(lattice_.tokens, token) - lattice_.tokens.begin());
      if (tokens_.back() == std::ssize(lattice_.tokens)) lattice_.tokens.push_back(token);
    }
  }

  int32_t part_of(int32_t token, int32_t part) {
    if (!part) return token;
    auto [number, is_new] = parts_.insert(pack(token, part), lattice_.tokens.size());
    if (is_new) {
      lattice_.tokens.push_back(lattice_.tokens[token]);
      lattice_.tokens.back().part = part;
    }
    return number;
  }

  const RuleIndex& index_;
  Lattice& lattice_;
  const RuleOptions& options_;
  std::vector<Detour> detours_;
  std::vector<int32_t> tokens_;
  std::vector<float> before_, after_;
  FlatMap known_, parts_;
};

}  // namespace

std::pair<Lattice, bool> apply_rules(const RuleIndex& index, const Lattice& input,
                                     const Annotations& annotations, const RuleOptions& options) {
  Lattice lattice = input;
  Matcher matcher(index, lattice, annotations, options.pass);
  std::unordered_map<int32_t, int32_t> applications;
  if (options.max_applications) {
    FlatMap sites;  // however many ends a gap has there
    matcher.search(Matcher::kAnyLength, kSteps, [&](const Match& match) {
      applications[match.rule] += sites.insert(pack(match.rule, match.path[0]->source), 0).second;
    });
  }

  Rewriter rewriter(index, lattice, options);
  if (options.recursive) determinize(lattice, kRoom * (input.arcs.size() + options.max_arcs));
  size_t max_arcs = std::max(input.arcs.size(), lattice.arcs.size()) + options.max_arcs;
  bool complete = true;
  auto apply = [&](int32_t length, int64_t steps) {
    rewriter.begin();
    complete &= matcher.search(length, steps, [&](const Match& match) {
      if (!options.max_applications || applications[match.rule] <= options.max_applications)
        rewriter.rewrite(match);
    });
    if (rewriter.is_empty()) return;
    complete &= rewriter.commit(kRoom * max_arcs);
    if (options.recursive || lattice.arcs.size() > max_arcs)
      complete &= fit(lattice, input, max_arcs);
  };
  if (options.recursive) {
    int32_t longest = std::min({index.longest, lattice.depths().back(), Matcher::kLongestMatch});
    for (int32_t length = longest; length > 0; --length) apply(length, kSteps / longest);
  } else {
    apply(Matcher::kAnyLength, kSteps);
  }
  return {std::move(lattice), complete};
}

bool find_matches(const RuleIndex& index, const Lattice& lattice, const Annotations& annotations,
                  int32_t pass, const Matcher::Visitor& visit) {
  return Matcher(index, lattice, annotations, pass).search(Matcher::kAnyLength, kSteps, visit);
}

}  // namespace fst_mt
