// The native form of a lattice, on which rules and the search work.
#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "lattices/bonds.h"

namespace fst_mt {

constexpr float kInfinity = std::numeric_limits<float>::infinity();

// The marks of fst_mt.text.parts: before a part that goes on with a word, and between a word and
// how to spell it.
constexpr std::string_view kTie = "\u203F", kSpelledAs = "\u21DD";

inline bool is_tied(std::string_view token) { return token.starts_with(kTie) && token != kTie; }

// A word and the source words [begin, end) that it stands for; -1 where that is unknown.
struct Token {
  std::string word;
  int32_t begin = -1, end = -1;
  int32_t part = 0;  // 1, 2, ... for the parts of a split word

  auto operator<=>(const Token&) const = default;

  // Whether it is the word that the sentence has at its position, or with `any_part` a part of it.
  bool is_word_of(const std::vector<std::string>& sentence, bool any_part = false) const {
    return (any_part || !part) && end == begin + 1 &&
           static_cast<size_t>(begin) < sentence.size() && sentence[begin] == word;
  }
};

// The fields of fst_mt.lattice.Scores. All but two add up to an arc's weight.
enum ArcScore {
  kInput,
  kRules,
  kNextWord,
  kCompounds,
  kRulesApplied,
  kAcoustic,
  kParts,
  kSpelling,
  kArcScores,
};
using Scores = std::array<float, kArcScores>;

inline Scores& operator+=(Scores& sum, const Scores& more) {
  for (size_t score = 0; score < sum.size(); ++score) sum[score] += more[score];
  return sum;
}
inline float cost_of(const Scores& scores) {
  return scores[kInput] + scores[kRules] + scores[kNextWord] + scores[kCompounds] + scores[kParts] +
         scores[kSpelling];
}

// For choosing the path that a network reads: it only breaks ties.
constexpr float kUnknownWordCost = 1e-3f;

constexpr int32_t kEpsilon = -1;
constexpr int32_t kNoHistory = -1;

struct Arc {
  int32_t source, target, token;
  Scores scores{};
  int32_t history = kNoHistory;

  float cost() const { return cost_of(scores); }
};

// The rules that made an arc, as a linked list.
struct HistoryLink {
  int32_t rule, earlier;
  float cost;
};

// The links of a history, first to last.
std::vector<HistoryLink> links_of(const std::vector<HistoryLink>& links, int32_t history);

struct CyclicLattice : std::runtime_error {
  explicit CyclicLattice(int32_t state) : std::runtime_error(std::to_string(state)) {}
};

// Invariants, which `arrange` sets up: states are in topological order, from the start 0 to the
// one final state; every state is on a path; arcs are sorted by source; and the only epsilon arc
// there can be leads from the start to the final state.
struct Lattice {
  std::vector<Token> tokens;
  std::vector<Arc> arcs;
  std::vector<HistoryLink> histories;
  std::vector<int32_t> first_arc{0, 0};  // by state, and one more
  std::vector<Bond> bonds{};

  static Lattice from_words(const std::vector<std::string>& words);

  // Set up the invariants for arcs in any order. Where they hold already nothing moves, so a
  // lattice that was written and read decodes the same, ties included. Without any path, the result
  // is the empty sentence and false. Linear time, but for removing epsilons.
  bool arrange(int32_t start, int32_t final);

  // Give positions to tokens that have none: those of the token before, or if no token has any,
  // the depths of the arc's two states.
  void locate_tokens();

  int32_t states() const { return first_arc.size() - 1; }
  int32_t final_state() const { return states() - 1; }
  std::span<const Arc> arcs_from(int32_t state) const {
    return {arcs.data() + first_arc[state], arcs.data() + first_arc[state + 1]};
  }

  bool has_score(size_t score) const {
    return std::ranges::any_of(arcs, [&](const Arc& arc) { return arc.scores.at(score) != 0; });
  }

  std::vector<int32_t> depths() const;  // arcs on the longest path to each state
  // For a search that covers a path out of order: by arc, the depth up to which all must be covered
  // first, so that no bond is broken.
  std::vector<int32_t> bonded_depths() const;
  std::vector<float> costs_from_start() const;
  std::vector<float> costs_to_end() const;

  // `history` followed by `rule`, or by all of another history.
  int32_t add_rule(int32_t history, int32_t rule, float cost);
  int32_t join_histories(int32_t history, int32_t later);

  // Whether this is the acceptor of `sentence`, after nothing but grammars.
  bool only_reorders(const std::vector<std::string>& sentence) const;

  // Mark the arcs of the best path, then of whole paths in order of cost while they are within
  // `beam` of it and fit into `max_arcs`, beside those that are `marked` already.
  std::vector<char> mark_best(float beam, size_t max_arcs, std::vector<char> marked = {}) const;
  // Mark the arcs that are on the way to spelling a path of `other`.
  std::vector<char> mark_paths_of(const Lattice& other) const;
  // Precondition: some path is marked from end to end.
  void keep(const std::vector<char>& marked);
};

}  // namespace fst_mt
