#include "trie.h"

#include "bindings/casters.h"

namespace fst_mt {

void bind_trie(nb::module_& module) {
  module.def("number_slices", &number_slices, ReleaseGil());
  module.def("build_trie", &build_trie, ReleaseGil());
}

}  // namespace fst_mt
