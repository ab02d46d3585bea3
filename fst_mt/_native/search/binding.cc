#include "search/binding.h"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/variant.h>

#include "search/decoder.h"

namespace fst_mt {

void bind_search(nb::module_& module) {
  using namespace nb::literals;
  module.attr("MAX_NGRAM_FEATURES") = kMaxNgramFeatures;

  nb::class_<UnitTable>(module, "UnitTable")
      .def("__init__",
           [](UnitTable* self, const Vocabulary& source_words, const Vocabulary& target_words,
              Array<int32_t> trie, Array<int32_t> first_unit, Array<int32_t> units,
              Array<int32_t> shapes, Array<int32_t> target_pool, Array<int32_t> tuple_pool,
              const ScoreTable& scores, Array<float> orientations, size_t orientation_count) {
             if (orientation_count > kOrientations) throw DamagedTable();
             new (self) UnitTable{source_words,
                                  target_words,
                                  Trie(trie),
                                  first_unit,
                                  units.as<UnitTable::Unit>(),
                                  shapes.as<UnitTable::Shape>(),
                                  target_pool,
                                  tuple_pool,
                                  scores,
                                  orientations,
                                  scores.columns,
                                  orientation_count};
           })
      .def("child", [](const UnitTable& self, int32_t node, int32_t word) {
        return self.trie.child(node, word);
      });

  nb::class_<WholeWords>(module, "WholeWords")
      .def("__init__",
           [](WholeWords* self, Array<int32_t> trie, Array<int32_t> words, Array<float> outlooks) {
             new (self) WholeWords{Trie(trie), words, outlooks};
           });

  nb::class_<NgramFeature>(module, "NgramFeature")
      .def(nb::init<NgramModel, bool, Array<int32_t>, int32_t, std::optional<WholeWords>>(),
           "model"_a, "over_tuples"_a, "numbers"_a, "unknown"_a, "whole_words"_a.none());

  nb::class_<LogLinearModel>(module, "LogLinearModel")
      .def(
          "__init__",
          [](LogLinearModel* self, const UnitTable& table, std::vector<NgramFeature> ngrams,
             const ScoreTable& estimates, std::vector<float> weights,
             std::optional<std::pair<JointModel, Ragged<int32_t>>> joint,
             Array<uint8_t> takes_parts) {
            LogLinearModel model{table, ngrams, estimates, weights, {}, {}, takes_parts};
            if (joint) std::tie(model.joint, model.events) = *joint;
            if (ngrams.size() > kMaxNgramFeatures || weights.size() != model.size() ||
                estimates.columns != ngrams.size())
              throw DamagedTable();
            new (self) LogLinearModel(std::move(model));
          },
          "table"_a, "ngrams"_a, "estimates"_a, "weights"_a, "joint"_a.none(), "takes_parts"_a);

  nb::class_<ChunkSettings>(module, "ChunkSettings")
      .def(nb::init<std::vector<float>, int32_t, int32_t, int32_t, int32_t, bool, float>());

  using Numbers = std::vector<int32_t>;
  nb::class_<Terms>(module, "Terms")
      .def("__init__",
           [](Terms* self,
              std::vector<std::tuple<std::vector<std::string>, Numbers, Numbers>> phrases,
              std::vector<std::tuple<Numbers, Numbers, bool, bool>> terms,
              std::vector<std::tuple<int32_t, bool, bool>> marks) {
             new (self) Terms;
             for (auto& [words, exact, scored] : phrases)
               self->phrases.push_back({words, exact, scored});
             for (auto& [targets, forbidden, is_forced, is_exact] : terms)
               self->terms.push_back({targets, forbidden, is_forced, is_exact});
             for (auto [term, begins, ends] : marks) self->marks.push_back({term, begins, ends});
           });

  nb::class_<Options>(module, "Options")
      .def(nb::init<const LogLinearModel&, const Lattice&, bool, Terms>(), nb::keep_alive<1, 2>(),
           nb::keep_alive<1, 3>(), ReleaseGil());

  bind_decoding<Decoding>(module, "Decoding")
      .def(
          "__init__",
          [](Decoding* self, const LogLinearModel& model, const Lattice& lattice, size_t beam,
             size_t nbest, Reordering reordering, std::optional<std::vector<std::string>> reference,
             const Options* found, const Terms* terms) {
            Options options =
                found ? Options(model, *found)
                      : Options(model, lattice, reordering.index() > 0, terms ? *terms : Terms{});
            new (self) Decoding(std::move(options),
                                {beam, std::move(reordering), std::move(reference)}, nbest);
          },
          "model"_a, "lattice"_a, "beam"_a, "nbest"_a, "reordering"_a.none(), "reference"_a.none(),
          "found"_a.none() = nb::none(), "terms"_a.none() = nb::none(), nb::keep_alive<1, 2>(),
          nb::keep_alive<1, 3>(), ReleaseGil())
      .def("trace",
           [](const Decoding& self, size_t rank) {
             nb::list steps;
             for (const TraceStep& step : self.trace(rank))
               steps.append(
                   nb::make_tuple(step.arcs, step.words, step.unit, step.move, step.features));
             return steps;
           })
      .def("longest_prefix", &Decoding::longest_prefix)
      .def("offered_words", &Decoding::offered_words);
}

}  // namespace fst_mt
