// What both searches give.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "lattices/lattice.h"

namespace fst_mt {

// Translations, best first, with a row of feature values for each.
struct Translations {
  std::vector<std::string> texts;
  std::vector<float> scores, features;
};

// From, to, words and score. Nodes are numbered sparsely; 0 is the start and -1 the end.
using GraphArc = std::tuple<int32_t, int32_t, std::vector<std::string>, float>;

// The lattice of a graph's words. A path's cost is minus its score.
Lattice lattice_of(const std::vector<GraphArc>& graph);

}  // namespace fst_mt
