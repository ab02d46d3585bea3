// What a translation lattice says of each next token, in a search that may leave it.
//
// A token earns the posteriors of the n-grams that it completes (Stahlberg, de Gispert, Hasler and
// Byrne, "Neural Machine Translation by Minimising the Bayes-risk with Respect to Syntactic
// Translation Lattices"), but no more often than the lattice expects them. It also has a loss: by
// how much it raises the cost of the nearest path, where putting in, leaving out or changing a
// token costs `edit`. With an infinite `edit`, the search stays within the lattice.
#pragma once

#include "lattices/lattice.h"

namespace fst_mt {

class Guide {
 public:
  static constexpr int kOrder = 4;
  static constexpr int32_t kEnd = 0;  // among the tokens. Any number beyond them is a new one.
  using Posteriors = std::array<float, kOrder>;

  // `scale` is that of the posteriors.
  Guide(const Lattice& lattice, double scale);

  // Where a hypothesis stands.
  struct Place {
    std::array<int32_t, kOrder> contexts;  // its last 0, 1... tokens as n-grams, or -1
    std::vector<float> unearned;           // by n-gram
    std::vector<float> costs;              // by state, counted from the cheapest
  };
  struct Move {
    Place place;
    float loss;
    Posteriors posteriors{};
  };

  Place start(float edit) const;
  Move move(const Place& from, int32_t token, float edit) const;
  // What `move` would give, for each of the lattice's tokens.
  std::vector<float> losses(const Place& from, float edit) const;
  void add_posteriors(const Place& from, const Posteriors& weights, std::span<float> scores) const;

  std::vector<std::string> tokens;
  int32_t longest;  // tokens on a path

 private:
  struct Edge {
    int32_t source, target, token;
    float cost;  // beyond that of the best way on from its source
  };
  struct Longer {
    int32_t token, ngram;
  };

  std::span<const Longer> longer(int32_t ngram) const {
    return ngram < 0 ? std::span<const Longer>() : longer_[ngram];
  }

  int32_t states_;
  std::vector<Edge> edges_;
  std::vector<float> counts_;
  std::vector<std::vector<Longer>> longer_;
};

}  // namespace fst_mt
