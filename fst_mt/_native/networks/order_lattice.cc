#include "networks/order_lattice.h"

#include <algorithm>

#include "containers/flat_map.h"

namespace fst_mt {
namespace {

constexpr size_t kShortcutsFromAWord = 32;

// A path of the rule lattice that leaves the original order and next meets it again.
struct Shortcut {
  int32_t begin, end;  // source positions
  std::vector<int32_t> tokens;
  Scores scores{};
  int32_t history = kNoHistory;
};

// The cheapest few from each position. Histories are joined in `lattice`.
std::vector<std::vector<Shortcut>> find_shortcuts(Lattice& lattice, int32_t length) {
  std::vector<int32_t> position(lattice.states(), -1);  // of the states on the original order
  position[0] = 0;
  for (const Arc& arc : lattice.arcs)
    if (position[arc.source] >= 0 && arc.history == kNoHistory)
      position[arc.target] = position[arc.source] + 1;

  std::vector<std::vector<Shortcut>> from(lattice.states()), by_position(length);
  for (int32_t state = lattice.final_state(); state--;) {
    for (const Arc& arc : lattice.arcs_from(state)) {
      if (position[state] >= 0 && arc.history == kNoHistory) continue;
      std::vector<Shortcut> done{{0, position[arc.target], {}}};
      for (Shortcut rest : position[arc.target] >= 0 ? done : from[arc.target]) {
        rest.begin = position[state];
        rest.tokens.insert(rest.tokens.begin(), arc.token);
        rest.scores += arc.scores;
        rest.history = lattice.join_histories(arc.history, rest.history);
        from[state].push_back(std::move(rest));
      }
    }
    std::ranges::stable_sort(from[state], {},
                             [](const Shortcut& one) { return cost_of(one.scores); });
    if (from[state].size() > kShortcutsFromAWord) from[state].resize(kShortcutsFromAWord);
    if (position[state] >= 0) by_position.at(position[state]) = std::move(from[state]);
  }
  return by_position;
}

class Builder {
 public:
  Builder(Lattice& lattice, int32_t length, size_t width, float margin)
      : lattice_(lattice),
        length_(length),
        width_(width),
        margin_(margin),
        shortcuts_(find_shortcuts(lattice, length)),
        levels_(length + 1),
        best_(length + 1, kInfinity) {}

  void build(NextWordScorer& scorer) {
    nodes_.push_back({{}, 0});
    levels_[0].push_back(0);
    for (int32_t level = 0; level < length_; ++level) {
      auto& states = levels_[level];
      std::ranges::sort(states, {},
                        [&](int32_t node) { return std::pair(nodes_[node].cost, node); });
      for (size_t rank = 0; rank < std::min(width_, states.size()); ++rank)
        if (nodes_[states[rank]].cost <= best_[level] + margin_)
          expand(states[rank], level, scorer);
    }
    write_arcs();
  }

 private:
  struct Node {
    Progress state;
    float cost;
    float rest = kInfinity;
  };
  struct Step {
    int32_t source, target, position;
    const Shortcut* shortcut;
    float next_word, cost;
  };

  void expand(int32_t node, int32_t level, NextWordScorer& scorer) {
    Progress state = nodes_[node].state;
    std::span<const Choice> choices = scorer.choices(state);
    for (size_t rank = 0; rank < choices.size(); ++rank) {
      auto [position, cost] = choices[rank];
      add({node, 0, position, nullptr, cost, cost}, state.after(position), level + 1);
      for (const Shortcut& shortcut : shortcuts_[position]) {
        Progress after = state;
        float entry = cost;
        int32_t at = position;
        for (size_t other = rank; at < shortcut.end && after.can_take(at); ++other) {
          if (other < choices.size()) entry = std::min(entry, choices[other].cost);
          after = after.after(at++);
        }
        if (at < shortcut.end) continue;
        after.last = lattice_.tokens[shortcut.tokens.back()].begin;
        add({node, 0, position, &shortcut, entry, entry + cost_of(shortcut.scores)}, after,
            level + shortcut.end - position);
      }
    }
  }

