#include "word_classes.h"

#include "bindings/casters.h"

namespace fst_mt {

void bind_word_classes(nb::module_& module) {
  module.def(
      "learn_word_classes",
      [](Array<int32_t> values, Array<int64_t> offsets, uint32_t words, uint32_t count,
         uint64_t seed) -> Array<int32_t> {
        return learn_word_classes({values, offsets}, words, count, seed);
      },
      ReleaseGil());
}

}  // namespace fst_mt
