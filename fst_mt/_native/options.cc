#include "options.h"

#include <cmath>

#include "flat_map.h"

namespace fst_mt {

Options::Options(const LogLinearModel& model, const Lattice& lattice)
    : model_(model), lattice_(lattice) {
  std::vector<int32_t> words;
  for (const Token& token : lattice.tokens) words.push_back(model.table.source_word(token));

  // A lattice spells the same words on many paths, so each step of the trie is taken only once.
  struct Prefix {
    int32_t node;
    Range options;
  };
  std::vector<Prefix> prefixes;
  FlatMap known(lattice.arcs.size());
  auto follow = [&](int32_t node, int32_t token) {
    int32_t name = node == Trie::kRoot ? -1 - token : words[token];
    auto [number, is_new] = known.insert(pack(node, name), prefixes.size());
    if (is_new) {
      int32_t child = words[token] < 0 ? -1 : model.table.trie.child(node, words[token]);
      Range options = child < 0 ? Range{0, 0} : options_at(child);
      if (node == Trie::kRoot && !options.count) options = copy_of(token);
      prefixes.push_back({child, options});
    }
    return prefixes[number];
  };

  struct Partial {
    int32_t node, state, step, begin;
    float score;
  };
  std::vector<Partial> open;
  const Token nothing{"", 0, 0};
  for (int32_t source = 0; source < lattice.final_state(); ++source) {
    open.push_back({Trie::kRoot, source, -1, 0, 0});
    while (!open.empty()) {
      Partial partial = open.back();
      open.pop_back();
      for (const Arc& arc : lattice.arcs_from(partial.state)) {
        if (partial.step >= 0 && words[arc.token] < 0) continue;
        bool is_empty = arc.token == kEpsilon;
        auto [node, options] = is_empty ? Prefix{-1, copy_of(kEpsilon)} : follow(partial.node, arc.token);
        if (node < 0 && !options.count) continue;
        const Token& token = is_empty ? nothing : lattice.tokens[arc.token];
        WeightedSum sum{model.weights.data(), partial.score};
        score_arc(partial.step < 0 ? nullptr : steps_[partial.step].arc, arc, sum);
        int32_t step = steps_.size(), begin = partial.step < 0 ? token.begin : partial.begin;
        steps_.push_back({&arc, partial.step, partial.step < 0 ? 0 : steps_[partial.step].index + 1});
        if (options.count)
          segments_.push_back(
              {source, arc.target, options.first, options.count, step, begin, token.end, sum.total});
        if (node >= 0) open.push_back({node, arc.target, step, begin, sum.total});
      }
    }
  }
}

Options::Range Options::options_at(int32_t node) {
  int32_t first = options_.size();
  size_t models = model_.ngrams.size();
  const auto& first_unit = model_.table.first_unit;
  for (int64_t unit = first_unit[node]; unit < first_unit[node + 1]; ++unit) {
    Option option{static_cast<int32_t>(unit), 0, 0};
    WeightedSum sum{model_.weights.data()};
    score_option(option, sum);
    option.score = sum.total;
    size_t feature = model_.ngram_feature(0);
    for (float estimate : model_.estimates.slice(unit * models, (unit + 1) * models))
      sum.add(feature++, estimate);
    option.estimate = sum.total;
    if (!std::isfinite(sum.total)) throw DamagedTable();
    options_.push_back(option);
  }
  std::sort(options_.begin() + first, options_.end(),
            [](const Option& a, const Option& b) { return a.estimate > b.estimate; });
  return {first, static_cast<int32_t>(options_.size()) - first};
}

Options::Range Options::copy_of(int32_t token) {
  Option option{kCopy, 0, 0, token};
  if (token != kEpsilon) option.copied_word = model_.table.target_words.find(lattice_.tokens[token].word);
  WeightedSum sum{model_.weights.data()};
  score_option(option, sum);
  option.score = sum.total;
  size_t feature = model_.ngram_feature(0);
  for (const NgramFeature& ngram : model_.ngrams) {
    NgramModel::State state = NgramModel::kEmpty;
    for (int32_t symbol : ngram.over_tuples ? tuples_of(option) : target_of(option))
      sum.add(feature, ngram.model.score(state, ngram.number(symbol)));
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
  if (option.unit == kCopy) return lattice_.tokens[option.copied_token].word;
  return model_.table.target_words[word];
}

}  // namespace fst_mt
