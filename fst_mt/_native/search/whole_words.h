// An n-gram model of whole words, in a search that writes them in parts.
#pragma once

#include "containers/flat_map.h"
#include "containers/trie.h"
#include "lattices/lattice.h"
#include "ngrams/ngram_memo.h"

namespace fst_mt {

// The model's words as a trie of bytes, so any way to cut a word finds it. A word is scored when
// the next one begins. Meanwhile its node's outlook is charged, and then given back: this is
// look-ahead, as in Ortmanns, Eiden, Ney and Coenen, "Look-Ahead Techniques for Fast Beam Search".
struct WholeWords {
  Trie trie;
  Array<int32_t> words;   // by node, or -1
  Array<float> outlooks;  // by node, and last for what no word begins with
};

// For one search. Its states are numbers for pairs of the model's state and a node.
class WholeWordScorer {
 public:
  using State = NgramModel::State;
  static constexpr State kStart = 0;

  // Precondition: both outlive this.
  WholeWordScorer(const WholeWords& words, const NgramModel& model)
      : words_(words), model_(model), memo_(model), places_{{model.begin_state(), Trie::kRoot}} {}

  float score(State& state, std::string_view part) {
    Place place = places_[state];
    float sum = -outlook(place.node);
    if (is_tied(part))
      part.remove_prefix(kTie.size());
    else
      sum += end_word(place);
    for (size_t at = 0; at < part.size() && place.node >= 0; ++at)
      place.node = words_.trie.child(place.node, static_cast<uint8_t>(part[at]));
    auto [number, is_new] = numbers_.insert(pack(place.context, place.node), places_.size());
    if (is_new) places_.push_back(place);
    state = number;
    return sum + outlook(place.node);
  }

  float end_score(State state) {
    Place place = places_[state];
    float sum = -outlook(place.node);
    sum += end_word(place);
    return sum + model_.end_score(place.context);
  }

 private:
  struct Place {
    State context;
    int32_t node;  // of the word so far, or -1
  };

  float outlook(int32_t node) const {
    return node == Trie::kRoot ? 0 : words_.outlooks[node < 0 ? words_.words.size() : node];
  }
  float end_word(Place& place) {
    const int32_t node = std::exchange(place.node, Trie::kRoot);
    return node == Trie::kRoot ? 0 : memo_.score(place.context, node < 0 ? -1 : words_.words[node]);
  }

  const WholeWords& words_;
  const NgramModel& model_;
  NgramMemo memo_;
  std::vector<Place> places_;
  FlatMap numbers_{1024};
};

}  // namespace fst_mt
