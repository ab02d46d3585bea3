#include "alignment/hmm_pair.h"

#include <algorithm>
#include <cmath>

#include "alignment/trellis.h"

namespace fst_mt {

static_assert(kJumpMargin >= PaddedRows::kVector);

// Whatever comes in twos is for the source and the target, or the direction that is given it.
struct HmmPair::Workspace {
  struct Cell {
    uint32_t source, target;
  };

  uint64_t key(size_t level, Cell cell) const {
    return pack(forms[0][level][cell.source], forms[1][level][cell.target]);
  }

  // Puts the cells that pass first in `cells`, without a branch to mispredict.
  template <class Test>
  std::span<Cell> select(Test passes) {
    const uint32_t sources = forms[0][0].size(), targets = forms[1][0].size();
    cells.resize(std::max(cells.size(), size_t{sources} * targets));
    Cell* end = cells.data();
    for (uint32_t source = 0; source < sources; ++source)
      for (uint32_t target = 0; target < targets; ++target) {
        *end = {source, target};
        end += passes(Cell{source, target});
      }
    return {cells.data(), end};
  }

  float forward(Cell cell) { return trellises[0].posteriors[cell.target][cell.source + 1]; }
  float backward(Cell cell) { return trellises[1].posteriors[cell.source][cell.target + 1]; }

