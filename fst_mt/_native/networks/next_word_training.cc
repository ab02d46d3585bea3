#include "networks/next_word_training.h"

#include <algorithm>

#include "networks/encoder_training.h"

namespace fst_mt {

namespace {

using enum NextWordModel::Role;

class Trainer {
 public:
  Trainer(const WordFeatures& features, size_t rows, const std::vector<size_t>& sizes,
          uint64_t seed)
      : random_(seed),
        encoder_(rows, sizes, random_),
        hidden_(sizes.back() / kRoles),
        shapes_(NextWordModel::kShapes + 1, hidden_, 0.3f, random_),
        model_{features, Encoder(sizes, encoder_.weights()), shapes_.array()},
        shape_gradients_((NextWordModel::kShapes + 1) * hidden_),
        before_(hidden_),
        after_(hidden_) {}

  std::vector<Array<float>> weights() const {
    auto arrays = encoder_.weights();
    arrays.push_back(shapes_.array());
    return arrays;
  }

  void learn(std::span<const int32_t> words, std::span<const int32_t> tag_rows,
             std::span<const int32_t> order, float rate, float dropout) {
    int32_t length = words.size();
    NextWordScorer scorer(model_, encoder_.forward(model_.features, words, tag_rows, dropout),
                          length);
    scorer.details = &details_;
    Progress state;
    for (int32_t position : order) {
      if (position < 0 || position >= length || state.is_covered(position)) continue;
      // An order that the automaton cannot follow: the words that were left behind count as taken.
      while (!state.can_take(position)) state = state.after(state.first);
      if (auto choices = scorer.choices(state); choices.size() > 1)
        add_gradient(state, choices, position);
      state = state.after(position);
    }
    encoder_.backward(rate);
    if (++sentences_ % 16) return;
    for (size_t row = 0; row <= NextWordModel::kShapes; ++row)
      shapes_.climb(row, &shape_gradients_[row * hidden_], rate);
    std::ranges::fill(shape_gradients_, 0);
  }

 private:
  // Of the log probability of `right`. The hidden vectors turn into their gradients.
  void add_gradient(const Progress& state, std::span<const Choice> choices, int32_t right) {
    auto add = [&](int32_t position, int32_t role, float scale, const float* gradient) {
      add_scaled(encoder_.gradient(position) + role * hidden_, scale, gradient, hidden_);
    };
    const float* output = model_.shape(NextWordModel::kShapes);
    float* output_gradient = &shape_gradients_[NextWordModel::kShapes * hidden_];
    std::ranges::fill(before_, 0);
    for (size_t rank = 0; rank < choices.size(); ++rank) {
      auto [position, cost] = choices[rank];
      float error = (position == right) - std::exp(-cost);
      float* values = &details_.hidden[rank * hidden_];
      for (size_t at = 0; at < hidden_; ++at) {
        float is_on = values[at] > 0;
        output_gradient[at] += error * is_on * values[at];
        values[at] = error * is_on * output[at];
      }
      for (int32_t row : details_.shapes[rank])
        add_scaled(&shape_gradients_[row * hidden_], 1, values, hidden_);
      add(position, kCandidate, 1, values);
      add(position, kAfterBehind + (position > state.last), kPooling, before_.data());
      add_scaled(before_.data(), 1, values, hidden_);
    }
    add(state.last, kLast, 1, before_.data());
    add(state.first, kFirst, 1, before_.data());
    std::ranges::fill(after_, 0);
    for (size_t rank = choices.size(); rank--;) {
      int32_t position = choices[rank].position;
      add(position, kBeforeBehind + (position > state.last), kPooling, after_.data());
      add_scaled(after_.data(), 1, &details_.hidden[rank * hidden_], hidden_);
    }
  }

  Random random_;
  EncoderTrainer encoder_;
  size_t hidden_;
  Parameters shapes_;
  NextWordModel model_;
  NextWordScorer::Details details_;
  std::vector<float> shape_gradients_;
  std::vector<float> before_, after_;  // sums of the gradients of the candidates on either side
  size_t sentences_ = 0;
};

}  // namespace

std::vector<Array<float>> train_next_word(const WordFeatures& features, size_t rows,
                                          const std::vector<size_t>& sizes,
                                          const Ragged<int32_t>& sentences,
                                          const Ragged<int32_t>& tag_rows,
                                          const Ragged<int32_t>& orders, const Schedule& schedule) {
  Trainer trainer(features, rows, sizes, schedule.seed);
  schedule.run(sentences.size(), [&](int32_t number, float rate) {
    trainer.learn(sentences[number], tag_rows[number], orders[number], rate, schedule.dropout);
  });
  return trainer.weights();
}

}  // namespace fst_mt
