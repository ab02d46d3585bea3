#include "containers/trie.h"

#include <utility>

namespace fst_mt {
namespace {

class GrowingTrie {
 public:
  int32_t insert(std::span<const int32_t> labels) {
    int32_t node = Trie::kRoot;
    for (int32_t label : labels) {
      if (tight_size() > slots_.size()) rehash(2 * slots_.size());
      Trie::Slot& slot = slot_of(node, label);
      if (slot.child < 0) slot = {node, label, ++edges_};
      node = slot.child;
    }
    return node;
  }

  Array<Trie::Slot> finish() {
    rehash(tight_size());
    return std::move(slots_);
  }

 private:
  size_t tight_size() const { return size_t{2} + edges_ + edges_ / 3; }

  Trie::Slot& slot_of(int32_t parent, int32_t label) {
    for (size_t index = first_slot(pack(parent, label), slots_.size());;) {
      Trie::Slot& slot = slots_[index];
      if (slot.child < 0 || (slot.parent == parent && slot.label == label)) return slot;
      if (++index == slots_.size()) index = 0;
    }
  }

  void rehash(size_t size) {
    for (const Trie::Slot& slot : std::exchange(slots_, std::vector<Trie::Slot>(size)))
      if (slot.child >= 0) slot_of(slot.parent, slot.label) = slot;
  }

  std::vector<Trie::Slot> slots_ = std::vector<Trie::Slot>(64);
  int32_t edges_ = 0;
};

}  // namespace

Array<int32_t> number_slices(Array<int32_t> values, Array<int64_t> begins, Array<int64_t> ends) {
  GrowingTrie trie;
  std::vector<int32_t> nodes(begins.size());
  for (size_t slice = 0; slice < nodes.size(); ++slice)
    nodes[slice] = trie.insert(values.slice(begins[slice], ends[slice]));
  return nodes;
}

std::pair<Array<int32_t>, Array<int32_t>> build_trie(const Ragged<int32_t>& rows) {
  GrowingTrie trie;
  std::vector<int32_t> nodes(rows.size());
  for (size_t row = 0; row < nodes.size(); ++row) nodes[row] = trie.insert(rows[row]);
  return {trie.finish().as<int32_t>(), std::move(nodes)};
}

}  // namespace fst_mt
