// The n-grams of a lattice that a corpus of examples has, as a trie.
#pragma once

#include "containers/flat_map.h"
#include "examples/fragments.h"

namespace fst_mt {

// An n-gram of the input that is in the corpus.
struct CorpusMatch {
  SuffixArray::Places places;
  int32_t length, added_node;
  bool is_chunks = false;
};

class Matches {
 public:
  Matches(const ExampleBase& base, int32_t max_length) : base_(base), max_length_(max_length) {}

  // The match that is one word longer, or -1. The empty one is 0.
  int32_t follow(int32_t number, int32_t word) {
    if (word < 0) return -1;
    if (int32_t known = children_.find(pack(number, word)); known >= 0) return known;
    const CorpusMatch& match = all[number];
    int32_t added = match.added_node < 0 ? -1 : base_.added.child(match.added_node, word);
    if (match.length >= max_length_ && added < 0) return -1;
    auto places = base_.source.extend(match.places, match.length, word);
    if (places.empty()) return -1;
    all.push_back({places, match.length + 1, added});
    return children_.insert(pack(number, word), all.size() - 1).first;
  }

  void add_paths(const Lattice& lattice) {
    std::vector<int32_t> words;
    for (const Token& token : lattice.tokens)
      words.push_back(token.part > 1 ? -1 : base_.source_words.find(token.word));
    FlatMap seen(lattice.arcs.size());
    std::vector<std::pair<int32_t, int32_t>> open;
    for (int32_t state = 0; state < lattice.final_state(); ++state) open.emplace_back(0, state);
    while (!open.empty()) {
      auto [number, state] = open.back();
      open.pop_back();
      for (const Arc& arc : lattice.arcs_from(state)) {
        int32_t longer = arc.token == kEpsilon ? -1 : follow(number, words[arc.token]);
        if (longer >= 0 && seen.insert(pack(longer, arc.target), 0).second)
          open.emplace_back(longer, arc.target);
      }
    }
  }

  void add_chunk_sequences(const std::vector<std::vector<int32_t>>& chunks) {
    for (size_t first = 0; first < chunks.size(); ++first) {
      int32_t number = 0;
      for (size_t last = first; last < chunks.size() && number >= 0; ++last) {
        for (int32_t word : chunks[last]) number = number < 0 ? -1 : follow(number, word);
        if (number >= 0) all[number].is_chunks = true;
      }
    }
  }

  // Its nodes have the numbers of `all`, where each match comes after its prefixes.
  Array<int32_t> trie() const {
    std::vector<int32_t> words;
    std::vector<int64_t> offsets{0};
    for (const CorpusMatch& match : std::span(all).subspan(1)) {
      size_t place = match.places[0];
      for (int32_t word : base_.source.text.values.slice(place, place + match.length))
        words.push_back(word);
      offsets.push_back(words.size());
    }
    return build_trie({std::move(words), std::move(offsets)}).first;
  }

  std::vector<CorpusMatch> all{{{}, 0, Trie::kRoot}};

 private:
  const ExampleBase& base_;
  int32_t max_length_;
  FlatMap children_{64};
};

}  // namespace fst_mt
