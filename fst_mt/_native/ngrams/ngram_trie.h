// The n-grams of a back-off model, as estimated or as read, before they become an automaton.
#pragma once

#include <limits>
#include <vector>

#include "containers/array.h"

namespace fst_mt {

// A model's symbols are its words, then three that no user can spell.
struct NgramSymbols {
  static constexpr uint32_t kInternal = 3;
  uint32_t words = 0;

  uint32_t unknown() const { return words; }
  uint32_t start() const { return words + 1; }
  uint32_t end() const { return words + 2; }
  size_t size() const { return size_t{words} + kInternal; }
};

struct Ngram {
  uint32_t prefix;  // the index of all but the last symbol, one level down; 0 for a unigram
  uint32_t symbol;
  // Natural logs. An n-gram that is only there as part of another has no probability: it gets
  // what backing off would give, and a unigram that of the unknown word.
  float log_prob = std::numeric_limits<float>::quiet_NaN();
  float backoff = 0;
};

// The n-grams of one order as a file lists them: n symbols and two weights for each.
struct NgramList {
  Array<int32_t> symbols;
  Array<float> log_probs, backoffs;
};

struct NgramTrie {
  // Every trie starts with these unigrams.
  static constexpr uint32_t kUnknown = 0, kStart = 1, kEnd = 2;
  // The log probability of what cannot happen; ARPA files write it as -99.
  static constexpr float kNever = -99 * 2.302585093f;

  NgramSymbols symbols;
  std::vector<std::vector<Ngram>> levels;  // level 0 has the unigrams

  NgramTrie(uint32_t words, size_t order);

  // Adds the prefixes and unigrams that the lists lack. Of an n-gram listed twice, the likelier
  // entry is kept.
  static NgramTrie from_lists(uint32_t words, const std::vector<NgramList>& lists);
};

}  // namespace fst_mt
