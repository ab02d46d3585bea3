#include "ngrams/word_classes.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <random>

#include "containers/flat_map.h"
#include "networks/block.h"

namespace fst_mt {
namespace {

// A word or a class, and how often it occurs beside some word.
struct Neighbour {
  int32_t number;
  int32_t count;
};

struct Word {
  int32_t count = 0;
  int32_t repeats = 0;  // how often it follows itself, which `beside` leaves out
  std::array<std::vector<Neighbour>, 2> beside;  // the words before it, and those after it
};

// The last entry is the sentence boundary.
std::vector<Word> count_bigrams(const Ragged<int32_t>& corpus, uint32_t boundary) {
  if (corpus.values.size() + corpus.size() > INT32_MAX) throw std::length_error("too many tokens");
  std::vector<Word> words(size_t{boundary} + 1);
  FlatMap places;
  auto add = [&](uint32_t first, uint32_t second) {
    ++words[first].count;
    if (first == second) {
      ++words[first].repeats;
      return;
    }
    auto& after = words[first].beside[1];
    auto [place, is_new] = places.insert(pack(first, second), after.size());
    if (is_new) after.push_back({static_cast<int32_t>(second), 0});
    ++after[place].count;
  };
  for (size_t row = 0; row < corpus.size(); ++row) {
    uint32_t previous = boundary;
    for (uint32_t word : corpus[row]) {
      if (word >= boundary) throw std::invalid_argument("a word is out of range");
      add(std::exchange(previous, word), word);
    }
    add(previous, boundary);
  }
  for (int32_t first = 0; first < std::ssize(words); ++first)
    for (auto [second, count] : words[first].beside[1])
      words[second].beside[0].push_back({first, count});
  return words;
}

// The same words in this order, and numbered so. A pass then reads memory from start to end.
std::vector<Word> renumbered(const std::vector<Word>& words, std::vector<int32_t> order) {
  order.push_back(words.size() - 1);
  std::vector<int32_t> numbers(words.size());
  for (size_t number = 0; number < order.size(); ++number) numbers[order[number]] = number;
  std::vector<Word> result;
  result.reserve(order.size());
  for (int32_t word : order)
    for (auto& side : result.emplace_back(words[word]).beside)
      for (Neighbour& neighbour : side) neighbour.number = numbers[neighbour.number];
  return result;
}

// As std::max_element, but over integers that sort as the floats do, which compilers vectorise.
int32_t first_highest(std::span<const float> values) {
  auto key = [&](int32_t at) {
    int32_t bits = std::bit_cast<int32_t>(values[at]);
    return bits ^ (bits >> 31 & INT32_MAX);
  };
  int32_t size = values.size(), highest = INT32_MIN;
  for (int32_t at = 0; at < size; ++at) highest = std::max(highest, key(at));
  uint32_t first = size;
  for (int32_t at = 0; at < size; ++at)
    first = std::min<uint32_t>(first, at | -(key(at) != highest));
  return first;
}

// With f(n) = n log n, the log likelihood is a constant plus the sum of f over the counts of class
// bigrams, minus twice its sum over the counts of classes. This is how much one term grows.
class Growth {
 public:
  // Most words and bigrams are this rare. Keeping their growth ready lets loops be vectorised.
  static constexpr size_t kCached = 2;

  explicit Growth(size_t largest) : terms_(largest + kCached + 1), small_steps_(largest + 1) {
    for (size_t n = 1; n < terms_.size(); ++n) terms_[n] = n * std::log(n);
    for (size_t n = 0; n <= largest; ++n)
      for (size_t more = 1; more <= kCached; ++more) small_steps_[n][more - 1] = (*this)(n, more);
  }
  std::array<float, kCached> small_steps(size_t count) const { return small_steps_[count]; }
  float operator()(int32_t count, size_t more) const {
    return (terms_.data() + more)[count] - terms_[count];
  }

