// A beam search in the network, led by a lattice.
#pragma once

#include "neural/guide.h"
#include "neural/network.h"

namespace fst_mt {

// What the search may write: first the guide's tokens, and then any others.
struct Choices {
  Array<int32_t> rows;     // of the network's embeddings
  Array<double> features;  // for each choice, those that it has wherever it stands
  Array<float> floors;     // the network's log probability is at least this, less the guide's loss
  Array<uint8_t> is_tied;  // whether it goes on with a word
  Ragged<int32_t> words;   // the rows of choices that make a word. With none, any will do.
};

// Features, and so `weights`, are the network's log probability, minus the guide's losses, its
// posteriors by order, and then those of the choices.
struct Revised {
  std::vector<int32_t> choices;
  std::vector<int32_t> sources;  // for each, the place that the network looked at most
  std::vector<double> features;
};

// Best first: `count` or more, if it finds so many. Time is linear in the beam, and in the length
// of the translation times the size of the lattice.
std::vector<Revised> guided_search(const Network& network, Array<int32_t> source,
                                   const Guide& guide, const Choices& choices,
                                   const std::vector<double>& weights, float edit, size_t beam,
                                   size_t count);

}  // namespace fst_mt
