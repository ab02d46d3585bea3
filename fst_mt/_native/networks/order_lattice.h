// The likely part of the next-word automaton, composed with a lattice.
#pragma once

#include "lattices/lattice.h"
#include "networks/next_word.h"

namespace fst_mt {

// The pieces of the lattice's paths (see pieces.h) in other orders. Each path of the result is one
// path of the input with its pieces rearranged, and has that path's scores and rules.
//
// The model sees the slots of the main path. A piece that is in source order costs what the model
// asks for its slots, one after the other. One that a rule has reordered is a shortcut: it costs
// what the model asks for going to any of its slots, and then only what the rule asks. If the
// model would itself take that order, the piece is there again at the model's cost alone, so that
// the rule has the credit for it. No piece passes a word that it has a bond with.
//
// `width` states of the automaton stay for each number of slots covered, and then the arcs of all
// paths within `margin` of the best. Alternatives for the same words stay or go together.
//
// `sentence`, its `tag_rows` and the `jumps` of NextWordScorer may be empty.
// Also returns whether there was any place to cut.
std::pair<Lattice, bool> order_lattice(const NextWordModel& model, const Lattice& lattice,
                                       const std::vector<std::string>& sentence,
                                       const std::vector<int32_t>& tag_rows,
                                       std::vector<int32_t> jumps, size_t width, float margin);

}  // namespace fst_mt
