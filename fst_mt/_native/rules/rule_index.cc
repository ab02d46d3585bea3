#include "rules/rule_index.h"

#include <algorithm>

namespace fst_mt {

namespace {

constexpr int32_t kNoParent = -2;  // of a chunk; the root's is -1

}  // namespace

Matcher::Matcher(const RuleIndex& index, const Lattice& lattice, const Annotations& annotations,
                 int32_t pass)
    : index_(index),
      lattice_(lattice),
      gap_(index.symbols.find("*")),
      pass_(pass),
      any_order_(annotations.any_order),
      symbols_(annotations.tests) {
  symbols_.resize(lattice.tokens.size() + 1);
  for (size_t token = 0; token < lattice.tokens.size(); ++token) {
    if (lattice.tokens[token].part) continue;  // part of a word has neither spelling nor tags
    auto offer = [&](const std::string& name) {
      int32_t symbol = index.symbols.find(name);
      if (symbol >= 0 && !std::ranges::count(symbols_[token], symbol))
        symbols_[token].push_back(symbol);
    };
    offer('"' + lattice.tokens[token].word);
    for (const auto& layer : annotations.tags) offer('\'' + layer.at(token));
  }
  if (!annotations.spans.empty()) add_spans(annotations);
}

void Matcher::add_spans(const Annotations& annotations) {
  int32_t length = 0;
  for (const auto& [begin, end, name] : annotations.spans) length = std::max(length, end);
  spans_.resize(length);
  std::vector<char> is_there(length, !any_order_);
  for (const Arc& arc : lattice_.arcs) {
    if (arc.token == kEpsilon) continue;
    const Token& token = lattice_.tokens[arc.token];
    for (int32_t at = token.begin; at < std::min(token.end, length); ++at) is_there.at(at) = true;
  }
  for (const auto& [begin, end, name] : annotations.spans) {
    Span span{begin, end, index_.symbols.find(name), 0, kNoParent};
    if (span.symbol < 0 || begin < 0 || begin >= end) continue;
    span.size = std::count(is_there.begin() + begin, is_there.begin() + end, true);
    for (int32_t at = begin; at < end && name[0] == '<' && !annotations.heads.empty(); ++at)
      if (int32_t head = annotations.heads.at(at); head < begin || head >= end) span.parent = head;
    for (int32_t at = begin; at < (any_order_ ? end : begin + 1); ++at) spans_[at].push_back(span);
  }
}

bool Matcher::search(int32_t length, int64_t steps, const Visitor& visit) {
  length_ = length;
  visit_ = &visit;
  cheapest_first_.clear();
  for (const Arc& arc : lattice_.arcs) cheapest_first_.push_back(&arc);
  if (std::ssize(lattice_.arcs) > lattice_.final_state()) {
    std::vector<float> after = lattice_.costs_to_end();
    std::ranges::sort(cheapest_first_, {}, [&](const Arc* arc) {
      return std::tuple(arc->source, arc->cost() + after[arc->target], arc);
    });
  }
  if (!spans_.empty()) find_word_insides();
  bool complete = true;
  bounds_ = {0};
  for (int32_t state = 0; state < lattice_.final_state(); ++state) {
    int64_t share = steps / (lattice_.final_state() - state);
    steps_left_ = share;
    match_items(Trie::kRoot, state);
    complete &= steps_left_ >= 0;
    steps -= share - std::max<int64_t>(steps_left_, 0);
  }
  return complete;
}

void Matcher::find_word_insides() {
  inside_word_.assign(lattice_.states(), true);
  inside_word_.front() = inside_word_.back() = false;
  for (const Arc& arc : lattice_.arcs) {
    // An epsilon leads from the start to the end, so no arc follows or precedes it.
    for (const Arc& next : lattice_.arcs_from(arc.target)) {
      const Token &before = lattice_.tokens[arc.token], &after = lattice_.tokens[next.token];
      inside_word_[arc.target] &= before.begin == after.begin && !before.part && !after.part;
    }
  }
}

// Call `action` with each arc from `state` added to the path.
template <class Action>
void Matcher::each_step(int32_t state, Action action) {
  if (std::ssize(path_) == length_ || std::ssize(path_) == kLongestMatch) return;
  for (int32_t at = lattice_.first_arc[state]; at < lattice_.first_arc[state + 1]; ++at) {
    const Arc& arc = *cheapest_first_[at];
    if (arc.token == kEpsilon) continue;
    if (--steps_left_ < 0) return;
    path_.push_back(&arc);
    action(arc);
    path_.pop_back();
  }
}

std::span<const int32_t> Matcher::symbols_of(const Arc& arc) const {
  return symbols_[std::min<size_t>(arc.token, symbols_.size() - 1)];
}

// Those that may begin with this arc.
std::span<const Matcher::Span> Matcher::spans_with(const Arc& arc) const {
  const Token& token = lattice_.tokens[arc.token];
  if (token.part || static_cast<size_t>(token.begin) >= spans_.size() || inside_word_[arc.source])
    return {};
  return spans_[token.begin];
}

// Call `action` with the path extended to the end of a span that its last arc begins.
template <class Action>
void Matcher::match_span(const Span& span, Action action) {
  parents_.push_back(span.parent);
  extend_span(span, path_.size() - 1, span.size, action);
  parents_.pop_back();
}

// A span matches where its words stand together. It begins at path_[first], and before the last
// arc `missing` of its words were still to come.
template <class Action>
void Matcher::extend_span(const Span& span, size_t first, int32_t missing, Action& action) {
  const Token last{"", lattice_.tokens[path_.back()->token].begin,
                   lattice_.tokens[path_.back()->token].end};
  if (last.begin < span.begin || last.end > span.end) return;
  if (!any_order_) missing = span.end - last.end;
  for (int32_t at = last.begin; any_order_ && at < last.end; ++at)
    missing -= std::none_of(path_.begin() + first, path_.end() - 1, [&](const Arc* arc) {
      return lattice_.tokens[arc->token].begin <= at && at < lattice_.tokens[arc->token].end;
    });
  int32_t state = path_.back()->target;
  if (!missing && !inside_word_[state]) return action(state);
  each_step(state, [&](const Arc& arc) {
    const Token& token = lattice_.tokens[arc.token];
    if (!token.part && (any_order_ || token.begin == last.end || token.begin == last.begin))
      extend_span(span, first, missing, action);
  });
}

void Matcher::match_items(int32_t node, int32_t state) {
  each_step(state, [&](const Arc& arc) {
    for (int32_t symbol : symbols_of(arc))
      if (int32_t child = index_.trie.child(node, symbol); child >= 0) end_item(child, arc.target);
    for (const Span& span : spans_with(arc))
      if (int32_t child = index_.trie.child(node, span.symbol); child >= 0)
        match_span(span, [&](int32_t end) { end_item(child, end); });
  });
  if (int32_t child = gap_ < 0 ? -1 : index_.trie.child(node, gap_); child >= 0)
    extend_gap(child, state);
  if (node < std::ssize(index_.automaton.entries))
    for (auto [start, child] : index_.automaton.entries[node]) extend_pattern(child, start, state);
}

void Matcher::end_item(int32_t node, int32_t state) {
  if (--steps_left_ < 0) return;
  bounds_.push_back(path_.size());
  if (length_ == kAnyLength ? !path_.empty() : length_ == std::ssize(path_)) {
    for (int32_t rule : index_.rules_at[node]) {
      steps_left_ -= path_.size();
      if (Match match{rule, path_, bounds_}; is_allowed(match)) (*visit_)(match);
    }
  }
  match_items(node, state);
  bounds_.pop_back();
}

void Matcher::extend_gap(int32_t node, int32_t state) {
  each_step(state, [&](const Arc& arc) {
    end_item(node, arc.target);
    extend_gap(node, arc.target);
  });
}

// `place` is a state of the automaton, and `node` is where its item ends.
void Matcher::extend_pattern(int32_t node, int32_t place, int32_t state) {
  if (--steps_left_ < 0) return;
  if (index_.automaton.is_final.at(place)) end_item(node, state);
  for (auto [symbol, next] : index_.automaton.arcs.at(place)) {
    if (symbol == Automaton::kEdge) {
      if (state == 0 || state == lattice_.final_state()) extend_pattern(node, next, state);
      continue;
    }
    each_step(state, [&](const Arc& arc) {
      if (std::ranges::count(symbols_of(arc), symbol)) extend_pattern(node, next, arc.target);
      for (const Span& span : spans_with(arc))
        if (span.symbol == symbol)
          match_span(span, [&](int32_t end) { extend_pattern(node, next, end); });
    });
  }
}

bool Matcher::is_allowed(const Match& match) const {
  const RuleDetails& details = index_.details_of(match.rule);
  if (pass_ != kAnyPass && details.pass != pass_) return false;
  auto position = [&](int32_t word) { return lattice_.tokens[match.path[word]->token].begin; };
  if (details.head >= 0) {
    int32_t head = position(match.bounds[details.head]);
    if (std::ranges::any_of(parents_, [&](int32_t at) { return at != head && at != kNoParent; }))
      return false;
  }
  if (lattice_.bonds.empty()) return true;
  std::span<const int32_t> order = index_.orders[match.rule];
  for (size_t early = 0; early < order.size(); early += 2) {
    for (size_t late = early + 2; late < order.size(); late += 2) {
      size_t passing = order[early], passed = order[late];
      if (passing <= passed || passing + 1 >= match.bounds.size()) continue;
      for (int32_t one = match.bounds[passing]; one < match.bounds[passing + 1]; ++one)
        for (int32_t other = match.bounds[passed]; other < match.bounds[passed + 1]; ++other)
          if (are_bonded(lattice_.bonds, position(one), position(other))) return false;
    }
  }
  return true;
}

}  // namespace fst_mt
