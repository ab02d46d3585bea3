// Och, "Minimum Error Rate Training in Statistical Machine Translation".
#pragma once

#include "tuning/nbest_pool.h"

namespace fst_mt {

// The step between `low` and `high` at which weights + step * direction has the best score, and
// that score. It is constant between the steps where some sentence's best translation changes: this
// is the middle of the best such interval, and of equally good ones the nearest to 0.
std::pair<double, double> line_search(const NbestPool& pool, std::span<const double> weights,
                                      std::span<const double> direction, double low, double high);

}  // namespace fst_mt
