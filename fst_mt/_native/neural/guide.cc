#include "neural/guide.h"

#include "lattices/posteriors.h"

namespace fst_mt {

Guide::Guide(const Lattice& lattice, double scale)
    : longest(lattice.depths().back()), states_(lattice.states()) {
  constexpr double kLeast = 1e-3;
  const NgramPosteriors ngrams(lattice, scale, kOrder, kLeast);
  tokens = ngrams.words;
  counts_.assign(ngrams.counts.begin(), ngrams.counts.end());
  longer_.resize(counts_.size());
  for (int32_t ngram = 1; ngram < std::ssize(counts_); ++ngram)
    longer_[ngrams.parents[ngram]].push_back({ngrams.last_words[ngram], ngram});

  const std::vector<float> rest = lattice.costs_to_end();
  for (const Arc& arc : lattice.arcs) {
    const float cost = std::max(0.f, arc.cost() + rest[arc.target] - rest[arc.source]);
    const int32_t token = arc.token == kEpsilon ? kEpsilon : ngrams.word_of[arc.token];
    edges_.push_back({arc.source, arc.target, token, cost});
  }
}

Guide::Place Guide::start(float edit) const {
  Place place{{0, 1, -1, -1}, counts_, std::vector<float>(states_, kInfinity)};
  place.costs[0] = 0;
  for (auto [source, target, token, cost] : edges_) {
    const float skipped = place.costs[source] + cost + (token == kEpsilon ? 0 : edit);
    place.costs[target] = std::min(place.costs[target], skipped);
  }
  return place;
}

Guide::Move Guide::move(const Place& from, int32_t token, float edit) const {
  Move made{from, from.costs.back()};
  Place& place = made.place;
  for (int n = 0; n < kOrder; ++n) {
    const auto some = longer(from.contexts[n]);
    const auto found = std::ranges::find(some, token, &Longer::token);
    if (n + 1 < kOrder) place.contexts[n + 1] = found == some.end() ? -1 : found->ngram;
    if (found != some.end())
      made.posteriors[n] = std::clamp(place.unearned[found->ngram]--, 0.f, 1.f);
  }
  if (token == kEnd) return made;

  // An epsilon arc spans a whole path, so it is of use at the start alone.
  for (float& cost : place.costs) cost += edit;
  for (const Edge& edge : edges_) {
    const float written = from.costs[edge.source] + (edge.token == token ? 0 : edit);
    const float cost = std::min(written, place.costs[edge.source] + edit) + edge.cost;
    place.costs[edge.target] = std::min(place.costs[edge.target], cost);
  }
  made.loss = std::ranges::min(place.costs);
  for (float& cost : place.costs) cost -= made.loss;
  return made;
}

std::vector<float> Guide::losses(const Place& from, float edit) const {
  std::vector<float> least(tokens.size(), edit);
  for (auto [source, target, token, cost] : edges_)
    if (token != kEpsilon) least[token] = std::min(least[token], from.costs[source] + cost);
  least[kEnd] = from.costs.back();
  return least;
}

void Guide::add_posteriors(const Place& from, const Posteriors& weights,
                           std::span<float> scores) const {
  for (int n = 0; n < kOrder; ++n) {
    for (auto [token, ngram] : longer(from.contexts[n]))
      scores[token] += weights[n] * std::clamp(from.unearned[ngram], 0.f, 1.f);
  }
}

}  // namespace fst_mt
