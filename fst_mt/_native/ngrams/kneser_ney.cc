#include "ngrams/kneser_ney.h"

#include <array>
#include <cmath>
#include <optional>
#include <utility>

namespace fst_mt {
namespace {

// What estimation needs to know of an n-gram beyond the trie.
struct NgramTally {
  uint32_t suffix = 0;  // the index of all but the first symbol, one level down
  // Occurrences, for the highest order and at the start of a sentence. Elsewhere, the number of
  // distinct symbols that come before the n-gram.
  uint32_t count = 0;
};

// Those of one order.
struct Tallies {
  std::vector<NgramTally> kept;
  size_t pruned = 0;  // each of which was seen once
};

// By count: 0, 1, 2, and 3 or more.
using Discounts = std::array<double, 4>;
constexpr Discounts kFixedDiscounts{0, 0.5, 1, 1.5};

// Fills a trie's levels one after another, each by a counting sort of the corpus by context.
class NgramCounter {
 public:
  NgramCounter(const Ragged<int32_t>& corpus, NgramTrie& trie) : trie_(trie) {
    const size_t size = corpus.values.size() + 2 * corpus.size();
    if (size > INT32_MAX) throw std::length_error("too many tokens for one model");
    tokens_.reserve(size);
    std::vector<Ngram>& unigrams = trie.levels[0];
    std::vector<uint32_t> unigram_of(trie.symbols.words, kNone);
    for (size_t row = 0; row < corpus.size(); ++row) {
      tokens_.push_back({trie.symbols.start(), NgramTrie::kStart});
      for (uint32_t word : corpus[row]) {
        if (word >= trie.symbols.words) throw std::invalid_argument("a word is out of range");
        if (unigram_of[word] == kNone) {
          unigram_of[word] = unigrams.size();
          unigrams.push_back({0, word});
        }
        tokens_.push_back({word, unigram_of[word]});
      }
      tokens_.push_back({trie.symbols.end(), NgramTrie::kEnd});
    }
  }

  Tallies count_unigrams() const {
    Tallies tallies{std::vector<NgramTally>(trie_.levels[0].size())};
    if (trie_.levels.size() == 1)
      for (const Token& token : tokens_)
        tallies.kept[token.ngram].count += token.ngram != NgramTrie::kStart;
    return tallies;
  }

  // Adds the n-grams of `level`, sorted by prefix, and completes the counts of the `shorter` ones.
  // Precondition: if a level prunes, so do all above it.
  Tallies count(size_t level, bool prunes, Tallies& shorter) {
    const auto [places, ends] = group_by_context(shorter.kept.size(), level);
    std::vector<Ngram>& ngrams = trie_.levels[level];
    Tallies tallies;
    // Only the pages that are used take memory, and growing would take twice that.
    ngrams.reserve(places.size()), tallies.kept.reserve(places.size());
    std::vector<int32_t> latest(trie_.symbols.size(), -1);  // the last n-gram to end in each
    for (uint32_t prefix = 0, begin = 0; prefix < ends.size(); begin = ends[prefix++]) {
      const int32_t first = ngrams.size();
      const bool is_pruned = prefix + 1 == ends.size() || (prunes && ends[prefix] == begin + 1);
      for (uint32_t at = begin; at < ends[prefix]; ++at) {
        __builtin_prefetch(&tokens_[places[std::min<size_t>(at + 16, places.size() - 1)]]);
        auto& [symbol, ngram] = tokens_[places[at]];
        const uint32_t suffix = std::exchange(ngram, kNone);
        if (is_pruned || latest[symbol] < first) {
          if (suffix != kNone) ++shorter.kept[suffix].count;
          if (is_pruned) {
            ++tallies.pruned;
            continue;
          }
          latest[symbol] = ngrams.size();
          ngrams.push_back({prefix, symbol});
          tallies.kept.push_back({suffix});
        }
        ngram = latest[symbol];
        if (level + 1 == trie_.levels.size() ||
            tokens_[places[at] - level].symbol == trie_.symbols.start())
          ++tallies.kept[ngram].count;
      }
    }
    return tallies;
  }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;
  struct Token {
    uint32_t symbol;
    uint32_t ngram;  // the one of the latest level that ends here, or kNone if it was pruned
  };

