// A vector for each word of a sentence that knows its neighbours: embeddings, then convolutions.
#pragma once

#include <algorithm>
#include <optional>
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

// Sentences going through an encoder together. Positions -1 and `length` are the two ends of the
// first, and each further sentence has the positions that follow.
class Encoding {
 public:
  explicit Encoding(const Encoder& encoder)
      : encoder_(encoder), values_(encoder.layers.size() + 1), windows_(encoder.layers.size()) {
    clear();
  }

  void clear();
  // Add the next word, and return its position. `extra_row` is its tag's, or -1.
  int32_t add_word(std::span<const int32_t> rows, int32_t extra_row = -1);
  // Returns the position of the new sentence's first word.
  int32_t add_sentence();
  // Given a position, only that one's vector is of use afterwards.
  void compute(std::optional<int32_t> only = {});

  const float* operator[](int32_t position) const {
    return values_.back().data() + (position + 1) * encoder_.width();
  }

 private:
  friend class EncoderTrainer;

  // A quarter of a hidden layer's channels carry their highest value on to the right, fading as
  // they go, and a quarter to the left. So a word hears of a negation or a question at the far end.
  static constexpr float kFade = 0.95f;

  // Call carry(from, to) with the offsets of each such quarter and of the one that it goes on to.
  template <class Carry>
  void each_carry(size_t width, Carry carry, bool is_reversed = false) const {
    for (auto [begin, end] : sentences_) {
      for (size_t count = 1; count < end - begin; ++count) {
        size_t step = is_reversed ? end - begin - count : count;
        size_t right = (begin + step) * width, left = (end - 1 - step) * width + width / 4;
        carry(right - width, right);
        carry(left + width, left);
      }
    }
  }

  // Call visit(offset in the windows, offset in the input, size) with the part of each window that
  // is inside its sentence.
  template <class Visit>
  void each_window(const Convolution& layer, Visit visit) const {
    size_t reach = layer.window / 2, width = layer.inputs;
    for (auto [begin, end] : sentences_) {
      for (size_t line = begin; line < end; ++line) {
        size_t first = line - std::min(reach, line - begin), last = std::min(line + reach, end - 1);
        visit((line * layer.window + reach + first - line) * width, first * width,
              (last + 1 - first) * width);
      }
    }
  }

  size_t lines() const { return sentences_.back().second; }
  // What a layer's weights multiply.
  const float* windows(size_t layer) const {
    return (encoder_.layers[layer].window == 1 ? values_ : windows_)[layer].data();
  }

  // Each matrix has a line for each position, so line 0 is position -1.
  const Encoder& encoder_;
  std::vector<std::pair<size_t, size_t>> sentences_;  // the lines of each, with its two ends
  std::vector<std::pair<int32_t, int32_t>> inputs_;   // line, row of the embeddings
  std::vector<AlignedFloats> values_;                 // each layer's input, then the output
  std::vector<AlignedFloats> windows_;  // each line of a layer's input between its neighbours
};

}  // namespace fst_mt
