#include "search/options.h"

#include <cctype>
#include <cmath>

#include "containers/flat_map.h"

namespace fst_mt {

// As for a unit's first symbol, in NgramFeature.estimates.
constexpr float kContextShare = 0.25f, kMostFromContext = 2.5f;
// The joint model's log ratio for a word that is taken. A copy gets none.
constexpr float kJointEstimate = 1.5f;

Options::Options(const LogLinearModel& model, const Lattice& lattice, bool by_depth, Terms terms)
    : model_(&model),
      lattice_(lattice),
      by_depth_(by_depth),
      terms_(std::make_shared<Terms>(std::move(terms))) {
  if (model.joint) sources_ = std::make_shared<std::vector<float>>(model.joint->encode(lattice));
  find_copies();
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
    bool goes_on;
  };
  std::vector<Prefix> prefixes{{Trie::kRoot, 0, 0, {}, true}};
  FlatMap known(lattice.arcs.size());
  auto follow = [&](int32_t number, int32_t token) {
    auto [longer, is_new] = known.insert(pack(number, token), prefixes.size());
    if (!is_new) return longer;
    Prefix prefix = prefixes[number];
    int32_t word = token == kEpsilon ? -1 : words[token], first = tokens_.size();
    int32_t node = word < 0 || prefix.node < 0 ? -1 : table.trie.child(prefix.node, word);
    for (int32_t at = 0; at < prefix.length; ++at) tokens_.push_back(tokens_[prefix.tokens + at]);
    tokens_.push_back(token);
    Range options = options_at(node, first);
    auto [term, begins, ends] = terms_->mark(token);
    if (number == 0 && !options.count && begins && ends) options = copy_of(first);
    bool goes_on = node >= 0 || terms_->spell_term(std::span(tokens_).subspan(first), false);
    prefixes.push_back({node, first, prefix.length + 1, options, goes_on});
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
        auto [node, tokens, length, options, goes_on] = prefixes[number];
        if (!goes_on && !options.count) continue;
        const Token& token = arc.token == kEpsilon ? nothing : lattice.tokens[arc.token];
        int32_t step = steps_.size(), begin = partial.step < 0 ? token.begin : partial.begin;
        steps_.push_back({&arc, partial.step});
        if (options.count)
          segments_.push_back(
              {source, arc.target, options.first, options.count, step, begin, token.end, 0});
        if (goes_on) open.push_back({number, arc.target, step, begin});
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
  auto add = [&](int32_t unit, int32_t terms) {
    Option& option = options_.emplace_back(Option{unit, 0, 0, 0, tokens, -1, terms});
    if (unit < 0)
      option.target = terms_->phrase_of(unit).scored;
    else
      option.target = table.target_of(unit), option.tuples = table.tuples_of(unit);
    if (mind_parts(option, std::span(tokens_).subspan(tokens)))
      ++range.count;
    else
      options_.pop_back();
  };
  terms_->each_unit(table, lattice_, node, std::span(tokens_).subspan(tokens), add);
  return range.count ? ranges_.emplace_back(range) : range;
}

Options::Range Options::copy_of(int32_t tokens) {
  Option& option = options_.emplace_back(Option{kCopy, 0, 0, 0, tokens});
  if (int32_t token = tokens_[tokens]; token != kEpsilon) {
    const std::string_view word = lattice_.tokens[token].word, text = copies_[token];
    option.copied_word = model_->table.target_words.find(text);
    option.is_respelled =
        text != word && text != word.substr(0, word.size() - text.size() - kSpelledAs.size());
  }
  mind_parts(option, {});
  return {static_cast<int32_t>(options_.size()) - 1, 1};
}

// An arrow is a speller's if its arc has that score, or as a file may have lost the score, if the
// word before it is in the lattice too. Any other is the user's text.
void Options::find_copies() {
  for (const Token& token : lattice_.tokens) copies_.push_back(token.word);
  std::vector<char> is_scored(copies_.size());
  for (const Arc& arc : lattice_.arcs)
    if (arc.scores[kSpelling] && arc.token != kEpsilon) is_scored[arc.token] = true;
  for (size_t token = 0; token < copies_.size(); ++token) {
    std::string_view& copy = copies_[token];
    const size_t mark = copy.find(kSpelledAs, 1);
    if (mark == copy.npos || mark + kSpelledAs.size() == copy.size()) continue;
    auto is_the_word = [&](const Token& other) { return other.word == copy.substr(0, mark); };
    if (is_scored[token] || std::ranges::any_of(lattice_.tokens, is_the_word))
      copy.remove_prefix(mark + kSpelledAs.size());
  }
}

// Set what an option says about parts. False if it adds one to a term that must come out exactly.
bool Options::mind_parts(Option& option, std::span<const int32_t> tokens) const {
  const std::span<const int32_t> target = target_of(option);
  if (model_->takes_parts.empty() || target.empty()) return true;
  // For what the table lacks. Past ASCII, it takes all for letters.
  auto has_only_letters = [](std::string_view text) {
    return std::ranges::all_of(text, [](unsigned char one) {
      return one > 127 || std::isalpha(one) || one == '-' || one == '\'';
    });
  };
  option.is_tied = option.unit >= 0 && is_tied(spelling(option, 0));
  option.takes_parts = target.back() >= 0 ? model_->takes_parts[target.back()]
                                          : has_only_letters(spelling(option, target.size() - 1));
  for (int32_t token : tokens) {
    auto [term, begins, ends] = terms_->mark(token);
    if (term < 0 || !begins || !terms_->terms[term].is_exact) continue;
    auto ends_word = [&](int32_t phrase) {
      auto found = std::ranges::search(target, terms_->phrases[phrase].exact);
      const size_t end = found.end() - target.begin();
      if (!found.empty() && end == target.size()) option.takes_parts = false;
      return !found.empty() && (end == target.size() || !is_tied(spelling(option, end)));
    };
    if (option.unit < 0)
      option.takes_parts = false;
    else if (std::ranges::none_of(terms_->terms[term].targets, ends_word))
      return false;
  }
  return true;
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
    sum.add(model_->ngram_feature(index), option.unit < 0
                                              ? estimate_copy(option, model_->ngrams[index])
                                              : model_->estimates.at(option.unit, index));
    if (index == main) option.main_estimate = sum.total - before;
  }
  if (model_->joint && option.unit >= 0) sum.add(kJoint, kJointEstimate * option.target.size());
  option.estimate = sum.total;
  if (!std::isfinite(sum.total)) throw DamagedTable();
}

float Options::estimate_copy(const Option& option, const NgramFeature& ngram) const {
  std::span<const int32_t> symbols = ngram.over_tuples ? tuples_of(option) : target_of(option);
  NgramModel::State state = NgramModel::kEmpty;
  float sum = 0;
  for (int32_t symbol : symbols) {
    float alone = ngram.model.score(state, ngram.number(symbol));
    sum += alone + std::min(-kContextShare * alone, kMostFromContext);
  }
  return sum;
}

std::vector<const Arc*> Options::arcs_of(const Segment& segment) const {
  std::vector<const Arc*> arcs;
  for (int32_t step = segment.last_step; step >= 0; step = steps_[step].previous)
    arcs.push_back(steps_[step].arc);
  std::ranges::reverse(arcs);
  return arcs;
}

std::string_view Options::spelling(const Option& option, size_t place) const {
  if (option.unit == kCopy) return copies_[tokens_[option.tokens]];
  if (option.unit < 0) return terms_->phrase_of(option.unit).words[place];
  return model_->table.target_words[option.target[place]];
}

}  // namespace fst_mt
