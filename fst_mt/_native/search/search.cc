#include "search/search.h"

#include <cmath>

#include "search/recombination.h"

namespace fst_mt {
namespace {

constexpr size_t kEntrantsForAFinalist = 3, kFewestFinalists = 4;
constexpr float kSameContext = 1.5f, kSameLastWord = 0.75f;  // handicaps, in spreads

// A hypothesis, and the score by which it competes for being extended.
struct Row {
  int32_t state;
  float rank;
  int32_t hypothesis;
  bool operator<(const Row& other) const {
    return std::tuple(state, other.rank, hypothesis) <
           std::tuple(other.state, rank, other.hypothesis);
  }
};

// The hypotheses of one state, best first, against the options of one edge, best first.
struct Cube {
  Edge edge;
  int32_t first, count;  // in Search::rows_
};

struct Candidate {
  float priority;
  int32_t cube, row, column;
  bool operator<(const Candidate& other) const { return priority < other.priority; }
};

// A hypothesis that is being scored. Its state is still that of the one before.
struct Entrant {
  Hypothesis hypothesis;
  const Option* option;
  float outlook;  // what to add to its score for all that is not scored yet
};

class Search {
 public:
  Search(const Options& options, Scorer& scorer, Space& space, size_t beam,
         const std::vector<std::string>* reference, bool allows_loose_parts)
      : model_(options.model()),
        options_(options),
        scorer_(scorer),
        space_(space),
        beam_(beam),
        reference_(reference),
        allows_loose_parts_(allows_loose_parts),
        main_(model_.main_ngram()),
        spread_(model_.spread()),
        cubes_(space.last_level() + 1),
        queues_(space.last_level() + 1),
        keys_(std::min<size_t>(beam, 1000)) {}

  SearchGraph run() {
    graph_.hypotheses.reserve(std::min<size_t>(beam_, 1000) * queues_.size());
    graph_.hypotheses.push_back({.score = 0, .state = 0, .context = scorer_.start()});
    if (space_.last_level() == 0) {
      WeightedSum sum{model_.weights.data()};
      scorer_.finish(scorer_.start(), sum);
      graph_.hypotheses[0].score = sum.total;
      graph_.goal = !reference_ || reference_->empty() ? 0 : -1;
    }
    rows_.push_back({0, 0, 0});
    expand(0);
    for (int32_t level = 1; level <= space_.last_level(); ++level) {
      size_t first = rows_.size();
      take_entrants(level);
      score_entrants(level == space_.last_level());
      if (level < space_.last_level())
        expand(first);
      else if (first < rows_.size())
        graph_.goal = rows_[first].hypothesis;
    }
    return std::move(graph_);
  }

 private:
  // Open a cube for each edge of each state that the newest hypotheses are in.
  void expand(size_t first) {
    rank(std::span(rows_).subspan(first));
    for (size_t end = first; first < rows_.size(); first = end) {
      int32_t state = rows_[first].state;
      while (end < rows_.size() && rows_[end].state == state) ++end;
      for (const Edge& edge : space_.edges_from(state)) {
        std::vector<Cube>& cubes = cubes_[edge.level];
        if (cubes.empty()) make_room(edge.level);
        cubes.push_back({edge, static_cast<int32_t>(first), static_cast<int32_t>(end - first)});
        queues_[edge.level].push_back(candidate(cubes, cubes.size() - 1, 0, 0));
      }
    }
  }

  // Hypotheses of one state that end in the same words will fare alike, even if some feature keeps
  // them from recombining. So all but the best of them step back, and leave the beam to others.
  void rank(std::span<Row> rows) {
    for (Row& row : rows) row.rank = graph_.hypotheses[row.hypothesis].score;
    std::sort(rows.begin(), rows.end());
    keys_.clear();
    for (Row& row : rows) {
      const Hypothesis& one = graph_.hypotheses[row.hypothesis];
      if (!keys_.insert(pack(2 * row.state, one.context.ngrams[main_]), 0).second)
        row.rank -= kSameContext * spread_;
      if (!keys_.insert(pack(2 * row.state + 1, one.last_word), 0).second)
        row.rank -= kSameLastWord * spread_;
    }
    std::sort(rows.begin(), rows.end());
  }

  // Later levels use the memory of earlier ones.
  void make_room(int32_t level) {
    if (spare_.empty()) return;
    std::tie(cubes_[level], queues_[level]) = std::move(spare_.back());
    spare_.pop_back();
  }

  Candidate candidate(const std::vector<Cube>& cubes, int32_t cube, int32_t row,
                      int32_t column) const {
    const Edge& edge = cubes[cube].edge;
    const Row& from = rows_[cubes[cube].first + row];
    const Option& option = options_[edge.segment->first_option + column];
    WeightedSum sum{model_.weights.data(), from.rank + edge.score + option.estimate + edge.future};
    score_order(model_, graph_.hypotheses[from.hypothesis].context, *edge.segment, option, sum);
    return {sum.total, cube, row, column};
  }

