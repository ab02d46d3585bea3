// A vector for each word of a sentence that knows its neighbours: embeddings, then convolutions.
#pragma once

#include "parameters.h"
#include "vocabulary.h"

namespace fst_mt {

// The embedding rows whose sum stands for a word: its own, its classes', its ending's.
// Built by fst_mt.models.word_features.
struct WordFeatures {
  Vocabulary words;
  Array<int32_t> rows;  // `count` for each word, then for the unknown word; -1 is none
  size_t count;

  std::span<const int32_t> of(int32_t word) const {
    size_t index = word < 0 ? words.size() : word;
    return rows.slice(index * count, (index + 1) * count);
  }
};

struct Convolution {
  size_t window, inputs, outputs;  // the window is odd
  Array<float> weights;            // window * inputs rows, and one for the bias
};

// Rows 0 and 1 of the embeddings mark the two ends of the sentence.
struct Encoder {
  Array<float> embeddings;
  std::vector<Convolution> layers;  // with rectifiers between them

  // `sizes` is the embeddings' width, then each layer's window and width.
  Encoder(const std::vector<size_t>& sizes, const std::vector<Array<float>>& weights);
  size_t width() const { return layers.back().outputs; }
};

// One sentence going through an encoder.
class Encoding {
 public:
  explicit Encoding(const Encoder& encoder)
      : encoder_(encoder), values_(encoder.layers.size() + 1) {}

  void clear();
  // Add the next word. `extra_row` is its tag's, or -1.
  void add_word(std::span<const int32_t> rows, int32_t extra_row = -1);
  void compute();

  // Positions -1 and `length` are the two ends.
  const float* operator[](int32_t position) const {
    return values_.back().data() + (position + 1) * encoder_.width();
  }

 private:
  friend class EncoderTrainer;

  const Encoder& encoder_;
  int32_t length_ = 0;
  std::vector<std::pair<int32_t, int32_t>> inputs_;  // position, row
  std::vector<std::vector<float>> values_;           // each layer's input, zero-padded; the output
};

class EncoderTrainer {
 public:
  EncoderTrainer(size_t rows, const std::vector<size_t>& sizes, Random& random);

  std::vector<Array<float>> weights() const;

  // Encode a sentence, less some of its input rows, and clear the gradient.
  const Encoding& forward(const WordFeatures& features, std::span<const int32_t> words,
                          std::span<const int32_t> extra_rows, float dropout);
  float* gradient(int32_t position) { return gradient_.data() + (position + 1) * encoder_.width(); }
  void backward(float rate);

 private:
  // Dense weights change once for several sentences: that costs more than one sentence's gradient.
  static constexpr int32_t kBatch = 16;
  void update_layers(float rate);

  Random& random_;
  std::vector<Parameters> parameters_;  // the embeddings, then each layer
  Encoder encoder_;
  Encoding encoding_;
  std::vector<std::vector<float>> transposed_, weight_gradients_;
  std::vector<float> gradient_, below_;
  int32_t pending_ = 0;
};

}  // namespace fst_mt
