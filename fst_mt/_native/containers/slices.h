// Many slices values[begins[i]:ends[i]] of one array at once.
#pragma once

#include "containers/array.h"

namespace fst_mt {

// The slices, one after another.
Array<int32_t> join_slices(Array<int32_t> values, Array<int64_t> begins, Array<int64_t> ends);

// 64 bits for each slice, which stand for its content where that cannot be kept at hand.
Array<uint64_t> hash_slices(Array<int32_t> values, Array<int64_t> begins, Array<int64_t> ends);

// Each key's number, counting distinct keys as they first appear; and where each first appears.
std::pair<Array<int32_t>, Array<int64_t>> number_keys(Array<uint64_t> keys);

}  // namespace fst_mt
