// The methods that the two kinds of decoding share.
#pragma once

#include "casters.h"
#include "search/results.h"

namespace fst_mt {

template <class Search>
nb::class_<Search> bind_decoding(nb::module_& module, const char* name) {
  return nb::class_<Search>(module, name)
      .def("texts", [](const Search& self) { return self.translations().texts; })
      .def("scores", [](const Search& self) { return self.translations().scores; })
      .def("features",
           [](const Search& self) { return Array(std::vector(self.translations().features)); })
      .def("lattice", [](const Search& self) { return lattice_of(self.graph()); }, ReleaseGil());
}

}  // namespace fst_mt
