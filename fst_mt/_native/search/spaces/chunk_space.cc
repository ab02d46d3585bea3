#include "search/spaces/chunk_space.h"

#include <cmath>
#include <utility>

namespace fst_mt {
namespace {

constexpr int32_t kFarthestStart = 100;  // words past the first uncovered one
constexpr float kNearness = 0.25f;       // log odds that a start gives up for each word of distance

constexpr float kStranded = 100;  // off the future of a hypothesis that may never finish

float clamped(float probability) { return std::clamp(probability, 1e-6f, 1 - 1e-6f); }

std::vector<float> log_odds(const std::vector<float>& boundaries, int32_t length) {
  std::vector<float> odds(length + 1);
  for (int32_t at = 1; at < length; ++at) {
    float probability = clamped(boundaries.at(at - 1));
    odds[at] = std::log(probability / (1 - probability));
  }
  return odds;
}

}  // namespace

ChunkSpace::ChunkSpace(const Options& options, const float* weights, ChunkSettings settings)
    : weights_(weights),
      settings_(std::move(settings)),
      log_odds_(log_odds(settings_.boundaries, options.lattice().depths().back())),
      inside_(log_odds_.size()),
      stretches_(options, junction_gains(options)),
      segments_to_(options.lattice().states()),
      states_(1) {
  for (int32_t at = 1; at <= last_level(); ++at)
    inside_[at] = inside_[at - 1] + (at < last_level() ? -std::log1p(std::exp(log_odds_[at])) : 0);
  for (const Segment& segment : options.segments())
    segments_to_[segment.target].push_back(&segment);
  states_[0].gaps = {{0, options.lattice().final_state()}};
}

std::vector<float> ChunkSpace::junction_gains(const Options& options) const {
  std::vector<float> gains;
  for (int32_t position : options.lattice().depths())
    gains.push_back(std::max(0.0f, weights_[kChunking] * log_odds_[position] + weights_[kChunks]));
  return gains;
}

ChunkSpace::Opening ChunkSpace::open(const State& state, int32_t position, bool is_leftward) const {
  const auto& known = state.boundaries;
  auto is_new = [&](int32_t at) {
    return at > 0 && at < last_level() && !std::ranges::binary_search(known, at);
  };
  int32_t closing = stretches_.depth[state.head];
  Opening opening{
      {is_new(closing) ? closing : -1, position != closing && is_new(position) ? position : -1},
      {},
      {},
      0,
      true};
  auto [closed, begun] = opening.placed;
  auto placed_in = [&](int32_t low, int32_t high) {
    return ((low <= closed) & (closed <= high)) + ((low <= begun) & (begun <= high));
  };

  // The jump's length is the number of boundaries between the last chunk's end and the new chunk.
  int32_t word = position - is_leftward;
  auto [low, high] =
      word >= state.end ? std::pair(state.end + 1, word) : std::pair(word + 1, state.end);
  int32_t length = placed_in(low, high) + (high == last_level());
  for (int32_t at : known) length += (low <= at) & (at <= high);
  opening.jump = {low, high, settings_.distortion_limit - length, true};
  opening.distortion = length;
  opening.is_allowed = opening.jump.slack >= 0;
  if (!opening.is_allowed) return opening;

  for (const Limit& limit : state.limits) {
    int32_t count = placed_in(limit.low, limit.high);
    opening.is_allowed &= count <= limit.slack;
    opening.distortion += limit.is_jump * count;
  }

  opening.waiting = {1, 0, 0, false};
  if (settings_.max_chunks) {
    int32_t rightmost = std::max(word, state.gaps.back().to == std::ssize(segments_to_) - 1
                                           ? stretches_.depth[state.gaps.back().from] - 1
                                           : last_level());
    int32_t waiting = 0;
    for (auto [from, to] : state.gaps) {
      int32_t begin = stretches_.depth[from], end = stretches_.depth[to];
      if (begin <= rightmost)
        waiting += 1 + (begin < position && position < end && position <= rightmost);
    }
    opening.waiting = {1, rightmost, settings_.max_chunks - waiting, false};
  }
  opening.is_allowed &= opening.waiting.slack >= 0;
  return opening;
}

template <class Sink>
void ChunkSpace::score(const Opening& opening, Sink& sink) const {
  for (int32_t position : opening.placed) {
    if (position < 0) continue;
    sink.add(kChunking, log_odds_[position]);
    sink.add(kChunks, 1);
  }
  sink.add(kChunkDistortion, opening.distortion);
}

// Every word first pays for having no boundary after it, and a boundary then adds its log odds.
void ChunkSpace::explain(int32_t number, const Segment& segment, int32_t move,
                         FeatureVector& sink) const {
  sink.add(kChunking, inside_[segment.end] - inside_[segment.begin]);
  sink.add(kChunks, number == 0);
  bool is_leftward = move == kContinue ? states_[number].is_leftward : move == kStartLeftward;
  if (is_leftward) sink.add(kLeftward, segment.end - segment.begin);
  if (move == kContinue) return;
  score(open(states_[number], is_leftward ? segment.end : segment.begin, is_leftward), sink);
}

// The ends of uncovered stretches, and the likeliest boundaries inside them.
void ChunkSpace::choose_starts(const State& state) {
  const auto& depth = stretches_.depth;
  int32_t first = depth[state.gaps[0].from];
  starts_.clear();
  for (auto [from, to] : state.gaps) {
    for (int32_t place = from + 1; place < to; ++place) {
      if (stretches_.nearest_from[place] > first + kFarthestStart) break;
      int32_t distance = std::abs(depth[place] - depth[state.head]);
      starts_.emplace_back(kNearness * distance - log_odds_[depth[place]], place);
    }
  }
  if (std::ssize(starts_) > settings_.starts) {
    std::ranges::nth_element(starts_, starts_.begin() + settings_.starts);
    starts_.resize(settings_.starts);
  }
  for (auto [from, to] : state.gaps) {
    starts_.emplace_back(0, from);
    if (depth[to] <= first + kFarthestStart) starts_.emplace_back(0, to);
  }
}

std::span<const Edge> ChunkSpace::edges_from(int32_t number) {
  const State& state = states_[number];
  const auto& depth = stretches_.depth;
  level_ = last_level();
  future_ = 0;
  for (auto [from, to] : state.gaps) {
    level_ -= depth[to] - depth[from];
    future_ += stretches_.future(from, to);
  }
  // A stretch that is left behind takes a jump back to it, and most often one forward again.
  int32_t first = depth[state.gaps[0].from];
  auto chunks_back = [&](int32_t word, const Opening* opening) {
    if (word <= first) return 0;
    const auto& known = state.boundaries;
    int32_t count = std::ranges::upper_bound(known, word) - std::ranges::upper_bound(known, first);
    for (int32_t at : opening ? opening->placed : std::array{-1, -1})
      count += first < at && at <= word;
    return count + 1;
  };

  edges_.clear();
  float base = number == 0 ? weights_[kChunks] : 0;
  // With nothing left behind, going on and beginning a chunk in the same place lead to one state.
  bool is_same = number > 0 && state.gaps.size() == 1 && state.gaps[0].from == state.head &&
                 state.limits.empty() && last_level() <= settings_.max_length;
  bool is_cut_better = weights_[kChunking] * log_odds_[first] + weights_[kChunks] > 0;
  if (number > 0 && !(is_same && is_cut_better))
    add_edges(state, state.head, kContinue, 0, chunks_back(state.begin, nullptr));
  if (state.must_continue) return edges_;
  choose_starts(state);
  for (auto [rank, place] : starts_) {
    for (Move move : {kStartRightward, kStartLeftward}) {
      bool is_leftward = move == kStartLeftward;
      if ((is_leftward && !settings_.leftward) || !gap_at(state, place, is_leftward)) continue;
      if (is_same && !is_cut_better && place == state.head) continue;
      Opening opening = open(state, depth[place], is_leftward);
      if (!opening.is_allowed) continue;
      WeightedSum sum{weights_, base};
      score(opening, sum);
      add_edges(state, place, move, sum.total, chunks_back(depth[place] - is_leftward, &opening));
    }
  }
  return edges_;
}

const Stretch* ChunkSpace::gap_at(const State& state, int32_t place, bool is_leftward) {
  for (const Stretch& gap : state.gaps)
    if (gap.from <= place - is_leftward && place - is_leftward < gap.to) return &gap;
  return nullptr;
}

// The segments that begin at `place`, or for a leftward chunk end there.
void ChunkSpace::add_edges(const State& state, int32_t place, Move move, float score,
                           int32_t chunks_back) {
  bool is_leftward = move == kContinue ? state.is_leftward : move == kStartLeftward;
  const Stretch* gap = gap_at(state, place, is_leftward);
  if (!gap) return;
  int32_t room = settings_.max_length - (move == kContinue ? state.end - state.begin : 0);
  float others = future_ - stretches_.future(gap->from, gap->to);
  others += std::min(0.0f, weights_[kChunkDistortion]) * std::max(0, 2 * chunks_back - 1);
  // Past the limit, the way back leads only through other stretches that are left behind.
  if (chunks_back > settings_.distortion_limit) others -= kStranded;
  float word_cost = std::min(0.0f, weights_[kDistortion]);
  float jump_weight = weights_[kBackwardReordering + int{kJumpForward}] +
                      weights_[kForwardReordering + int{kJumpForward}];
  float jump_cost = -settings_.jump_estimate * std::max(0.0f, jump_weight);

  auto add = [&](const Segment& segment) {
    if (segment.source < gap->from || segment.target > gap->to) return;
    if (!stretches_.is_allowed(segment, state.gaps[0].from)) return;
    if (segment.end - segment.begin > room - (move == kStartLeftward)) return;
    if (move == kStartLeftward && segment.source == gap->from) return;
    float rest =
        stretches_.future(gap->from, segment.source) + stretches_.future(segment.target, gap->to);
    if (rest == -kInfinity) return;
    int32_t level = level_ + segment.end - segment.begin;
    // The first part of the chunking cost falls due at the end, so that it does not sway the beam.
    float due = level == last_level() ? weights_[kChunking] * inside_.back() : 0;
    if (is_leftward) due += weights_[kLeftward] * (segment.end - segment.begin);
    rest += word_cost * stretches_.words_to_jump(state.gaps, segment, level);
    // Each gap takes a jump into it, but for one that a rightward chunk runs on into.
    int32_t jumps = std::ssize(state.gaps) - 1 + (segment.source > gap->from) +
                    (segment.target < gap->to && move == kStartLeftward);
    rest += jump_cost * jumps;
    edges_.push_back({&segment, move, level, segment.score + score + due, others + rest});
  };
  if (is_leftward)
    for (const Segment* segment : segments_to_[place]) add(*segment);
  else
    for (const Segment& segment : stretches_.segments_from(place)) add(segment);
}

int32_t ChunkSpace::follow(int32_t number, const Segment& segment, int32_t move) {
  State& next = scratch_ = states_[number];
  if (move != kContinue) {
    bool is_leftward = move == kStartLeftward;
    Opening opening = open(next, is_leftward ? segment.end : segment.begin, is_leftward);
    for (int32_t position : opening.placed) {
      if (position < 0) continue;
      next.boundaries.insert(std::ranges::upper_bound(next.boundaries, position), position);
      for (Limit& limit : next.limits)
        limit.slack -= limit.low <= position && position <= limit.high;
    }
    next.limits.insert(next.limits.end(), {opening.jump, opening.waiting});
    next.is_leftward = is_leftward;
    next.begin = segment.begin;
    next.end = segment.end;
  }
  next.must_continue = move == kStartLeftward;
  next.head = next.is_leftward ? segment.source : segment.target;
  next.begin = std::min(next.begin, segment.begin);
  next.end = std::max(next.end, segment.end);
  auto gap = next.gaps.begin() + (gap_at(next, segment.source, false) - next.gaps.data());
  Stretch after{segment.target, std::exchange(gap->to, segment.source)};
  next.gaps.insert(gap + 1, after);
  std::erase_if(next.gaps, [](const Stretch& one) { return one.from == one.to; });
  forget(next);

  uint64_t key = combine(pack(next.head, next.end),
                         pack(next.begin, 2 * next.is_leftward + next.must_continue));
  for (auto [from, to] : next.gaps) key = combine(key, pack(from, to));
  for (int32_t position : next.boundaries) key = combine(key, ~position);
  for (auto [low, high, slack, is_jump] : next.limits)
    key = combine(combine(key, pack(low, high)), pack(slack, is_jump));
  auto [known, is_new] = numbers_.insert(key, states_.size());
  if (is_new) states_.push_back(next);
  return known;
}

// Drop what no later score depends on, so that more hypotheses recombine.
void ChunkSpace::forget(State& state) const {
  if (state.gaps.empty()) return;
  const auto& depth = stretches_.depth;
  int32_t first = std::min(depth[state.gaps[0].from], state.end), head = depth[state.head];
  std::erase_if(state.boundaries,
                [&](int32_t position) { return position < first && position != head; });
  std::erase_if(state.limits, [&](const Limit& limit) {
    auto can_get_one = [&](const Stretch& gap) {
      int32_t low = depth[gap.from] + (depth[gap.from] != head),
              high = depth[gap.to] - (depth[gap.to] != head);
      return std::max(low, limit.low) <= std::min(high, limit.high);
    };
    return std::ranges::none_of(state.gaps, can_get_one);
  });
  if (state.begin < first && last_level() <= settings_.max_length) state.begin = 0;
}

}  // namespace fst_mt
