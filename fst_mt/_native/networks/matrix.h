// Dense float arithmetic for small neural networks. Row lengths are multiples of kLanes.
#pragma once

#include <cstddef>
#include <span>

namespace fst_mt {

constexpr size_t kLanes = 32;

// A matrix inside an array. Rows may overlap, which makes a convolution a product.
template <class Float>
struct Strided {
  Float* data;
  size_t row_step, column_step = 1;
};

// c += a b, where a is rows x inner and b is inner x columns. Only `a` may have a column step.
void add_product(Strided<float> c, Strided<const float> a, Strided<const float> b, size_t rows,
                 size_t inner, size_t columns) noexcept;

// out += scale * in
void add_scaled(float* out, float scale, const float* in, size_t size) noexcept;

float dot(const float* a, const float* b, size_t size) noexcept;

// out = the sum of `rows`
void sum_rows(float* out, std::span<const float* const> rows, size_t size) noexcept;

// weights . max(0, the sum of `rows`): one output of a hidden layer
float rectified_dot(const float* weights, std::span<const float* const> rows, size_t size) noexcept;

}  // namespace fst_mt
