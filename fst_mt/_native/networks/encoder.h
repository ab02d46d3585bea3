// A vector for each word of a sentence that knows its neighbours: embeddings, then convolutions.
#pragma once

#include <vector>

#include "containers/vocabulary.h"
#include "networks/matrix.h"

namespace fst_mt {

// The embedding rows whose sum stands for a word: its own, its classes', its ending's.
// Built by fst_mt.models.network.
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

constexpr float kFade = 0.95f;

// A quarter of a hidden layer's channels carry their highest value on to the right, fading as they
// go, and a quarter to the left. So a word hears of a negation or a question at the far end.
template <class Carry>
void each_carry(size_t positions, size_t width, Carry carry, bool is_reversed = false) {
  for (size_t count = 1; count < positions; ++count) {
    size_t step = is_reversed ? positions - count : count;
    size_t right = step * width, left = (positions - 1 - step) * width + width / 4;
    for (size_t at = 0; at < width / 4; ++at) carry(right - width + at, right + at);
    for (size_t at = 0; at < width / 4; ++at) carry(left + width + at, left + at);
  }
}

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

}  // namespace fst_mt
