#include "networks/next_word_training.h"

#include "networks/encoder_training.h"

namespace fst_mt {

namespace {

using enum NextWordModel::Role;

class NextWordTrainer {
 public:
  NextWordTrainer(const WordFeatures& features, size_t rows, const std::vector<size_t>& sizes,
                  uint64_t seed)
      : random_(seed),
        encoder_(rows, sizes, random_),
        hidden_(sizes.back() / kRoles),
        shapes_(NextWordModel::kShapes + 1, hidden_, 0.3f, random_),
        model_{features, Encoder(sizes, encoder_.weights()), shapes_.array()},
        shape_gradients_((NextWordModel::kShapes + 1) * hidden_) {
    details_.hidden.resize(Progress::kWindow * hidden_);
  }

  std::vector<Array<float>> weights() const {
    auto arrays = encoder_.weights();
    arrays.push_back(shapes_.array());
    return arrays;
  }

  void learn(const Ragged<int32_t>& sentences, const Ragged<int32_t>& tag_rows,
             const Ragged<int32_t>& orders, const Ragged<int32_t>& jumps,
             std::span<const int32_t> group, float rate, float dropout) {
    std::array<int32_t, Schedule::kGroup> origins;
    for (size_t at = 0; at < group.size(); ++at)
      origins[at] = encoder_.add(model_.features, sentences[group[at]], tag_rows[group[at]]);
    const Encoding& encoding = encoder_.forward(dropout);
    for (size_t at = 0; at < group.size(); ++at)
      follow(encoding, origins[at], sentences[group[at]].size(), orders[group[at]],
             jumps[group[at]]);
    if (encoder_.backward(rate)) shapes_.climb_and_clear(shape_gradients_, rate);
  }

 private:
  void follow(const Encoding& encoding, int32_t origin, int32_t length,
              std::span<const int32_t> order, std::span<const int32_t> jumps) {
    NextWordScorer scorer(model_, encoding, length, origin);
    scorer.details = &details_;
    scorer.jumps = jumps;
    Progress state;
    for (int32_t position : order) {
      if (position < 0 || position >= length || state.is_covered(position)) continue;
      // An order that the automaton cannot follow: the words that were left behind count as taken.
      while (!state.can_take(position)) state = state.after(state.first);
      if (auto choices = scorer.choices(state); choices.size() > 1) {
        vectorised([&]<class Block>() {
          for (size_t column = 0; column < hidden_; column += kLanes)
            add_gradient<Block>(origin, state, choices, position, column);
        });
      }
      state = state.after(position);
    }
  }

  // Of the log probability of `right`, for one block of the hidden layer. The hidden vectors turn
  // into their gradients.
  template <class Block>
  void add_gradient(int32_t origin, Progress state, std::span<const Choice> choices, int32_t right,
                    size_t column) {
    const ptrdiff_t hidden = hidden_;
    float *roles = encoder_.gradient(origin) + column, *shapes = &shape_gradients_[column];
    float* values = &details_.hidden[column];
    auto role = [=](ptrdiff_t position, ptrdiff_t role) {
      return roles + (position * kRoles + role) * hidden;
    };
    Block output = Block::load(shapes_[NextWordModel::kShapes] + column), output_gradient;
    Block before, after;  // sums of the gradients of the candidates on either side
    for (size_t rank = 0; rank < choices.size(); ++rank) {
      int32_t position = choices[rank].position;
      Block value = Block::load(values + rank * hidden);
      float error = (position == right) - details_.probabilities[rank];
      Block gradient = (error * output).gated(value);
      output_gradient += error * value.rectified();
      gradient.store(values + rank * hidden);
      for (ptrdiff_t row : details_.shapes[rank])
        if (row >= 0) gradient.add_to(shapes + row * hidden);
      gradient.add_to(role(position, kCandidate));
      (kPooling * before).add_to(role(position, kAfterBehind + (position > state.last)));
      before += gradient;
    }
    output_gradient.add_to(shapes + NextWordModel::kShapes * hidden);
    before.add_to(role(state.last, kLast));
    before.add_to(role(state.first, kFirst));
    for (size_t rank = choices.size(); rank--;) {
      int32_t position = choices[rank].position;
      (kPooling * after).add_to(role(position, kBeforeBehind + (position > state.last)));
      after += Block::load(values + rank * hidden);
    }
  }

  Random random_;
  EncoderTrainer encoder_;
  size_t hidden_;
  Parameters shapes_;
  NextWordModel model_;
  NextWordScorer::Details details_;
  AlignedFloats shape_gradients_;
};

}  // namespace

std::vector<Array<float>> train_next_word(const WordFeatures& features, size_t rows,
                                          const std::vector<size_t>& sizes,
                                          const Ragged<int32_t>& sentences,
                                          const Ragged<int32_t>& tag_rows,
                                          const Ragged<int32_t>& orders,
                                          const Ragged<int32_t>& jumps, const Schedule& schedule) {
  NextWordTrainer trainer(features, rows, sizes, schedule.seed);
  schedule.run(sentences.size(), [&](std::span<const int32_t> group, float rate) {
    trainer.learn(sentences, tag_rows, orders, jumps, group, rate, schedule.dropout);
  });
  return trainer.weights();
}

}  // namespace fst_mt
