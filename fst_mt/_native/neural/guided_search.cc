#include "neural/guided_search.h"

#include <cmath>

#include "containers/flat_map.h"

namespace fst_mt {
namespace {

enum RevisionFeature {
  kNetwork,
  kFirstPass,
  kPosteriors,
  kOfChoices = kPosteriors + Guide::kOrder
};

constexpr float kHopeless = 5;     // behind what is finished, in the network's nats
constexpr int32_t kOverlong = 10;  // tokens beyond the lattice's longest path

struct Draft {
  Revised text;
  Guide::Place place;
  float score = 0;
  int32_t spelled = 0;  // of its last word
};

// A trie of the words that may be written. Node 0 is before the first word.
class WordSpellings {
 public:
  explicit WordSpellings(const Choices& choices)
      : choices_(choices), firsts_(choices.rows.size(), -1) {
    for (size_t word = 0; word < choices.words.size(); ++word) {
      int32_t node = 0;
      for (int32_t choice : choices.words[word]) {
        auto [child, is_new] = children_.insert(pack(node, choice), is_whole_.size());
        if (is_new) is_whole_.push_back(false);
        if (!node) firsts_.at(choice) = child;
        node = child;
      }
      is_whole_[node] = true;
    }
    firsts_[Guide::kEnd] = 0;
  }

  // Or -1, if that choice may not come next.
  int32_t after(int32_t node, int32_t choice) const {
    if (!choices_.words.size()) return 0;
    if (choices_.is_tied[choice]) return children_.find(pack(node, choice));
    return is_whole_[node] ? firsts_[choice] : -1;
  }

 private:
  const Choices& choices_;
  FlatMap children_;
  std::vector<int32_t> firsts_;
  std::vector<char> is_whole_{true};
};

struct Continuation {
  float score;
  int32_t parent, choice;
};

// The best `size` of those that are added, best first. Of equals, the earlier.
struct Leaders {
  size_t size;
  float floor;
  std::vector<Continuation> best{};

  // Precondition: it is above the `floor`.
  void add(Continuation one) {
    best.insert(std::ranges::upper_bound(best, one.score, std::greater(), &Continuation::score),
                one);
    if (best.size() > size) best.pop_back();
    if (best.size() == size) floor = best.back().score;
  }
};

}  // namespace

std::vector<Revised> guided_search(const Network& network, Array<int32_t> source,
                                   const Guide& guide, const Choices& choices,
                                   const std::vector<double>& weights, float edit, size_t beam,
                                   size_t count) {
  const size_t size = choices.rows.size(), own = weights.size() - kOfChoices;
  if (weights.size() < kOfChoices || size < guide.tokens.size() || source.empty() || !count)
    throw std::invalid_argument("the search lacks weights, choices or a source");
  auto features_of = [&](size_t choice) {
    return choices.features.slice(choice * own, (choice + 1) * own);
  };

  // Choices that the network does not know share one output.
  std::vector<int32_t> outputs{Network::kUnknown}, output_of;
  std::vector<float> bonuses;
  for (size_t choice = 0; choice < size; ++choice) {
    const bool is_known = choices.rows[choice] != Network::kUnknown;
    output_of.push_back(is_known ? outputs.size() : 0);
    if (is_known) outputs.push_back(choices.rows[choice]);
    const auto values = features_of(choice);
    bonuses.push_back(
        std::inner_product(values.begin(), values.end(), weights.begin() + kOfChoices, 0.));
  }
  Guide::Posteriors of_posteriors;
  std::copy_n(&weights[kPosteriors], Guide::kOrder, of_posteriors.begin());
  const float of_network = weights[kNetwork], of_losses = weights[kFirstPass];

  const WordSpellings spellings(choices);
  const Reading reading(network, source, outputs);
  Reading::Step step;
  std::vector<Draft> drafts{{{{}, {}, std::vector<double>(weights.size())}, guide.start(edit)}},
      finished;
  std::vector<int32_t> parents{0}, rows{Network::kBoundary};
  std::vector<float> scores(size);
  for (int32_t length = 0; !drafts.empty(); ++length) {
    step = reading.step(step, parents, rows);
    auto log_probability = [&](size_t parent, size_t choice, float loss) {
      const float own = step.log_probabilities[parent * reading.row_size() + output_of[choice]];
      return std::max(own, choices.floors[choice] - loss);
    };
    const float to_beat = finished.size() < count ? -kInfinity : finished[count - 1].score;
    Leaders going{beam, to_beat - kHopeless * std::abs(of_network)}, ending{beam, -kInfinity};
    for (int32_t parent = 0; parent < std::ssize(drafts); ++parent) {
      const std::vector<float> losses = guide.losses(drafts[parent].place, edit);
      for (size_t choice = 0; choice < size; ++choice) {
        const float loss = choice < losses.size() ? losses[choice] : edit;
        const float gain = of_network * log_probability(parent, choice, loss) + bonuses[choice];
        scores[choice] =
            loss < kInfinity ? drafts[parent].score + gain - of_losses * loss : -kInfinity;
      }
      guide.add_posteriors(drafts[parent].place, of_posteriors, scores);
      const int32_t choosable = length < guide.longest + kOverlong ? size : 1;
      for (int32_t choice = 0; choice < choosable; ++choice) {
        Leaders& rivals = choice == Guide::kEnd ? ending : going;
        if (scores[choice] > rivals.floor && spellings.after(drafts[parent].spelled, choice) >= 0)
          rivals.add({scores[choice], parent, choice});
      }
    }

    auto extended = [&](Continuation one) {
      auto [place, loss, posteriors] = guide.move(drafts[one.parent].place, one.choice, edit);
      Revised text = drafts[one.parent].text;
      text.features[kNetwork] += log_probability(one.parent, one.choice, loss);
      text.features[kFirstPass] -= loss;
      for (int n = 0; n < Guide::kOrder; ++n) text.features[kPosteriors + n] += posteriors[n];
      for (size_t at = 0; at < own; ++at)
        text.features[kOfChoices + at] += features_of(one.choice)[at];
      if (one.choice == Guide::kEnd) return Draft{std::move(text), {}, one.score};
      const float* shares = &step.attention[one.parent * source.size()];
      text.choices.push_back(one.choice);
      text.sources.push_back(std::max_element(shares, shares + source.size() - 1) - shares);
      return Draft{std::move(text), std::move(place), one.score,
                   spellings.after(drafts[one.parent].spelled, one.choice)};
    };
    // A draft ends only where that would have earned it a place in the beam.
    for (Continuation one : ending.best)
      if (one.score >= going.floor || going.best.empty()) finished.push_back(extended(one));
    std::ranges::stable_sort(finished, std::greater(), &Draft::score);

    std::vector<Draft> next;
    parents.clear(), rows.clear();
    for (Continuation one : going.best) {
      next.push_back(extended(one));
      parents.push_back(one.parent), rows.push_back(choices.rows[one.choice]);
    }
    drafts = std::move(next);
  }
  std::vector<Revised> found;
  for (Draft& draft : finished) found.push_back(std::move(draft.text));
  return found;
}

}  // namespace fst_mt
