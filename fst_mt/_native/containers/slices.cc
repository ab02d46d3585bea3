#include "containers/slices.h"

#include <algorithm>

#include "containers/hash.h"

namespace fst_mt {

Array<int32_t> join_slices(Array<int32_t> values, Array<int64_t> begins, Array<int64_t> ends) {
  size_t size = 0;
  for (size_t slice = 0; slice < begins.size(); ++slice)
    size += values.slice(begins[slice], ends[slice]).size();
  std::vector<int32_t> joined;
  joined.reserve(size);
  for (size_t slice = 0; slice < begins.size(); ++slice)
    for (int32_t value : values.slice(begins[slice], ends[slice])) joined.push_back(value);
  return joined;
}

Array<uint64_t> hash_slices(Array<int32_t> values, Array<int64_t> begins, Array<int64_t> ends) {
  std::vector<uint64_t> hashes(begins.size());
  for (size_t slice = 0; slice < hashes.size(); ++slice) {
    uint64_t hash = 1;
    for (uint32_t value : values.slice(begins[slice], ends[slice])) hash = combine(hash, value);
    hashes[slice] = combine(hash, 0);
  }
  return hashes;
}

std::pair<Array<int32_t>, Array<int64_t>> number_keys(Array<uint64_t> keys) {
  if (keys.size() > INT32_MAX) throw std::length_error("too many keys to number");
  // A slot is only a number, so this takes a quarter of a FlatMap's memory.
  std::vector<int32_t> numbers(keys.size()), slots(1024, -1);
  std::vector<int64_t> firsts;
  auto slot_of = [&](uint64_t key) -> int32_t& {
    size_t index = first_slot(key, slots.size());
    while (slots[index] >= 0 && keys[firsts[slots[index]]] != key)
      index = (index + 1) & (slots.size() - 1);
    return slots[index];
  };
  for (size_t at = 0; at < keys.size(); ++at) {
    int32_t& slot = slot_of(keys[at]);
    if (slot < 0) slot = firsts.size(), firsts.push_back(at);
    numbers[at] = slot;
    if (2 * firsts.size() > slots.size()) {
      slots.assign(std::min(4 * slots.size(), size_t{1} << 32), -1);
      for (size_t number = 0; number < firsts.size(); ++number)
        slot_of(keys[firsts[number]]) = number;
    }
  }
  return {std::move(numbers), std::move(firsts)};
}

}  // namespace fst_mt
