// Adding the parts of compounds to a lattice.
#pragma once

#include <tuple>

#include "lattices/lattice.h"

namespace fst_mt {

// A token's number, the words that may stand in its place, and their cost.
using Split = std::tuple<int32_t, std::vector<std::string>, float>;

// The lattice with a path beside each arc of such a token. The parts keep its source position.
Lattice with_splits(Lattice lattice, const std::vector<Split>& splits);

}  // namespace fst_mt
