#include "examples/fragments.h"

#include <cmath>

#include "examples/matches.h"

namespace fst_mt {
namespace {

constexpr float kSharpness = 0.5f;  // a span counts as exp(-kSharpness * cost) of an occurrence
constexpr float kUnseen = 0.5f;     // occurrences set aside for translations that no example shows
constexpr float kPriorWeight = 1.5f;
constexpr std::array<float, 3> kOrientationPrior{0.5f, 0.15f, 0.35f};

using Words = std::span<const int32_t>;
using OrientationCounts = std::array<std::array<float, 3>, 2>;

uint64_t sum_of(const Array<uint64_t>& marks, Words words) {
  uint64_t sum = 0;
  for (int32_t word : marks.empty() ? Words{} : words) sum += marks[word];
  return sum;
}

struct Occurrence {
  int32_t place = -1;
  TargetSpan span{0, 0, kInfinity};
};

// One translation of a match, and what its occurrences add up to.
struct Rendering {
  Words target;
  float weight = 0, chunk_weight = 0, chunk_cost = 0;
  int32_t count = 0;
  bool is_added = false;
  OrientationCounts orientations{};
  std::array<Occurrence, kNamedExamples> best{};
};

class Translator {
 public:
  Translator(const ExampleBase& base, const MatchSettings& settings, Fragments& fragments)
      : base_(base), settings_(settings), out_(fragments), aligner_(settings.untranslated_cost) {}

  void translate(const CorpusMatch& match) {
    candidates_.clear();
    numbers_.clear();
    total_ = 0, orientations_ = {};
    // Places are sorted by what follows, so even steps through them give a stratified sample.
    size_t size = match.places.size();
    size_t sample =
        match.length > settings_.max_length ? 0 : std::min<size_t>(size, settings_.sample);
    for (size_t step = 0; step < sample; ++step)
      count_example(match, match.places[(2 * step + 1) * size / (2 * sample)]);
    if (match.added_node >= 0 && base_.newest_added[match.added_node] >= 0)
      sample += count_added(match, base_.newest_added[match.added_node]);

    std::vector<const Rendering*> ranking;
    uint64_t marks = sum_of(base_.source_marks, words_at(match.places[0], match.length));
    for (const Rendering& candidate : candidates_)
      if (candidate.is_added || sum_of(base_.target_marks, candidate.target) == marks)
        ranking.push_back(&candidate);
    auto kept = std::min<size_t>(ranking.size(), settings_.translations);
    std::ranges::partial_sort(ranking, ranking.begin() + kept, {}, [](const Rendering* one) {
      return std::tuple(!one->is_added, -one->weight, one);
    });
    for (size_t rank = 0; rank < kept; ++rank) write(match, *ranking[rank], sample);
    out_.first_unit.push_back(out_.first_unit.back() + kept);
  }

 private:
  Words words_at(size_t place, size_t length) const {
    return base_.source.text.values.slice(place, place + length);
  }

  // Points the aligner at a match, and returns where in its example that begins.
  int32_t turn_to(int32_t place, int32_t length) {
    example_ = base_.example_at[place];
    target_ = base_.target.sentence(example_);
    int64_t begin = place - base_.source.text.offsets[example_];
    int64_t sources = base_.source.sentence(example_).size();
    if (begin < 0 || begin + length > sources) throw DamagedTable();
    Words row = base_.links[example_];
    std::span links(reinterpret_cast<const SoftLink*>(row.data()),
                    row.size_bytes() / sizeof(SoftLink));
    aligner_.match(links, sources, target_.size(), begin, begin + length);
    return begin;
  }

  void count_example(const CorpusMatch& match, int32_t place) {
    int32_t begin = turn_to(place, match.length);
    spans_.clear();
    if (match.is_chunks) add_chunk_spans(begin, begin + match.length);
    bool are_chunks = !spans_.empty();
    if (!are_chunks) add_word_spans(match.length);

    // Chunks are for where the word links fail, so those have no say in what a chunk pair counts.
    float sharpness = are_chunks && !settings_.veto ? 0 : kSharpness, sum = 0;
    weights_.clear();
    for (const TargetSpan& span : spans_)
      sum += weights_.emplace_back(std::exp(-sharpness * std::clamp(span.cost, 0.0f, 30.0f)));
    for (size_t at = 0; at < spans_.size(); ++at) {
      float weight = weights_[at] / std::max(1.0f, sum);
      Rendering& candidate = count({place, spans_[at]}, weight);
      candidate.chunk_weight += are_chunks * weight;
      candidate.chunk_cost += are_chunks * weight * spans_[at].cost;
    }
  }

  void add_chunk_spans(int32_t begin, int32_t end) {
    Words pairs = base_.chunk_pairs[example_];
    for (size_t at = 0; at + 3 < pairs.size() && pairs[at] <= begin; at += 4) {
      if (pairs[at] != begin || pairs[at + 1] != end) continue;
      TargetSpan span = aligner_.span(pairs[at + 2], pairs[at + 3]);
      if (!settings_.veto || span.cost <= settings_.max_cost) spans_.push_back(span);
    }
  }

  // A known word has some translation, however dear, if only the empty one.
  void add_word_spans(int32_t length) {
    if (aligner_.is_linked()) {
      aligner_.best_spans(settings_.max_cost, settings_.neighbours, spans_);
      if (length > 1 && spans_[0].cost > settings_.max_cost) spans_.clear();
    } else if (length == 1) {
      spans_.push_back(aligner_.span(0, 0));
    }
  }