  std::array<Trellis, 2> trellises;
  std::array<std::vector<std::vector<uint32_t>>, 2> forms;  // by level and position
  std::array<std::vector<float>, 2> given, produced;        // at one level
  std::vector<Cell> cells;
  std::vector<size_t> centers;
};

HmmPair::HmmPair(Array<int32_t> forms, size_t levels, Array<uint64_t> keys, Array<float> counts,
                 HmmDirection forward, HmmDirection backward)
    : forms_(forms),
      levels_(levels),
      slots_(3 * keys.size() + 1),
      filter_(keys.size() / 2 + 1),
      directions_{forward, backward} {
  if (!levels) throw DamagedTable();
  for (size_t at = 0; at < keys.size(); ++at) {
    Slot& slot = slots_[probe(keys[at])];
    slot = {keys[at], slot.count + counts[at]};
    size_t bit = filter_bit(keys[at]);
    filter_[bit / 64] |= uint64_t{1} << bit % 64;
  }
}

inline size_t HmmPair::probe(uint64_t key) const {
  size_t slot = first_slot(key, slots_.size());
  while (slots_[slot].key != key && slots_[slot].key != Tally::kNoKey)
    if (++slot == slots_.size()) slot = 0;
  return slot;
}

inline size_t HmmPair::filter_bit(uint64_t key) const {
  return (key * 0x9E3779B97F4A7C15ull >> 32) * filter_.size() >> 26;
}

// One look-up serves both directions.
void HmmPair::emit(const std::array<Words, 2>& sides, Workspace& work) const {
  using Cell = Workspace::Cell;
  auto gather = [](auto& out, const auto& table, Words words, size_t columns, size_t column) {
    out.resize(words.size());
    for (size_t at = 0; at < words.size(); ++at) out[at] = table[words[at] * columns + column];
  };
  auto gather_weights = [&](size_t column) {
    for (size_t way : {0, 1}) {
      gather(work.given[way], directions_[way].given, sides[way], levels_ + 1, column);
      gather(work.produced[way], directions_[way].produced, sides[1 - way], levels_ + 1, column);
    }
  };
  gather_weights(0);
  for (size_t way : {0, 1}) {
    work.forms[way].resize(levels_);
    for (size_t level = 0; level < levels_; ++level)
      gather(work.forms[way][level], forms_, sides[way], levels_, level);
    Trellis& trellis = work.trellises[way];
    trellis.reset(work.given[way], work.produced[way]);
    for (size_t at = 0; int32_t word : sides[1 - way])
      trellis.emissions[at++][0] = directions_[way].unlinked[word];
  }
  std::span<Cell> cells = work.select([&](Cell cell) {
    size_t bit = filter_bit(work.key(0, cell));
    return filter_[bit / 64] >> bit % 64 & 1;
  });
  for (size_t level = 0; level < levels_; ++level) {
    for (Cell cell : cells)
      __builtin_prefetch(&slots_[first_slot(work.key(level, cell), slots_.size())]);
    gather_weights(level + 1);
    size_t kept = 0;
    for (Cell cell : cells) {
      const auto [s, t] = cell;
      const float count = slots_[probe(work.key(level, cell))].count;
      work.trellises[0].emissions[t][s + 1] += work.given[0][s] * count * work.produced[0][t];
      work.trellises[1].emissions[s][t + 1] += work.given[1][t] * count * work.produced[1][s];
      cells[kept] = cell;
      kept += count > 0;
    }
    cells = cells.first(kept);
  }
}

void HmmPair::infer(const std::array<Words, 2>& sides, const JumpWeights& jumps, Workspace& work,
                    std::array<float*, 2> jump_counts) const {
  emit(sides, work);
  for (size_t way : {0, 1}) {
    if (!jumps.reach) {
      work.trellises[way].infer_without_order();
      continue;
    }
    const size_t width = 2 * jumps.reach + 1, rows = jumps.weights[way].size() / width;
    if (sides[way].size() + kJumpMargin > jumps.reach) throw DamagedTable();
    auto use_row = [&](size_t row) {
      if (row >= rows) throw DamagedTable();
      work.centers.push_back(row * width + jumps.reach);
    };
    work.centers.clear();
    use_row(0);
    for (int32_t word : sides[way]) use_row(directions_[way].jump_rows[word]);
    use_row(1);
    work.trellises[way].infer(jumps.weights[way].begin(), work.centers, jump_counts[way]);
  }
}

Expectations HmmPair::expect(const Ragged<int32_t>& source, const Ragged<int32_t>& target,
                             const JumpWeights& jumps, size_t levels, bool is_soft,
                             float least) const {
  Expectations result;
  for (size_t way : {0, 1}) result.jumps[way].resize(jumps.weights[way].size());
  Workspace work;
  std::vector<Tally::Entry> links;
  const float least_product = is_soft ? least * least : least;
  auto product = [&](Workspace::Cell cell) { return work.forward(cell) * work.backward(cell); };
  for (size_t row = 0; row < source.size(); ++row) {
    const std::array sides{source[row], target[row]};
    if (sides[0].empty() || sides[1].empty()) {
      for (size_t way : {0, 1})
        result.unlinked[way].insert(result.unlinked[way].end(), sides[1 - way].size(), 1);
      continue;
    }
    infer(sides, jumps, work, {result.jumps[0].data(), result.jumps[1].data()});
    for (size_t way : {0, 1})
      for (size_t at = 0; at < sides[1 - way].size(); ++at)
        result.unlinked[way].push_back(work.trellises[way].posteriors[at][0]);
    links.clear();
    for (auto cell : work.select([&](auto cell) { return product(cell) >= least_product; }))
      for (size_t level = 0; level < std::min(levels, levels_); ++level)
        links.push_back(
            {work.key(level, cell), is_soft ? std::sqrt(product(cell)) : product(cell)});
    result.links.add_sentence(links);
  }
  return result;
}

LinkPosteriors HmmPair::posteriors(const Ragged<int32_t>& source, const Ragged<int32_t>& target,
                                   const JumpWeights& jumps, float least) const {
  LinkPosteriors result;
  Workspace work;
  auto is_likely = [&](auto cell) {
    return std::max(work.forward(cell), work.backward(cell)) >= least;
  };
  for (size_t row = 0; row < source.size(); ++row) {
    if (source[row].empty() || target[row].empty()) continue;
    infer({source[row], target[row]}, jumps, work, {});
    for (auto cell : work.select(is_likely)) {
      result.sources.push_back(source.offsets[row] + cell.source);
      result.targets.push_back(target.offsets[row] + cell.target);
      result.forward.push_back(work.forward(cell));
      result.backward.push_back(work.backward(cell));
    }
  }
  return result;
}

}  // namespace fst_mt
