// Dense float arithmetic for small neural networks. Row lengths are multiples of kLanes.
#pragma once

#include <array>
#include <cstddef>
#include <new>
#include <vector>

namespace fst_mt {

constexpr size_t kLanes = 32;

// 128, 256 or 512: the processor's widest vectors, but no wider than $FST_MT_VECTOR_BITS.
extern const int vector_bits;

// A vector that straddles two cache lines takes twice as long to load.
template <class T>
struct CacheAligned {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  T* allocate(size_t size) { return static_cast<T*>(operator new(size * sizeof(T), kLine)); }
  void deallocate(T* data, size_t) { operator delete(data, kLine); }
  bool operator==(const CacheAligned&) const = default;
};
using AlignedFloats = std::vector<float, CacheAligned<float>>;

// A matrix inside an array. With a row step of 0, all its rows are the same.
struct Strided {
  const float* data;
  size_t row_step, column_step = 1;
};

// c = start + a b, where a is rows x inner and b is inner x columns. `start` may be c, or null for
// zeros. Only `a` may have a column step.
void multiply(float* c, Strided start, Strided a, const float* b, size_t rows, size_t inner,
              size_t columns) noexcept;

// weights . max(0, the sum of `rows`): one output of a hidden layer
float rectified_dot(const float* weights, const std::array<const float*, 4>& rows,
                    size_t size) noexcept;

}  // namespace fst_mt
