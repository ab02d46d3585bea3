// One route for each sequence of tokens, in few states.
#pragma once

#include "lattices/lattice.h"

namespace fst_mt {

// Weighted determinisation (Mohri, "Finite-State Transducers in Language and Speech Processing"),
// then `minimize`. As in Povey et al., "Generating Exact Lattices in the WFST Framework", a weight
// also carries what it is made of: each sequence keeps the scores and the rules of its cheapest
// route, and of equal ones that with the fewest rules. A rule's cost stays on the arc that has the
// rule. Arcs leave a state in the order of their source positions.
//
// The result can be exponentially larger. Past `max_arcs` this gives up, changes nothing, and
// returns false.
bool determinize(Lattice& lattice, size_t max_arcs);

// Move each rule to the first arc that commits to it, and join the states that have the same
// tokens, scores and rules ahead of them (Revuz, "Minimisation of Acyclic Deterministic Automata in
// Linear Time").
void minimize(Lattice& lattice);

}  // namespace fst_mt
