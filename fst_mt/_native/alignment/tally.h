// Expected counts of links between pairs of numbers.
#pragma once

#include <span>
#include <vector>

#include "containers/hash.h"

namespace fst_mt {

// Counts come in batches, so that all their slots can be fetched ahead of use.
class Tally {
 public:
  static constexpr uint64_t kNoKey = UINT64_MAX;

  // `square` is the sum over sentences of the square of the count in each.
  struct Entry {
    uint64_t key = kNoKey;
    float sum = 0, square = 0;
  };

  void add(std::span<const Entry> batch) {
    make_room(batch.size());
    for (size_t at = 0; at < batch.size(); ++at) {
      if (at + kAhead < batch.size()) prefetch(batch[at + kAhead].key);
      Entry& entry = claim(batch[at].key);
      entry.sum += batch[at].sum, entry.square += batch[at].square;
    }
  }

  // The links of one sentence, in which a key may recur. Their `square` serves as scratch space.
  void add_sentence(std::span<Entry> links) {
    make_room(links.size());
    for (const Entry& link : links) prefetch(link.key);
    for (Entry& link : links) link.square = claim(link.key).sum;
    for (const Entry& link : links) {
      Entry& entry = claim(link.key);
      entry.square += (2 * (entry.sum - link.square) + link.sum) * link.sum;
      entry.sum += link.sum;
    }
  }

  // In order of first appearance. Added in the order of slots, they would crowd another table.
  std::vector<Entry> entries() const {
    std::vector<Entry> entries;
    entries.reserve(used_.size());
    for (uint32_t slot : used_) entries.push_back(slots_[slot]);
    return entries;
  }

 private:
  static constexpr size_t kAhead = 16;

  void prefetch(uint64_t key) const { __builtin_prefetch(&slots_[first_slot(key, slots_.size())]); }

  Entry& claim(uint64_t key) {
    size_t slot = first_slot(key, slots_.size());
    while (slots_[slot].key != key && slots_[slot].key != kNoKey)
      if (++slot == slots_.size()) slot = 0;
    if (slots_[slot].key == kNoKey) slots_[slot].key = key, used_.push_back(slot);
    return slots_[slot];
  }

  void make_room(size_t more) {
    if (2 * (used_.size() + more) < slots_.size()) return;
    std::vector<Entry> old = entries();
    slots_ = std::vector<Entry>(), used_.clear();
    slots_.resize(4 * (old.size() + more) + (1 << 14));
    add(old);
  }

  std::vector<Entry> slots_;
  std::vector<uint32_t> used_;
};

}  // namespace fst_mt
