#include "ngrams/kneser_ney.h"

#include <array>
#include <cmath>
#include <optional>

#include "containers/flat_map.h"

namespace fst_mt {
namespace {

// What estimation needs to know of an n-gram beyond the trie.
struct Tally {
  uint32_t suffix = 0;  // the index of all but the first symbol, one level down
  // Occurrences, for the highest order and at the start of a sentence. Elsewhere, the number of
  // distinct symbols that come before the n-gram.
  uint32_t count = 0;
};
using Tallies = std::vector<std::vector<Tally>>;

// By count: 0, 1, 2, and 3 or more.
using Discounts = std::array<double, 4>;
constexpr Discounts kFixedDiscounts{0, 0.5, 1, 1.5};

// Fills the trie's levels, one pass over the corpus for each.
Tallies count_ngrams(const Ragged<int32_t>& corpus, NgramTrie& trie) {
  const size_t order = trie.levels.size();
  Tallies tallies(order);
  tallies[0].resize(trie.levels[0].size());
  // For each word and sentence end, the n-gram of the latest level that ends there.
  std::vector<uint32_t> ending_at;

  std::vector<int32_t> unigram_of(trie.symbols.words, -1);
  for (size_t row = 0; row < corpus.size(); ++row) {
    for (uint32_t word : corpus[row]) {
      if (word >= trie.symbols.words) throw std::invalid_argument("a word is out of range");
      if (unigram_of[word] < 0) {
        unigram_of[word] = trie.levels[0].size();
        trie.levels[0].push_back({0, word});
        tallies[0].emplace_back();
      }
      ending_at.push_back(unigram_of[word]);
    }
    ending_at.push_back(NgramTrie::kEnd);
  }
  if (ending_at.size() > INT32_MAX) throw std::length_error("too many tokens for one model");
  if (order == 1)
    for (uint32_t unigram : ending_at) ++tallies[0][unigram].count;

  for (size_t level = 1; level < order; ++level) {
    FlatMap indices(std::min(ending_at.size(), 4 * trie.levels[level - 1].size()));
    uint32_t* rest = ending_at.data();
    for (size_t row = 0; row < corpus.size(); ++row) {
      const auto words = corpus[row];
      uint32_t* sentence = std::exchange(rest, rest + words.size() + 1);
      // The sentence's first n-gram of this level has the start symbol and ends at `first`.
      const size_t first = level - 1;
      if (first > words.size()) continue;
      uint32_t prefix = first == 0 ? NgramTrie::kStart : sentence[first - 1];
      for (size_t position = first; position <= words.size(); ++position) {
        const uint32_t symbol = position < words.size() ? words[position] : trie.symbols.end();
        const uint32_t suffix = sentence[position];
        auto [index, is_new] = indices.insert(pack(prefix, symbol), tallies[level].size());
        if (is_new) {
          trie.levels[level].push_back({prefix, symbol});
          tallies[level].push_back({suffix});
          ++tallies[level - 1][suffix].count;
        }
        if (position == first || level + 1 == order) ++tallies[level][index].count;
        sentence[position] = index;
        prefix = suffix;
      }
    }
  }
  return tallies;
}

// Chen and Goodman's estimate from counts of counts, if it leaves mass for what was not seen.
std::optional<Discounts> estimate_discounts(const std::vector<Tally>& tallies) {
  std::array<double, 5> having{};
  for (const Tally& tally : tallies)
    if (tally.count < having.size()) ++having[tally.count];
  Discounts discounts{};
  for (size_t count = 1; count < discounts.size(); ++count) {
    if (having[count] == 0) return std::nullopt;
    const double ratio = having[1] / (having[1] + 2 * having[2]);
    discounts[count] = count - (count + 1) * ratio * having[count + 1] / having[count];
    if (discounts[count] <= 0) return std::nullopt;
  }
  return discounts;
}

}  // namespace

KneserNeyEstimate estimate_kneser_ney(const Ragged<int32_t>& corpus, uint32_t words, size_t order) {
  KneserNeyEstimate estimate{NgramTrie(words, order), {}};
  auto& levels = estimate.trie.levels;
  const Tallies tallies = count_ngrams(corpus, estimate.trie);

  // Below the unigrams is the uniform distribution over every symbol but the start.
  std::vector<double> shorter{1.0 / (levels[0].size() - 1)};
  for (size_t level = 0; level < order; ++level) {
    std::vector<Ngram>& ngrams = levels[level];
    const auto estimated = estimate_discounts(tallies[level]);
    if (!estimated && !ngrams.empty()) estimate.fixed_orders.push_back(level + 1);
    const Discounts discounts = estimated.value_or(kFixedDiscounts);

    struct Mass {
      double total = 0, discounted = 0;
      double backoff() const { return total > 0 ? discounted / total : 1; }
    };
    std::vector<Mass> masses(shorter.size());  // by prefix
    for (size_t index = 0; index < ngrams.size(); ++index) {
      const uint32_t count = tallies[level][index].count;
      masses[ngrams[index].prefix].total += count;
      masses[ngrams[index].prefix].discounted += discounts[std::min(count, 3u)];
    }

    std::vector<double> probabilities(ngrams.size());
    for (size_t index = 0; index < ngrams.size(); ++index) {
      const auto [suffix, count] = tallies[level][index];
      const Mass& mass = masses[ngrams[index].prefix];
      const double own = count > 0 ? (count - discounts[std::min(count, 3u)]) / mass.total : 0;
      probabilities[index] = own + mass.backoff() * shorter[suffix];
      ngrams[index].log_prob = std::log(probabilities[index]);
    }
    for (size_t prefix = 0; level > 0 && prefix < masses.size(); ++prefix)
      levels[level - 1][prefix].backoff = std::log(masses[prefix].backoff());
    shorter = std::move(probabilities);
  }
  levels[0][NgramTrie::kStart].log_prob = NgramTrie::kNever;
  return estimate;
}

}  // namespace fst_mt
