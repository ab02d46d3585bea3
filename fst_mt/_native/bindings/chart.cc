#include "bindings/searches.h"
#include "chart_decoding.h"
#include "rule_extraction.h"

namespace fst_mt {

void bind_chart(nb::module_& module) {
  module.attr("MAX_RULE_SYMBOLS") = kMaxRuleSymbols;
  module.attr("MAX_CHART_ORDER") = kMaxChartOrder;

  nb::class_<CorpusSide>(module, "CorpusSide")
      .def(nb::init<Ragged<int32_t>, Array<double>, int32_t>());
  nb::class_<RuleLimits>(module, "RuleLimits").def(nb::init<int32_t, int32_t, int32_t, int32_t>());
  nb::class_<ExtractedRules>(module, "ExtractedRules")
      .def(nb::init<CorpusSide, CorpusSide, Ragged<int32_t>, RuleLimits>(), ReleaseGil())
      .def("take_columns",
           [](ExtractedRules& self) {
             auto [sources, targets, counts, backward, forward] = self.take_columns();
             return std::tuple(Array(std::move(sources)), Array(std::move(targets)),
                               Array(std::move(counts)), Array(std::move(backward)),
                               Array(std::move(forward)));
           })
      .def(
          "spell",
          [](const ExtractedRules& self, Array<int64_t> rules) {
            std::vector<std::pair<Array<int32_t>, Array<int32_t>>> parts;
            for (auto& rows : self.spell(rules))
              parts.emplace_back(std::move(rows.values), std::move(rows.lengths));
            return parts;
          },
          ReleaseGil());

  module.def(
      "span_begins",
      [](Array<int64_t> lengths, Ragged<int32_t> links) {
        std::vector<uint8_t> begins;
        for (size_t pair = 0; pair < links.size(); ++pair)
          std::ranges::copy(span_begins(lengths[pair], links[pair]), std::back_inserter(begins));
        return Array(std::move(begins));
      },
      ReleaseGil());

  nb::class_<ChartSettings>(module, "ChartSettings")
      .def("__init__", [](ChartSettings* self, Ragged<int32_t> links, int32_t order,
                          int32_t max_span, Array<float> tags, std::vector<int32_t> segments) {
        new (self) ChartSettings{links, order, max_span, {tags}, std::move(segments)};
      });

  bind_search<ChartDecoding>(module, "ChartDecoding")
      .def(nb::init<const LogLinearModel&, const Lattice&, ChartSettings, size_t, size_t>(),
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(), ReleaseGil())
      .def("trace", [](const ChartDecoding& self, size_t rank) {
        ChartDerivation derivation = self.trace(rank);
        nb::list rules;
        for (const auto& rule : derivation.rules)
          rules.append(nb::make_tuple(rule.unit, rule.arcs, rule.children));
        return nb::make_tuple(rules, derivation.glued, derivation.begins,
                              Array(std::move(derivation.features)));
      });
}

}  // namespace fst_mt
