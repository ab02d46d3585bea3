// A growing hash map from 64-bit keys to indices, for inner loops.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "containers/hash.h"

namespace fst_mt {

class FlatMap {
 public:
  explicit FlatMap(size_t expected = 16) : slots_(2 * expected + 2) {}

  // The value of `key`, or -1.
  int32_t find(uint64_t key) const { return slots_[probe(key)].value; }

  // The value of `key`, set to `value` (not negative) if the key is new; and whether it was.
  std::pair<int32_t, bool> insert(uint64_t key, int32_t value) {
    Slot& slot = slots_[probe(key)];
    if (slot.value >= 0) return {slot.value, false};
    slot = {key, value};
    if (2 * ++size_ >= slots_.size()) grow();
    return {value, true};
  }

  void clear() {
    std::fill(slots_.begin(), slots_.end(), Slot{});
    size_ = 0;
  }

 private:
  struct Slot {
    uint64_t key = 0;
    int32_t value = -1;
  };

  size_t probe(uint64_t key) const {
    size_t index = first_slot(key, slots_.size());
    while (slots_[index].value >= 0 && slots_[index].key != key)
      if (++index == slots_.size()) index = 0;
    return index;
  }

  void grow() {
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size())))
      if (slot.value >= 0) slots_[probe(slot.key)] = slot;
  }

  std::vector<Slot> slots_;
  size_t size_ = 0;
};

}  // namespace fst_mt
