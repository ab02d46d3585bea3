#include "casters.h"
#include "ngrams/compile.h"
#include "ngrams/kneser_ney.h"
#include "ngrams/word_classes.h"

namespace fst_mt {
namespace {

// The model, and its number of n-grams of each order.
std::pair<NgramModel, std::vector<size_t>> compile(NgramTrie trie) {
  std::vector<size_t> counts;
  for (const auto& level : trie.levels) counts.push_back(level.size());
  return {compile_ngrams(std::move(trie)), counts};
}

auto estimate(const Ragged<int32_t>& corpus, uint32_t words, size_t order, size_t whole_order) {
  auto [trie, fixed_orders] = estimate_kneser_ney(corpus, words, order, whole_order);
  auto [model, counts] = compile(std::move(trie));
  return std::tuple(model, counts, fixed_orders);
}

auto from_lists(uint32_t words,
                const std::vector<std::tuple<Array<int32_t>, Array<float>, Array<float>>>& orders) {
  std::vector<NgramList> lists;
  for (const auto& [symbols, log_probs, backoffs] : orders)
    lists.push_back({symbols, log_probs, backoffs});
  return compile(NgramTrie::from_lists(words, lists));
}

Array<double> score_rows(const NgramModel& model, const Ragged<int32_t>& rows, bool sentences) {
  std::vector<double> scores(rows.size());
  for (size_t row = 0; row < rows.size(); ++row) {
    NgramModel::State state = sentences ? model.begin_state() : NgramModel::kEmpty;
    for (int32_t word : rows[row]) scores[row] += model.score(state, word);
    if (sentences) scores[row] += model.end_score(state);
  }
  return scores;
}

}  // namespace

void bind_ngrams(nb::module_& module) {
  using Records = Array<uint64_t>;
  nb::class_<NgramModel>(module, "NgramModel")
      .def("__init__",
           [](NgramModel* self, Array<uint32_t> arcs) {
             new (self) NgramModel(arcs.as<NgramModel::Arc>());
           })
      .def_static("estimate", &estimate, ReleaseGil())
      .def_static("from_lists", &from_lists, ReleaseGil())
      .def_static("from_format_1",
                  [](Records unigrams, Records slots, Records contexts) {
                    return convert_format_1(unigrams.as<Format1Arc>(), slots.as<Format1Arc>(),
                                            contexts.as<Format1Context>());
                  })
      .def_static("key_of", &NgramModel::key_of)
      .def("arrays", [](const NgramModel& self) { return std::tuple(self.arcs().as<uint32_t>()); })
      .def("vocabulary_size", &NgramModel::vocabulary_size)
      .def("begin_state", &NgramModel::begin_state)
      .def("score",
           [](const NgramModel& self, NgramModel::State state, int32_t word) {
             float log_prob = self.score(state, word);
             return std::pair(log_prob, state);
           })
      .def("end_score", &NgramModel::end_score)
      .def("score_rows", &score_rows, ReleaseGil());

  module.def(
      "learn_word_classes",
      [](const Ragged<int32_t>& corpus, uint32_t words, uint32_t count, uint64_t seed) {
        return Array(learn_word_classes(corpus, words, count, seed));
      },
      ReleaseGil());
}

}  // namespace fst_mt
