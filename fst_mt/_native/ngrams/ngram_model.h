// A back-off n-gram model as a deterministic automaton with failure arcs (Allauzen, Mohri and
// Roark, "Generalized Algorithms for Constructing Statistical Language Models").
//
// A state is the longest context that can still change a score. If no n-gram continues "a b c" or
// "x b c", and neither has a back-off weight, both end in the state of "b c" and so recombine.
#pragma once

#include <algorithm>
#include <vector>

#include "containers/array.h"
#include "containers/hash.h"
#include "ngrams/ngram_trie.h"

namespace fst_mt {

class NgramModel {
 public:
  // Shorter contexts have smaller numbers.
  using State = uint32_t;
  static constexpr State kEmpty = 0;

  // An n-gram: its context, its last symbol, and where it leads.
  struct Arc {
    State state = kEmpty;  // unigrams are kept apart, so kEmpty marks a free slot
    uint32_t symbol = 0;
    float log_prob = 0;
    State next = kEmpty;
  };
  struct Context {
    float backoff = 0;
    State suffix = kEmpty;
    // The `filter_bits` of every symbol with an arc from here. Most contexts have few arcs, so
    // this spares most failing look-ups their cache miss in the table.
    uint64_t filter = 0;
  };

  NgramModel(Array<Arc> unigrams, Array<Arc> slots, Array<Context> contexts);

  // Linear in the number of n-grams. The trie is freed on the way.
  static NgramModel compile(NgramTrie trie);

  // The state at the start of a sentence.
  State begin_state() const { return unigrams_[symbols_.start()].next; }

  // The natural log probability of `word`; advances `state`. A number outside the vocabulary is
  // the unknown word.
  float score(State& state, int32_t word) const {
    return follow(state, std::min(static_cast<uint32_t>(word), symbols_.unknown()));
  }

  // The natural log probability that the sentence ends here.
  float end_score(State state) const { return follow(state, symbols_.end()); }

  size_t vocabulary_size() const { return symbols_.words; }
  const Array<Arc>& unigrams() const { return unigrams_; }
  const Array<Arc>& slots() const { return slots_; }
  const Array<Context>& contexts() const { return contexts_; }

 private:
  static uint64_t filter_bits(uint32_t symbol) {
    uint64_t hash = mix(symbol);
    return uint64_t{1} << (hash >> 58) | uint64_t{1} << (hash >> 52 & 63);
  }

  // The slot of an arc, or the free slot where it would be.
  size_t probe(State state, uint32_t symbol) const {
    size_t index = first_slot(pack(state, symbol), slots_.size());
    for (size_t left = slots_.size(); left > 0; --left) {
      const Arc& arc = slots_[index];
      if ((arc.state == state && arc.symbol == symbol) || arc.state == kEmpty) return index;
      if (++index == slots_.size()) index = 0;
    }
    throw DamagedTable();
  }

  float follow(State& state, uint32_t symbol) const {
    const uint64_t bits = filter_bits(symbol);
    float backoff = 0;
    for (State at = state; at != kEmpty;) {
      const Context& context = contexts_[at];
      if ((context.filter & bits) == bits) {
        if (const Arc& arc = slots_[probe(at, symbol)]; arc.state != kEmpty) {
          state = arc.next;
          return backoff + arc.log_prob;
        }
      }
      if (context.suffix >= at) [[unlikely]]
        throw DamagedTable();
      backoff += context.backoff;
      at = context.suffix;
    }
    const Arc& arc = unigrams_[symbol];
    state = arc.next;
    return backoff + arc.log_prob;
  }

  Array<Arc> unigrams_;      // by symbol; a word that never occurs has the unknown word's arc
  Array<Arc> slots_;         // the longer n-grams, by open addressing
  Array<Context> contexts_;  // by state
  NgramSymbols symbols_;
};

}  // namespace fst_mt
