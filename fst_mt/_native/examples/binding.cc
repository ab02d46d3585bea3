#include "casters.h"
#include "examples/fragments.h"

namespace fst_mt {

void bind_examples(nb::module_& module) {
  using Rows = Ragged<int32_t>;
  nb::class_<SuffixArray>(module, "SuffixArray")
      .def(nb::init<Rows, Rows>())
      .def("find", [](const SuffixArray& self, const std::vector<int32_t>& words) {
        auto places = self.find(words);
        return Array(std::vector(places.begin(), places.end()));
      });

  nb::class_<Lexicon>(module, "Lexicon")
      .def(nb::init<Array<int64_t>, Array<int64_t>, Array<float>, float>());

  nb::class_<MatchSettings>(module, "MatchSettings")
      .def(nb::init<int32_t, int32_t, int32_t, float, float, int32_t, bool>());

  nb::class_<ExampleBase>(module, "ExampleBase")
      .def("__init__",
           [](ExampleBase* self, const Vocabulary& words, const SuffixArray& source,
              const SuffixArray& target, Array<int32_t> example_at, Rows links, Rows chunk_pairs,
              const Lexicon& lexicon, Array<int32_t> added, Array<int32_t> newest_added,
              Array<uint64_t> source_marks, Array<uint64_t> target_marks) {
             new (self) ExampleBase{words,        source,       target,      example_at,
                                    links,        chunk_pairs,  lexicon,     Trie(added),
                                    newest_added, source_marks, target_marks};
           })
      .def(
          "fragments",
          [](const ExampleBase& self, const MatchSettings& settings, const Lattice& lattice,
             const std::vector<std::vector<int32_t>>& chunks) {
            Fragments found = find_fragments(self, settings, lattice, chunks);
            auto array = [](auto& values) { return Array(std::move(values)); };
            return std::tuple(found.trie, array(found.first_unit), array(found.targets),
                              array(found.target_offsets), array(found.links),
                              array(found.link_offsets), array(found.scores),
                              array(found.orientations), array(found.origins));
          },
          ReleaseGil());
}

}  // namespace fst_mt
