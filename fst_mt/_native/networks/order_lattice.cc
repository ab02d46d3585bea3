#include "networks/order_lattice.h"

#include <algorithm>

#include "containers/flat_map.h"
#include "lattices/pieces.h"

namespace fst_mt {
namespace {

static_assert(Progress::kWindow <= Pieces::kReach);

constexpr size_t kNodesPerState = 4;  // on average, where the lattice has several cuts for a slot
// What a rule takes off the model's cost for an order that both give. It only breaks the tie.
constexpr float kCredit = 1e-3f;

class OrderBuilder {
 public:
  OrderBuilder(const Lattice& input, const std::vector<Slot>& slots, Pieces& pieces,
               NextWordScorer& scorer, size_t width, float margin)
      : input_(input),
        slots_(slots),
        pieces_(pieces),
        scorer_(scorer),
        length_(pieces.slot_after(pieces.last_cut())),
        width_(width),
        margin_(margin),
        levels_(length_ + 1),
        best_(length_ + 1, kInfinity) {}

  void search() {
    holes_.push_back({0, pieces_.last_cut()});
    nodes_.push_back({{}, 0, holes_[0].hash(), 0, 1});
    levels_[0].push_back(0);
    for (int32_t level = 0; level < length_; ++level) {
      auto& nodes = levels_[level];
      std::ranges::sort(nodes, {},
                        [&](int32_t node) { return std::pair(nodes_[node].cost, node); });
      size_t states = 0, expanded = 0;
      for (int32_t node : nodes) {
        if (nodes_[node].cost > best_[level] + margin_ || expanded / kNodesPerState >= width_)
          break;
        uint64_t key = nodes_[node].state.hash();
        if (expanded_.find(key) < 0 && states == width_) continue;
        states += expanded_.insert(key, 0).second;
        ++expanded;
        expand(node, level);
      }
    }
  }

  // Precondition: `lattice` has the tokens and histories of the one that was cut.
  void write(Lattice& lattice) {
    int32_t final = levels_[length_].at(0);
    nodes_[final].rest = 0;
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step)
      nodes_[step->source].rest =
          std::min(nodes_[step->source].rest, step->cost + nodes_[step->target].rest);

    std::vector<int32_t> numbers(nodes_.size(), -1);
    int32_t states = 0;
    auto number = [&](int32_t node) {
      return numbers[node] < 0 ? numbers[node] = states++ : numbers[node];
    };
    for (const Step& step : steps_) {
      if (nodes_[step.source].cost + step.cost + nodes_[step.target].rest >
          nodes_[0].rest + margin_ + 1e-3f)
        continue;
      for (const Piece& piece : step.pieces) {
        size_t first = lattice.arcs.size();
        int32_t source = number(step.source);
        pieces_.each_arc(piece, [&](const Arc& arc) {
          if (lattice.arcs.size() > first) source = lattice.arcs.back().target = states++;
          lattice.arcs.push_back({source, 0, arc.token});
          Arc& head = lattice.arcs[first];
          head.scores += arc.scores;
          head.history = lattice.join_histories(head.history, arc.history);
        });
        lattice.arcs[first].scores[kNextWord] = step.next_word;
        if (step.is_credit) lattice.arcs[first].scores[kRules] = 0;
        lattice.arcs.back().target = number(step.target);
      }
    }
    lattice.arrange(0, number(final));
  }

 private:
  // Between these two cuts, the path that a node is rearranging has yet to be chosen and covered.
  struct Hole {
    int32_t begin, end;
    uint64_t hash() const { return begin == end ? 0 : mix(combine(begin + 1, end)); }
  };
  struct Node {
    Progress state;
    float cost;  // so far, and what its holes will cost more than those of the best path
    uint64_t holes_hash;
    size_t first_hole, end_hole;
    float rest = kInfinity;
  };
  struct Step {
    int32_t source, target;
    std::span<const Piece> pieces;
    float next_word, cost;
    bool is_credit = false;
  };

