#include "casters.h"
#include "containers/score_table.h"
#include "containers/slices.h"
#include "containers/trie.h"
#include "containers/vocabulary.h"

namespace fst_mt {

void bind_containers(nb::module_& module) {
  nb::class_<Vocabulary>(module, "Vocabulary")
      .def("__init__", [](Vocabulary* self, Array<uint8_t> text, Array<int64_t> offsets,
                          Array<int32_t> slots) { new (self) Vocabulary{{text, offsets}, slots}; })
      .def_static("build", &Vocabulary::build)
      .def("arrays",
           [](const Vocabulary& self) {
             return std::tuple(self.spellings.values, self.spellings.offsets, self.slots);
           })
      .def("find",
           [](const Vocabulary& self, const std::vector<std::string_view>& words) {
             std::vector<int32_t> ids;
             for (auto word : words) ids.push_back(self.find(word));
             return ids;
           })
      .def("prefixes", &Vocabulary::prefixes)
      .def("__getitem__", &Vocabulary::operator[])
      .def("__len__", &Vocabulary::size);

  nb::class_<ScoreTable>(module, "ScoreTable")
      .def(nb::init<Array<float>, Array<uint8_t>, size_t>());

  module.def("join_slices", &join_slices, ReleaseGil());
  module.def("hash_slices", &hash_slices, ReleaseGil());
  module.def("number_keys", &number_keys, ReleaseGil());
  module.def("number_slices", &number_slices, ReleaseGil());
  module.def("build_trie", &build_trie, ReleaseGil());
}

}  // namespace fst_mt