  void add(Step step, Progress state, int32_t level) {
    float cost = nodes_[step.source].cost + step.cost;
    if (cost > best_[level] + margin_) return;
    best_[level] = std::min(best_[level], cost);
    if (level == length_) state.last = 0;  // one final state
    auto [node, is_new] = numbers_.insert(state.hash(), nodes_.size());
    if (is_new) {
      nodes_.push_back({state, cost});
      levels_[level].push_back(node);
    }
    nodes_[node].cost = std::min(nodes_[node].cost, cost);
    step.target = node;
    steps_.push_back(step);
  }

  void write_arcs() {
    int32_t final = levels_[length_].at(0);
    nodes_[final].rest = 0;
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step)
      nodes_[step->source].rest =
          std::min(nodes_[step->source].rest, step->cost + nodes_[step->target].rest);

    std::vector<int32_t> numbers(nodes_.size(), -1);
    int32_t states = 0;
    auto number = [&](int32_t node) {
      return numbers[node] < 0 ? numbers[node] = states++ : numbers[node];
    };
    lattice_.arcs.clear();
    for (const Step& step : steps_) {
      if (nodes_[step.source].cost + step.cost + nodes_[step.target].rest >
          nodes_[0].rest + margin_ + 1e-3f)
        continue;
      // The first tokens of a sentence's lattice are its words, in order.
      Arc arc{number(step.source), 0, step.position};
      if (step.shortcut)
        arc = {arc.source, 0, step.shortcut->tokens[0], step.shortcut->scores,
               step.shortcut->history};
      arc.scores[kNextWord] = step.next_word;
      for (size_t at = 1; step.shortcut && at < step.shortcut->tokens.size(); ++at) {
        arc.target = states++;
        lattice_.arcs.push_back(arc);
        arc = {arc.target, 0, step.shortcut->tokens[at]};
      }
      arc.target = number(step.target);
      lattice_.arcs.push_back(arc);
    }
    lattice_.arrange(0, number(final));
  }

  Lattice& lattice_;
  int32_t length_;
  size_t width_;
  float margin_;
  std::vector<std::vector<Shortcut>> shortcuts_;  // by first position
  std::vector<std::vector<int32_t>> levels_;      // nodes by the number of words covered
  std::vector<float> best_;                       // by level
  std::vector<Node> nodes_;
  std::vector<Step> steps_;
  FlatMap numbers_{256};
};

}  // namespace

bool only_reorders(const Lattice& lattice, const std::vector<std::string>& words) {
  if (lattice.tokens.size() < words.size()) return false;
  int32_t state = 0;
  for (int32_t position = 0; position < std::ssize(words); ++position) {
    auto is_original = [](const Arc& arc) { return arc.history == kNoHistory; };
    auto arcs = lattice.arcs_from(state);
    auto arc = std::ranges::find_if(arcs, is_original);
    if (std::ranges::count_if(arcs, is_original) != 1 || arc->token != position ||
        arc->cost() != 0 ||
        lattice.tokens[position] != Token{words[position], position, position + 1})
      return false;
    state = arc->target;
  }
  return state == lattice.final_state();
}

Lattice order_lattice(const NextWordModel& model, const Lattice& rules,
                      const std::vector<std::string>& words, const std::vector<int32_t>& tag_rows,
                      size_t width, float margin) {
  if (words.empty()) return rules;
  Encoding encoding(model.encoder);
  for (size_t at = 0; at < words.size(); ++at)
    encoding.add_word(model.features.of(model.features.words.find(words[at])),
                      at < tag_rows.size() ? tag_rows[at] : -1);
  encoding.compute();
  NextWordScorer scorer(model, encoding, words.size());
  Lattice lattice = rules;
  Builder(lattice, words.size(), width, margin).build(scorer);
  return lattice;
}

}  // namespace fst_mt