  // The match is the whole of an added example, which therefore counts, sampled or not.
  bool count_added(const CorpusMatch& match, int32_t example) {
    int32_t place = base_.source.text.offsets[example];
    turn_to(place, match.length);
    TargetSpan whole = aligner_.span(0, target_.size());
    Rendering& candidate = candidate_for(whole);
    candidate.is_added = true;
    if (std::ranges::count(candidate.best, place, &Occurrence::place)) return false;
    count({place, whole}, 1);
    return true;
  }

  Rendering& candidate_for(const TargetSpan& span) {
    Words words = target_.subspan(span.begin, span.end - span.begin);
    uint64_t key = words.size();
    for (int32_t word : words) key = combine(key + 1, word);
    auto [number, is_new] = numbers_.insert(key, candidates_.size());
    return is_new ? candidates_.emplace_back(Rendering{words}) : candidates_[number];
  }

  Rendering& count(Occurrence occurrence, float weight) {
    Rendering& candidate = candidate_for(occurrence.span);
    candidate.weight += weight, total_ += weight;
    ++candidate.count;
    if (!candidate.target.empty()) {
      auto kinds = aligner_.orientations(occurrence.span);
      for (size_t side : {0, 1}) {
        candidate.orientations[side][kinds[side]] += weight;
        orientations_[side][kinds[side]] += weight;
      }
    }
    for (Occurrence& better : candidate.best)
      if (occurrence.span.cost < better.span.cost) std::swap(occurrence, better);
    return candidate;
  }

  void write(const CorpusMatch& match, const Rendering& candidate, size_t sample) {
    auto [place, span] = candidate.best[0];
    turn_to(place, match.length);
    aligner_.links_within(span, out_.links);
    out_.link_offsets.push_back(out_.links.size());
    out_.targets.insert(out_.targets.end(), candidate.target.begin(), candidate.target.end());
    out_.target_offsets.push_back(out_.targets.size());
    out_.origins.push_back(candidate.count);
    for (const Occurrence& one : candidate.best)
      out_.origins.push_back(one.place < 0 ? -1 : base_.example_at[one.place]);

    float in_corpus = candidate.weight * std::max<float>(1, 1.0f * match.places.size() / sample);
    float targets = candidate.target.empty() ? base_.target.text.size()
                                             : base_.target.find(candidate.target).size();
    auto lexical = lexical_weights(words_at(place, match.length), candidate.target);
    SpanScores scores = aligner_.scores(span);
    // In the order of fst_mt.units.fragments.COLUMNS.
    out_.scores.insert(
        out_.scores.end(),
        {std::log(candidate.weight / (total_ + kUnseen)),
         std::log(in_corpus / (std::max(targets, in_corpus) + kUnseen)), lexical[0], lexical[1],
         scores.forward, scores.backward, 1.0f * scores.untranslated_source,
         1.0f * scores.untranslated_target, 1.0f / candidate.count, 1.0f * candidate.target.empty(),
         candidate.chunk_weight / candidate.weight, 1.0f * candidate.is_added * match.length,
         candidate.chunk_cost / candidate.weight});
    for (size_t side : {0, 1}) {
      auto prior = smoothed(orientations_[side], kOrientationPrior);
      for (float share : smoothed(candidate.orientations[side], prior))
        out_.orientations.push_back(std::log(share));
    }
  }

  static std::array<float, 3> smoothed(std::array<float, 3> counts, std::array<float, 3> prior) {
    float total = counts[0] + counts[1] + counts[2] + kPriorWeight;
    for (size_t kind : {0, 1, 2})
      counts[kind] = (counts[kind] + kPriorWeight * prior[kind]) / total;
    return counts;
  }

  // Each word's log probability given its likeliest partner, or none: forward, then backward.
  std::array<float, 2> lexical_weights(Words source, Words target) {
    std::array<float, 2> sums{};
    weights_.clear();
    for (int32_t word : target) weights_.push_back(base_.lexicon.find(-1, word)[0]);
    for (int32_t word : source) {
      float best = base_.lexicon.find(word, -1)[1];
      for (size_t at = 0; at < target.size(); ++at) {
        auto [forward, backward] = base_.lexicon.find(word, target[at]);
        weights_[at] = std::max(weights_[at], forward);
        best = std::max(best, backward);
      }
      sums[1] += std::log(best);
    }
    for (float best : weights_) sums[0] += std::log(best);
    return sums;
  }

  const ExampleBase& base_;
  const MatchSettings& settings_;
  Fragments& out_;
  PhrasalAligner aligner_;
  int32_t example_ = 0;  // that the aligner is turned to
  Words target_;         // of that example
  std::vector<TargetSpan> spans_;
  std::vector<float> weights_;
  // Of the current match:
  std::vector<Rendering> candidates_;
  FlatMap numbers_{64};
  float total_ = 0;
  OrientationCounts orientations_{};
};

}  // namespace

Fragments find_fragments(const ExampleBase& base, const MatchSettings& settings,
                         const Lattice& lattice, const std::vector<std::vector<int32_t>>& chunks) {
  Matches matches(base, settings.max_length);
  matches.add_paths(lattice);
  matches.add_chunk_sequences(chunks);
  Fragments fragments;
  fragments.trie = matches.trie();
  Translator translator(base, settings, fragments);
  for (const CorpusMatch& match : std::span(matches.all).subspan(1)) translator.translate(match);
  return fragments;
}

}  // namespace fst_mt