 private:
  std::vector<double> terms_;
  std::vector<std::array<float, kCached>> small_steps_;
};

// Rows of counts, with one column for each class.
class CountTable {
 public:
  CountTable(size_t rows, size_t width, const Growth& growth)
      : width_((width + 15) / 16 * 16), growth_(growth), counts_(rows * width_) {
    for (size_t more = 1; more <= kCached; ++more)
      cached_[more - 1].assign(counts_.size(), growth(0, more));
  }

  int32_t at(size_t row, size_t column) const { return counts_[row * width_ + column]; }

  void add(size_t row, size_t column, int32_t more) {
    const size_t cell = row * width_ + column;
    const auto steps = growth_.small_steps(counts_[cell] += more);
    for (size_t step = 0; step < kCached; ++step) cached_[step][cell] = steps[step];
  }

  // Adds to each gain `weight` times the growth of its column, were `more` added in this row.
  void add_growth(size_t row, size_t more, float weight, std::span<float> gains) const {
    if (more <= kCached) {
      const float* cached = &cached_[more - 1][row * width_];
      FST_MT_INDEPENDENT for (size_t column = 0; column < gains.size(); ++column) {
        gains[column] += weight * cached[column];
      }
    } else {
      const int32_t* counts = &counts_[row * width_];
      FST_MT_INDEPENDENT for (size_t column = 0; column < gains.size(); ++column) {
        gains[column] += weight * growth_(counts[column], more);
      }
    }
  }

 private:
  static constexpr size_t kCached = Growth::kCached;

  size_t width_;  // in whole cache lines
  const Growth& growth_;
  std::vector<int32_t> counts_;
  std::array<AlignedFloats, kCached> cached_;
};

// The counts of a partition, from which one word at a time is lifted and put back.
class Exchange {
 public:
  Exchange(const std::vector<Word>& words, size_t count, size_t tokens)
      : words_(words),
        growth_(tokens),
        sizes_(1, count + 1, growth_),
        pairs_{{{count + 1, count + 1, growth_}, {count + 1, count + 1, growth_}}},
        classes_(words.size(), -1),
        gains_(count) {
    for (auto& counts : beside_counts_) counts.resize(count + 1);
    place(words.size() - 1, count);
  }

  // Gives a word its first class. Its bigrams count once both their words have one.
  void place(int32_t word, int32_t target) {
    look_beside(word);
    shift(word, target, 1);
  }

  // Moves a word to the class where the likelihood plus `scale` times its `noise` is greatest.
  // Returns whether that is another class.
  bool move(int32_t word, const float* noise, float scale) {
    const int32_t source = classes_[word];
    look_beside(word);
    shift(word, source, -1);
    for (float& gain : gains_) gain = scale * *noise++;
    add_gains(words_[word]);
    int32_t best = first_highest(gains_);
    if (!(gains_[best] > gains_[source] + kLeastGain)) best = source;
    shift(word, best, 1);
    return best != source;
  }

  int32_t class_of(int32_t word) const { return classes_[word]; }

 private:
  static constexpr float kLeastGain = 1e-3f;  // so that rounding does not keep words moving

  void look_beside(int32_t word) {
    for (int side : {0, 1}) {
      auto& counts = beside_counts_[side];
      for (int32_t other : beside_[side]) counts[other] = 0;
      beside_[side].clear();
      for (auto [neighbour, count] : words_[word].beside[side]) {
        const int32_t other = classes_[neighbour];
        if (other < 0) continue;
        if (counts[other] == 0) beside_[side].push_back(other);
        counts[other] += count;
      }
    }
  }

  // Adds the counts of the word last looked at to a class, or with a `sign` of -1 takes them away.
  void shift(int32_t word, int32_t target, int sign) {
    for (int side : {0, 1}) {
      for (int32_t other : beside_[side]) {
        pairs_[side].add(other, target, sign * beside_counts_[side][other]);
        pairs_[1 - side].add(target, other, sign * beside_counts_[side][other]);
      }
      if (words_[word].repeats) pairs_[side].add(target, target, sign * words_[word].repeats);
    }
    sizes_.add(0, target, sign * words_[word].count);
    classes_[word] = target;
  }

