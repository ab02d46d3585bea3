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
    for (int32_t word : options.target_of(option)) tails[0].append(options.spelling(option, word));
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

Decoding::Decoding(const LogLinearModel& model, const Lattice& lattice,
                   const SearchSettings& settings, size_t nbest)
    : model_(model),
      options_(model, lattice, settings.reordering.index() > 0),
      scorer_(model, options_) {
  const auto* reference = settings.reference ? &*settings.reference : nullptr;
  auto run = [&](const Reordering& reordering) {
    space_ = make_space(reordering, options_, model.weights.data());
    graph_ = search(model, options_, *space_, settings.beam, reference);
  };
  run(settings.reordering);
  // A narrow beam can fill up with hypotheses that have no way back to a word that they skipped.
  if (graph_.goal < 0 && !reference) run(monotone(settings.reordering));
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

void Decoding::score_step(Context& context, const Hypothesis& step, float* features) const {
  FeatureVector sink{features};
  const Arc* previous = nullptr;
  for (const Arc* arc : options_.arcs_of(*step.segment))
    options_.score_arc(std::exchange(previous, arc), *arc, sink);
  const Option& option = options_[step.option];
  options_.score_option(option, sink);
  space_->explain(graph_.hypotheses[step.previous].state, *step.segment, step.move, sink);
  scorer_.score_order(context, *step.segment, option, sink);
  scorer_.advance(context, *step.segment, option, sink);
}

void Decoding::add_translation(const Derivation& derivation) {
  auto& features = translations_.features;
  features.resize(features.size() + model_.size());
  FeatureVector sink{features.data() + features.size() - model_.size()};
  Context context = scorer_.start();
  std::string text;
  float score = 0;
  for (int32_t number : derivation) {
    const Hypothesis& step = graph_.hypotheses[number];
    score += step.score - graph_.hypotheses[step.previous].score;
    score_step(context, step, sink.values);
    const Option& option = options_[step.option];
    for (int32_t word : options_.target_of(option))
      text.append(text.empty() ? "" : " ").append(options_.spelling(option, word));
  }
  scorer_.finish(context, sink);
  translations_.texts.push_back(std::move(text));
  translations_.scores.push_back(derivation.empty() ? graph_.hypotheses[0].score : score);
}

std::vector<std::string> Decoding::words_of(const Option& option) const {
  std::vector<std::string> words;
  for (int32_t word : options_.target_of(option))
    words.emplace_back(options_.spelling(option, word));
  return words;
}

std::vector<TraceStep> Decoding::trace(size_t rank) const {
  std::vector<TraceStep> steps;
  Context context = scorer_.start();
  for (int32_t number : derivations_.at(rank)) {
    const Hypothesis& hypothesis = graph_.hypotheses[number];
    const Option& option = options_[hypothesis.option];
    TraceStep step{
        {}, words_of(option), option.unit, hypothesis.move, std::vector<float>(model_.size())};
    for (const Arc* arc : options_.arcs_of(*hypothesis.segment))
      step.arcs.push_back(arc - options_.lattice().arcs.data());
    score_step(context, hypothesis, step.features.data());
    steps.push_back(std::move(step));
  }
  if (!steps.empty()) {
    FeatureVector sink{steps.back().features.data()};
    scorer_.finish(context, sink);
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
