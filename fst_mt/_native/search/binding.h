// The methods that the two kinds of decoding share.
#pragma once

#include "casters.h"

namespace fst_mt {

template <class Search>
nb::class_<Search> bind_decoding(nb::module_& module, const char* name) {
  return nb::class_<Search>(module, name)
      .def("texts", [](const Search& self) { return self.translations().texts; })
      .def("scores", [](const Search& self) { return self.translations().scores; })
      .def("features",
           [](const Search& self) { return Array(std::vector(self.translations().features)); })
      .def("graph", &Search::graph, ReleaseGil());
}

}  // namespace fst_mt
