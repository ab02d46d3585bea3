#include "ngrams/ngram_model.h"

#include <cmath>
#include <utility>

namespace fst_mt {
namespace {

// Which n-grams of one order can change a later score, and so need a state.
std::vector<bool> find_contexts(const NgramTrie& trie, size_t level) {
  const std::vector<Ngram>& ngrams = trie.levels[level];
  std::vector<bool> is_context(ngrams.size());
  if (level + 1 == trie.levels.size()) return is_context;
  for (size_t index = 0; index < ngrams.size(); ++index)
    is_context[index] = ngrams[index].backoff != 0;
  for (const Ngram& longer : trie.levels[level + 1]) is_context[longer.prefix] = true;
  return is_context;
}

// An array, and the only means to fill it.
template <class T>
std::pair<Array<T>, T*> allocate(size_t size) {
  auto values = std::make_shared<std::vector<T>>(size);
  return {Array<T>(values->data(), size, values), values->data()};
}

}  // namespace

NgramModel::NgramModel(Array<Arc> unigrams, Array<Arc> slots, Array<Context> contexts)
    : unigrams_(unigrams), slots_(slots), contexts_(contexts) {
  if (unigrams.size() < NgramSymbols::kInternal) throw DamagedTable();
  symbols_.words = unigrams.size() - NgramSymbols::kInternal;
}

NgramModel NgramModel::compile(NgramTrie trie) {
  std::vector<std::vector<bool>> is_context;
  size_t arc_count = 0, state_count = 1;
  for (size_t level = 0; level < trie.levels.size(); ++level) {
    is_context.push_back(find_contexts(trie, level));
    state_count += std::count(is_context[level].begin(), is_context[level].end(), true);
    if (level > 0) arc_count += trie.levels[level].size();
  }
  const size_t slot_count = arc_count + arc_count / 2 + 1;
  if (slot_count > UINT32_MAX) throw std::length_error("too many n-grams for one model");

  auto [unigram_array, unigrams] = allocate<Arc>(trie.symbols.size());
  auto [slot_array, slots] = allocate<Arc>(slot_count);
  auto [context_array, contexts] = allocate<Context>(state_count);
  const NgramModel model(unigram_array, slot_array, context_array);
  const float unknown_log_prob = trie.levels[0][NgramTrie::kUnknown].log_prob;

  // Order by order, so that the model so far can say where each n-gram's suffix leads.
  State last_state = kEmpty;
  std::vector<State> prefix_states{kEmpty};
  for (size_t level = 0; level < trie.levels.size(); ++level) {
    std::vector<State> states;
    for (const Ngram& ngram : std::exchange(trie.levels[level], {})) {
      Arc arc{prefix_states[ngram.prefix], ngram.symbol, ngram.log_prob, kEmpty};
      if (level > 0) {
        Context& context = contexts[arc.state];
        arc.next = context.suffix;
        float backed_off = context.backoff + model.follow(arc.next, arc.symbol);
        if (std::isnan(arc.log_prob)) arc.log_prob = backed_off;
        context.filter |= filter_bits(arc.symbol);
      } else if (std::isnan(arc.log_prob)) {
        arc.log_prob = unknown_log_prob;
      }
      if (is_context[level][states.size()]) {
        contexts[++last_state] = {ngram.backoff, arc.next};
        arc.next = last_state;
      }
      // The unknown word comes first, and its arc stays for the words that never occur.
      if (level == 0 && states.empty()) std::fill_n(unigrams, trie.symbols.size(), arc);
      (level == 0 ? unigrams[arc.symbol] : slots[model.probe(arc.state, arc.symbol)]) = arc;
      states.push_back(arc.next);
    }
    prefix_states = std::move(states);
  }
  return model;
}

}  // namespace fst_mt
