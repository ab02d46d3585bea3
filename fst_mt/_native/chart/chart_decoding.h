// One chart search over one lattice, and what can be read off it.
#pragma once

#include "chart/chart.h"
#include "search/kbest.h"
#include "search/results.h"

namespace fst_mt {

// A finished derivation, scored afresh from left to right.
struct ChartDerivation {
  struct Application {
    int32_t item, unit;
    std::array<int32_t, 2> children{-1, -1};
    std::vector<int32_t> arcs{};  // by source symbol, with -1 for a gap
    RuleSpans spans{};
  };

  std::vector<Application> rules;  // children before their parents
  std::vector<int32_t> glued;      // those at the top, in order
  std::string text;
  std::vector<uint8_t> begins;  // for each source word, whether a translation span begins there
  std::vector<float> features;  // a row for each rule and one for the glue; or one row in all
};

// Precondition: the model and the lattice outlive it.
class ChartDecoding {
 public:
  ChartDecoding(const LogLinearModel& model, const Lattice& lattice, ChartSettings settings,
                size_t beam, size_t nbest);
  ChartDecoding(const ChartDecoding&) = delete;

  const Translations& translations() const { return translations_; }
  ChartDerivation trace(size_t rank) const;
  // A node for each S item, and up to `beam` arcs for each X item that is glued to it.
  std::vector<GraphArc> graph() const;
  int32_t longest_prefix() const { return chart_.longest_prefix(); }
  std::vector<std::string> offered_words() const {
    return {chart_.offered_words().begin(), chart_.offered_words().end()};
  }

 private:
  // The chart as KBest sees it.
  struct Hypergraph {
    const Chart& chart;

    float score(int32_t edge) const { return chart[edge].score; }
    int32_t alternative(int32_t edge) const { return chart[edge].alternative; }
    std::array<int32_t, 2> tails(int32_t edge) const { return chart[edge].tails; }
    Yield yield(int32_t edge, std::array<Yield, 2> tails) const;
  };
  using Ranking = KBest<Hypergraph>;

  Ranking::Derivation choose(Ranking& ranking, int32_t node, int32_t rank) const;
  int32_t unfold(Ranking& ranking, int32_t node, int32_t rank, ChartDerivation& into) const;
  // Call visit(rule, word, spelling) for each target word under a rule.
  template <class Visit>
  void each_word(const ChartDerivation& derivation, int32_t rule, const Visit& visit) const;
  void score_target(ChartDerivation& derivation, size_t stride) const;
  void score_source(ChartDerivation& derivation, size_t stride, bool with_spans) const;

  const LogLinearModel& model_;
  const Lattice& lattice_;
  size_t beam_;
  Chart chart_;
  Hypergraph hypergraph_{chart_};
  std::vector<ChartDerivation> derivations_;
  Translations translations_;
};

}  // namespace fst_mt
