#include "networks/matrix.h"

#include <algorithm>
#include <cstdlib>

#include "networks/block.h"

namespace fst_mt {
namespace {

int widest_vectors() {
#ifdef __x86_64__
  __builtin_cpu_init();
  const char* given = std::getenv("FST_MT_VECTOR_BITS");
  int limit = given && *given ? std::atoi(given) : 512;
  if (limit >= 512 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
    return 512;
  if (limit >= 256 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 256;
#endif
  return 128;
}

// A part of the product that fits into registers: `height` <= kRows rows of kBlocks blocks.
template <class Block, size_t kRows, size_t kBlocks>
void multiply_tile(float* c, Strided start, Strided a, const float* b, size_t height, size_t inner,
                   size_t columns) {
  if constexpr (kRows > 1) {
    if (height < kRows)
      return multiply_tile<Block, kRows - 1, kBlocks>(c, start, a, b, height, inner, columns);
  }
  auto each = [](auto step) {
    FST_MT_UNROLLED for (size_t row = 0; row < kRows; ++row) {
      FST_MT_UNROLLED for (size_t at = 0; at < kBlocks; ++at) step(row, at);
    }
  };
  Block sums[kRows][kBlocks];
  for (const float* end = b + inner * columns; b != end; b += columns, a.data += a.column_step) {
    each([&](size_t row, size_t at) {
      sums[row][at] += a.data[row * a.row_step] * Block::load(b + at * kLanes);
    });
  }
  if (start.data) {
    each([&](size_t row, size_t at) {
      sums[row][at] += Block::load(start.data + row * start.row_step + at * kLanes);
    });
  }
  each([&](size_t row, size_t at) { sums[row][at].store(c + row * columns + at * kLanes); });
}

// The kBlocks blocks of each row that begin at `column`.
template <class Block, size_t kBlocks>
void multiply_panel(float* c, Strided start, Strided a, const float* b, size_t rows, size_t inner,
                    size_t columns, size_t column) {
  constexpr size_t kRows = std::min<size_t>(Block::kResident / kBlocks, 8);
  // Tiles of even height: one of few rows would leave the multipliers waiting.
  uint32_t tiles = (rows + kRows - 1) / kRows, least = uint32_t(rows) / tiles;
  for (size_t tile = 0, row = 0, taller = rows - least * tiles; tile < tiles; ++tile) {
    size_t height = least + (tile < taller);
    multiply_tile<Block, kRows, kBlocks>(
        c + row * columns + column,
        {start.data ? start.data + row * start.row_step + column : nullptr, start.row_step},
        {a.data + row * a.row_step, a.row_step, a.column_step}, b + column, height, inner, columns);
    row += height;
  }
}

}  // namespace

const int vector_bits = widest_vectors();

void multiply(float* c, Strided start, Strided a, const float* b, size_t rows, size_t inner,
              size_t columns) noexcept {
  if (rows == 0) return;
  vectorised([=]<class Block>() {
    size_t column = 0;
    if constexpr (Block::kResident >= 12) {
      for (; column + 2 * kLanes <= columns; column += 2 * kLanes)
        multiply_panel<Block, 2>(c, start, a, b, rows, inner, columns, column);
    }
    for (; column < columns; column += kLanes)
      multiply_panel<Block, 1>(c, start, a, b, rows, inner, columns, column);
  });
}

float rectified_dot(const float* weights, const std::array<const float*, 4>& rows,
                    size_t size) noexcept {
  return vectorised([&]<class Block>() {
    Block sum;
    for (size_t at = 0; at < size; at += kLanes) {
      Block hidden = (Block::load(rows[0] + at) + Block::load(rows[1] + at)) +
                     (Block::load(rows[2] + at) + Block::load(rows[3] + at));
      sum += Block::load(weights + at) * hidden.rectified();
    }
    return sum.total();
  });
}

}  // namespace fst_mt