  // The places with `level` symbols before them in their sentence, and where those of each context
  // end among them. One more group has the places whose context was pruned.
  std::array<std::vector<uint32_t>, 2> group_by_context(uint32_t contexts, size_t level) const {
    auto for_each = [&](auto visit) {
      for (size_t place = 0, start = 0; place < tokens_.size(); ++place) {
        if (tokens_[place].symbol == trie_.symbols.start()) start = place;
        if (place - start >= level) visit(place, std::min(tokens_[place - 1].ngram, contexts));
      }
    };
    std::vector<uint32_t> ends(contexts + 1);
    for_each([&](size_t, uint32_t context) { ++ends[context]; });
    uint32_t total = 0;
    for (uint32_t& end : ends) total += std::exchange(end, total);
    std::vector<uint32_t> places(total);
    for_each([&](size_t place, uint32_t context) { places[ends[context]++] = place; });
    return {std::move(places), std::move(ends)};
  }

  NgramTrie& trie_;
  std::vector<Token> tokens_;  // the sentences, each with its start and end
};

// Chen and Goodman's estimate from counts of counts, if it leaves mass for what was not seen.
std::optional<Discounts> estimate_discounts(const Tallies& tallies) {
  std::array<double, 5> having{0, static_cast<double>(tallies.pruned)};
  for (const NgramTally& tally : tallies.kept)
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

// The probabilities of one level's n-grams, from those of the `shorter` ones. Also sets their logs,
// and the back-off weights of their prefixes.
std::vector<double> interpolate(NgramTrie& trie, size_t level,
                                const std::vector<NgramTally>& tallies, const Discounts& discounts,
                                const std::vector<double>& shorter) {
  std::vector<Ngram>& ngrams = trie.levels[level];
  std::vector<double> probabilities(ngrams.size());
  for (size_t begin = 0, end = 0; begin < ngrams.size(); begin = end) {
    const uint32_t prefix = ngrams[begin].prefix;
    double total = 0, discounted = 0;
    for (; end < ngrams.size() && ngrams[end].prefix == prefix; ++end) {
      total += tallies[end].count;
      discounted += discounts[std::min(tallies[end].count, 3u)];
    }
    const double backoff = total > 0 ? discounted / total : 1;
    if (level > 0) trie.levels[level - 1][prefix].backoff = std::log(backoff);
    for (size_t index = begin; index < end; ++index) {
      const auto [suffix, count] = tallies[index];
      const double own = count > 0 ? (count - discounts[std::min(count, 3u)]) / total : 0;
      probabilities[index] = own + backoff * shorter[suffix];
      ngrams[index].log_prob = std::log(probabilities[index]);
    }
  }
  return probabilities;
}

}  // namespace

KneserNeyEstimate estimate_kneser_ney(const Ragged<int32_t>& corpus, uint32_t words, size_t order,
                                      size_t whole_order) {
  KneserNeyEstimate estimate{NgramTrie(words, order), {}};
  NgramTrie& trie = estimate.trie;
  NgramCounter counter(corpus, trie);
  Tallies tallies = counter.count_unigrams();

  // Below the unigrams is the uniform distribution over every symbol but the start.
  std::vector<double> probabilities{1.0 / (trie.levels[0].size() - 1)};
  for (size_t level = 0; level < order; ++level) {
    Tallies longer;
    if (level + 1 < order) longer = counter.count(level + 1, level + 2 > whole_order, tallies);
    const auto discounts = estimate_discounts(tallies);
    if (!discounts && !tallies.kept.empty()) estimate.fixed_orders.push_back(level + 1);
    probabilities =
        interpolate(trie, level, tallies.kept, discounts.value_or(kFixedDiscounts), probabilities);
    tallies = std::move(longer);
  }
  trie.levels[0][NgramTrie::kStart].log_prob = NgramTrie::kNever;
  return estimate;
}

}  // namespace fst_mt
