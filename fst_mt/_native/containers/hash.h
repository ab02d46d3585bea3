// Hash functions. Stored tables depend on them, so they are part of the model format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace fst_mt {

inline uint64_t mix(uint64_t value) {
  value *= 0x9E3779B97F4A7C15ull;
  value ^= value >> 32;
  return value * 0xD6E8FEB86659FD93ull;
}

inline uint64_t combine(uint64_t seed, uint64_t value) { return mix(seed ^ (seed >> 29)) + value; }

inline uint64_t pack(uint32_t high, uint32_t low) { return uint64_t{high} << 32 | low; }

inline uint64_t hash_text(std::string_view text) {
  uint64_t hash = 0xCBF29CE484222325ull;  // FNV-1a
  for (unsigned char byte : text) hash = (hash ^ byte) * 0x100000001B3ull;
  return hash;
}

// Where a key starts probing in a table of any size below 2^32.
inline size_t first_slot(uint64_t key, size_t slots) { return (mix(key) >> 32) * slots >> 32; }

}  // namespace fst_mt
