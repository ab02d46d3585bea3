#include "ngrams/ngram_trie.h"

#include <cmath>

#include "containers/flat_map.h"

namespace fst_mt {

NgramTrie::NgramTrie(uint32_t words, size_t order) : symbols{words}, levels(order) {
  if (order == 0) throw std::invalid_argument("an n-gram model needs an order of at least 1");
  levels[0] = {{0, symbols.unknown()}, {0, symbols.start()}, {0, symbols.end()}};
}

NgramTrie NgramTrie::from_lists(uint32_t words, const std::vector<NgramList>& lists) {
  NgramTrie trie(words, lists.size());
  std::vector<FlatMap> indices;
  for (const NgramList& list : lists) indices.emplace_back(list.log_probs.size());
  for (uint32_t index : {kUnknown, kStart, kEnd})
    indices[0].insert(pack(0, trie.levels[0][index].symbol), index);
  auto find_or_add = [&](size_t level, uint32_t prefix, uint32_t symbol) {
    auto [index, is_new] = indices[level].insert(pack(prefix, symbol), trie.levels[level].size());
    if (is_new) trie.levels[level].push_back({prefix, symbol});
    return index;
  };
  for (uint32_t word = 0; word < words; ++word) find_or_add(0, 0, word);

  for (size_t order = 1; order <= lists.size(); ++order) {
    const NgramList& list = lists[order - 1];
    for (size_t row = 0; row < list.log_probs.size(); ++row) {
      uint32_t index = 0;
      for (size_t level = 0; level < order; ++level) {
        uint32_t symbol = list.symbols[row * order + level];
        if (symbol >= trie.symbols.size()) throw std::invalid_argument("a symbol is out of range");
        index = find_or_add(level, index, symbol);
      }
      Ngram& ngram = trie.levels[order - 1][index];
      if (std::isnan(ngram.log_prob) || list.log_probs[row] > ngram.log_prob) {
        ngram.log_prob = list.log_probs[row];
        ngram.backoff = list.backoffs[row];
      }
    }
  }
  if (Ngram& unknown = trie.levels[0][kUnknown]; std::isnan(unknown.log_prob))
    unknown.log_prob = -100 * std::log(10.0);  // as in KenLM
  return trie;
}

}  // namespace fst_mt