  void expand(int32_t node, int32_t level) {
    const Node from = nodes_[node];
    size_t choice = choices_of(from.state);  // they are by slot, and so in the order of the holes
    for (size_t at = from.first_hole; at < from.end_hole; ++at) {
      const Hole hole = holes_[at];
      int32_t end = std::min(pieces_.slot_after(hole.end), from.state.first + Progress::kWindow);
      float before = pieces_.cost_to(hole.begin, hole.end);
      for (int32_t slot = pieces_.slot_after(hole.begin); slot < end; ++slot, ++choice) {
        for (int32_t cut = std::max(hole.begin, pieces_.first_cut_before(slot));
             cut < pieces_.first_cut_before(slot + 1); ++cut) {
          float left = pieces_.cost_from(hole.begin, cut);
          for (std::span rest = pieces_.from(cut); left < kInfinity && !rest.empty();) {
            std::span<const Piece> alike = take_alternatives(rest);
            const Piece& piece = alike[0];
            if (piece.target > hole.end) continue;
            float extra = left + piece.cost + pieces_.cost_to(piece.target, hole.end) - before;
            int32_t next_level = level + pieces_.slot_after(piece.target) - slot;
            if (!(extra < kInfinity) || breaks_bond(from.state, slot, piece)) continue;
            float rules = 0;
            if (!piece.is_in_order)
              pieces_.each_arc(piece, [&](const Arc& arc) { rules += arc.scores[kRules]; });
            if (is_hopeless(from.cost + extra - rules, next_level)) continue;
            Progress state = from.state;
            float next_word = cover(state, choice, piece);
            if (next_word == kInfinity) continue;
            if (!is_hopeless(from.cost + (next_word + extra), next_level))
              add({node, 0, alike, next_word, next_word + extra}, state, next_level, at, cut);
            if (rules <= 0) continue;
            float room = best_[next_level] + margin_ - (from.cost + extra - rules);
            float own = follow(from.state, piece, next_level - level, room) - kCredit;
            if (own < room)
              add({node, 0, alike, own, own + extra - rules, true}, state, next_level, at, cut);
          }
        }
      }
    }
  }

  static std::span<const Piece> take_alternatives(std::span<const Piece>& pieces) {
    size_t count = 1;
    while (count < pieces.size() && pieces[count].is_in_order &&
           pieces[count].target == pieces[0].target)
      ++count;
    return std::exchange(pieces, pieces.subspan(count)).first(count);
  }

  bool is_hopeless(float cost, int32_t level) const { return cost > best_[level] + margin_; }

  // Move `state` past a piece that begins with this choice, and return what the model asks.
  float cover(Progress& state, size_t choice, const Piece& piece) {
    auto [slot, cost] = choices_[choice];
    if (int32_t end = pieces_.slot_after(piece.target); end > slot + 1 && is_one_word(piece))
      return cover_in_any_order(state, slot, end);
    state = state.after(slot);
    while (++slot < pieces_.slot_after(piece.target)) {
      if (!state.can_take(slot)) return kInfinity;
      if (piece.is_in_order) {
        for (choice = choices_of(state); choices_[choice].position != slot;) ++choice;
        cost += choices_[choice].cost;
      } else if (choices_[choice + 1].position == slot) {
        cost = std::min(cost, choices_[++choice].cost);
      }
      state = state.after(slot);
    }
    if (!piece.is_in_order) state.last = piece.last;
    return cost;
  }

  bool is_one_word(const Piece& piece) const {
    int32_t arcs = 0;
    pieces_.each_arc(piece, [&](const Arc&) { ++arcs; });
    return arcs == 1;
  }

  // A word that stands for several slots, as for its own parts, has no order of them. So it pays
  // for the one that the model likes, slot by slot.
  float cover_in_any_order(Progress& state, int32_t begin, int32_t end) {
    float sum = 0;
    for (int32_t left = end - begin; left > 0; --left) {
      Choice best{-1, kInfinity};
      for (size_t at = choices_of(state); choices_[at].position >= 0; ++at)
        if (const Choice& one = choices_[at];
            one.position >= begin && one.position < end && one.cost < best.cost)
          best = one;
      if (best.position < 0) return kInfinity;
      sum += best.cost;
      state = state.after(best.position);
    }
    return sum;
  }

  // What the model asks for a piece's own order. Infinity if that is over `most`, or if the piece
  // is more than an order of the slots that the model reads.
  float follow(Progress state, const Piece& piece, int32_t slots, float most) {
    float cost = 0;
    pieces_.each_arc(piece, [&](const Arc& arc) {
      const Token& token = input_.tokens[arc.token];
      int32_t slot = slot_of(slots_, token.begin);
      if (token.part || token.word != slots_[slot].word || !state.can_take(slot)) cost = kInfinity;
      if (cost > most || cost == kInfinity) return;
      size_t choice = choices_of(state);
      while (choices_[choice].position != slot) ++choice;
      cost += choices_[choice].cost;
      state = state.after(slot);
      --slots;
    });
    return cost > most || slots ? kInfinity : cost;
  }

