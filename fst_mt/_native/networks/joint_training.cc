#include "networks/joint_training.h"

#include <algorithm>

#include "networks/encoder_training.h"

namespace fst_mt {

namespace {

constexpr int32_t kNoiseWords = 8;
constexpr float kAnyNoise = 0.15f;  // the share of noise that is not a translation of the same word

// Noise-contrastive estimation. The noise is what the same source word became elsewhere, so the
// network learns the log ratio to that distribution, and need not evaluate it.
class JointTrainer {
 public:
  JointTrainer(const WordFeatures& features, size_t rows, const std::vector<size_t>& sizes,
               const JointCorpus& corpus, uint64_t seed)
      : features_(features),
        corpus_(corpus),
        width_(sizes.back()),
        random_(seed),
        encoder_(rows, sizes, random_),
        histories_(corpus.class_rows.size() * JointModel::kHistory, width_, 0.05f, random_),
        outputs_(corpus.class_rows.size(), width_, 0.05f, random_),
        translations_(features.words.size()),
        hidden_(width_),
        gradient_(width_) {
    for (size_t number = 0; number < corpus.sentences.size(); ++number) {
      for (auto [source, row] : events_of(number)) {
        translations_.at(corpus.sentences[number][source]).push_back(row);
        all_.push_back(row);
      }
    }
  }

  void learn(int32_t number, float rate, float dropout) {
    std::span<const int32_t> words = corpus_.sentences[number];
    const Encoding& encoding = encoder_.forward(features_, words, {}, dropout);
    JointModel::History history{};
    for (auto [source, row] : events_of(number)) {
      inputs_.clear();
      vectors_.assign(1, encoding[source]);
      for (size_t back = 0; back < JointModel::kHistory; ++back) {
        for (int32_t input : {history[back], corpus_.class_rows[history[back]]}) {
          if (random_.uniform() < dropout) continue;
          inputs_.push_back(input * JointModel::kHistory + back);
          vectors_.push_back(histories_[inputs_.back()]);
        }
      }
      contrast(row, translations_[words[source]], rate);
      float square = dot(gradient_.data(), gradient_.data(), width_);
      for (int32_t input : inputs_) histories_.climb(input, gradient_.data(), square, 1, rate);
      add_scaled(encoder_.gradient(source), 1, gradient_.data(), width_);
      JointModel::push(history, row);
    }
    encoder_.backward(rate);
  }

  // With each class's vector added to those of its words.
  std::vector<Array<float>> weights() {
    auto arrays = encoder_.weights();
    for (auto [table, count] :
         {std::pair(&histories_, JointModel::kHistory), std::pair(&outputs_, size_t{1})}) {
      size_t size = count * width_;
      std::vector<float> sums(corpus_.class_rows.size() * size);
      for (size_t row = 0; row < corpus_.class_rows.size(); ++row) {
        std::array<const float*, 2> parts{(*table)[row * count],
                                          (*table)[corpus_.class_rows[row] * count]};
        sum_rows(&sums[row * size], parts, size);
      }
      arrays.push_back(std::move(sums));
    }
    return arrays;
  }

 private:
  struct Sample {
    int32_t row, noise;
  };

  std::span<const Event> events_of(size_t number) const {
    std::span<const int32_t> values = corpus_.events[number];
    return {reinterpret_cast<const Event*>(values.data()), values.size() / 2};
  }

  // Update the outputs and set the hidden layer's gradient.
  void contrast(int32_t right, const std::vector<int32_t>& translations, float rate) {
    samples_.assign(1, {right, 0});
    for (int32_t draw = 0; draw < kNoiseWords; ++draw) {
      const auto& pool = random_.uniform() < kAnyNoise ? all_ : translations;
      int32_t row = pool[random_.below(pool.size())];
      auto known = std::ranges::find(samples_, row, &Sample::row);
      if (known == samples_.end())
        samples_.push_back({row, 1});
      else
        ++known->noise;
    }
    sum_rows(hidden_.data(), vectors_, width_);
    for (float& value : hidden_) value = std::max(value, 0.0f);
    float square = dot(hidden_.data(), hidden_.data(), width_);
    std::ranges::fill(gradient_, 0);
    for (auto [row, noise] : samples_) {
      std::array<int32_t, 2> parts{row, corpus_.class_rows[row]};
      float score = dot(outputs_[parts[0]], hidden_.data(), width_) +
                    dot(outputs_[parts[1]], hidden_.data(), width_);
      float is_data = 1 / (1 + kNoiseWords * std::exp(-score));
      float error = (row == right) * (1 - is_data) - noise * is_data;
      if (std::abs(error) < 2e-3f) continue;
      for (int32_t part : parts) add_scaled(gradient_.data(), error, outputs_[part], width_);
      for (int32_t part : parts) outputs_.climb(part, hidden_.data(), square, error, rate);
    }
    for (size_t at = 0; at < width_; ++at) gradient_[at] = hidden_[at] > 0 ? gradient_[at] : 0;
  }

  const WordFeatures& features_;
  const JointCorpus& corpus_;
  size_t width_;
  Random random_;
  EncoderTrainer encoder_;
  Parameters histories_, outputs_;
  std::vector<std::vector<int32_t>> translations_;  // the target rows of each source word's events
  std::vector<int32_t> all_;

  std::vector<float> hidden_, gradient_;
  std::vector<int32_t> inputs_;
  std::vector<const float*> vectors_;
  std::vector<Sample> samples_;
};

}  // namespace

std::vector<Array<float>> train_joint_model(const WordFeatures& features, size_t rows,
                                            const std::vector<size_t>& sizes,
                                            const JointCorpus& corpus, const Schedule& schedule) {
  JointTrainer trainer(features, rows, sizes, corpus, schedule.seed);
  schedule.run(corpus.sentences.size(),
               [&](int32_t number, float rate) { trainer.learn(number, rate, schedule.dropout); });
  return trainer.weights();
}

}  // namespace fst_mt
