// Arithmetic on kLanes floats at once, in the widest vectors that the processor has.
//
//   vectorised([&]<class Block>() { (Block::load(a) + 2 * Block::load(b)).store(out); });
//
// The lambda, with all that it calls inline, is compiled once for each width.
#pragma once

#include <cstdint>

#include "networks/matrix.h"

#define FST_MT_UNROLLED _Pragma("GCC unroll 16")
// Before a loop none of whose rounds reads what another writes.
#ifdef __clang__
#define FST_MT_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define FST_MT_INDEPENDENT _Pragma("GCC ivdep")
#endif

namespace fst_mt {

template <size_t kWidth>
struct Register {
  typedef float Floats __attribute__((vector_size(4 * kWidth), aligned(4), may_alias));
  typedef int32_t Bits __attribute__((vector_size(4 * kWidth)));

  static float total(const auto& values) {
    if constexpr (kWidth == 4) {
      return (values[0] + values[2]) + (values[1] + values[3]);
    } else {
      using Half = Register<kWidth / 2>;
      auto* halves = reinterpret_cast<const typename Half::Floats*>(&values);
      return Half::total(halves[0] + halves[1]);
    }
  }
};

// For a processor with `kRegisters` vectors of `kWidth` floats.
template <size_t kWidth, size_t kRegisters>
class BlockOf {
  using Floats = typename Register<kWidth>::Floats;
  using Bits = typename Register<kWidth>::Bits;
  static constexpr size_t kParts = kLanes / kWidth;

 public:
  // How many blocks can stay in registers while others are added to them.
  static constexpr size_t kResident = kRegisters * 3 / 4 / kParts;

  BlockOf() {
    each([&](size_t at) { parts_[at] = Floats{}; });
  }
  static BlockOf load(const float* data) {
    BlockOf block;
    each([&](size_t at) { block.parts_[at] = reinterpret_cast<const Floats*>(data)[at]; });
    return block;
  }
  void store(float* data) const {
    each([&](size_t at) { reinterpret_cast<Floats*>(data)[at] = parts_[at]; });
  }
  void add_to(float* data) const { (load(data) + *this).store(data); }

  friend BlockOf operator+(const BlockOf& a, const BlockOf& b) {
    BlockOf sum;
    each([&](size_t at) { sum.parts_[at] = a.parts_[at] + b.parts_[at]; });
    return sum;
  }
  friend BlockOf operator*(const BlockOf& a, const BlockOf& b) {
    BlockOf product;
    each([&](size_t at) { product.parts_[at] = a.parts_[at] * b.parts_[at]; });
    return product;
  }
  // A number is never made into a block of its own: GCC would fill that one float at a time.
  friend BlockOf operator*(float scale, const BlockOf& block) {
    BlockOf product;
    each([&](size_t at) { product.parts_[at] = scale * block.parts_[at]; });
    return product;
  }
  friend BlockOf operator-(const BlockOf& block, float number) {
    BlockOf difference;
    each([&](size_t at) { difference.parts_[at] = block.parts_[at] - number; });
    return difference;
  }
  void operator+=(const BlockOf& other) {
    each([&](size_t at) { parts_[at] += other.parts_[at]; });
  }

  // 0 wherever `gate` is not above 0.
  BlockOf gated(const BlockOf& gate) const {
    BlockOf kept;
    each([&](size_t at) { kept.parts_[at] = gate.parts_[at] > 0 ? parts_[at] : Floats{}; });
    return kept;
  }
  BlockOf rectified() const { return gated(*this); }

  // Within 4e-6 of the true value, relatively. Arguments are held to [-30, 30], so that no result
  // or square of one is denormal or infinite.
  BlockOf exp() const {
    constexpr float kLimit = 30, kRounder = 0x1.8p23f;  // adding it leaves a whole number's bits
    BlockOf powers;
    each([&](size_t at) {
      Floats x = parts_[at] > -kLimit ? parts_[at] : Floats{} - kLimit;
      x = x < kLimit ? x : Floats{} + kLimit;
      Floats whole = x * 1.44269504f + kRounder;
      x -= (whole - kRounder) * 0.69314718f;
      Floats rest = 1 + x * (1 + x * (0.5f + x * (1.f / 6 + x * (1.f / 24 + x * (1.f / 120)))));
      powers.parts_[at] = rest * (Floats)((((Bits)whole + 127) & 255) << 23);
    });
    return powers;
  }

  float total() const {
    Floats sum = parts_[0];
    FST_MT_UNROLLED for (size_t at = 1; at < kParts; ++at) sum += parts_[at];
    return Register<kWidth>::total(sum);
  }

 private:
  template <class Step>
  [[gnu::always_inline]] static void each(Step step) {
    FST_MT_UNROLLED for (size_t at = 0; at < kParts; ++at) step(at);
  }

  Floats parts_[kParts];
};

// out += scale * in
template <class Block>
void add_scaled(float* out, float scale, const float* in, size_t size) {
  for (size_t at = 0; at < size; at += kLanes) (scale * Block::load(in + at)).add_to(out + at);
}

template <class Block>
float dot(const float* a, const float* b, size_t size) {
  Block sum;
  for (size_t at = 0; at < size; at += kLanes) sum += Block::load(a + at) * Block::load(b + at);
  return sum.total();
}

#ifdef __x86_64__

template <class Work>
[[gnu::flatten, gnu::target("avx512f,avx512vl,avx512dq,avx2,fma")]] auto with_avx512(Work& work) {
  return work.template operator()<BlockOf<16, 32>>();
}
template <class Work>
[[gnu::flatten, gnu::target("avx2,fma")]] auto with_avx2(Work& work) {
  return work.template operator()<BlockOf<8, 16>>();
}
constexpr size_t kPlainRegisters = 16;
#else
constexpr size_t kPlainRegisters = 32;
#endif

template <class Work>
[[gnu::flatten, gnu::noinline]] auto with_plain_vectors(Work& work) {
  return work.template operator()<BlockOf<4, kPlainRegisters>>();
}

template <class Work>
auto vectorised(Work work) {
#ifdef __x86_64__
  if (vector_bits == 512) return with_avx512(work);
  if (vector_bits == 256) return with_avx2(work);
#endif
  return with_plain_vectors(work);
}

}  // namespace fst_mt