  bool breaks_bond(const Progress& state, int32_t slot, const Piece& piece) const {
    if (input_.bonds.empty()) return false;
    for (int32_t passed = state.first; passed < slot; ++passed)
      for (int32_t own = slot; own < pieces_.slot_after(piece.target); ++own)
        if (!state.is_covered(passed) &&
            are_bonded(input_.bonds, slots_[passed].begin, slots_[own].begin))
          return true;
    return false;
  }

  // Where the state's choices begin in `choices_`.
  size_t choices_of(const Progress& state) {
    auto [first, is_new] = first_choice_.insert(state.hash(), choices_.size());
    if (is_new) {
      std::ranges::copy(scorer_.choices(state), std::back_inserter(choices_));
      choices_.push_back({-1, 0});
    }
    return first;
  }

  // The step's pieces begin at `cut`, inside the hole `filled`.
  void add(Step step, Progress state, int32_t level, size_t filled, int32_t cut) {
    const Node from = nodes_[step.source];
    float cost = from.cost + step.cost;
    best_[level] = std::min(best_[level], cost);
    if (level == length_) state.last = 0;  // one final state
    Hole hole = holes_[filled], left{hole.begin, cut}, right{step.pieces[0].target, hole.end};
    uint64_t holes_hash = from.holes_hash - hole.hash() + left.hash() + right.hash();
    auto [node, is_new] = numbers_.insert(state.hash() + holes_hash, nodes_.size());
    if (is_new) {
      size_t first = holes_.size();
      for (size_t at = from.first_hole; at < from.end_hole; ++at) {
        if (at != filled) holes_.push_back(Hole(holes_[at]));
        if (at == filled && left.begin != left.end) holes_.push_back(left);
        if (at == filled && right.begin != right.end) holes_.push_back(right);
      }
      nodes_.push_back({state, cost, holes_hash, first, holes_.size()});
      levels_[level].push_back(node);
    }
    nodes_[node].cost = std::min(nodes_[node].cost, cost);
    step.target = node;
    steps_.push_back(step);
  }

  const Lattice& input_;
  const std::vector<Slot>& slots_;
  Pieces& pieces_;
  NextWordScorer& scorer_;
  int32_t length_;
  size_t width_;
  float margin_;
  std::vector<std::vector<int32_t>> levels_;  // nodes by the number of slots covered
  std::vector<float> best_;                   // by level
  std::vector<Node> nodes_;
  std::vector<Hole> holes_;
  std::vector<Step> steps_;
  std::vector<Choice> choices_;
  FlatMap numbers_{256}, first_choice_{64}, expanded_{64};
};

}  // namespace

std::pair<Lattice, bool> order_lattice(const NextWordModel& model, const Lattice& lattice,
                                       const std::vector<std::string>& sentence,
                                       const std::vector<int32_t>& tag_rows,
                                       std::vector<int32_t> jumps, size_t width, float margin) {
  const Vocabulary& known = model.features.words;
  std::vector<Slot> slots =
      find_slots(lattice, sentence, [&](std::string_view word) { return known.find(word) >= 0; });
  if (slots.empty()) return {lattice, true};
  Encoding encoding(model.encoder);
  for (const Slot& slot : slots)
    encoding.add_word(model.features.of(known.find(slot.word)),
                      slot.begin < std::ssize(tag_rows) ? tag_rows[slot.begin] : -1);
  encoding.compute();
  NextWordScorer scorer(model, encoding, slots.size());
  for (int32_t& position : jumps) position = position < 0 ? -1 : slot_of(slots, position);
  scorer.jumps = jumps;
  Pieces pieces(lattice, slots);
  OrderBuilder builder(lattice, slots, pieces, scorer, width, margin);
  builder.search();
  Lattice orders{lattice.tokens, {}, lattice.histories};
  builder.write(orders);
  return {std::move(orders), pieces.last_cut() > 1 || slots.size() == 1};
}

}  // namespace fst_mt
