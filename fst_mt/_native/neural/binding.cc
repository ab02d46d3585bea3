#include "casters.h"
#include "neural/guided_search.h"

namespace fst_mt {

void bind_neural(nb::module_& module) {
  nb::class_<Guide>(module, "Guide")
      .def(nb::init<const Lattice&, double>(), ReleaseGil())
      .def_ro("tokens", &Guide::tokens);
  nb::class_<Revised>(module, "Revised")
      .def_ro("choices", &Revised::choices)
      .def_ro("sources", &Revised::sources)
      .def_ro("features", &Revised::features);
  nb::class_<Network>(module, "Network")
      .def(nb::init<const std::vector<Array<float>>&>())
      .def("search", &guided_search, ReleaseGil());
  nb::class_<Choices>(module, "Choices")
      .def(nb::init<Array<int32_t>, Array<double>, Array<float>, Array<uint8_t>, Ragged<int32_t>>());
}

}  // namespace fst_mt
