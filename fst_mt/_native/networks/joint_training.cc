#include "networks/joint_training.h"

#include <algorithm>
#include <utility>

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
        draws_(corpus.class_rows.size()),
        hidden_(width_),
        gradient_(width_) {
    for (size_t number = 0; number < corpus.sentences.size(); ++number) {
      for (auto [source, row] : events_of(number)) {
        translations_.at(corpus.sentences[number][source]).push_back(row);
        all_.push_back(row);
      }
    }
  }

  void learn(std::span<const int32_t> group, float rate, float dropout) {
    examples_.clear();
    for (int32_t number : group) draw_examples(number, dropout);
    const Encoding& encoding = encoder_.forward(dropout);
    vectorised([&]<class Block>() {
      // The tables are far larger than the cache, so an example's rows are sent for ahead of time.
      for (size_t at = 0; at <= examples_.size(); ++at) {
        if (at < examples_.size()) prepare(examples_[at]);
        if (at > 0) contrast<Block>(examples_[at - 1], encoding, rate);
      }
    });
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
        const float *own = (*table)[row * count], *shared = (*table)[class_of(row) * count];
        std::transform(own, own + size, shared, &sums[row * size], std::plus());
      }
      arrays.push_back(std::move(sums));
    }
    return arrays;
  }

 private:
  // An event, and the words that it is to be told from.
  struct Example {
    int32_t position;
    size_t input_count = 0, sample_count = 0;
    std::array<int32_t, 2 * JointModel::kHistory> inputs;  // rows of the histories
    std::array<const int32_t*, kNoiseWords> noise;
    // Distinct rows of the outputs, the right one first, and how often each is in the noise.
    std::array<int32_t, kNoiseWords + 1> samples, draws;
  };

  int32_t class_of(int32_t row) const { return corpus_.class_rows[row]; }

  std::span<const Event> events_of(size_t number) const {
    std::span<const int32_t> values = corpus_.events[number];
    return {reinterpret_cast<const Event*>(values.data()), values.size() / 2};
  }

  void draw_examples(int32_t number, float dropout) {
    std::span<const int32_t> words = corpus_.sentences[number];
    int32_t origin = encoder_.add(features_, words, {});
    JointModel::History history{};
    for (auto [source, row] : events_of(number)) {
      Example& example = examples_.emplace_back();
      example.position = origin + source;
      example.samples[0] = row;
      for (size_t back = 0; back < JointModel::kHistory; ++back) {
        for (int32_t input : {history[back], class_of(history[back])}) {
          example.inputs[example.input_count] = input * JointModel::kHistory + back;
          example.input_count += !random_.chance(dropout);
        }
      }
      const std::span<const int32_t> pools[] = {translations_[words[source]], all_};
      for (const int32_t*& noise : example.noise) {
        std::span<const int32_t> pool = pools[random_.chance(kAnyNoise)];
        noise = &pool[random_.below(pool.size())];
        __builtin_prefetch(noise, 0, 2);
      }
      JointModel::push(history, row);
    }
  }

  void prepare(Example& example) {
    size_t count = 1;
    for (const int32_t* noise : example.noise) {
      example.samples[count] = *noise;
      count += (draws_[*noise]++ == 0) & (*noise != example.samples[0]);
    }
    example.sample_count = count;
    for (size_t at = 0; at < count; ++at) {
      example.draws[at] = std::exchange(draws_[example.samples[at]], 0);
      outputs_.prefetch(example.samples[at]);
    }
    for (size_t at = 0; at < example.input_count; ++at) histories_.prefetch(example.inputs[at]);
  }

  // Update the outputs and the histories, and add to the encoder's gradient.
  template <class Block>
  void contrast(const Example& example, const Encoding& encoding, float rate) {
    const size_t width = width_;
    std::span<const int32_t> inputs(example.inputs.data(), example.input_count);
    const float *source = encoding[example.position], *histories = histories_[0];
    float *hidden = hidden_.data(), *gradient = gradient_.data();
    for (size_t at = 0; at < width; at += kLanes) {
      Block sum = Block::load(source + at);
      for (size_t input : inputs) sum += Block::load(histories + input * width + at);
      sum.rectified().store(hidden + at);
      Block().store(gradient + at);
    }
    float square = dot<Block>(hidden, hidden, width) / width;

    alignas(64) float odds[kLanes] = {};  // that a sample is noise, were there but one draw
    for (size_t sample = 0; sample < example.sample_count; ++sample) {
      int32_t row = example.samples[sample];
      const float *own = outputs_[row], *shared = outputs_[class_of(row)];
      Block score;
      for (size_t at = 0; at < width; at += kLanes)
        score += (Block::load(own + at) + Block::load(shared + at)) * Block::load(hidden + at);
      odds[sample] = -score.total();
    }
    Block::load(odds).exp().store(odds);

    for (size_t sample = 0; sample < example.sample_count; ++sample) {
      float is_data = 1 / (1 + kNoiseWords * odds[sample]);
      float error = (sample == 0) * (1 - is_data) - example.draws[sample] * is_data;
      if (std::abs(error) < 2e-3f) continue;
      for (int32_t row : {example.samples[sample], class_of(example.samples[sample])}) {
        float step = outputs_.step(row, square, error, rate), *output = outputs_[row];
        for (size_t at = 0; at < width; at += kLanes) {
          Block weights = Block::load(output + at);
          (error * weights).add_to(gradient + at);
          (step * Block::load(hidden + at) + weights).store(output + at);
        }
      }
    }

    for (size_t at = 0; at < width; at += kLanes)
      Block::load(gradient + at).gated(Block::load(hidden + at)).store(gradient + at);
    square = dot<Block>(gradient, gradient, width) / width;
    for (int32_t input : inputs)
      add_scaled<Block>(histories_[input], histories_.step(input, square, 1, rate), gradient,
                        width);
    add_scaled<Block>(encoder_.gradient(example.position), 1, gradient, width);
  }

  const WordFeatures& features_;
  const JointCorpus& corpus_;
  size_t width_;
  Random random_;
  EncoderTrainer encoder_;
  Parameters histories_, outputs_;
  std::vector<std::vector<int32_t>> translations_;  // the target rows of each source word's events
  std::vector<int32_t> all_;

  std::vector<Example> examples_;  // of the group
  std::vector<uint8_t> draws_;     // by row: 0, except within `prepare`
  AlignedFloats hidden_, gradient_;
};

}  // namespace

std::vector<Array<float>> train_joint_model(const WordFeatures& features, size_t rows,
                                            const std::vector<size_t>& sizes,
                                            const JointCorpus& corpus, const Schedule& schedule) {
  JointTrainer trainer(features, rows, sizes, corpus, schedule.seed);
  schedule.run(corpus.sentences.size(), [&](std::span<const int32_t> group, float rate) {
    trainer.learn(group, rate, schedule.dropout);
  });
  return trainer.weights();
}

}  // namespace fst_mt
