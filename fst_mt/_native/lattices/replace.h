// Putting a small lattice in the place of a token, as OpenFst's Replace does.
#pragma once

#include <tuple>

#include "lattices/lattice.h"

namespace fst_mt {

// An arc of that lattice: its source and target, where 0 is the start and -1 the end; its word; the
// begin and end of that, counted from the token's begin; and its cost.
using StandInArc = std::tuple<int32_t, int32_t, std::string, int32_t, int32_t, float>;
using StandIn = std::pair<int32_t, std::vector<StandInArc>>;  // by the token's number

// The costs go to `score`. An end of 0 is the token's own. Parts of a split word stay as they are.
Lattice replaced(Lattice lattice, const std::vector<StandIn>& stand_ins, size_t score);

}  // namespace fst_mt
