#include "search/options.h"

#include <cmath>

#include "containers/flat_map.h"

namespace fst_mt {

constexpr float kFirstEstimate = 0.75f;  // as for a unit's first symbol, in NgramFeature.estimates

Options::Options(const LogLinearModel& model, const Lattice& lattice, bool by_depth)
    : model_(model), lattice_(lattice), by_depth_(by_depth) {
  std::vector<int32_t> words;
  for (const Token& token : lattice.tokens) words.push_back(model.table.source_word(token));

  if (model.joint) sources_ = model.joint->encode(lattice);

  // A lattice has the same tokens on many paths, so each step of the trie is taken only once.
  struct Prefix {
    int32_t node, tokens, length;
    Range options;
  };
  std::vector<Prefix> prefixes{{Trie::kRoot, 0, 0, {}}};
  FlatMap known(lattice.arcs.size());
  auto follow = [&](int32_t number, int32_t token) {
    auto [longer, is_new] = known.insert(pack(number, token), prefixes.size());
    if (!is_new) return longer;
    Prefix prefix = prefixes[number];
    int32_t word = token == kEpsilon ? -1 : words[token], first = tokens_.size();
    int32_t node = word < 0 ? -1 : model.table.trie.child(prefix.node, word);
    for (int32_t at = 0; at < prefix.length; ++at) tokens_.push_back(tokens_[prefix.tokens + at]);
    tokens_.push_back(token);
    Range options = node < 0 ? Range{} : options_at(node, first);
    if (number == 0 && !options.count) options = copy_of(first);
    prefixes.push_back({node, first, prefix.length + 1, options});
    return longer;
  };

  struct Partial {
    int32_t prefix, state, step, begin;
    float score;
  };
  std::vector<Partial> open;
  const Token nothing{"", 0, 0};
  for (int32_t source = 0; source < lattice.final_state(); ++source) {
    open.push_back({0, source, -1, 0, 0});
    while (!open.empty()) {
      Partial partial = open.back();
      open.pop_back();
      for (const Arc& arc : lattice.arcs_from(partial.state)) {
        int32_t number = follow(partial.prefix, arc.token);
        auto [node, tokens, length, options] = prefixes[number];
        if (node < 0 && !options.count) continue;
        const Token& token = arc.token == kEpsilon ? nothing : lattice.tokens[arc.token];
        WeightedSum sum{model.weights.data(), partial.score};
        score_arc(partial.step < 0 ? nullptr : steps_[partial.step].arc, arc, sum);
        int32_t step = steps_.size(), begin = partial.step < 0 ? token.begin : partial.begin;
        steps_.push_back({&arc, partial.step});
        if (options.count)
          segments_.push_back({source, arc.target, options.first, options.count, step, begin,
                               token.end, sum.total});
        if (node >= 0) open.push_back({number, arc.target, step, begin, sum.total});
      }
    }
  }
  if (!by_depth) return;
  std::vector<int32_t> depth = lattice.depths();
  for (Segment& segment : segments_)
    std::tie(segment.begin, segment.end) = std::pair(depth[segment.source], depth[segment.target]);
}

Options::Range Options::options_at(int32_t node, int32_t tokens) {
  int32_t first = options_.size();
  const auto& first_unit = model_.table.first_unit;
  for (int64_t unit = first_unit[node]; unit < first_unit[node + 1]; ++unit) {
    Option option{static_cast<int32_t>(unit), 0, 0, tokens};
    WeightedSum sum{model_.weights.data()};
    score_option(option, sum);
    option.score = sum.total;
    size_t feature = model_.ngram_feature(0);
    for (float estimate : model_.estimates.row(unit)) sum.add(feature++, estimate);
    option.estimate = sum.total;
    if (!std::isfinite(sum.total)) throw DamagedTable();
    options_.push_back(option);
  }
  std::sort(options_.begin() + first, options_.end(),
            [](const Option& a, const Option& b) { return a.estimate > b.estimate; });
  return {first, static_cast<int32_t>(options_.size()) - first};
}

Options::Range Options::copy_of(int32_t tokens) {
  Option option{kCopy, 0, 0, tokens};
  int32_t token = tokens_[tokens];
  if (token != kEpsilon)
    option.copied_word = model_.table.target_words.find(lattice_.tokens[token].word);
  WeightedSum sum{model_.weights.data()};
  score_option(option, sum);
  option.score = sum.total;
  size_t feature = model_.ngram_feature(0);
  for (const NgramFeature& ngram : model_.ngrams) {
    NgramModel::State state = NgramModel::kEmpty;
    for (int32_t symbol : ngram.over_tuples ? tuples_of(option) : target_of(option))
      sum.add(feature, kFirstEstimate * ngram.model.score(state, ngram.number(symbol)));
    ++feature;
  }
  option.estimate = sum.total;
  options_.push_back(option);
  return {static_cast<int32_t>(options_.size()) - 1, 1};
}

std::vector<const Arc*> Options::arcs_of(const Segment& segment) const {
  std::vector<const Arc*> arcs;
  for (int32_t step = segment.last_step; step >= 0; step = steps_[step].previous)
    arcs.push_back(steps_[step].arc);
  std::ranges::reverse(arcs);
  return arcs;
}

std::string_view Options::spelling(const Option& option, int32_t word) const {
  if (option.unit == kCopy) return lattice_.tokens[tokens_[option.tokens]].word;
  return model_.table.target_words[word];
}

}  // namespace fst_mt
