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
      .def(
          "search",
          [](const Network& self, Array<int32_t> source, const Guide& guide, Array<int32_t> rows,
             Array<double> features, const std::vector<double>& weights, float edit, size_t beam,
             size_t count) {
            return guided_search(self, source, guide, {rows, features}, weights, edit, beam, count);
          },
          ReleaseGil());
}

}  // namespace fst_mt
