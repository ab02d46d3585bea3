#include "word_classes.h"

#include "bindings/casters.h"

namespace fst_mt {

void bind_word_classes(nb::module_& module) {
  module.def(
      "learn_word_classes",
      [](const Ragged<int32_t>& corpus, uint32_t words, uint32_t count, uint64_t seed) {
        return Array(learn_word_classes(corpus, words, count, seed));
      },
      ReleaseGil());
}

}  // namespace fst_mt
