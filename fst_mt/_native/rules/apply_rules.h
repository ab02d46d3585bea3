// Turning a grammar's matches into new paths of a lattice.
#pragma once

#include "rules/rule_index.h"

namespace fst_mt {

struct RuleOptions {
  bool recursive;            // longest first, each length on the result of the longer ones
  int32_t max_applications;  // a rule with more matches in the input is blocked; 0 for no limit
  size_t max_arcs;           // how many arcs the rules may add
  float max_cost;            // no path is made that must cost more than this beyond the best
  int32_t first_rule;        // added to rule numbers in histories
  int32_t pass;              // only its rules apply
};

// The lattice with the rules' paths added, and whether all of them fitted. After recursive rules it
// has one route for each sequence of tokens.
std::pair<Lattice, bool> apply_rules(const RuleIndex& index, const Lattice& input,
                                     const Annotations& annotations, const RuleOptions& options);

// Visit every match in one `pass`, and return whether there was time for all.
bool find_matches(const RuleIndex& index, const Lattice& lattice, const Annotations& annotations,
                  int32_t pass, const Matcher::Visitor& visit);

}  // namespace fst_mt
