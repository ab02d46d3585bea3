#include "alignment/phrases.h"
#include "alignment/rule_extraction.h"
#include "casters.h"

namespace fst_mt {

void bind_alignment(nb::module_& module) {
  module.def(
      "extract_phrases",
      [](Array<int64_t> source_offsets, Array<int64_t> target_offsets, Ragged<int32_t> links,
         int32_t max_length) {
        auto [begins, ends, target_begins, target_ends, before, after] =
            extract_phrases(source_offsets, target_offsets, links, max_length);
        return std::tuple(Array(std::move(begins)), Array(std::move(ends)),
                          Array(std::move(target_begins)), Array(std::move(target_ends)),
                          Array(std::move(before)), Array(std::move(after)));
      },
      ReleaseGil());

  module.attr("MAX_RULE_SYMBOLS") = kMaxRuleSymbols;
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
}

}  // namespace fst_mt
