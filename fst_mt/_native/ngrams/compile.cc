#include "ngrams/compile.h"

#include <cmath>
#include <utility>

namespace fst_mt {
namespace {

// Lays out an NgramModel. A state is opened, gets its arcs, and is sealed; then `model` can use it.
class NgramLayout {
 public:
  using Arc = NgramModel::Arc;
  using State = NgramModel::State;

  // What a state with so many arcs takes. Spare slots keep the arcs near their homes.
  static size_t room(size_t arcs) { return 1 + arcs + arcs / 3; }

  // `total_room` is that of all states but the empty context.
  NgramLayout(size_t symbols, size_t total_room) : used_(1 + symbols) {
    if (used_ + total_room > UINT32_MAX) throw std::length_error("too many n-grams for one model");
    arcs_->resize(used_ + total_room);
    arcs_->front().key = symbols;
  }

  NgramModel model() const { return NgramModel({arcs_->data(), arcs_->size(), arcs_}); }
  Arc& operator[](size_t place) { return (*arcs_)[place]; }

  State open(float backoff, State suffix, size_t arcs) {
    (*this)[used_] = {0, backoff, suffix};
    return std::exchange(used_, used_ + room(arcs));
  }

  void add(State state, const Arc& arc) { (*this)[state + ++(*this)[state].key] = arc; }

  void seal(State state) {
    Arc* slots = &(*this)[state] + 1;
    sorted_.assign(slots, slots + (*this)[state].key);
    std::ranges::sort(sorted_, {}, &Arc::key);
    const size_t size = (*this)[state].key = room(sorted_.size()) - 1;
    size_t filled = 0, left = sorted_.size();
    for (const Arc& arc : sorted_) {
      const size_t place = std::clamp(NgramModel::home(arc.key, size), filled, size - left--);
      for (const size_t end = left ? place + 1 : size; filled < end; ++filled) slots[filled] = arc;
    }
  }

 private:
  std::shared_ptr<std::vector<Arc>> arcs_ = std::make_shared<std::vector<Arc>>();
  size_t used_;
  std::vector<Arc> sorted_;
};

constexpr int32_t kNoContext = -1;

// How many arcs leave each n-gram of one order; kNoContext if it cannot change a later score.
std::vector<int32_t> count_arcs(const NgramTrie& trie, size_t level) {
  const std::vector<Ngram>& ngrams = trie.levels[level];
  std::vector<int32_t> counts(ngrams.size());
  const bool is_last = level + 1 == trie.levels.size();
  if (!is_last)
    for (const Ngram& longer : trie.levels[level + 1]) ++counts[longer.prefix];
  for (size_t index = 0; index < ngrams.size(); ++index)
    if (!counts[index] && (is_last || ngrams[index].backoff == 0)) counts[index] = kNoContext;
  return counts;
}

}  // namespace

NgramModel compile_ngrams(NgramTrie trie) {
  size_t room = 0;
  for (size_t level = 0; level < trie.levels.size(); ++level)
    for (int32_t count : count_arcs(trie, level))
      if (count != kNoContext) room += NgramLayout::room(count);
  NgramLayout layout(trie.symbols.size(), room);
  const NgramModel model = layout.model();
  const float unknown_log_prob = trie.levels[0][NgramTrie::kUnknown].log_prob;

  // Order by order, so that the model so far can say where each n-gram's suffix leads.
  std::vector<NgramModel::State> prefix_states;  // kEmpty where there is no context
  for (size_t level = 0; level < trie.levels.size(); ++level) {
    const std::vector<int32_t> counts = count_arcs(trie, level);
    const std::vector<Ngram> ngrams = std::move(trie.levels[level]);
    std::vector<NgramModel::State> states(ngrams.size());
    for (size_t index = 0; index < ngrams.size(); ++index) {
      const Ngram& ngram = ngrams[index];
      NgramModel::Arc arc{NgramModel::key_of(ngram.symbol), ngram.log_prob};
      float backed_off = unknown_log_prob;
      if (level > 0) {
        const NgramModel::Arc& failure = layout[prefix_states[ngram.prefix]];
        arc.next = failure.next;
        backed_off = failure.log_prob + model.follow(arc.next, ngram.symbol);
      }
      if (std::isnan(arc.log_prob)) arc.log_prob = backed_off;
      if (counts[index] != kNoContext)
        arc.next = states[index] = layout.open(ngram.backoff, arc.next, counts[index]);
      if (level > 0)
        layout.add(prefix_states[ngram.prefix], arc);
      else if (index == NgramTrie::kUnknown)  // its arc stays for the words that never occur
        std::fill_n(&layout[1], trie.symbols.size(), arc);
      else
        layout[1 + ngram.symbol] = arc;
    }
    for (NgramModel::State state : std::exchange(prefix_states, std::move(states)))
      if (state != NgramModel::kEmpty) layout.seal(state);
  }
  return model;
}

NgramModel convert_format_1(const Array<Format1Arc>& unigrams, const Array<Format1Arc>& slots,
                            const Array<Format1Context>& contexts) {
  std::vector<uint32_t> counts(contexts.size());
  for (const Format1Arc& arc : slots) ++counts.at(arc.state);
  size_t room = 0;
  for (size_t old = 1; old < counts.size(); ++old) room += NgramLayout::room(counts[old]);
  NgramLayout layout(unigrams.size(), room);

  std::vector<NgramModel::State> states{NgramModel::kEmpty};
  for (size_t old = 1; old < counts.size(); ++old)
    states.push_back(
        layout.open(contexts[old].backoff, states.at(contexts[old].suffix), counts[old]));
  auto converted = [&](const Format1Arc& arc) {
    return NgramModel::Arc{NgramModel::key_of(arc.symbol), arc.log_prob, states.at(arc.next)};
  };
  for (size_t symbol = 0; symbol < unigrams.size(); ++symbol)
    layout[1 + symbol] = converted(unigrams[symbol]);
  for (const Format1Arc& arc : slots)
    if (arc.state) layout.add(states[arc.state], converted(arc));
  for (size_t old = 1; old < states.size(); ++old) layout.seal(states[old]);
  return layout.model();
}

}  // namespace fst_mt
