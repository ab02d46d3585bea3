// The ways to translate each stretch of a lattice: the table composed with the input.
#pragma once

#include <algorithm>

#include "search/log_linear.h"
#include "search/terms.h"

namespace fst_mt {

// A unit of the table, a glossary's phrase, or the copy of an unknown word or of the empty
// sentence.
struct Option {
  int32_t unit;              // or kCopy, or Terms::unit_of a phrase
  float score;               // of the features that need no context
  float estimate;            // that, with a guess at the others
  float main_estimate;       // the part of that guess that is for the main n-gram model
  int32_t tokens;            // where its source tokens begin in Options::tokens_
  int32_t copied_word = -1;  // in the target vocabulary, or -1
  int32_t terms = 0;         // how many of a glossary's it translates
  std::span<const int32_t> target{}, tuples{};  // of a unit
  bool is_respelled = false;                    // a copy that is not the word itself
  bool is_tied = false;                         // its target begins with a later part of a word
  bool takes_parts = false;                     // such a part may follow its target
};

// A path of the lattice that is the source side of some units.
struct Segment {
  int32_t source, target;              // lattice states
  int32_t first_option, option_count;  // best estimate first
  int32_t last_step;
  int32_t begin, end;  // where its first word begins in the source, and where its last one ends
  float score;         // of its arcs and of the jumps between them
};

inline Orientation orientation(int32_t previous_begin, int32_t previous_end, int32_t begin,
                               int32_t end) {
  // The pieces of a compound all stand for the same source word.
  if (begin == previous_end || begin + 1 == previous_end) return kMonotone;
  if (end == previous_begin) return kSwap;
  return begin > previous_end ? kJumpForward : kJumpBack;
}

template <class Sink>
Orientation score_jump(int32_t previous_begin, int32_t previous_end, int32_t begin, int32_t end,
                       Sink& sink) {
  Orientation kind = orientation(previous_begin, previous_end, begin, end);
  if (kind == kMonotone) return kind;
  sink.add(kDistortion, std::abs(begin - previous_end));
  sink.add(kJumpCounts + (kind - kSwap), 1);
  return kind;
}

class Options {
 public:
  // Precondition: the model and the lattice outlive this.
  // With `by_depth`, a word's position is its place in the lattice, and not in the source.
  Options(const LogLinearModel& model, const Lattice& lattice, bool by_depth, Terms terms);
  // The same options under other weights, without finding them again.
  // Precondition: the two models differ in nothing else.
  Options(const LogLinearModel& model, const Options& found);

  const LogLinearModel& model() const { return *model_; }
  const Lattice& lattice() const { return lattice_; }
  const std::vector<Segment>& segments() const { return segments_; }  // sorted by source state
  const Option& operator[](int32_t index) const { return options_[index]; }

  std::vector<const Arc*> arcs_of(const Segment& segment) const;
  std::span<const int32_t> target_of(const Option& option) const;
  std::span<const int32_t> tuples_of(const Option& option) const;
  std::string_view spelling(const Option& option, size_t place) const;  // in its target

  template <class Sink>
  void score_option(const Option& option, Sink& sink) const {
    if (option.unit == kCopy && tokens_[option.tokens] == kEpsilon) return;
    sink.add(kUnits, 1);
    sink.add(kWords, target_of(option).size());
    sink.add(kGlossary, option.terms);
    if (option.is_respelled) sink.add(kRespelled, 1);
    if (option.unit < 0) return sink.add(kUnknown, option.unit == kCopy);
    size_t feature = kBuiltIn;
    for (float value : model_->table.scores_of(option.unit)) sink.add(feature++, value);
  }

  // Advances `history`. Precondition: the model has a joint model.
  float score_joint(const Option& option, JointModel::History& history) const;

  // An arc inside a segment, after `previous` or as its first.
  template <class Sink>
  void score_arc(const Arc* previous, const Arc& arc, Sink& sink) const {
    for (size_t score = 0; score < kArcScores; ++score) sink.add(score, arc.scores[score]);
    if (!previous || by_depth_) return;
    const Token &before = lattice_.tokens[previous->token], &token = lattice_.tokens[arc.token];
    score_jump(before.begin, before.end, token.begin, token.end, sink);
  }

 private:
  struct Step {
    const Arc* arc;
    int32_t previous;
  };
  struct Range {
    int32_t first, count;
  };

  void find();
  void weigh();
  void weigh(Option& option, size_t main) const;
  float estimate_copy(const Option& option, const NgramFeature& ngram) const;
  Range options_at(int32_t node, int32_t tokens);  // those that end `tokens_`
  Range copy_of(int32_t tokens);
  void find_copies();
  bool mind_parts(Option& option, std::span<const int32_t> tokens) const;

  const LogLinearModel* model_;
  const Lattice& lattice_;
  bool by_depth_;
  std::shared_ptr<const Terms> terms_;    // options point into it
  std::vector<std::string_view> copies_;  // what is written for each token, if no unit has it
  std::vector<Option> options_;
  std::vector<Range> ranges_;  // of `options_`, for each source side
  std::vector<Segment> segments_;
  std::vector<Step> steps_;
  std::vector<int32_t> tokens_;                        // source sides, one after another
  std::shared_ptr<const std::vector<float>> sources_;  // the joint model's vector for each token
};

inline std::span<const int32_t> Options::target_of(const Option& option) const {
  if (option.unit != kCopy) return option.target;
  // Of the parts of an unknown word, only the first is copied.
  if (tokens_[option.tokens] == kEpsilon || lattice_.tokens[tokens_[option.tokens]].part > 1)
    return {};
  return {&option.copied_word, 1};
}

inline std::span<const int32_t> Options::tuples_of(const Option& option) const {
  static constexpr int32_t unknown[] = {-1};
  if (option.unit >= 0) return option.tuples;
  return {unknown, tokens_[option.tokens] == kEpsilon ? 0u : 1u};
}

inline float Options::score_joint(const Option& option, JointModel::History& history) const {
  const JointModel& joint = *model_->joint;
  if (option.unit < 0) {
    for (int32_t word : target_of(option))
      JointModel::push(history, word < 0 ? JointModel::kUnknownWord : joint.row_of(word));
    return 0;
  }
  float sum = 0;
  std::span<const int32_t> events = model_->events[model_->table.units[option.unit].shape];
  std::span<const int32_t> target = target_of(option);
  for (size_t at = 0; at + 1 < events.size(); at += 2) {
    size_t place = size_t{0} + option.tokens + events[at];
    if (place >= tokens_.size() || tokens_[place] == kEpsilon) throw DamagedTable();
    const int32_t position = events[at + 1];
    if (position < kDropped || position >= std::ssize(target)) throw DamagedTable();
    sum += joint.score(&(*sources_)[tokens_[place] * joint.encoder.width()], history,
                       joint.row_of(position == kDropped ? kDropped : target[position]));
  }
  return sum;
}

}  // namespace fst_mt
