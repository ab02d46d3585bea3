// What every binding file needs: conversions between Python and the core's containers.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "containers/array.h"

namespace nb = nanobind;

namespace fst_mt {
using ReleaseGil = nb::call_guard<nb::gil_scoped_release>;
}

namespace nanobind::detail {

// A NumPy array of any shape is an Array of its elements, without a copy in either direction.
template <class T>
struct type_caster<fst_mt::Array<T>> {
  using Input = ndarray<const T, c_contig, device::cpu>;
  using Output = ndarray<numpy, const T, ndim<1>>;
  NB_TYPE_CASTER(fst_mt::Array<T>, const_name("numpy.ndarray"))

  bool from_python(handle source, uint32_t flags, cleanup_list* cleanup) noexcept {
    make_caster<Input> caster;
    if (!caster.from_python(source, flags, cleanup)) return false;
    auto owner = std::make_shared<Input>(caster.value);
    value = Value(owner->data(), owner->size(), owner);
    return true;
  }

  static handle from_cpp(const Value& array, rv_policy, cleanup_list* cleanup) noexcept {
    capsule owner(new Value(array), [](void* held) noexcept { delete static_cast<Value*>(held); });
    return make_caster<Output>::from_cpp(Output(array.begin(), {array.size()}, owner),
                                         rv_policy::reference, cleanup);
  }
};

// A Ragged comes from any object with `values` and `offsets`, such as fst_mt.text.Ragged.
template <class T>
struct type_caster<fst_mt::Ragged<T>> {
  NB_TYPE_CASTER(fst_mt::Ragged<T>, const_name("Ragged"))

  bool from_python(handle source, uint32_t, cleanup_list*) noexcept {
    return try_cast(getattr(source, "values", none()), value.values) &&
           try_cast(getattr(source, "offsets", none()), value.offsets);
  }
};

}  // namespace nanobind::detail
