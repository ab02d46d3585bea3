#include "search/search.h"

#include <cmath>

#include "search/recombination.h"

namespace fst_mt {
namespace {

// The hypotheses of one state, best first, against the options of one edge, best first.
struct Cube {
  Edge edge;
  int32_t first, count;  // in Search::ranked_
};

struct Candidate {
  float priority;
  int32_t cube, row, column;

  bool operator<(const Candidate& other) const { return priority < other.priority; }
};

class Search {
 public:
  Search(const LogLinearModel& model, const Options& options, Space& space, size_t beam,
         const std::vector<std::string>* reference)
      : model_(model),
        options_(options),
        scorer_(model, options),
        space_(space),
        beam_(beam),
        reference_(reference),
        cubes_(space.last_level() + 1),
        queues_(space.last_level() + 1),
        recombined_(std::min<size_t>(beam, 1000)) {}

  SearchGraph run() {
    graph_.hypotheses.reserve(std::min<size_t>(beam_, 1000) * queues_.size());
    graph_.hypotheses.push_back({.score = 0, .state = 0, .context = scorer_.start()});
    if (space_.last_level() == 0) {
      WeightedSum sum{model_.weights.data()};
      scorer_.finish(scorer_.start(), sum);
      graph_.hypotheses[0].score = sum.total;
      graph_.goal = !reference_ || reference_->empty() ? 0 : -1;
    }
    ranked_.push_back(0);
    expand(0);
    for (int32_t level = 1; level <= space_.last_level(); ++level) {
      size_t first = ranked_.size();
      fill(level);
      if (level < space_.last_level())
        expand(first);
      else if (first < ranked_.size())
        graph_.goal = ranked_[first];
    }
    return std::move(graph_);
  }

 private:
  // Open a cube for each edge of each state that the newest hypotheses are in.
  void expand(size_t first) {
    const auto& all = graph_.hypotheses;
    std::sort(ranked_.begin() + first, ranked_.end(), [&](int32_t a, int32_t b) {
      return std::tuple(all[a].state, -all[a].score, a) <
             std::tuple(all[b].state, -all[b].score, b);
    });
    for (size_t end = first; first < ranked_.size(); first = end) {
      int32_t state = all[ranked_[first]].state;
      while (end < ranked_.size() && all[ranked_[end]].state == state) ++end;
      for (const Edge& edge : space_.edges_from(state)) {
        std::vector<Cube>& cubes = cubes_[edge.level];
        cubes.push_back({edge, static_cast<int32_t>(first), static_cast<int32_t>(end - first)});
        queues_[edge.level].push_back(candidate(cubes, cubes.size() - 1, 0, 0));
      }
    }
  }

  Candidate candidate(const std::vector<Cube>& cubes, int32_t cube, int32_t row,
                      int32_t column) const {
    const Edge& edge = cubes[cube].edge;
    const Hypothesis& previous = graph_.hypotheses[ranked_[cubes[cube].first + row]];
    const Option& option = options_[edge.segment->first_option + column];
    WeightedSum sum{model_.weights.data(),
                    previous.score + edge.score + option.estimate + edge.future};
    scorer_.score_order(previous.context, *edge.segment, option, sum);
    return {sum.total, cube, row, column};
  }

  void fill(int32_t level) {
    // Both are freed here, so that later levels use their memory again.
    std::vector<Cube> cubes = std::move(cubes_[level]);
    std::vector<Candidate> queue = std::move(queues_[level]);
    std::make_heap(queue.begin(), queue.end());
    auto push = [&](int32_t cube, int32_t row, int32_t column) {
      queue.push_back(candidate(cubes, cube, row, column));
      std::push_heap(queue.begin(), queue.end());
    };
    recombined_.clear();
    for (size_t scored = 0; scored < beam_ && !queue.empty();) {
      std::pop_heap(queue.begin(), queue.end());
      auto [priority, number, row, column] = queue.back();
      queue.pop_back();
      const Cube& cube = cubes[number];
      scored += extend(ranked_[cube.first + row], cube.edge, column, level == space_.last_level());
      // Each cell has one parent, so none is queued twice.
      if (column + 1 < cube.edge.segment->option_count) push(number, row, column + 1);
      if (column == 0 && row + 1 < cube.count) push(number, row + 1, 0);
    }
  }

  bool extend(int32_t previous, const Edge& edge, int32_t column, bool is_last) {
    const Segment& segment = *edge.segment;
    const Option& option = options_[segment.first_option + column];
    const Hypothesis& from = graph_.hypotheses[previous];
    Hypothesis next{0,           0,
                    previous,    -1,
                    &segment,    segment.first_option + column,
                    edge.move,   from.emitted,
                    from.context};
    if (reference_ && !follows_reference(option, next.emitted, is_last)) return false;
    if (!is_last) next.state = space_.follow(from.state, segment, edge.move);

    WeightedSum sum{model_.weights.data(), edge.score + option.score};
    scorer_.score_order(next.context, segment, option, sum);
    scorer_.advance(next.context, segment, option, sum);
    if (is_last) scorer_.finish(next.context, sum);
    next.score = from.score + sum.total;
    if (std::isnan(next.score)) throw DamagedTable();

    uint64_t key = combine(next.context.hash(model_.ngrams.size()), pack(next.state, next.emitted));
    if (recombine(graph_.hypotheses, recombined_, is_last ? 0 : key, next))
      ranked_.push_back(graph_.hypotheses.size() - 1);
    return true;
  }

  bool follows_reference(const Option& option, int32_t& emitted, bool is_last) const {
    for (int32_t word : options_.target_of(option))
      if (emitted == std::ssize(*reference_) ||
          (*reference_)[emitted++] != options_.spelling(option, word))
        return false;
    return !is_last || emitted == std::ssize(*reference_);
  }

  const LogLinearModel& model_;
  const Options& options_;
  Scorer scorer_;
  Space& space_;
  size_t beam_;
  const std::vector<std::string>* reference_;

  SearchGraph graph_;
  std::vector<int32_t> ranked_;           // the winners of recombination, by level, state and score
  std::vector<std::vector<Cube>> cubes_;  // by level
  std::vector<std::vector<Candidate>> queues_;  // by level
  FlatMap recombined_;
};

}  // namespace

SearchGraph search(const LogLinearModel& model, const Options& options, Space& space, size_t beam,
                   const std::vector<std::string>* reference) {
  return Search(model, options, space, beam, reference).run();
}

}  // namespace fst_mt
