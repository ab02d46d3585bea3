// CKY search with cube pruning over the spans between a lattice's states (Chiang, "Hierarchical
// Phrase-Based Translation", section 5; Dyer, Muresan and Resnik, "Generalizing Word Lattice
// Translation"). For a sentence, time is linear in its length and in the beam.
#pragma once

#include <optional>
#include <set>

#include "chart/fringe.h"
#include "chart/translation_spans.h"
#include "containers/flat_map.h"
#include "search/options.h"

namespace fst_mt {

// The last two words of either vocabulary of the table are the non-terminals.
struct ChartSettings {
  Ragged<int32_t> links;  // by UnitTable::Shape::links
  int32_t order;          // the highest of the n-gram models
  int32_t max_span;
  TagMatrix tags;                 // by depth in the lattice; empty without the soft constraint
  std::vector<int32_t> segments;  // the hard constraint: the number of each depth's; or empty
  Terms terms;
  std::optional<std::vector<std::string>> reference;  // for forced decoding
};

class Chart {
 public:
  struct Range {
    int32_t first = 0, count = 0;
  };
  // The start of a rule's source side, laid over the lattice.
  struct Match {
    int32_t node = Trie::kRoot;  // or -1 for an unknown word, or a term that the table lacks
    int32_t previous = -1;       // without the last symbol
    const Arc* arc = nullptr;    // of the last symbol, unless that is a gap
    float score = 0;             // of the arcs
    int32_t words = 0, symbols = 0, gaps = 0;
    std::array<int32_t, 2> gap_symbols{-1, -1};
    std::array<Range, 2> gap_items{};
    bool has_term = false;
  };
  // A rule with its gaps filled. Without a match it is the glue rule, S -> S X; item 0 is the
  // empty S. Of the items that recombine, the first is the best and leads to the others.
  struct Item {
    float score = 0;
    int32_t match = -1, unit = kCopy;
    std::array<int32_t, 2> tails{-1, -1};
    int32_t alternative = -1;
    Fringe fringe{};
    EdgeTags tags{};
    SpanShape shape = kWhole;
  };

  // Precondition: the model and the lattice outlive this.
  Chart(const LogLinearModel& model, const Lattice& lattice, ChartSettings settings, size_t beam);

  int32_t goal() const { return goal_; }  // -1 if the reference is out of reach
  const Item& operator[](int32_t item) const { return items_[item]; }
  const Match& match(int32_t number) const { return matches_[number]; }
  const TagMatrix& tags() const { return settings_.tags; }
  int32_t depth(const Arc& arc) const { return depths_[arc.source]; }
  RuleSpans spans(const Item& item, std::array<SpanShape, 2> of_tails) const;

  int32_t terms_in(const Item& item) const;  // of a glossary, in its rule

  // With a reference: how many of its first words translate the start of the input, and which of
  // its words are in a rule that matches the input.
  int32_t longest_prefix() const { return longest_prefix_; }
  const std::set<std::string_view>& offered_words() const { return offered_words_; }

  // Call word(number, a function that spells it) or gap(0 or 1) along a rule's target side.
  template <class Word, class Gap>
  void each_target(const Item& item, Word word, Gap gap) const {
    if (item.unit == kCopy) {
      // Of the parts of an unknown word, only the first is copied.
      int32_t token = matches_[item.match].arc->token;
      if (token == kEpsilon || lattice_.tokens[token].part > 1) return;
      const std::string& spelling = lattice_.tokens[token].word;
      int32_t number = model_.table.target_words.find(spelling);
      return word(number < target_gap_ ? number : -1, [&] { return std::string_view(spelling); });
    }
    if (item.unit < 0) {
      const Terms::Phrase& phrase = settings_.terms.phrase_of(item.unit);
      for (size_t at = 0; at < phrase.words.size(); ++at)
        word(phrase.scored[at], [&] { return std::string_view(phrase.words[at]); });
      return;
    }
    for (int32_t symbol : model_.table.target_of(item.unit)) {
      if (symbol < target_gap_)
        word(symbol, [&] { return model_.table.target_words[symbol]; });
      else if (symbol - target_gap_ < matches_[item.match].gaps)
        gap(symbol - target_gap_);
      else
        throw DamagedTable();
    }
  }

  // The features of a rule that need no context, but for the number of words.
  template <class Sink>
  void score_rule(int32_t unit, int32_t terms, Sink& sink) const {
    sink.add(kUnits, 1);
    sink.add(kGlossary, terms);
    if (unit < 0) return sink.add(kUnknown, unit == kCopy);
    size_t feature = kBuiltIn;
    for (float value : model_.table.scores_of(unit)) sink.add(feature++, value);
  }

 private:
  struct Rule {
    int32_t unit;
    float score, estimate;
  };
  // The items of a span, in `ranked_`. `end` is its other state.
  struct Cell {
    int32_t end, words;
    Range items;
  };
  // Rules against the items of two tails, each best first.
  struct Cube {
    int32_t match;
    std::array<Range, 3> sides;
  };
  struct Candidate {
    Item item;
    int32_t cube;
    std::array<int32_t, 3> corner;
  };

  void parse_from(int32_t start, size_t beam);
  void glue(size_t beam);
  bool crosses_segment(int32_t start, int32_t end) const;
  bool has_bond(int32_t start, int32_t end) const;
  std::vector<int32_t> tokens_of(const Match& match) const;  // a gap is -1
  Range rules_for(const Match& match);
  Range fill(size_t beam, bool is_goal);
  Range fill_forced(size_t beam, bool is_goal);
  bool offer(int32_t match, const Rule& rule);
  std::optional<Range> locate(const Item& item) const;
  uint64_t key_of(const Item& item) const;
  Item apply(int32_t match, const Rule& rule, std::array<int32_t, 2> tails);
  Item apply_glue(std::array<int32_t, 2> tails, bool is_goal) const;
  float tag(const Match& match, RuleSpans spans, Item& item) const;

  const LogLinearModel& model_;
  const Lattice& lattice_;
  ChartSettings settings_;
  FringeScorer scorer_;
  int32_t source_gap_, target_gap_, goal_ = 0;
  std::vector<int32_t> depths_, words_;  // by state, and by token
  std::vector<int32_t> bonded_;          // Lattice::bonded_depths, or empty

  std::vector<Match> matches_;
  std::vector<Rule> rules_;
  std::vector<Range> rule_ranges_;
  std::vector<RuleSpans> spans_;
  FlatMap known_nodes_{256}, known_spans_{256};  // indices into the two above

  std::vector<Item> items_;
  std::vector<int32_t> ranked_;           // the winners of recombination, by span and rank
  std::vector<std::vector<Cell>> cells_;  // by first state
  std::vector<Cube> cubes_;               // of the span that is being filled
  std::vector<Candidate> candidates_;
  std::vector<std::pair<float, int32_t>> queue_;
  FlatMap recombined_;

  // Only with a reference.
  std::vector<Range> stretches_{Range{}};  // by item, where its words first stand in the reference
  int32_t longest_prefix_ = 0;
  std::set<std::string_view> offered_words_;
};

}  // namespace fst_mt
