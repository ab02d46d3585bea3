// How much of a lattice's probability goes through an arc, or spells an n-gram. A path has the
// probability exp(-scale * cost) / Z.
#pragma once

#include "lattices/lattice.h"

namespace fst_mt {

// By the forward-backward algorithm, in linear time.
std::vector<double> arc_posteriors(const Lattice& lattice, double scale);

// The expected counts of n-grams, from the lattice with each state split by the words before it
// (DeNero, Chiang and Knight, "Fast Consensus Decoding over Translation Forests"). A way into a
// state with less than `least` of the probability keeps only its last word, which bounds the size.
class NgramPosteriors {
 public:
  static constexpr int kLongest = 6;

  NgramPosteriors(const Lattice& lattice, double scale, int order, double least);

  // The arcs of the path with the highest sum of `gains`, which has one for each n-gram.
  std::vector<int32_t> best_path(std::span<const double> gains) const;

  // Labels. Word 0 is empty, and stands before and after the sentence.
  std::vector<std::string> words{""};
  std::vector<int32_t> word_of;  // by the lattice's token
  // A trie of the n-grams, each after its parent. Number 0 is the empty one, and 1 the start.
  std::vector<int32_t> parents{0, 0}, last_words{0, 0};
  std::vector<double> counts{0, 0};

 private:
  using Ngrams = std::array<int32_t, kLongest>;  // those that end here, shortest first; -1 is none
  struct Edge {
    int32_t source, target, arc;  // the end of the sentence has no arc, and leads to the last node
    Ngrams ngrams;
  };

  std::vector<Edge> edges_;  // in topological order
  int32_t nodes_ = 0;
};

}  // namespace fst_mt
