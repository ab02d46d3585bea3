#include "networks/joint_model.h"

#include <algorithm>

namespace fst_mt {

Ragged<int32_t> list_events(const Array<int32_t>& source_lengths, const Ragged<int32_t>& targets,
                            const Ragged<int32_t>& links) {
  std::vector<int32_t> events;
  std::vector<int64_t> offsets{0};
  std::vector<char> is_linked;
  for (size_t row = 0; row < targets.size(); ++row) {
    std::span<const int32_t> words = targets[row], pairs = links[row];
    is_linked.assign(source_lengths[row], false);
    for (size_t at = 0; at < pairs.size(); at += 2) is_linked.at(pairs[at]) = true;
    int32_t passed = 0;
    auto drop_until = [&](int32_t source) {
      for (; passed < source; ++passed)
        if (!is_linked[passed]) events.insert(events.end(), {passed, kDropped});
    };
    size_t link = 0;
    for (int32_t target = 0; target < std::ssize(words); ++target) {
      while (link + 2 < pairs.size() && pairs[link + 1] < target) link += 2;
      int32_t source = pairs.empty() ? 0 : pairs[link];
      drop_until(source);
      events.insert(events.end(), {source, words[target]});
    }
    drop_until(is_linked.size());
    offsets.push_back(events.size());
  }
  return {std::move(events), std::move(offsets)};
}

std::vector<float> JointModel::encode(const Lattice& lattice) const {
  // Reordering leaves the words as they are, so only these costs say which are the input.
  // Between equals, a known word says more about its neighbours.
  std::vector<int32_t> words;
  words.reserve(lattice.tokens.size());
  for (const Token& token : lattice.tokens) words.push_back(features.words.find(token.word));
  std::vector<std::pair<float, const Arc*>> best(lattice.states(), {kInfinity, nullptr});
  best[0].first = 0;
  for (const Arc& arc : lattice.arcs) {
    float cost =
        best[arc.source].first + arc.scores[kInput] + arc.scores[kCompounds] + arc.scores[kParts];
    if (arc.token != kEpsilon && words[arc.token] < 0) cost += kUnknownWordCost;
    if (!best[arc.target].second || cost < best[arc.target].first) best[arc.target] = {cost, &arc};
  }
  std::vector<const Token*> sentence;
  for (const Arc* arc = best.back().second; arc; arc = best[arc->source].second)
    if (arc->token != kEpsilon && lattice.tokens[arc->token].part <= 1)
      sentence.push_back(&lattice.tokens[arc->token]);
  std::ranges::reverse(sentence);
  std::ranges::stable_sort(sentence, {}, &Token::begin);

  Encoding encoding(encoder), variant(encoder);
  auto add = [&](Encoding& to, const Token* token) {
    return to.add_word(features.of(words[token - lattice.tokens.data()]));
  };
  for (const Token* token : sentence) add(encoding, token);
  encoding.compute();

  std::vector<float> vectors;
  vectors.reserve(lattice.tokens.size() * encoder.width());
  int32_t reach = 6, length = sentence.size();  // words on either side of a variant
  for (const Token& token : lattice.tokens) {
    int32_t begin =
        std::ranges::lower_bound(sentence, token.begin, {}, &Token::begin) - sentence.begin();
    const float* vector = encoding[begin];
    if (begin == length || sentence[begin]->word != token.word) {
      // A word that is not on that path takes the place of those that it competes with.
      int32_t end =
          std::ranges::lower_bound(sentence, token.end, {}, &Token::begin) - sentence.begin();
      variant.clear();
      for (int32_t at = std::max(0, begin - reach); at < begin; ++at) add(variant, sentence[at]);
      int32_t position = add(variant, &token);
      for (int32_t at = end; at < std::min(length, end + reach); ++at) add(variant, sentence[at]);
      variant.compute(position);
      vector = variant[position];
    }
    vectors.insert(vectors.end(), vector, vector + encoder.width());
  }
  return vectors;
}

}  // namespace fst_mt
