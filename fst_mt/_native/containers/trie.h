// A trie over sequences of numbers, as one hash table that can be mapped from disk.
#pragma once

#include "containers/array.h"
#include "containers/hash.h"

namespace fst_mt {

class Trie {
 public:
  static constexpr int32_t kRoot = 0;
  struct Slot {
    int32_t parent = -1, label = -1, child = -1;
  };

  Trie() = default;
  explicit Trie(const Array<int32_t>& slots) : slots_(slots.as<Slot>()) {}

  // The node that `label` leads to, or -1.
  int32_t child(int32_t parent, int32_t label) const {
    size_t index = first_slot(pack(parent, label), slots_.size());
    for (size_t probes = 0; probes < slots_.size(); ++probes) {
      const Slot& slot = slots_[index];
      if (slot.child < 0 || (slot.parent == parent && slot.label == label)) return slot.child;
      if (++index == slots_.size()) index = 0;
    }
    throw DamagedTable();
  }

 private:
  Array<Slot> slots_;
};

// For each slice values[begins[i]:ends[i]], a number that is the same for equal slices only.
Array<int32_t> number_slices(Array<int32_t> values, Array<int64_t> begins, Array<int64_t> ends);

// The slots of the trie of `rows`, and the node at which each row ends.
std::pair<Array<int32_t>, Array<int32_t>> build_trie(const Ragged<int32_t>& rows);

}  // namespace fst_mt
