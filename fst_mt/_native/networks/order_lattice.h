// The likely part of the next-word automaton, joined with a lattice of rules.
#pragma once

#include "lattices/lattice.h"
#include "networks/next_word.h"

namespace fst_mt {

// Whether this is the acceptor of `words`, after nothing but grammars.
bool only_reorders(const Lattice& lattice, const std::vector<std::string>& words);

// `rules` is a sentence's acceptor after any grammars. Each path that they added becomes a shortcut
// in the automaton: wherever its words are all uncovered, it costs what the model asks for going to
// any of them, and then what the rules ask instead of what the model would.
//
// Precondition: only_reorders(rules, words).
//
// `width` states stay for each number of words covered, and then the arcs of all paths within
// `margin` of the best.
Lattice order_lattice(const NextWordModel& model, const Lattice& rules,
                      const std::vector<std::string>& words, const std::vector<int32_t>& tag_rows,
                      size_t width, float margin);

}  // namespace fst_mt
