#include "networks/matrix.h"

// One binary, with a second copy of each loop for processors that have AVX2.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif
#define UNROLLED _Pragma("GCC unroll 8")

namespace fst_mt {
namespace {

constexpr size_t kWidth = 8, kVectors = kLanes / kWidth;
typedef float Vector __attribute__((vector_size(kWidth * sizeof(float)), aligned(4), may_alias));

[[gnu::always_inline]] inline Vector* vectors(float* data) {
  return reinterpret_cast<Vector*>(data);
}
[[gnu::always_inline]] inline const Vector* vectors(const float* data) {
  return reinterpret_cast<const Vector*>(data);
}

[[gnu::always_inline]] inline float total(const Vector* sums) {
  Vector sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  return ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
}

// A block of the product that fits into registers.
template <size_t kRows, size_t kColumns = 2>
[[gnu::always_inline]] inline void add_block(Strided<float> c, Strided<const float> a,
                                             Strided<const float> b, size_t inner) {
  Vector sums[kRows][kColumns] = {};
  for (size_t k = 0; k < inner; ++k) {
    const Vector* right = vectors(b.data + k * b.row_step);
    UNROLLED for (size_t row = 0; row < kRows; ++row) {
      float left = a.data[row * a.row_step + k * a.column_step];
      UNROLLED for (size_t at = 0; at < kColumns; ++at) sums[row][at] += left * right[at];
    }
  }
  UNROLLED for (size_t row = 0; row < kRows; ++row) {
    UNROLLED for (size_t at = 0; at < kColumns; ++at) {
      vectors(c.data + row * c.row_step)[at] += sums[row][at];
    }
  }
}

[[gnu::always_inline]] inline void add_rows(Vector* sums, std::span<const float* const> rows,
                                            size_t column) {
  for (const float* row : rows) {
    UNROLLED for (size_t at = 0; at < kVectors; ++at) sums[at] += vectors(row + column)[at];
  }
}

}  // namespace

VECTORISED void add_product(Strided<float> c, Strided<const float> a, Strided<const float> b,
                            size_t rows, size_t inner, size_t columns) noexcept {
  // A panel of b stays in the cache while all rows pass it.
  for (size_t column = 0; column < columns; column += 2 * kWidth) {
    for (size_t row = 0; row < rows;) {
      Strided<float> out{c.data + row * c.row_step + column, c.row_step};
      Strided<const float> left{a.data + row * a.row_step, a.row_step, a.column_step};
      Strided<const float> right{b.data + column, b.row_step};
      // Blocks of even height: one of few rows would leave the multipliers waiting.
      size_t left_over = rows - row, blocks = (left_over + 5) / 6;
      size_t height = (left_over + blocks - 1) / blocks;
      if (height == 6)
        add_block<6>(out, left, right, inner);
      else if (height == 5)
        add_block<5>(out, left, right, inner);
      else if (height == 4)
        add_block<4>(out, left, right, inner);
      else if (height == 3)
        add_block<3>(out, left, right, inner);
      else if (height == 2)
        add_block<2>(out, left, right, inner);
      else
        add_block<1>(out, left, right, inner);
      row += height;
    }
  }
}

VECTORISED void add_scaled(float* out, float scale, const float* in, size_t size) noexcept {
  for (size_t at = 0; at < size / kWidth; ++at) vectors(out)[at] += scale * vectors(in)[at];
}

VECTORISED float dot(const float* a, const float* b, size_t size) noexcept {
  Vector sums[kVectors] = {};
  for (size_t column = 0; column < size; column += kLanes) {
    UNROLLED for (size_t at = 0; at < kVectors; ++at) {
      sums[at] += vectors(a + column)[at] * vectors(b + column)[at];
    }
  }
  return total(sums);
}

VECTORISED void sum_rows(float* out, std::span<const float* const> rows, size_t size) noexcept {
  for (size_t column = 0; column < size; column += kLanes) {
    Vector sums[kVectors] = {};
    add_rows(sums, rows, column);
    UNROLLED for (size_t at = 0; at < kVectors; ++at) vectors(out + column)[at] = sums[at];
  }
}

VECTORISED float rectified_dot(const float* weights, std::span<const float* const> rows,
                               size_t size) noexcept {
  Vector sums[kVectors] = {}, zero = {};
  for (size_t column = 0; column < size; column += kLanes) {
    Vector hidden[kVectors] = {};
    add_rows(hidden, rows, column);
    UNROLLED for (size_t at = 0; at < kVectors; ++at) {
      sums[at] += vectors(weights + column)[at] * (hidden[at] > zero ? hidden[at] : zero);
    }
  }
  return total(sums);
}

}  // namespace fst_mt
