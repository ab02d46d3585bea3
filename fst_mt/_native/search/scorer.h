// The features that depend on what was translated before.
#pragma once

#include "ngrams/ngram_memo.h"
#include "search/options.h"

namespace fst_mt {

// All that later scores depend on. Hypotheses in one state with the same context recombine.
struct Context {
  int32_t begin = -1, end = 0;  // of the last segment
  int32_t unit = kCopy;         // the last one, if the table has reordering scores
  bool takes_parts = false;     // of the last option that wrote anything
  JointModel::History history{};
  std::array<NgramModel::State, kMaxNgramFeatures> ngrams{};

  uint64_t hash(size_t models) const {
    uint64_t hash = combine(pack(begin, 2 * end + takes_parts), pack(unit, history[0]));
    hash = combine(hash, pack(history[1], history[2]));
    for (size_t model = 0; model < models; ++model) hash = combine(hash, ngrams[model]);
    return hash;
  }
};

// The jump to a segment, and how the two units like it.
template <class Sink>
void score_order(const LogLinearModel& model, const Context& context, const Segment& segment,
                 const Option& option, Sink& sink) {
  size_t kind = score_jump(context.begin, context.end, segment.begin, segment.end, sink);
  size_t count = model.table.orientation_count;
  if (!count) return;
  kind = std::min(kind, count - 1);  // a table may not tell the two jumps apart
  if (option.unit >= 0)
    sink.add(kBackwardReordering + kind, model.table.orientations_of(option.unit)[kind]);
  if (context.unit >= 0)
    sink.add(kForwardReordering + kind, model.table.orientations_of(context.unit)[count + kind]);
}

// The dear features: the n-gram models and the joint model.
class Scorer {
 public:
  explicit Scorer(const Options& options) : model_(options.model()), options_(options) {
    for (const NgramFeature& ngram : model_.ngrams) {
      memos_.emplace_back(ngram.model);
      auto& scorer = of_whole_words_.emplace_back();
      if (ngram.whole_words) scorer.emplace(*ngram.whole_words, ngram.model);
    }
  }

  Context start() const {
    Context context;
    for (size_t index = 0; index < model_.ngrams.size(); ++index)
      context.ngrams[index] = of_whole_words_[index] ? WholeWordScorer::kStart
                                                     : model_.ngrams[index].model.begin_state();
    return context;
  }

  // Each moves its part of `context` past the option.
  template <class Sink>
  void score_ngrams(size_t index, Context& context, const Option& option, Sink& sink) {
    const NgramFeature& ngram = model_.ngrams[index];
    float sum = 0;
    if (auto& whole = of_whole_words_[index]) {
      for (size_t at = 0; at < options_.target_of(option).size(); ++at)
        sum += whole->score(context.ngrams[index], options_.spelling(option, at));
    } else {
      for (int32_t symbol : symbols_of(ngram, option))
        sum += memos_[index].score(context.ngrams[index], ngram.number(symbol));
      ngram.model.prefetch(context.ngrams[index]);
    }
    sink.add(model_.ngram_feature(index), sum);
  }
  template <class Sink>
  void score_rest(Context& context, const Segment& segment, const Option& option,
                  Sink& sink) const {
    if (model_.joint) sink.add(kJoint, options_.score_joint(option, context.history));
    if (!options_.target_of(option).empty()) context.takes_parts = option.takes_parts;
    context.begin = segment.begin;
    context.end = segment.end;
    if (model_.table.orientation_count) context.unit = option.unit;
  }

  template <class Sink>
  void finish(const Context& context, Sink& sink) {
    for (size_t index = 0; index < model_.ngrams.size(); ++index) {
      auto& whole = of_whole_words_[index];
      const NgramModel::State state = context.ngrams[index];
      sink.add(model_.ngram_feature(index),
               whole ? whole->end_score(state) : model_.ngrams[index].model.end_score(state));
    }
  }

 private:
  std::span<const int32_t> symbols_of(const NgramFeature& ngram, const Option& option) const {
    return ngram.over_tuples ? options_.tuples_of(option) : options_.target_of(option);
  }

  const LogLinearModel& model_;
  const Options& options_;
  std::vector<NgramMemo> memos_;
  std::vector<std::optional<WholeWordScorer>> of_whole_words_;
};

}  // namespace fst_mt
