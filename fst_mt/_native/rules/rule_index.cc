#include "rules/rule_index.h"

#include <algorithm>

namespace fst_mt {

Matcher::Matcher(const RuleIndex& index, const Lattice& lattice, const Annotations& annotations)
    : index_(index), lattice_(lattice), gap_(index.symbols.find("*")) {
  symbols_.resize(lattice.tokens.size());
  for (size_t token = 0; token < symbols_.size(); ++token) {
    if (lattice.tokens[token].part) continue;  // only a gap matches part of a word
    auto offer = [&](const std::string& name) {
      int32_t symbol = index.symbols.find(name);
      if (symbol >= 0 && !std::ranges::count(symbols_[token], symbol))
        symbols_[token].push_back(symbol);
    };
    offer('"' + lattice.tokens[token].word);
    for (const auto& layer : annotations.tags) offer('\'' + layer.at(token));
  }
  for (const auto& [begin, end, name] : annotations.spans) {
    int32_t symbol = index.symbols.find(name);
    if (symbol < 0 || begin < 0) continue;
    if (begin >= std::ssize(spans_from_)) spans_from_.resize(begin + 1);
    spans_from_[begin].push_back({end, symbol});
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
  if (!spans_from_.empty()) find_word_insides();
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
  inside_word_.assign(lattice_.states(), false);
  for (const Arc& arc : lattice_.arcs) {
    // An epsilon leads from the start to the end, so no arc follows or precedes it.
    for (const Arc& next : lattice_.arcs_from(arc.target)) {
      const Token &before = lattice_.tokens[arc.token], &after = lattice_.tokens[next.token];
      inside_word_[arc.target] |= before.begin == after.begin && !before.part && !after.part;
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

void Matcher::match_items(int32_t node, int32_t state) {
  each_step(state, [&](const Arc& arc) {
    if (lattice_.tokens[arc.token].part) return;
    int32_t position = lattice_.tokens[arc.token].begin;
    for (int32_t symbol : symbols_[arc.token])
      if (int32_t child = index_.trie.child(node, symbol); child >= 0) end_item(child);
    if (position >= std::ssize(spans_from_) || inside_word_[state]) return;
    for (auto [end, symbol] : spans_from_[position])
      if (int32_t child = index_.trie.child(node, symbol); child >= 0) extend_span(child, end);
  });
  if (gap_ < 0) return;
  if (int32_t child = index_.trie.child(node, gap_); child >= 0) extend_gap(child, state);
}

void Matcher::end_item(int32_t node) {
  bounds_.push_back(path_.size());
  if (length_ == kAnyLength || length_ == std::ssize(path_)) {
    for (int32_t rule : index_.rules_at[node]) {
      steps_left_ -= path_.size();
      (*visit_)({rule, path_, bounds_});
    }
  }
  match_items(node, path_.back()->target);
  bounds_.pop_back();
}

void Matcher::extend_gap(int32_t node, int32_t state) {
  each_step(state, [&](const Arc& arc) {
    end_item(node);
    extend_gap(node, arc.target);
  });
}

// A span matches where its words stand together in their original order.
void Matcher::extend_span(int32_t node, int32_t end) {
  int32_t state = path_.back()->target, last = path_.back()->token;
  int32_t again = lattice_.tokens[last].begin, next = lattice_.tokens[last].end;
  if (next > end) return;
  if (next == end && !inside_word_[state]) return end_item(node);
  each_step(state, [&](const Arc& arc) {
    const Token& token = lattice_.tokens[arc.token];
    if ((token.begin == next || token.begin == again) && !token.part) extend_span(node, end);
  });
}

}  // namespace fst_mt
