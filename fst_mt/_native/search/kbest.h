// The best derivations with distinct strings in an acyclic hypergraph, found lazily: algorithm 3
// of Huang and Chiang, "Better k-best Parsing", with duplicates dropped at every node.
#pragma once

#include <algorithm>
#include <array>
#include <unordered_map>
#include <vector>

#include "containers/flat_map.h"

namespace fst_mt {

// A hash of a word sequence that can be joined to another.
struct Yield {
  uint64_t hash = 0, scale = 1;

  void append(const Yield& more) {
    hash = hash * more.scale + more.hash;
    scale *= more.scale;
  }
  void append(std::string_view word) { append({mix(hash_text(word)) >> 1, 0x9E3779B97F4A7C15ull}); }
};

// A Graph numbers its edges, and a node has the number of its best incoming edge. It has:
//   float score(edge)                    of the best derivation that ends with the edge
//   int32_t alternative(edge)            the next edge into the same node, or -1
//   std::array<int32_t, 2> tails(edge)   nodes, or -1
//   Yield yield(edge, std::array<Yield, 2> of_tails)
template <class Graph>
class KBest {
 public:
  struct Derivation {
    float score;
    int32_t edge;
    std::array<int32_t, 2> ranks{};  // of the tails' derivations
    Yield yield{};

    // In a tie the node's own edge, which has the lowest number, comes first.
    bool operator<(const Derivation& other) const {
      return std::pair(score, other.edge) < std::pair(other.score, edge);
    }
  };

  explicit KBest(const Graph& graph) : graph_(graph) {}

  // The derivation of `node` with this rank, or null. It is valid until the next call.
  const Derivation* get(int32_t node, size_t rank) {
    // An explicit stack, because a document on one line makes a deep graph.
    for (wanted_ = {{node, rank}}; !wanted_.empty();) {
      auto [at, needed] = wanted_.back();
      Node& state = open(at);
      if (state.settled(needed))
        wanted_.pop_back();
      else
        step(state);
    }
    const auto& found = nodes_[node].found;
    return rank < found.size() ? &found[rank] : nullptr;
  }

 private:
  struct Node {
    std::vector<Derivation> found, queue;
    std::vector<Derivation> waiting;  // to be queued once their tails' derivations are known
    FlatMap seen{4};

    bool settled(size_t rank) const {
      return rank < found.size() || (queue.empty() && waiting.empty());
    }
  };

  Node& open(int32_t node) {
    auto [entry, is_new] = nodes_.try_emplace(node);
    if (is_new) {
      for (int32_t edge = node; edge >= 0; edge = graph_.alternative(edge))
        enqueue(entry->second, {graph_.score(edge), edge});
    }
    return entry->second;
  }

  void enqueue(Node& node, const Derivation& derivation) {
    node.queue.push_back(derivation);
    std::push_heap(node.queue.begin(), node.queue.end());
  }

  // Do one piece of work for a node, or ask for what that needs.
  void step(Node& node) {
    bool is_waiting = !node.waiting.empty();
    Derivation next = is_waiting ? node.waiting.back() : node.queue.front();
    std::array<int32_t, 2> tails = graph_.tails(next.edge);
    std::array<Yield, 2> yields;
    next.score = graph_.score(next.edge);
    for (size_t tail = 0; tail < 2 && tails[tail] >= 0; ++tail) {
      const Node& below = open(tails[tail]);
      size_t rank = next.ranks[tail];
      if (!below.settled(rank)) return wanted_.push_back({tails[tail], rank});
      if (rank >= below.found.size()) return node.waiting.pop_back();
      next.score += below.found[rank].score - below.found[0].score;
      yields[tail] = below.found[rank].yield;
    }
    if (is_waiting) {
      node.waiting.pop_back();
      return enqueue(node, next);
    }
    std::pop_heap(node.queue.begin(), node.queue.end());
    node.queue.pop_back();
    next.yield = graph_.yield(next.edge, yields);
    if (node.seen.insert(next.yield.hash, 0).second) node.found.push_back(next);
    // Each pair of ranks has one parent, so none is queued twice.
    auto [first, second] = next.ranks;
    if (tails[1] >= 0) node.waiting.push_back({0, next.edge, {first, second + 1}});
    if (tails[0] >= 0 && second == 0) node.waiting.push_back({0, next.edge, {first + 1, 0}});
  }

  const Graph& graph_;
  std::unordered_map<int32_t, Node> nodes_;
  std::vector<std::pair<int32_t, size_t>> wanted_;
};

}  // namespace fst_mt
