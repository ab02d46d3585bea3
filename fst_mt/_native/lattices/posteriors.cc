#include "lattices/posteriors.h"

#include <cmath>
#include <unordered_map>

#include "containers/flat_map.h"

namespace fst_mt {
namespace {

// For each arc, the probability that a path which has reached its source takes it.
std::vector<double> arc_shares(const Lattice& lattice, double scale) {
  std::vector<double> rest(lattice.states()), shares(lattice.arcs.size());  // `rest` in logs
  for (int32_t state = lattice.final_state(); state--;) {
    std::span<const Arc> arcs = lattice.arcs_from(state);
    std::span<double> own(shares.data() + lattice.first_arc[state], arcs.size());
    for (size_t at = 0; at < arcs.size(); ++at)
      own[at] = rest[arcs[at].target] - scale * arcs[at].cost();
    const double most = std::ranges::max(own);
    double sum = 0;
    for (double& share : own) sum += share = std::exp(share - most);
    for (double& share : own) share /= sum;
    rest[state] = most + std::log(sum);
  }
  return shares;
}

}  // namespace

std::vector<double> arc_posteriors(const Lattice& lattice, double scale) {
  std::vector<double> posteriors = arc_shares(lattice, scale), reached(lattice.states());
  reached[0] = 1;
  for (size_t at = 0; at < posteriors.size(); ++at)
    reached[lattice.arcs[at].target] += posteriors[at] *= reached[lattice.arcs[at].source];
  return posteriors;
}

NgramPosteriors::NgramPosteriors(const Lattice& lattice, double scale, int order, double least) {
  if (order < 1 || order > kLongest) throw std::invalid_argument("there is no such order");
  std::unordered_map<std::string, int32_t> numbers;
  for (const Token& token : lattice.tokens) {
    std::string label = token.part ? token.word + '^' + std::to_string(token.part) : token.word;
    auto [entry, is_new] = numbers.try_emplace(label, words.size());
    if (is_new) words.push_back(label);
    word_of.push_back(entry->second);
  }

  struct Node {
    Ngrams history;
    double mass;
  };
  Ngrams none;
  none.fill(-1);
  std::vector<Node> nodes{{none, 1}};
  nodes[0].history[0] = 1;
  std::vector<std::vector<int32_t>> nodes_of(lattice.states());
  nodes_of[0].push_back(0);
  FlatMap children(lattice.arcs.size()), node_numbers(lattice.arcs.size());
  children.insert(pack(0, 0), 1);

  auto count = [&](const Ngrams& history, int32_t word, double mass) {
    Ngrams ngrams = none;
    for (int n = 0; n < (mass < least ? 1 : order) && (n == 0 || history[n - 1] >= 0); ++n) {
      const int32_t parent = n ? history[n - 1] : 0;
      auto [ngram, is_new] = children.insert(pack(parent, word), parents.size());
      if (is_new) parents.push_back(parent), last_words.push_back(word), counts.push_back(0);
      counts[ngrams[n] = ngram] += mass;
    }
    return ngrams;
  };
  const std::vector<double> shares = arc_shares(lattice, scale);
  for (int32_t state = 0; state < lattice.final_state(); ++state) {
    for (int32_t node : nodes_of[state]) {
      for (int32_t at = lattice.first_arc[state]; at < lattice.first_arc[state + 1]; ++at) {
        const Arc& arc = lattice.arcs[at];
        const auto [before, reached] = nodes[node];
        const double mass = reached * shares[at];
        const Ngrams ngrams =
            arc.token == kEpsilon ? none : count(before, word_of[arc.token], mass);
        Ngrams history = arc.token == kEpsilon ? before : ngrams;
        history[order - 1] = -1;
        // The longest n-gram is the newest, and settles the others.
        auto [next, is_new] =
            node_numbers.insert(pack(arc.target, std::ranges::max(history)), nodes.size());
        if (is_new) nodes.push_back({history, 0}), nodes_of[arc.target].push_back(next);
        nodes[next].mass += mass;
        edges_.push_back({node, next, at, ngrams});
      }
    }
  }
  nodes_ = nodes.size() + 1;
  for (int32_t node : nodes_of.back())
    edges_.push_back({node, nodes_ - 1, -1, count(nodes[node].history, 0, nodes[node].mass)});
}

std::vector<int32_t> NgramPosteriors::best_path(std::span<const double> gains) const {
  if (gains.size() != counts.size()) throw std::invalid_argument("each n-gram needs one gain");
  std::vector<std::pair<double, const Edge*>> best(nodes_);
  for (const Edge& edge : edges_) {
    double sum = best[edge.source].first;
    for (int32_t ngram : edge.ngrams) sum += ngram < 0 ? 0 : gains[ngram];
    if (!best[edge.target].second || sum > best[edge.target].first)
      best[edge.target] = {sum, &edge};
  }
  std::vector<int32_t> arcs;
  for (const Edge* edge = best.back().second; (edge = best[edge->source].second);)
    arcs.push_back(edge->arc);
  std::ranges::reverse(arcs);
  return arcs;
}

}  // namespace fst_mt
