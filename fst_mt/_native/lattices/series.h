// Lattices in a row, as the sentences of one line are.
#pragma once

#include "lattices/lattice.h"

namespace fst_mt {

// A lattice, and the position that its own position 0 has in the row.
using Part = std::pair<Lattice, int32_t>;

// Precondition: there is a part. Unless one has an epsilon arc, states keep their order.
Lattice concatenate(const std::vector<Part>& parts);

// The reverse. It cuts before each of the rising `positions` where one state has all earlier words
// behind it, and no others, on every path.
std::vector<Part> cut_before(const Lattice& lattice, const std::vector<int32_t>& positions);

}  // namespace fst_mt
