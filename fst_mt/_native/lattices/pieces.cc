#include "lattices/pieces.h"

#include <algorithm>
#include <tuple>

namespace fst_mt {
namespace {

// How many slots begin before this position.
int32_t slots_before(const std::vector<Slot>& slots, int32_t position) {
  return std::ranges::lower_bound(slots, position, {}, &Slot::begin) - slots.begin();
}

}  // namespace

int32_t slot_of(const std::vector<Slot>& slots, int32_t position) {
  return std::max(slots_before(slots, position + 1) - 1, 0);
}

std::vector<Slot> find_slots(const Lattice& lattice, const std::vector<std::string>& sentence,
                             const std::function<bool(std::string_view)>& is_known) {
  using Rank = std::pair<int32_t, float>;
  std::vector<Rank> ranks;
  for (const Token& token : lattice.tokens)
    ranks.push_back(token.is_word_of(sentence)
                        ? Rank(-1, 0)
                        : Rank(0, is_known(token.word) ? 0 : kUnknownWordCost));
  std::vector<std::pair<Rank, const Arc*>> best(lattice.states());
  for (const Arc& arc : lattice.arcs) {
    if (arc.token == kEpsilon) continue;
    auto [own, cost] = best[arc.source].first;
    Rank rank(own + ranks[arc.token].first, cost + arc.cost() + ranks[arc.token].second);
    if (!best[arc.target].second || rank < best[arc.target].first) best[arc.target] = {rank, &arc};
  }
  std::vector<const Token*> path;
  for (const Arc* arc = best.back().second; arc; arc = best[arc->source].second)
    path.push_back(&lattice.tokens[arc->token]);
  std::ranges::reverse(path);
  std::ranges::stable_sort(path, {}, &Token::begin);

  std::vector<Slot> slots;
  for (const Token* token : path) {
    if (slots.empty() || slots.back().end <= token->begin) {
      slots.push_back({token->word, token->begin, token->end});
      continue;
    }
    Slot& slot = slots.back();
    slot.end = std::max(slot.end, token->end);
    if (slot.word != token->word)
      slot.word = slot.begin < std::ssize(sentence) ? sentence[slot.begin] : token->word;
  }

  std::vector<float> costs;  // of what stands in for an unknown word
  for (const Slot& slot : slots) costs.push_back(is_known(slot.word) ? -kInfinity : kInfinity);
  for (const Arc& arc : lattice.arcs) {
    if (arc.token == kEpsilon) continue;
    const Token& token = lattice.tokens[arc.token];
    size_t at = slots_before(slots, token.begin);
    if (at < slots.size() && arc.cost() < costs[at] && slots[at].begin == token.begin &&
        slots[at].end == token.end && is_known(token.word))
      std::tie(slots[at].word, costs[at]) =
          std::pair<std::string_view, float>(token.word, arc.cost());
  }
  return slots;
}

Pieces::Pieces(const Lattice& lattice, const std::vector<Slot>& slots) {
  std::vector<int32_t> cuts = find_cuts(lattice, slots);
  pieces_.resize(slot_.size());
  rows_.resize(slot_.size());
  columns_.resize(slot_.size());

  std::vector<float> to_end = lattice.costs_to_end(), after_cut(slot_.size());
  std::vector<std::vector<Piece>> from(lattice.states());
  for (int32_t state = lattice.final_state(); state--;) {
    std::vector<Piece>& found = from[state];
    for (const Arc& arc : lattice.arcs_from(state)) {
      const Token* token = arc.token == kEpsilon ? nullptr : &lattice.tokens[arc.token];
      auto add = [&](Piece piece) {
        links_.push_back({&arc, piece.path});
        piece.path = links_.size() - 1;
        piece.cost += arc.cost();
        found.push_back(piece);
      };
      if (int32_t cut = cuts[arc.target]; cut >= 0)
        add({cut, -1, token ? slot_of(slots, token->begin) : 0, true, 0});
      for (Piece rest : from[arc.target]) {
        rest.is_in_order &= token->begin <= lattice.tokens[links_[rest.path].arc->token].begin;
        add(rest);
      }
    }
    if (found.size() > 1) {
      std::ranges::stable_sort(found, {}, [&](const Piece& piece) {
        return std::pair(!piece.is_in_order, piece.cost + after_cut[piece.target]);
      });
      size_t in_order = std::ranges::count(found, true, &Piece::is_in_order);
      found.resize(std::min(found.size(), in_order + kMostReordered));
      found.erase(found.begin() + std::min(in_order, kMostInOrder), found.begin() + in_order);
      std::ranges::stable_sort(std::span(found).first(std::min(in_order, kMostInOrder)), {},
                               &Piece::target);
    }
    if (cuts[state] < 0) continue;
    after_cut[cuts[state]] = to_end[state];
    pieces_[cuts[state]].swap(found);
  }
}

// The cut that each state is, or -1.
std::vector<int32_t> Pieces::find_cuts(const Lattice& lattice, const std::vector<Slot>& slots) {
  int32_t final = lattice.final_state(), count = slots.size();
  std::vector<int32_t> behind(final + 1, 0), ahead(final + 1, INT32_MAX);
  for (auto arc = lattice.arcs.rbegin(); arc != lattice.arcs.rend(); ++arc)
    if (arc->token != kEpsilon)
      ahead[arc->source] =
          std::min({ahead[arc->source], ahead[arc->target], lattice.tokens[arc->token].begin});

  std::vector<std::pair<int32_t, int32_t>> found{{0, 0}, {count, final}};  // slot, state
  std::vector<int32_t> passed(final + 1, 0);  // the latest slot of any cut so far
  for (int32_t state = 0; state < final; ++state) {
    // A word that was deleted goes with the one before it.
    int32_t slot = slots_before(slots, ahead[state]);
    if (state && passed[state] < slot && slot < count &&
        std::max(behind[state], slots[slot - 1].end) <= ahead[state])
      found.emplace_back(passed[state] = slot, state);
    for (const Arc& arc : lattice.arcs_from(state)) {
      if (arc.token == kEpsilon) continue;
      behind[arc.target] =
          std::max({behind[arc.target], behind[state], lattice.tokens[arc.token].end});
      passed[arc.target] = std::max(passed[arc.target], passed[state]);
    }
  }
  std::ranges::sort(found);
  std::vector<int32_t> cuts(final + 1, -1);
  for (auto [slot, state] : found) {
    cuts[state] = slot_.size();
    first_cut_.resize(slot + 1, slot_.size());
    slot_.push_back(slot);
  }
  first_cut_.push_back(slot_.size());
  return cuts;
}

float Pieces::cost_from(int32_t begin, int32_t end) {
  std::vector<float>& row = rows_[begin];
  if (row.empty()) {
    int32_t limit = first_cut_[std::min(slot_[begin] + kReach, slot_.back()) + 1];
    row.assign(limit - begin, kInfinity);
    row[0] = 0;
    for (int32_t cut = begin; cut < limit; ++cut)
      for (const Piece& piece : pieces_[cut])
        if (int32_t at = piece.target - begin; piece.target < limit)
          row[at] = std::min(row[at], row[cut - begin] + piece.cost);
  }
  return row.at(end - begin);
}

float Pieces::cost_to(int32_t begin, int32_t end) {
  std::vector<float>& column = columns_[end];
  if (column.empty()) {
    int32_t first = end == last_cut() ? 0 : first_cut_[std::max(slot_[end] - kReach, 0)];
    column.assign(end + 1 - first, kInfinity);
    column[0] = 0;
    for (int32_t cut = end; cut-- > first;)
      for (const Piece& piece : pieces_[cut])
        if (piece.target <= end)
          column[end - cut] = std::min(column[end - cut], piece.cost + column[end - piece.target]);
  }
  return column.at(end - begin);
}

}  // namespace fst_mt
