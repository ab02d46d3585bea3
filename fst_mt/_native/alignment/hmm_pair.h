// Two alignment models, one for each direction, over one table of counts. fst_mt/align/hmm.py
// estimates them, and says what the numbers mean.
#pragma once

#include <array>

#include "alignment/tally.h"
#include "containers/array.h"

namespace fst_mt {

// Word g gives word p with the weight sum(given[g, l] * count[l] * produced[p, l]), where count[0]
// is 1 and count[l] is that of their l-th forms.
struct HmmDirection {
  Array<float> given, produced;
  Array<float> unlinked;     // for each word, the weight of coming from none
  Array<int32_t> jump_rows;  // for each word; row 0 leaves the start and row 1 reaches the end
};

// For each direction, rows of weights for the jumps from -reach to reach, which must be
// kJumpMargin more than the longest sentence. A reach of 0 stands for no model of order.
struct JumpWeights {
  std::array<Array<float>, 2> weights;
  size_t reach;
};
constexpr size_t kJumpMargin = 8;

struct Expectations {
  Tally links;                                 // by source and target form
  std::array<std::vector<float>, 2> unlinked;  // for each token that a direction produces
  std::array<std::vector<float>, 2> jumps;     // like the weights
};

// By places in the flat corpus, with each direction's probability.
struct LinkPosteriors {
  std::vector<int64_t> sources, targets;
  std::vector<float> forward, backward;
};

class HmmPair {
 public:
  // `forms` has `levels` numbers for each word, the coarsest first. Finer forms are only looked up
  // if the coarser ones have a count. A key is a source form packed with a target form; its counts
  // add up.
  HmmPair(Array<int32_t> forms, size_t levels, Array<uint64_t> keys, Array<float> counts,
          HmmDirection forward, HmmDirection backward);

  // A link counts for its first `levels` forms, as the product of its two probabilities or if
  // `is_soft` as the root of that; and not at all under `least`.
  Expectations expect(const Ragged<int32_t>& source, const Ragged<int32_t>& target,
                      const JumpWeights& jumps, size_t levels, bool is_soft, float least) const;
  // The links to which one direction gives `least` or more, in order.
  LinkPosteriors posteriors(const Ragged<int32_t>& source, const Ragged<int32_t>& target,
                            const JumpWeights& jumps, float least) const;

 private:
  using Words = std::span<const int32_t>;
  struct Workspace;
  struct Slot {
    uint64_t key = Tally::kNoKey;
    float count = 0;
  };

  size_t probe(uint64_t key) const;
  size_t filter_bit(uint64_t key) const;
  void emit(const std::array<Words, 2>& sides, Workspace& work) const;
  void infer(const std::array<Words, 2>& sides, const JumpWeights& jumps, Workspace& work,
             std::array<float*, 2> jump_counts) const;

  Array<int32_t> forms_;
  size_t levels_;
  std::vector<Slot> slots_;
  std::vector<uint64_t> filter_;  // a bit for each key's hash, which spares most cells the table
  std::array<HmmDirection, 2> directions_;
};

}  // namespace fst_mt
