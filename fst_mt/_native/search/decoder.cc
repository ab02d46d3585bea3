#include "search/decoder.h"

#include <set>
#include <utility>

#include "search/kbest.h"
#include "search/spaces/coverage_space.h"

namespace fst_mt {
namespace {

// A search graph as KBest sees it.
struct Hypergraph {
  const std::vector<Hypothesis>& hypotheses;
  const Options& options;

  float score(int32_t edge) const { return hypotheses[edge].score; }
  int32_t alternative(int32_t edge) const { return hypotheses[edge].alternative; }
  std::array<int32_t, 2> tails(int32_t edge) const { return {hypotheses[edge].previous, -1}; }
  Yield yield(int32_t edge, std::array<Yield, 2> tails) const {
    if (edge == 0) return {};
    const Option& option = options[hypotheses[edge].option];
    for (size_t at = 0; at < options.target_of(option).size(); ++at)
      tails[0].append(options.spelling(option, at));
    return tails[0];
  }
};

std::unique_ptr<Space> make_space(const Reordering& reordering, const Options& options,
                                  const float* weights) {
  if (auto* limit = std::get_if<int32_t>(&reordering))
    return std::make_unique<CoverageSpace>(options, *limit, weights[kDistortion]);
  if (auto* chunks = std::get_if<ChunkSettings>(&reordering))
    return std::make_unique<ChunkSpace>(options, weights, *chunks);
  return std::make_unique<LatticeSpace>(options);
}

// The same kind of space without any jump.
Reordering monotone(Reordering reordering) {
  if (auto* limit = std::get_if<int32_t>(&reordering)) *limit = 0;
  if (auto* chunks = std::get_if<ChunkSettings>(&reordering)) {
    chunks->distortion_limit = chunks->starts = 0;
    chunks->max_length = INT32_MAX;
  }
  return reordering;
}

}  // namespace

Decoding::Decoding(Options options, const SearchSettings& settings, size_t nbest)
    : model_(options.model()), options_(std::move(options)), scorer_(options_) {
  const auto* reference = settings.reference ? &*settings.reference : nullptr;
  auto run = [&](const Reordering& reordering, bool is_last_resort) {
    space_ = make_space(reordering, options_, model_.weights.data());
    graph_ = search(options_, scorer_, *space_, settings.beam, reference, is_last_resort);
  };
  run(settings.reordering, false);
  // A narrow beam can fill up with hypotheses that have no way back to a word that they skipped,
  // or no word for the next part to join.
  if (graph_.goal < 0 && !reference) run(monotone(settings.reordering), true);
  derivations_ = best_derivations(nbest);
  for (const Derivation& derivation : derivations_) add_translation(derivation);
}

std::vector<Decoding::Derivation> Decoding::best_derivations(size_t count) const {
  const auto& hypotheses = graph_.hypotheses;
  if (graph_.goal < 0) return {};
  std::vector<Derivation> best(1);
  for (int32_t at = graph_.goal; at > 0; at = hypotheses[at].previous) best[0].push_back(at);

  Hypergraph hypergraph{hypotheses, options_};
  KBest kbest(hypergraph);
  for (size_t rank = 1; rank < count && kbest.get(graph_.goal, rank); ++rank) {
    best.emplace_back();
    for (auto* step = kbest.get(graph_.goal, rank); step->edge > 0;
         step = kbest.get(hypotheses[step->edge].previous, step->ranks[0]))
      best.back().push_back(step->edge);
  }
  for (Derivation& derivation : best) std::ranges::reverse(derivation);
  return best;
}

std::span<const float> Decoding::features_of(int32_t hypothesis) {
  const size_t size = model_.size();
  auto [row, is_new] = explained_.insert(hypothesis, step_features_.size() / size);
  if (is_new) {
    step_features_.resize(step_features_.size() + size);
    FeatureVector sink{&step_features_[row * size]};
    const Hypothesis& step = graph_.hypotheses[hypothesis];
    Context context = step.context;
    if (hypothesis) {
      const Hypothesis& from = graph_.hypotheses[step.previous];
      const Arc* previous = nullptr;
      for (const Arc* arc : options_.arcs_of(*step.segment))
        options_.score_arc(std::exchange(previous, arc), *arc, sink);
      const Option& option = options_[step.option];
      options_.score_option(option, sink);
      space_->explain(from.state, *step.segment, step.move, sink);
      score_order(model_, context = from.context, *step.segment, option, sink);
      for (size_t index = 0; index < model_.ngrams.size(); ++index)
        scorer_.score_ngrams(index, context, option, sink);
      scorer_.score_rest(context, *step.segment, option, sink);
    }
    if (hypothesis >= graph_.goal) scorer_.finish(context, sink);
  }
  return {&step_features_[row * size], size};
}

void Decoding::add_translation(const Derivation& derivation) {
  auto& features = translations_.features;
  const size_t first = features.size();
  features.resize(first + model_.size());
  auto add = [&](int32_t hypothesis) {
    std::ranges::transform(features_of(hypothesis), std::span(features).subspan(first),
                           features.begin() + first, std::plus());
  };
  if (derivation.empty()) add(0);
  std::string text;
  float score = 0;
  for (int32_t number : derivation) {
    const Hypothesis& step = graph_.hypotheses[number];
    score += step.score - graph_.hypotheses[step.previous].score;
    add(number);
    const Option& option = options_[step.option];
    for (size_t at = 0; at < options_.target_of(option).size(); ++at)
      text.append(text.empty() ? "" : " ").append(options_.spelling(option, at));
  }
  translations_.texts.push_back(std::move(text));
  translations_.scores.push_back(derivation.empty() ? graph_.hypotheses[0].score : score);
}

std::vector<std::string> Decoding::words_of(const Option& option) const {
  std::vector<std::string> words;
  for (size_t at = 0; at < options_.target_of(option).size(); ++at)
    words.emplace_back(options_.spelling(option, at));
  return words;
}

std::vector<TraceStep> Decoding::trace(size_t rank) const {
  std::vector<TraceStep> steps;
  for (int32_t number : derivations_.at(rank)) {
    const Hypothesis& hypothesis = graph_.hypotheses[number];
    const Option& option = options_[hypothesis.option];
    auto features = step_features_.begin() + explained_.find(number) * model_.size();
    TraceStep step{
        {}, words_of(option), option.unit, hypothesis.move, {features, features + model_.size()}};
    for (const Arc* arc : options_.arcs_of(*hypothesis.segment))
      step.arcs.push_back(arc - options_.lattice().arcs.data());
    steps.push_back(std::move(step));
  }
  return steps;
}

std::vector<GraphArc> Decoding::graph() const {
  const auto& hypotheses = graph_.hypotheses;
  if (graph_.goal <= 0) return {{0, -1, {}, hypotheses[0].score}};
  std::vector<GraphArc> arcs;
  std::vector<char> is_alive(hypotheses.size());
  is_alive[graph_.goal] = true;
  for (int32_t node = graph_.goal; node > 0; --node) {
    for (int32_t edge = node; is_alive[node] && edge >= 0; edge = hypotheses[edge].alternative) {
      const Hypothesis& step = hypotheses[edge];
      is_alive[step.previous] = true;
      arcs.emplace_back(step.previous, node == graph_.goal ? -1 : node,
                        words_of(options_[step.option]),
                        step.score - hypotheses[step.previous].score);
    }
  }
  return arcs;
}

int32_t Decoding::longest_prefix() const {
  return std::ranges::max(graph_.hypotheses, {}, &Hypothesis::emitted).emitted;
}

std::vector<std::string> Decoding::offered_words() const {
  std::set<std::string> words;
  for (const Segment& segment : options_.segments())
    for (int32_t column = 0; column < segment.option_count; ++column)
      for (auto& word : words_of(options_[segment.first_option + column])) words.insert(word);
  return {words.begin(), words.end()};
}

}  // namespace fst_mt
