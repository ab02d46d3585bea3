#include "chart/chart_decoding.h"

#include <set>

namespace fst_mt {

Yield ChartDecoding::Hypergraph::yield(int32_t edge, std::array<Yield, 2> tails) const {
  if (chart[edge].match < 0) return tails[0].append(tails[1]), tails[0];
  Yield yield;
  chart.each_target(
      chart[edge], [&](int32_t, auto spell) { yield.append(spell()); },
      [&](int32_t gap) { yield.append(tails[gap]); });
  return yield;
}

ChartDecoding::ChartDecoding(const LogLinearModel& model, const Lattice& lattice,
                             ChartSettings settings, size_t beam, size_t nbest)
    : model_(model),
      lattice_(lattice),
      beam_(beam),
      chart_(model, lattice, std::move(settings), beam) {
  if (chart_.goal() < 0) return;
  Ranking ranking(hypergraph_);
  for (size_t rank = 0; rank < nbest && (rank == 0 || ranking.get(chart_.goal(), rank)); ++rank) {
    ChartDerivation& derivation = derivations_.emplace_back();
    auto step = choose(ranking, chart_.goal(), rank);
    translations_.scores.push_back(step.score);
    for (; step.edge > 0; step = choose(ranking, chart_[step.edge].tails[0], step.ranks[0]))
      derivation.glued.push_back(
          unfold(ranking, chart_[step.edge].tails[1], step.ranks[1], derivation));
    std::ranges::reverse(derivation.glued);

    derivation.features.resize(model.size());
    score_target(derivation, 0);
    score_source(derivation, 0, !chart_.tags().values.empty());
    translations_.texts.push_back(derivation.text);
    std::ranges::copy(derivation.features, std::back_inserter(translations_.features));
  }
}

ChartDerivation ChartDecoding::trace(size_t rank) const {
  ChartDerivation derivation = derivations_.at(rank);
  derivation.features.assign((derivation.rules.size() + 1) * model_.size(), 0);
  score_target(derivation, model_.size());
  score_source(derivation, model_.size(), true);
  for (auto& rule : derivation.rules) {
    for (auto* match = &chart_.match(chart_[rule.item].match); match->previous >= 0;
         match = &chart_.match(match->previous))
      rule.arcs.push_back(match->arc ? match->arc - lattice_.arcs.data() : -1);
    std::ranges::reverse(rule.arcs);
  }
  return derivation;
}

// The best derivation is known without any ranking.
ChartDecoding::Ranking::Derivation ChartDecoding::choose(Ranking& ranking, int32_t node,
                                                         int32_t rank) const {
  return rank ? *ranking.get(node, rank) : Ranking::Derivation{chart_[node].score, node};
}

// Add the rules of an X item's derivation, and return the number of the one at its top.
int32_t ChartDecoding::unfold(Ranking& ranking, int32_t node, int32_t rank,
                              ChartDerivation& into) const {
  auto chosen = choose(ranking, node, rank);
  const Chart::Item& item = chart_[chosen.edge];
  ChartDerivation::Application rule{chosen.edge, item.unit};
  for (size_t gap = 0; gap < 2 && item.tails[gap] >= 0; ++gap)
    rule.children[gap] = unfold(ranking, item.tails[gap], chosen.ranks[gap], into);
  into.rules.push_back(rule);
  return into.rules.size() - 1;
}

template <class Visit>
void ChartDecoding::each_word(const ChartDerivation& derivation, int32_t rule,
                              const Visit& visit) const {
  chart_.each_target(
      chart_[derivation.rules[rule].item],
      [&](int32_t word, auto spell) { visit(rule, word, spell()); },
      [&](int32_t gap) { each_word(derivation, derivation.rules[rule].children[gap], visit); });
}

// A word's scores go to the row of its rule. Rows are `stride` apart.
void ChartDecoding::score_target(ChartDerivation& derivation, size_t stride) const {
  const auto& ngrams = model_.ngrams;
  std::array<NgramModel::State, kMaxNgramFeatures> states{};
  for (size_t at = 0; at < ngrams.size(); ++at) states[at] = ngrams[at].model.begin_state();
  std::string& text = derivation.text = "";
  for (int32_t top : derivation.glued) {
    each_word(derivation, top, [&](int32_t rule, int32_t word, std::string_view spelling) {
      FeatureVector sink{&derivation.features[rule * stride]};
      sink.add(kWords, 1);
      for (size_t at = 0; at < ngrams.size(); ++at)
        sink.add(model_.ngram_feature(at),
                 ngrams[at].model.score(states[at], ngrams[at].number(word)));
      text.append(text.empty() ? "" : " ").append(spelling);
    });
  }
  FeatureVector sink{&derivation.features[derivation.rules.size() * stride]};
  sink.add(kGlue, derivation.glued.size());
  for (size_t at = 0; at < ngrams.size(); ++at)
    sink.add(model_.ngram_feature(at), ngrams[at].model.end_score(states[at]));
}

void ChartDecoding::score_source(ChartDerivation& derivation, size_t stride,
                                 bool with_spans) const {
  auto& rules = derivation.rules;
  auto shape_of = [&](int32_t rule) { return rule < 0 ? kWhole : rules[rule].spans.shape; };
  if (with_spans)
    for (auto& rule : rules)
      rule.spans =
          chart_.spans(chart_[rule.item], {shape_of(rule.children[0]), shape_of(rule.children[1])});

  std::vector<std::pair<const Arc*, FeatureVector>> words;
  derivation.begins.clear();
  // `begins` is about the rule's first word, which its parent decides.
  auto walk = [&](auto& self, int32_t rule, int32_t number, bool begins) -> void {
    const Chart::Match& match = chart_.match(number);
    FeatureVector sink{&derivation.features[rule * stride]};
    if (match.symbols > 1) {
      self(self, rule, match.previous, begins);
      begins = rules[rule].spans.begins_at(match.symbols - 1);
    } else if (!match.arc || match.arc->token != kEpsilon) {
      chart_.score_rule(rules[rule].unit, chart_.terms_in(chart_[rules[rule].item]), sink);
    }
    if (!match.arc) {
      int32_t child = rules[rule].children[match.gaps - 1];
      return self(self, child, chart_[rules[child].item].match, begins);
    }
    for (size_t at = 0; at < kArcScores; ++at) sink.add(at, match.arc->scores[at]);
    if (match.arc->token == kEpsilon) return;
    words.emplace_back(match.arc, sink);
    derivation.begins.push_back(begins);
  };
  SpanShape before = kClosed;
  for (int32_t top : derivation.glued) {
    walk(walk, top, chart_[rules[top].item].match, glue_begins_span(before, shape_of(top)));
    before = shape_of(top);
  }
  if (chart_.tags().values.empty()) return;
  for (size_t at = 0; at < words.size(); ++at) {
    auto& [arc, sink] = words[at];
    bool ends = at + 1 == words.size() || derivation.begins[at + 1];
    sink.add(kBoundaries, chart_.tags().score(chart_.depth(*arc), derivation.begins[at], ends));
  }
}

std::vector<GraphArc> ChartDecoding::graph() const {
  if (chart_.goal() < 0) return {};
  if (chart_.goal() == 0) return {{0, -1, {}, chart_[0].score}};
  std::vector<GraphArc> arcs;
  Ranking ranking(hypergraph_);
  for (std::set<int32_t> open{chart_.goal()}; *open.rbegin() > 0;) {
    int32_t node = open.extract(*open.rbegin()).value();
    for (int32_t edge = node; edge >= 0; edge = chart_[edge].alternative) {
      auto [prefix, next] = chart_[edge].tails;
      open.insert(prefix);
      float glue = chart_[edge].score - chart_[prefix].score - chart_[next].score;
      for (size_t rank = 0; rank < beam_ && ranking.get(next, rank); ++rank) {
        ChartDerivation part;
        std::vector<std::string> words;
        each_word(part, unfold(ranking, next, rank, part),
                  [&](int32_t, int32_t, std::string_view word) { words.emplace_back(word); });
        arcs.emplace_back(prefix, node == chart_.goal() ? -1 : node, std::move(words),
                          glue + choose(ranking, next, rank).score);
      }
    }
  }
  return arcs;
}

}  // namespace fst_mt
