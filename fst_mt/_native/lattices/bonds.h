// Words that may not change places, because of a wall or an obligatory rule.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

namespace fst_mt {

// Two runs of source positions; see fst_mt.lattice.notes.
struct Bond {
  int32_t begin, end, other_begin, other_end;

  bool has(int32_t position) const { return begin <= position && position < end; }
  Bond reversed() const { return {other_begin, other_end, begin, end}; }
};

inline bool are_bonded(std::span<const Bond> bonds, int32_t one, int32_t other) {
  return std::ranges::any_of(bonds, [&](const Bond& bond) {
    return (bond.has(one) && bond.reversed().has(other)) ||
           (bond.has(other) && bond.reversed().has(one));
  });
}

}  // namespace fst_mt
