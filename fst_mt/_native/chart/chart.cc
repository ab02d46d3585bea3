#include "chart/chart.h"

#include <cmath>
#include <map>

#include "alignment/rule_extraction.h"
#include "search/recombination.h"

namespace fst_mt {
namespace {

// A very long input gets a narrower beam, so that the chart holds about this many items at most.
constexpr size_t kMaxItems = 4'000'000;

}  // namespace

Chart::Chart(const LogLinearModel& model, const Lattice& lattice, ChartSettings settings,
             size_t beam)
    : model_(model),
      lattice_(lattice),
      settings_(std::move(settings)),
      scorer_(model, settings_.order),
      source_gap_(model.table.source_words.size() - 2),
      target_gap_(model.table.target_words.size() - 2),
      depths_(lattice.depths()),
      matches_(1),
      cells_(lattice.states()),
      recombined_(std::min<size_t>(2 * beam, 1000)) {
  for (const Token& token : lattice.tokens) {
    int32_t word = model.table.source_word(token);
    words_.push_back(word < source_gap_ ? word : -1);
  }
  if (!lattice.bonds.empty()) bonded_ = lattice.bonded_depths();
  size_t spans = size_t{1} * lattice.states() * std::clamp(settings_.max_span, 1, lattice.states());
  beam = std::max<size_t>(1, std::min(beam, kMaxItems / spans));
  items_.reserve(std::min<size_t>(beam, 1000) * spans / 2);
  items_.push_back({.fringe = scorer_.start()});
  if (lattice.final_state() == 0) items_[0].score = scorer_.finish(items_[0].fringe);
  for (int32_t start = lattice.final_state(); start--;) parse_from(start, beam);
  glue(beam);
}

// Fill the spans from `start`, shortest first. Those from later states are there already.
void Chart::parse_from(int32_t start, size_t beam) {
  const Trie& trie = model_.table.trie;
  std::map<int32_t, std::vector<int32_t>> waiting;  // matches, by the state that they reach
  const Terms& terms = settings_.terms;
  auto begins_term = [&](const Match& match) {
    return match.has_term && terms.spell_term(tokens_of(match), false);
  };
  auto add_word = [&](int32_t number, const Arc& arc) {
    Match match = matches_[number];
    int32_t word = arc.token == kEpsilon ? -1 : words_[arc.token];
    match.node = word < 0 || match.node < 0 ? -1 : trie.child(match.node, word);
    if (match.symbols >= kMaxRuleSymbols) match.node = -1;
    if (match.node < 0 && number > 0 && !begins_term(match)) return;
    match.has_term |= terms.mark(arc.token).term >= 0;
    match.previous = number, match.arc = &arc, ++match.words, ++match.symbols;
    for (size_t at = 0; at < kArcScores; ++at) match.score += model_.weights[at] * arc.scores[at];
    waiting[arc.target].push_back(matches_.size());
    matches_.push_back(match);
  };
  auto add_gaps = [&](int32_t number, std::span<const Cell> cells) {
    Match match = matches_[number];
    int32_t gap = match.gaps++, words = match.words;
    if (gap == 2 || (match.node = trie.child(match.node, source_gap_ + gap)) < 0) return;
    match.previous = number, match.arc = nullptr, match.gap_symbols[gap] = match.symbols++;
    for (const Cell& cell : cells) {
      match.words = words + cell.words, match.gap_items[gap] = cell.items;
      if (match.words > settings_.max_span) continue;
      waiting[cell.end].push_back(matches_.size());
      matches_.push_back(match);
    }
  };

  for (const Arc& arc : lattice_.arcs_from(start)) add_word(0, arc);
  for (const auto& [end, numbers] : waiting) {
    int32_t words = INT32_MAX;
    bool crosses = crosses_segment(start, end), is_bonded = has_bond(start, end);
    for (int32_t number : numbers) {
      const Match& match = matches_[number];
      if (crosses && match.symbols > 1 &&
          !(match.has_term && terms.spell_term(tokens_of(match), true)))
        continue;
      if (is_bonded && match.gaps) continue;
      Range rules = rules_for(match);
      if (!rules.count) continue;
      cubes_.push_back({number, {rules, match.gap_items[0], match.gap_items[1]}});
      words = std::min(words, match.words);
    }
    if (!cubes_.empty()) {
      cells_[start].push_back({end, words, fill(beam, false)});
      add_gaps(0, {&cells_[start].back(), 1});
    }
    for (int32_t number : numbers) {
      const Match& match = matches_[number];
      bool has_room =
          match.node >= 0 && match.words < settings_.max_span && match.symbols < kMaxRuleSymbols;
      if (!has_room && !begins_term(match)) continue;
      for (const Arc& arc : lattice_.arcs_from(end)) add_word(number, arc);
      if (has_room) add_gaps(number, cells_[end]);
    }
  }
}

void Chart::glue(size_t beam) {
  std::vector<std::vector<Cube>> waiting(lattice_.states());
  Range prefixes{static_cast<int32_t>(ranked_.size()), 1};
  ranked_.push_back(0);
  for (int32_t state = 0; state < lattice_.final_state();) {
    for (const Cell& cell : cells_[state])
      waiting[cell.end].push_back({-1, {Range{0, 1}, prefixes, cell.items}});
    cubes_ = std::move(waiting[++state]);
    prefixes = fill(beam, state == lattice_.final_state());
  }
  bool falls_short =
      lattice_.final_state() == 0 && settings_.reference && !settings_.reference->empty();
  goal_ = prefixes.count && !falls_short ? ranked_[prefixes.first] : -1;
}

// A span may lie inside one segment, or consist of whole ones.
bool Chart::crosses_segment(int32_t start, int32_t end) const {
  const std::vector<int32_t>& segments = settings_.segments;
  if (segments.empty()) return false;
  auto is_boundary = [&](size_t at) {
    return at == 0 || at == segments.size() || segments.at(at - 1) != segments.at(at);
  };
  return segments.at(depths_[start]) != segments.at(depths_[end] - 1) &&
         !(is_boundary(depths_[start]) && is_boundary(depths_[end]));
}

// Whether two words of a span may not change places, as a rule with a gap could make them.
bool Chart::has_bond(int32_t start, int32_t end) const {
  if (bonded_.empty()) return false;
  for (int32_t arc = lattice_.first_arc[start]; arc < lattice_.first_arc[end]; ++arc)
    if (lattice_.arcs[arc].target <= end && bonded_[arc] > depths_[start]) return true;
  return false;
}

std::vector<int32_t> Chart::tokens_of(const Match& match) const {
  std::vector<int32_t> tokens(match.symbols);
  for (const Match* at = &match; at->previous >= 0; at = &matches_[at->previous])
    tokens[at->symbols - 1] = at->arc ? at->arc->token : -1;
  return tokens;
}

int32_t Chart::terms_in(const Item& item) const {
  const Match& match = matches_[item.match];
  if (item.unit < 0 || !match.has_term) return item.unit < kCopy;
  return settings_.terms.judge(lattice_, tokens_of(match), model_.table.target_of(item.unit));
}

// Best first. A word that has no other rule is copied.
Chart::Range Chart::rules_for(const Match& match) {
  const std::vector<int32_t> tokens = match.has_term ? tokens_of(match) : std::vector{-1};
  uint64_t key = match.node + 1;
  for (int32_t token : tokens) key = combine(key, token + 1);
  auto [number, is_new] = known_nodes_.insert(key, rule_ranges_.size());
  if (!is_new) return rule_ranges_[number];
  int32_t first = rules_.size();
  auto add = [&](int32_t unit, int32_t terms) {
    WeightedSum sum{model_.weights.data()};
    score_rule(unit, terms, sum);
    float score = sum.total;
    if (unit >= 0) {
      for (int32_t symbol : model_.table.target_of(unit)) sum.add(kWords, symbol < target_gap_);
      for (size_t at = 0, models = model_.ngrams.size(); at < models; ++at)
        sum.add(model_.ngram_feature(at), model_.estimates.at(unit, at));
    }
    if (!std::isfinite(sum.total)) throw DamagedTable();
    rules_.push_back({unit, score, sum.total});
  };
  settings_.terms.each_unit(model_.table, lattice_, match.node, tokens, add);
  auto [term, begins, ends] = settings_.terms.mark(tokens[0]);
  if (first == std::ssize(rules_) && match.symbols == 1 && begins && ends) add(kCopy, 0);
  std::sort(rules_.begin() + first, rules_.end(),
            [](const Rule& a, const Rule& b) { return a.estimate > b.estimate; });
  return rule_ranges_.emplace_back(Range{first, static_cast<int32_t>(rules_.size()) - first});
}

// Take the best `beam` items out of `cubes_`.
Chart::Range Chart::fill(size_t beam, bool is_goal) {
  if (settings_.reference) return fill_forced(beam, is_goal);
  auto push = [&](int32_t number, std::array<int32_t, 3> corner) {
    const auto& [match, sides] = cubes_[number];
    std::array<int32_t, 2> tails{-1, -1};
    for (size_t side : {1, 2})
      if (sides[side].count) tails[side - 1] = ranked_[sides[side].first + corner[side]];
    candidates_.push_back({match < 0 ? apply_glue(tails, is_goal)
                                     : apply(match, rules_[sides[0].first + corner[0]], tails),
                           number, corner});
    queue_.emplace_back(candidates_.back().item.score, candidates_.size() - 1);
    if (std::isnan(queue_.back().first)) throw DamagedTable();
    std::push_heap(queue_.begin(), queue_.end());
  };

  int32_t first = ranked_.size();
  for (int32_t number = 0; number < std::ssize(cubes_); ++number) push(number, {});
  for (size_t taken = 0; taken < beam && !queue_.empty(); ++taken) {
    std::pop_heap(queue_.begin(), queue_.end());
    auto [item, cube, corner] = candidates_[queue_.back().second];
    queue_.pop_back();

    if (recombine(items_, recombined_, is_goal ? 0 : key_of(item), item))
      ranked_.push_back(items_.size() - 1);

    // Each corner has one parent, so none is queued twice.
    for (size_t side = 0; side < corner.size(); ++side) {
      std::array<int32_t, 3> next = corner;
      if (++next[side] < cubes_[cube].sides[side].count) push(cube, next);
      if (corner[side] > 0) break;
    }
  }
  std::sort(ranked_.begin() + first, ranked_.end(), [&](int32_t a, int32_t b) {
    return std::pair(items_[a].score, b) > std::pair(items_[b].score, a);
  });
  cubes_.clear(), candidates_.clear(), queue_.clear(), recombined_.clear();
  return {first, static_cast<int32_t>(ranked_.size()) - first};
}

uint64_t Chart::key_of(const Item& item) const {
  return combine(combine(scorer_.hash(item.fringe), item.tags.hash()), item.shape);
}

Chart::Item Chart::apply(int32_t number, const Rule& rule, std::array<int32_t, 2> tails) {
  const Match& match = matches_[number];
  Item item{match.score, number, rule.unit, tails};
  if (match.arc && match.arc->token == kEpsilon) return item;
  item.score += rule.score;
  std::array<SpanShape, 2> shapes{kWhole, kWhole};
  for (int32_t gap = 0; gap < match.gaps; ++gap) {
    item.score += items_[tails[gap]].score;
    shapes[gap] = items_[tails[gap]].shape;
  }
  each_target(
      item,
      [&](int32_t word, auto) {
        item.score += model_.weights[kWords] + scorer_.append(item.fringe, word);
      },
      [&](int32_t gap) { item.score += scorer_.append(item.fringe, items_[tails[gap]].fringe); });
  if (tags().values.empty()) return item;

  auto [known, is_new] =
      known_spans_.insert(pack(rule.unit, shapes[0] << 8 | shapes[1]), spans_.size());
  if (is_new) spans_.push_back(spans(item, shapes));
  item.shape = spans_[known].shape;
  item.score += model_.weights[kBoundaries] * tag(match, spans_[known], item);
  return item;
}

Chart::Item Chart::apply_glue(std::array<int32_t, 2> tails, bool is_goal) const {
  const Item &prefix = items_[tails[0]], &next = items_[tails[1]];
  Item item{.tails = tails, .fringe = prefix.fringe, .tags = prefix.tags};
  float added = model_.weights[kGlue] + scorer_.append(item.fringe, next.fringe);
  if (is_goal) added += scorer_.finish(item.fringe);
  added += model_.weights[kBoundaries] *
           item.tags.append(next.tags, glue_begins_span(prefix.shape, next.shape), tags());
  item.score = prefix.score + (next.score + added);
  // Nothing can come before it, so its left edge must not keep it from recombining.
  item.tags.first_ends = true;
  item.shape = SpanShape(next.shape & kOpenRight);
  return item;
}

RuleSpans Chart::spans(const Item& item, std::array<SpanShape, 2> of_tails) const {
  if (item.unit < 0) return {};
  const Match& match = matches_[item.match];
  return RuleSpans::find(
      match.symbols, settings_.links[model_.table.shape_of(item.unit).links],
      {Gap{match.gap_symbols[0], of_tails[0]}, Gap{match.gap_symbols[1], of_tails[1]}});
}

// Tag the rule's own words and update the tags at the edges of its gaps. Returns what that adds.
float Chart::tag(const Match& match, RuleSpans spans, Item& item) const {
  if (match.previous < 0) return 0;
  float sum = tag(matches_[match.previous], spans, item);
  EdgeTags next;
  if (match.arc) {
    next.first = next.last = depth(*match.arc);
    sum += tags().score(next.first, true, true);
  } else {
    next = items_[item.tails[match.gaps - 1]].tags;
  }
  return sum + item.tags.append(next, spans.begins_at(match.symbols - 1), tags());
}

}  // namespace fst_mt
