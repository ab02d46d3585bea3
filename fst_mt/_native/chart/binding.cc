#include "search/binding.h"

#include <nanobind/stl/optional.h>

#include "chart/chart_decoding.h"

namespace fst_mt {

void bind_chart(nb::module_& module) {
  using namespace nb::literals;
  module.attr("MAX_CHART_ORDER") = kMaxChartOrder;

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
      .def(
          "__init__",
          [](ChartSettings* self, Ragged<int32_t> links, int32_t order, int32_t max_span,
             Array<float> tags, std::vector<int32_t> segments, const Terms& terms,
             std::optional<std::vector<std::string>> reference) {
            new (self) ChartSettings{
                links, order, max_span, {tags}, std::move(segments), terms, std::move(reference)};
          },
          "links"_a, "order"_a, "max_span"_a, "tags"_a, "segments"_a, "terms"_a,
          "reference"_a.none());

  bind_decoding<ChartDecoding>(module, "ChartDecoding")
      .def(nb::init<const LogLinearModel&, const Lattice&, ChartSettings, size_t, size_t>(),
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(), ReleaseGil())
      .def("longest_prefix", &ChartDecoding::longest_prefix)
      .def("offered_words", &ChartDecoding::offered_words)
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
