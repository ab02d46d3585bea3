#include "search/options.h"

#include <cmath>

#include "containers/flat_map.h"

namespace fst_mt {

// As for a unit's first symbol, in NgramFeature.estimates.
constexpr float kContextShare = 0.25f, kMostFromContext = 2.5f;
// The joint model's log ratio for a word that is taken. A copy gets none.
constexpr float kJointEstimate = 1.5f;

Options::Options(const LogLinearModel& model, const Lattice& lattice, bool by_depth)
    : model_(&model), lattice_(lattice), by_depth_(by_depth) {
  if (model.joint) sources_ = std::make_shared<std::vector<float>>(model.joint->encode(lattice));
  find();
  weigh();
}

Options::Options(const LogLinearModel& model, const Options& found) : Options(found) {
  model_ = &model;
  weigh();
}

void Options::find() {
  const Lattice& lattice = lattice_;
  const UnitTable& table = model_->table;
  std::vector<int32_t> words;
  for (const Token& token : lattice.tokens) words.push_back(table.source_word(token));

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
    int32_t node = word < 0 ? -1 : table.trie.child(prefix.node, word);
    for (int32_t at = 0; at < prefix.length; ++at) tokens_.push_back(tokens_[prefix.tokens + at]);
    tokens_.push_back(token);
    Range options = node < 0 ? Range{} : options_at(node, first);
    if (number == 0 && !options.count) options = copy_of(first);
    prefixes.push_back({node, first, prefix.length + 1, options});
    return longer;
  };

  struct Partial {
    int32_t prefix, state, step, begin;
  };
  std::vector<Partial> open;
  steps_.reserve(4 * lattice.arcs.size());
  segments_.reserve(4 * lattice.arcs.size());
  const Token nothing{"", 0, 0};
  for (int32_t source = 0; source < lattice.final_state(); ++source) {
    open.push_back({0, source, -1, 0});
    while (!open.empty()) {
      Partial partial = open.back();
      open.pop_back();
      for (const Arc& arc : lattice.arcs_from(partial.state)) {
        int32_t number = follow(partial.prefix, arc.token);
        auto [node, tokens, length, options] = prefixes[number];
        if (node < 0 && !options.count) continue;
        const Token& token = arc.token == kEpsilon ? nothing : lattice.tokens[arc.token];
        int32_t step = steps_.size(), begin = partial.step < 0 ? token.begin : partial.begin;
        steps_.push_back({&arc, partial.step});
        if (options.count)
          segments_.push_back(
              {source, arc.target, options.first, options.count, step, begin, token.end, 0});
        if (node >= 0) open.push_back({number, arc.target, step, begin});
      }
    }
  }
  if (!by_depth_) return;
  std::vector<int32_t> depth = lattice.depths();
  for (Segment& segment : segments_)
    std::tie(segment.begin, segment.end) = std::pair(depth[segment.source], depth[segment.target]);
}

Options::Range Options::options_at(int32_t node, int32_t tokens) {
  const UnitTable& table = model_->table;
  Range range{static_cast<int32_t>(options_.size()), 0};
  for (int32_t unit = table.first_unit[node]; unit < table.first_unit[node + 1];
       ++unit, ++range.count)
    options_.push_back({unit, 0, 0, 0, tokens, -1, table.target_of(unit), table.tuples_of(unit)});
  return ranges_.emplace_back(range);
}

Options::Range Options::copy_of(int32_t tokens) {
  Option& option = options_.emplace_back(Option{kCopy, 0, 0, 0, tokens});
  if (int32_t token = tokens_[tokens]; token != kEpsilon)
    option.copied_word = model_->table.target_words.find(lattice_.tokens[token].word);
  return {static_cast<int32_t>(options_.size()) - 1, 1};
}

void Options::weigh() {
  size_t main = model_->main_ngram();
  for (Option& option : options_) weigh(option, main);
  for (auto [first, count] : ranges_)
    std::ranges::sort(std::span(options_).subspan(first, count), {}, [](const Option& option) {
      return std::pair(-option.estimate, option.unit);
    });
  std::vector<float> scores;
  scores.reserve(steps_.size());
  for (auto [arc, previous] : steps_) {
    WeightedSum sum{model_->weights.data(), previous < 0 ? 0 : scores[previous]};
    score_arc(previous < 0 ? nullptr : steps_[previous].arc, *arc, sum);
    scores.push_back(sum.total);
  }
  for (Segment& segment : segments_) segment.score = scores[segment.last_step];
}

void Options::weigh(Option& option, size_t main) const {
  WeightedSum sum{model_->weights.data()};
  score_option(option, sum);
  option.score = sum.total;
  for (size_t index = 0; index < model_->ngrams.size(); ++index) {
    float before = sum.total;
    sum.add(model_->ngram_feature(index), option.unit == kCopy
                                              ? estimate_copy(option, model_->ngrams[index])
                                              : model_->estimates.at(option.unit, index));
    if (index == main) option.main_estimate = sum.total - before;
  }
  if (model_->joint) sum.add(kJoint, kJointEstimate * option.target.size());
  option.estimate = sum.total;
  if (!std::isfinite(sum.total)) throw DamagedTable();
}

float Options::estimate_copy(const Option& option, const NgramFeature& ngram) const {
  std::span<const int32_t> symbols = ngram.over_tuples ? tuples_of(option) : target_of(option);
  NgramModel::State state = NgramModel::kEmpty;
  float alone = symbols.empty() ? 0 : ngram.model.score(state, ngram.number(symbols[0]));
  return alone + std::min(-kContextShare * alone, kMostFromContext);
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
  return model_->table.target_words[word];
}

}  // namespace fst_mt
