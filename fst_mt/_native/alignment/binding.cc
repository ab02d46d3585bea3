#include "alignment/hmm_pair.h"
#include "alignment/phrases.h"
#include "alignment/rule_extraction.h"
#include "casters.h"

namespace fst_mt {

namespace {

// Python sees an entry as two 64-bit numbers.
Array<uint64_t> tally_entries(const Tally& tally) { return Array(tally.entries()).as<uint64_t>(); }

void bind_word_alignment(nb::module_& module) {
  using Words = Ragged<int32_t>;
  module.attr("JUMP_MARGIN") = kJumpMargin;
  nb::class_<Tally>(module, "Tally")
      .def(nb::init<>())
      .def(
          "add", [](Tally& self, Array<uint64_t> entries) { self.add(entries.as<Tally::Entry>()); },
          ReleaseGil())
      .def("entries", tally_entries);
  nb::class_<JumpWeights>(module, "JumpWeights")
      .def(nb::init<std::array<Array<float>, 2>, size_t>());
  nb::class_<HmmDirection>(module, "HmmDirection")
      .def(nb::init<Array<float>, Array<float>, Array<float>, Array<int32_t>>());
  nb::class_<HmmPair>(module, "HmmPair")
      .def(nb::init<Array<int32_t>, size_t, Array<uint64_t>, Array<float>, HmmDirection,
                    HmmDirection>(),
           ReleaseGil())
      .def(
          "expect",
          [](const HmmPair& self, Words source, Words target, const JumpWeights& weights,
             size_t levels, bool is_soft, float least) {
            auto [links, unlinked, jumps] =
                self.expect(source, target, weights, levels, is_soft, least);
            auto arrays = [](auto& both) {
              return std::pair(Array(std::move(both[0])), Array(std::move(both[1])));
            };
            return std::tuple(tally_entries(links), arrays(unlinked), arrays(jumps));
          },
          ReleaseGil())
      .def(
          "posteriors",
          [](const HmmPair& self, Words source, Words target, const JumpWeights& weights,
             float least) {
            auto [sources, targets, forward, backward] =
                self.posteriors(source, target, weights, least);
            return std::tuple(Array(std::move(sources)), Array(std::move(targets)),
                              Array(std::move(forward)), Array(std::move(backward)));
          },
          ReleaseGil());
}

}  // namespace

void bind_alignment(nb::module_& module) {
  bind_word_alignment(module);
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