  void take_entrants(int32_t level) {
    auto& [cubes, queue] = spare_.emplace_back(std::move(cubes_[level]), std::move(queues_[level]));
    std::make_heap(queue.begin(), queue.end());
    auto push = [&](int32_t cube, int32_t row, int32_t column) {
      queue.push_back(candidate(cubes, cube, row, column));
      std::push_heap(queue.begin(), queue.end());
    };
    entrants_.clear();
    while (entrants_.size() < beam_ && !queue.empty()) {
      std::pop_heap(queue.begin(), queue.end());
      auto [priority, number, row, column] = queue.back();
      queue.pop_back();
      const Cube& cube = cubes[number];
      enter(rows_[cube.first + row], cube.edge, column, level == space_.last_level());
      // Each cell has one parent, so none is queued twice.
      if (column + 1 < cube.edge.segment->option_count) push(number, row, column + 1);
      if (column == 0 && row + 1 < cube.count) push(number, row + 1, 0);
    }
    cubes.clear();
    queue.clear();
  }

  void enter(const Row& row, const Edge& edge, int32_t column, bool is_last) {
    const Segment& segment = *edge.segment;
    const Option& option = options_[segment.first_option + column];
    Hypothesis next = graph_.hypotheses[row.hypothesis];
    if (option.is_tied && !next.context.takes_parts && !allows_loose_parts_) return;
    if (reference_ && !follows_reference(option, next.emitted, is_last)) return;
    float handicap = (next.score - row.rank) / 2;
    WeightedSum sum{model_.weights.data(), edge.score + option.score};
    score_order(model_, next.context, segment, option, sum);
    next.score += sum.total;
    next.previous = row.hypothesis;
    next.alternative = -1;
    next.segment = &segment;
    next.option = segment.first_option + column;
    next.move = edge.move;
    if (auto target = options_.target_of(option); !target.empty()) next.last_word = target.back();
    float guess = option.estimate - option.score - option.main_estimate;
    entrants_.push_back({next, &option, guess + edge.future - handicap});
  }

  void score_entrants(bool is_last) {
    const size_t models = model_.ngrams.size();
    if (models) score_ngrams(main_);
    if ((models > 1 || model_.joint) && !reference_ && !is_last)
      keep_best(std::max(beam_ / kEntrantsForAFinalist, kFewestFinalists));
    for (size_t index = 0; index < models; ++index)
      if (index != main_) score_ngrams(index);
    keys_.clear();
    for (Entrant& one : entrants_) add(one.hypothesis, *one.option, is_last);
  }

  void score_ngrams(size_t index) {
    for (auto& [hypothesis, option, outlook] : entrants_) {
      WeightedSum sum{model_.weights.data(), hypothesis.score};
      scorer_.score_ngrams(index, hypothesis.context, *option, sum);
      hypothesis.score = sum.total;
    }
  }

  void keep_best(size_t count) {
    if (entrants_.size() <= count) return;
    auto prospect = [](const Entrant& one) { return one.hypothesis.score + one.outlook; };
    prospects_.clear();
    for (const Entrant& one : entrants_) prospects_.push_back(prospect(one));
    if (std::ranges::any_of(prospects_, [](float one) { return std::isnan(one); }))
      throw DamagedTable();
    std::ranges::nth_element(prospects_, prospects_.begin() + count - 1, std::greater());
    std::erase_if(entrants_,
                  [&](const Entrant& one) { return prospect(one) < prospects_[count - 1]; });
  }

  void add(Hypothesis& next, const Option& option, bool is_last) {
    next.state = is_last ? 0 : space_.follow(next.state, *next.segment, next.move);
    WeightedSum sum{model_.weights.data(), next.score};
    scorer_.score_rest(next.context, *next.segment, option, sum);
    if (is_last) scorer_.finish(next.context, sum);
    next.score = sum.total;
    if (std::isnan(next.score)) throw DamagedTable();
    uint64_t key = combine(next.context.hash(model_.ngrams.size()), pack(next.state, next.emitted));
    if (recombine(graph_.hypotheses, keys_, is_last ? 0 : key, next))
      rows_.push_back({next.state, 0, static_cast<int32_t>(graph_.hypotheses.size()) - 1});
  }

  bool follows_reference(const Option& option, int32_t& emitted, bool is_last) const {
    for (size_t at = 0; at < options_.target_of(option).size(); ++at)
      if (emitted == std::ssize(*reference_) ||
          (*reference_)[emitted++] != options_.spelling(option, at))
        return false;
    return !is_last || emitted == std::ssize(*reference_);
  }

  const LogLinearModel& model_;
  const Options& options_;
  Scorer& scorer_;
  Space& space_;
  size_t beam_;
  const std::vector<std::string>* reference_;
  bool allows_loose_parts_;
  size_t main_;
  float spread_;

  SearchGraph graph_;
  std::vector<Row> rows_;                 // the winners of recombination, by level, state and rank
  std::vector<std::vector<Cube>> cubes_;  // by level
  std::vector<std::vector<Candidate>> queues_;  // by level
  std::vector<std::pair<std::vector<Cube>, std::vector<Candidate>>> spare_;
  std::vector<Entrant> entrants_;
  std::vector<float> prospects_;
  FlatMap keys_;
};

}  // namespace

SearchGraph search(const Options& options, Scorer& scorer, Space& space, size_t beam,
                   const std::vector<std::string>* reference, bool allows_loose_parts) {
  return Search(options, scorer, space, beam, reference, allows_loose_parts).run();
}

}  // namespace fst_mt