  // What the likelihood gains if the lifted word joins each class.
  void add_gains(const Word& word) {
    sizes_.add_growth(0, word.count, -2, gains_);
    for (int side : {0, 1})
      for (int32_t other : beside_[side])
        pairs_[side].add_growth(other, beside_counts_[side][other], 1, gains_);

    // The bigram of a class with itself grows from both sides and from repeats at once.
    auto correct = [&](size_t target) {
      const int32_t own = pairs_[0].at(target, target);
      const int32_t before = beside_counts_[0][target], after = beside_counts_[1][target];
      gains_[target] += growth_(own + before, after + word.repeats) - growth_(own, after);
    };
    if (word.repeats) {
      for (size_t target = 0; target < gains_.size(); ++target) correct(target);
    } else {
      for (size_t target : beside_[0])
        if (target < gains_.size()) correct(target);
    }
  }

  const std::vector<Word>& words_;
  const Growth growth_;
  CountTable sizes_;
  std::array<CountTable, 2> pairs_;  // class bigrams, with a row for the first or the second class
  std::vector<int32_t> classes_;
  // The classes on either side of the word last looked at, and how often each is there.
  std::array<std::vector<int32_t>, 2> beside_, beside_counts_;
  AlignedFloats gains_;
};

// Annealing adds Gumbel noise to the gains, which samples each class in proportion to its
// likelihood at some temperature. A frequent word has more at stake, so it needs a higher one.
constexpr int kAnnealingPasses = 50, kMostGreedyPasses = 10;
constexpr double kFirstTemperature = 0.7, kFrequencyExponent = 0.75;
// Drawing noise would cost more than the gains do, so each move reads a window on one sample.
constexpr size_t kNoiseWindows = 4096;

}  // namespace

std::vector<int32_t> learn_word_classes(const Ragged<int32_t>& corpus, uint32_t vocabulary_size,
                                        uint32_t count, uint64_t seed) {
  if (count == 0) throw std::invalid_argument("there must be at least one class");
  std::vector<Word> words = count_bigrams(corpus, vocabulary_size);
  std::vector<int32_t> ranking;
  for (uint32_t word = 0; word < vocabulary_size; ++word)
    if (words[word].count > 0) ranking.push_back(word);
  std::ranges::stable_sort(ranking, {}, [&](int32_t word) { return -words[word].count; });
  count = std::min<size_t>(count, ranking.size());

  words = renumbered(words, ranking);
  Exchange exchange(words, count, corpus.values.size() + corpus.size());
  std::vector<double> stakes;
  for (size_t word = 0; word < ranking.size(); ++word) {
    exchange.place(word, word % count);
    stakes.push_back(std::pow(words[word].count, kFrequencyExponent));
  }

  std::mt19937_64 random(seed);
  std::vector<float> noise(kNoiseWindows + count);
  for (float& value : noise) value = -std::log(-std::log(((random() >> 12) + 0.5) * 0x1p-52));

  for (int left = kAnnealingPasses; left > -kMostGreedyPasses; --left) {
    const double temperature = kFirstTemperature * std::max(left, 0) / kAnnealingPasses;
    bool moved = false;
    vectorised([&]<class>() {
      for (size_t word = 0; word < ranking.size(); ++word)
        moved |= exchange.move(word, &noise[random() % kNoiseWindows], temperature * stakes[word]);
    });
    if (!moved && left <= 0) break;
  }
  std::vector<int32_t> classes(vocabulary_size, -1);
  for (size_t word = 0; word < ranking.size(); ++word)
    classes[ranking[word]] = exchange.class_of(word);
  return classes;
}

}  // namespace fst_mt
