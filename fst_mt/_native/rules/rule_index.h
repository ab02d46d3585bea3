// A whole grammar as one trie-shaped transducer, and its composition with a lattice.
#pragma once

#include <functional>

#include "containers/trie.h"
#include "containers/vocabulary.h"
#include "lattices/lattice.h"

namespace fst_mt {

// Built by fst_mt.rules.index, which describes the arrays.
struct RuleIndex {
  Vocabulary symbols;
  Trie trie;
  Ragged<int32_t> rules_at;  // by node
  Ragged<int32_t> orders;    // by rule: item, part, item, part...
  Array<float> costs;        // by rule
  int32_t longest;           // the most words that a rule can cover
};

// What the input offers to rules besides its words.
struct Annotations {
  std::vector<std::vector<std::string>> tags;                    // by layer and token; "" is none
  std::vector<std::tuple<int32_t, int32_t, std::string>> spans;  // begin, end, symbol
};

// A left-hand side found on a path. Item i covers path[bounds[i]:bounds[i + 1]].
struct Match {
  int32_t rule;
  std::span<const Arc* const> path;
  std::span<const int32_t> bounds;
};

// Walks the trie and a lattice together. This is composition with the acceptor that has an arc for
// each token's word and tags and for each span, without building that acceptor.
class Matcher {
 public:
  static constexpr int32_t kAnyLength = -1;
  static constexpr int32_t kLongestMatch = 250;  // also bounds the depth of the recursion
  using Visitor = std::function<void(const Match&)>;

  // `lattice` may change between searches, as long as its first tokens stay.
  Matcher(const RuleIndex& index, const Lattice& lattice, const Annotations& annotations);

  // Visit the matches that cover `length` words. A gap can match exponentially many paths, so
  // the search tries cheap arcs first, and returns false if `steps` were not enough for all.
  bool search(int32_t length, int64_t steps, const Visitor& visit);

 private:
  struct Span {
    int32_t end, symbol;
  };

  void find_word_insides();
  void match_items(int32_t node, int32_t state);
  void end_item(int32_t node);
  void extend_gap(int32_t node, int32_t state);
  void extend_span(int32_t node, int32_t end);
  template <class Action>
  void each_step(int32_t state, Action action);

  const RuleIndex& index_;
  const Lattice& lattice_;
  int32_t gap_;
  std::vector<std::vector<int32_t>> symbols_;  // by token
  std::vector<std::vector<Span>> spans_from_;  // by source position

  std::vector<const Arc*> cheapest_first_, path_;
  std::vector<int32_t> bounds_;
  std::vector<char> inside_word_;  // by state: between words that were made of one source word
  const Visitor* visit_ = nullptr;
  int32_t length_ = kAnyLength;
  int64_t steps_left_ = 0;
};

}  // namespace fst_mt
