// A back-off n-gram model as a deterministic automaton with failure arcs (Allauzen, Mohri and
// Roark, "Generalized Algorithms for Constructing Statistical Language Models").
//
// A state is the longest context that can still change a score. If no n-gram continues "a b c" or
// "x b c", and neither has a back-off weight, both end in the state of "b c" and so recombine.
//
// The automaton is one array of arcs, and a state is the place of its failure arc. Its other arcs
// follow that one. Most states have few, so one cache line answers for every word after them.
#pragma once

#include <algorithm>

#include "containers/array.h"
#include "ngrams/ngram_trie.h"

namespace fst_mt {

class NgramModel {
 public:
  // Shorter contexts have smaller numbers.
  using State = uint32_t;
  static constexpr State kEmpty = 0;

  // An n-gram: the `key_of` its last symbol, its score, and where it leads. A failure arc has the
  // number of slots that follow it, the back-off weight, and the state of the shorter context.
  struct Arc {
    uint32_t key = 0;
    float log_prob = 0;
    State next = kEmpty;
  };

  // The slots of kEmpty are by symbol; a word that never occurs has the unknown word's arc. Those
  // of any other state are sorted by key, with copies as padding so that each is near its `home`.
  explicit NgramModel(Array<Arc> arcs) : arcs_(std::move(arcs)) {
    if (arcs_[kEmpty].key < NgramSymbols::kInternal) throw DamagedTable();
    symbols_.words = slots_of(kEmpty).size() - NgramSymbols::kInternal;
  }

  // One to one, and it spreads neighbours evenly (Fibonacci hashing).
  static uint32_t key_of(uint32_t symbol) { return symbol * 0x9E3779B1u; }
  static size_t home(uint32_t key, size_t slots) { return uint64_t{key} * slots >> 32; }

  // The state at the start of a sentence.
  State begin_state() const { return unigram(symbols_.start()).next; }

  // The natural log probability of `word`; advances `state`. A number outside the vocabulary is
  // the unknown word.
  float score(State& state, int32_t word) const { return follow(state, symbol_of(word)); }

  // The natural log probability that the sentence ends here.
  float end_score(State state) const { return follow(state, symbols_.end()); }

  // `score` for any symbol of NgramSymbols.
  float follow(State& state, uint32_t symbol) const {
    const uint32_t key = key_of(symbol);
    float backoff = 0;
    for (State at = state; at != kEmpty;) {
      const Arc& failure = arcs_[at];
      if (failure.next >= at) [[unlikely]]
        throw DamagedTable();
      prefetch(failure.next);
      if (const Arc* arc = find(slots_of(at), key)) {
        state = arc->next;
        return backoff + arc->log_prob;
      }
      backoff += failure.log_prob;
      at = failure.next;
    }
    const Arc& arc = unigram(symbol);
    state = arc.next;
    return backoff + arc.log_prob;
  }

  // Starts to load what every `score` from this state reads first. It reads nothing itself.
  void prefetch(State state) const { load_soon(state); }

  size_t vocabulary_size() const { return symbols_.words; }
  const Array<Arc>& arcs() const { return arcs_; }

 private:
  uint32_t symbol_of(int32_t word) const {
    return std::min(static_cast<uint32_t>(word), symbols_.unknown());
  }
  const Arc& unigram(uint32_t symbol) const { return arcs_[size_t{1} + symbol]; }
  std::span<const Arc> slots_of(size_t state) const {
    return arcs_.slice(state + 1, state + 1 + arcs_[state].key);
  }
  void load_soon(size_t place) const {
    __builtin_prefetch(arcs_.begin() + std::min(place, arcs_.size()));
  }

  static const Arc* find(std::span<const Arc> slots, uint32_t key) {
    if (slots.empty()) return nullptr;
    const Arc* arc = &slots[home(key, slots.size())];
    while (arc->key < key && arc != &slots.back()) ++arc;
    while (arc->key > key && arc != &slots.front()) --arc;
    return arc->key == key ? arc : nullptr;
  }

  Array<Arc> arcs_;
  NgramSymbols symbols_;
};

}  // namespace fst_mt
