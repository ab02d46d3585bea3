// A whole grammar as one trie-shaped transducer, and its composition with a lattice.
#pragma once

#include <functional>

#include "containers/trie.h"
#include "containers/vocabulary.h"
#include "lattices/lattice.h"

namespace fst_mt {

// The automata of items that are patterns (fst_mt.rules.patterns), all in one.
struct Automaton {
  static constexpr int32_t kEdge = -1;  // the symbol of the sentence's beginning and end
  using Arcs = std::vector<std::pair<int32_t, int32_t>>;

  std::vector<Arcs> arcs;  // by state: symbol, next state
  std::vector<bool> is_final;
  std::vector<Arcs> entries;  // by node of the trie: start state, the node after that item
};

// What a rule has beyond its two sides.
struct RuleDetails {
  int32_t pass = 2;   // see fst_mt.rules.index
  int32_t head = -1;  // the item from which its subtrees must hang
  // Its new words, each with the items [first, last) that it replaces.
  std::vector<std::tuple<std::string, int32_t, int32_t>> words;
};

// Built by fst_mt.rules.index, which describes the arrays.
struct RuleIndex {
  Vocabulary symbols;
  Trie trie;
  Ragged<int32_t> rules_at;  // by node
  Ragged<int32_t> orders;    // by rule: item, part, item, part...
  Array<float> costs;        // by rule
  int32_t longest;           // the most words that a rule can cover
  Automaton automaton{};
  std::vector<RuleDetails> details{};  // by rule, or empty if all are plain

  const RuleDetails& details_of(int32_t rule) const {
    static const RuleDetails kPlain;
    return details.empty() ? kPlain : details.at(rule);
  }
};

// What the input offers to rules besides its words.
struct Annotations {
  std::vector<std::vector<std::string>> tags;                    // by layer and token; "" is none
  std::vector<std::tuple<int32_t, int32_t, std::string>> spans;  // begin, end, symbol
  // By token, the automaton's symbols that it offers; and last, those of any other token.
  std::vector<std::vector<int32_t>> tests;
  std::vector<int32_t> heads;  // by source position
  bool any_order;              // whether a span also matches with its words reordered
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
  static constexpr int32_t kAnyLength = -1, kAnyPass = -1;
  static constexpr int32_t kLongestMatch = 250;  // also bounds the depth of the recursion
  using Visitor = std::function<void(const Match&)>;

  // Of the rules of one `pass`, or with kAnyPass of all. No match moves words against a bond.
  // `lattice` may change between searches, as long as its first tokens stay.
  Matcher(const RuleIndex& index, const Lattice& lattice, const Annotations& annotations,
          int32_t pass);

  // Visit the matches that cover `length` words. A gap can match exponentially many paths, so
  // the search tries cheap arcs first, and returns false if `steps` were not enough for all.
  bool search(int32_t length, int64_t steps, const Visitor& visit);

 private:
  struct Span {
    int32_t begin, end, symbol;
    int32_t size;    // how many of its words the lattice still has
    int32_t parent;  // the position of the word that a subtree hangs from
  };

  void add_spans(const Annotations& annotations);
  void find_word_insides();
  void match_items(int32_t node, int32_t state);
  void end_item(int32_t node, int32_t state);
  void extend_gap(int32_t node, int32_t state);
  void extend_pattern(int32_t node, int32_t place, int32_t state);
  bool is_allowed(const Match& match) const;
  std::span<const int32_t> symbols_of(const Arc& arc) const;
  std::span<const Span> spans_with(const Arc& arc) const;
  template <class Action>
  void match_span(const Span& span, Action action);
  template <class Action>
  void extend_span(const Span& span, size_t first, int32_t missing, Action& action);
  template <class Action>
  void each_step(int32_t state, Action action);

  const RuleIndex& index_;
  const Lattice& lattice_;
  int32_t gap_, pass_;
  bool any_order_;
  std::vector<std::vector<int32_t>> symbols_;  // by token, and last for those made later
  std::vector<std::vector<Span>> spans_;       // by the source position that they may begin with

  std::vector<const Arc*> cheapest_first_, path_;
  std::vector<int32_t> bounds_, parents_;
  std::vector<char> inside_word_;  // by state: on every path, between words from one source word
  const Visitor* visit_ = nullptr;
  int32_t length_ = kAnyLength;
  int64_t steps_left_ = 0;
};

}  // namespace fst_mt
