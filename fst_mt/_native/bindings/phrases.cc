#include "phrases.h"

#include "bindings/casters.h"

namespace fst_mt {

void bind_phrases(nb::module_& module) {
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
}

}  // namespace fst_mt
