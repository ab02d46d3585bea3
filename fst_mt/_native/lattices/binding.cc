#include <nanobind/stl/optional.h>

#include "casters.h"
#include "lattices/determinize.h"
#include "lattices/lattice.h"
#include "lattices/posteriors.h"
#include "lattices/replace.h"
#include "lattices/series.h"

namespace fst_mt {
namespace {

using TokenTuple = std::tuple<std::string, int32_t, int32_t, int32_t>;
using ArcTuple = std::tuple<int32_t, int32_t, int32_t, Scores, std::vector<int32_t>>;

// Precondition, which the one caller meets: states and tokens are numbered densely from 0.
std::optional<Lattice> from_arcs(const std::vector<TokenTuple>& tokens,
                                 const std::vector<ArcTuple>& arcs, int32_t start, int32_t final) {
  Lattice lattice;
  for (const auto& [word, begin, end, part] : tokens)
    lattice.tokens.push_back({word, begin, end, part});
  for (const auto& [source, target, token, scores, rules] : arcs) {
    int32_t history = kNoHistory;
    for (int32_t rule : rules)
      history = lattice.add_rule(history, rule, scores[kRules] / rules.size());
    lattice.arcs.push_back({source, target, token, scores, history});
  }
  if (!lattice.arrange(start, final)) return std::nullopt;
  lattice.locate_tokens();
  return lattice;
}

// A row of source, target and token for each arc, and its cost.
std::pair<Array<int32_t>, Array<float>> arc_table(const Lattice& lattice) {
  std::vector<int32_t> rows;
  std::vector<float> costs;
  for (const Arc& arc : lattice.arcs) {
    rows.insert(rows.end(), {arc.source, arc.target, arc.token});
    costs.push_back(arc.cost());
  }
  return {std::move(rows), std::move(costs)};
}

}  // namespace

void bind_lattices(nb::module_& module) {
  nb::exception<CyclicLattice>(module, "CyclicLattice");
  nb::class_<NgramPosteriors>(module, "NgramPosteriors")
      .def(nb::init<const Lattice&, double, int, double>(), ReleaseGil())
      .def_ro("words", &NgramPosteriors::words)
      .def("arrays",
           [](const NgramPosteriors& self) {
             return std::tuple(Array(std::vector(self.parents)),
                               Array(std::vector(self.last_words)),
                               Array(std::vector(self.counts)));
           })
      .def(
          "best_path",
          [](const NgramPosteriors& self, Array<double> gains) { return self.best_path(gains); },
          ReleaseGil());

  nb::class_<Lattice>(module, "Lattice")
      .def_static("from_words", &Lattice::from_words)
      .def_static("from_arcs", &from_arcs, ReleaseGil())
      .def_static("concatenate", &concatenate, ReleaseGil())
      .def("cut_before", &cut_before, ReleaseGil())
      .def("tokens",
           [](const Lattice& self) {
             std::vector<TokenTuple> tokens;
             for (const Token& token : self.tokens)
               tokens.emplace_back(token.word, token.begin, token.end, token.part);
             return tokens;
           })
      .def("words",
           [](const Lattice& self) {
             std::vector<std::string_view> words;
             for (const Token& token : self.tokens) words.push_back(token.word);
             return words;
           })
      .def("arcs",
           [](const Lattice& self) {
             std::vector<ArcTuple> arcs;
             for (const Arc& arc : self.arcs) {
               std::vector<int32_t> rules;
               for (const HistoryLink& link : links_of(self.histories, arc.history))
                 rules.push_back(link.rule);
               arcs.emplace_back(arc.source, arc.target, arc.token, arc.scores, std::move(rules));
             }
             return arcs;
           })
      .def("with_tokens",
           [](Lattice copy, const std::vector<TokenTuple>& tokens) {
             for (size_t at = 0; at < copy.tokens.size(); ++at)
               copy.tokens[at] = std::make_from_tuple<Token>(tokens.at(at));
             copy.bonds.clear();
             return copy;
           })
      .def("with_bonds",
           [](Lattice copy, const std::vector<std::array<int32_t, 4>>& bonds) {
             copy.bonds.clear();
             for (auto [begin, end, other_begin, other_end] : bonds)
               copy.bonds.push_back({begin, end, other_begin, other_end});
             return copy;
           })
      .def("only_reorders", &Lattice::only_reorders)
      .def("has_score", &Lattice::has_score)
      .def(
          "determinized",
          [](Lattice copy) {
            if (!determinize(copy, 4 * copy.arcs.size() + 1000)) minimize(copy);
            return copy;
          },
          ReleaseGil())
      .def("replaced", &replaced, ReleaseGil())
      .def(
          "arc_posteriors",
          [](const Lattice& self, double scale) { return Array(arc_posteriors(self, scale)); },
          ReleaseGil())
      .def("arc_table", &arc_table)
      .def("state_count", &Lattice::states)
      .def("arc_count", [](const Lattice& self) { return self.arcs.size(); })
      .def("length", [](const Lattice& self) { return self.depths().back(); })
      .def("rules",
           [](const Lattice& self) {
             std::vector<int32_t> rules;
             for (const Arc& arc : self.arcs)
               if (arc.history != kNoHistory) rules.push_back(self.histories[arc.history].rule);
             return rules;
           })
      .def(
          "pruned",
          [](Lattice copy, float beam, size_t max_arcs) {
            copy.keep(copy.mark_best(beam, max_arcs));
            return copy;
          },
          ReleaseGil());
}

}  // namespace fst_mt
