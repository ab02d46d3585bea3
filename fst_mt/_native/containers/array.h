// A read-only array that keeps its memory alive, be it a NumPy array, a mapped file or a vector.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

namespace fst_mt {

// A stored table contradicts itself. Python sees a ModelError.
struct DamagedTable : std::runtime_error {
  DamagedTable() : std::runtime_error("a table of the model is damaged") {}
};

// Indices come from files that are never read whole, so every access is checked.
template <class T>
class Array {
 public:
  Array() = default;
  Array(const T* data, size_t size, std::shared_ptr<const void> owner)
      : data_(data), size_(size), owner_(std::move(owner)) {}
  Array(std::vector<T>&& values) {
    auto owned = std::make_shared<const std::vector<T>>(std::move(values));
    *this = Array(owned->data(), owned->size(), owned);
  }

  const T& operator[](size_t index) const {
    if (index >= size_) [[unlikely]]
      throw DamagedTable();
    return data_[index];
  }
  std::span<const T> slice(size_t begin, size_t end) const {
    if (begin > end || end > size_) [[unlikely]]
      throw DamagedTable();
    return {data_ + begin, end - begin};
  }
  // The same bytes as another type: records are stored as rows of 32-bit numbers.
  template <class Other>
  Array<Other> as() const {
    return {reinterpret_cast<const Other*>(data_), size_ * sizeof(T) / sizeof(Other), owner_};
  }

  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

 private:
  const T* data_ = nullptr;
  size_t size_ = 0;
  std::shared_ptr<const void> owner_;
};

// Rows of different lengths: row i is values[offsets[i]:offsets[i + 1]].
template <class T>
struct Ragged {
  Array<T> values;
  Array<int64_t> offsets;

  std::span<const T> operator[](size_t row) const {
    return values.slice(offsets[row], offsets[row + 1]);
  }
  size_t size() const { return offsets.empty() ? 0 : offsets.size() - 1; }
};

}  // namespace fst_mt
