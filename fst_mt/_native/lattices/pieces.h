// A lattice cut into the pieces that can change places.
#pragma once

#include <functional>
#include <string_view>

#include "lattices/lattice.h"

namespace fst_mt {

// Source words [begin, end) that stay together, and the word that speaks for them.
struct Slot {
  std::string_view word;
  int32_t begin, end;
};

// The slots of the main path, in source order. That path has most of the `sentence`'s own words,
// if those are known; then it is the cheapest; and then it has most words that `is_known`. A known
// alternative speaks for a word that is not.
std::vector<Slot> find_slots(const Lattice& lattice, const std::vector<std::string>& sentence,
                             const std::function<bool(std::string_view)>& is_known);

// The last slot that begins at or before a position, or else the first.
int32_t slot_of(const std::vector<Slot>& slots, int32_t position);

// A path from one cut to the next.
struct Piece {
  int32_t target;    // a cut
  int32_t path;      // for Pieces::each_arc
  int32_t last;      // the slot of its last word
  bool is_in_order;  // or else a rule has moved its words
  float cost;
};

// A cut is a state with exactly the first few slots behind it, on every path. Each path is so a
// row of pieces. In a sentence with alternatives there is one cut before each slot, and a piece is
// a word, what a transducer made of it, or what a rule made of several. Where choices depend on
// each other, as in a speech recogniser's lattice, there are several cuts before a slot.
class Pieces {
 public:
  // Of the pieces from one cut, only the cheapest are kept.
  static constexpr size_t kMostInOrder = 128, kMostReordered = 32;

  // Precondition: there is a slot, and the lattice outlives this.
  Pieces(const Lattice& lattice, const std::vector<Slot>& slots);

  // Cuts are numbered by their slot, from the start 0 to the end.
  int32_t last_cut() const { return slot_.size() - 1; }
  int32_t first_cut_before(int32_t slot) const { return first_cut_[slot]; }
  int32_t slot_after(int32_t cut) const { return slot_[cut]; }

  // Those in order come first, by their target. Otherwise, the cheapest come first.
  const std::vector<Piece>& from(int32_t cut) const { return pieces_[cut]; }
  template <class Visit>
  void each_arc(const Piece& piece, Visit visit) const {
    for (int32_t link = piece.path; link >= 0; link = links_[link].next) visit(*links_[link].arc);
  }

  // The least cost between two cuts, or infinity. Both give the same; the first is fast for many
  // ends with one beginning, the second for many beginnings with one end. Precondition: `begin` is
  // not after `end`, nor over kReach slots before it unless that is the last cut.
  static constexpr int32_t kReach = 32;
  float cost_from(int32_t begin, int32_t end);
  float cost_to(int32_t begin, int32_t end);

 private:
  struct Link {
    const Arc* arc;
    int32_t next;
  };

  std::vector<int32_t> find_cuts(const Lattice& lattice, const std::vector<Slot>& slots);

  std::vector<int32_t> slot_, first_cut_;
  std::vector<std::vector<Piece>> pieces_;
  std::vector<Link> links_;
  std::vector<std::vector<float>> rows_, columns_;  // by cut, made on demand
};

}  // namespace fst_mt
