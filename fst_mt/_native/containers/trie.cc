#include "containers/trie.h"

#include "containers/flat_map.h"

namespace fst_mt {
namespace {

class GrowingTrie {
 public:
  int32_t insert(std::span<const int32_t> labels) {
    int32_t node = Trie::kRoot;
    for (int32_t label : labels) {
      auto [child, is_new] = children_.insert(pack(node, label), edges.size() + 1);
      if (is_new) edges.push_back({node, label, child});
      node = child;
    }
    return node;
  }

  std::vector<Trie::Slot> edges;

 private:
  FlatMap children_;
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
  std::vector<Trie::Slot> slots(2 * trie.edges.size() + 1);
  for (const Trie::Slot& edge : trie.edges) {
    size_t index = first_slot(pack(edge.parent, edge.label), slots.size());
    while (slots[index].child >= 0) index = (index + 1) % slots.size();
    slots[index] = edge;
  }
  return {Array<Trie::Slot>(std::move(slots)).as<int32_t>(), std::move(nodes)};
}

}  // namespace fst_mt
