// The translations that a corpus of examples offers for the n-grams of one input: section 3.4 of
// Kim, Brown and Carbonell, "Chunk-Based EBMT". fst_mt.units.examples describes the arrays.
#pragma once

#include "containers/trie.h"
#include "containers/vocabulary.h"
#include "examples/lexicon.h"
#include "examples/phrasal_aligner.h"
#include "examples/suffix_array.h"
#include "lattices/lattice.h"

namespace fst_mt {

struct ExampleBase {
  Vocabulary source_words;
  SuffixArray source, target;
  Array<int32_t> example_at;  // each place of the source
  Ragged<int32_t> links, chunk_pairs;
  Lexicon lexicon;
  Trie added;                   // the whole source sides of the examples added after training
  Array<int32_t> newest_added;  // by node: its example, or -1
  // By word, or empty. Both sides of a fragment must have the same sum.
  Array<uint64_t> source_marks, target_marks;
};

// As in fst_mt.units.examples.ExampleSettings.
struct MatchSettings {
  int32_t max_length, sample, translations;
  float max_cost, untranslated_cost;
  int32_t neighbours;
  bool veto;
};

// The arrays of a UnitTable. For each unit, `origins` has its number of occurrences, and then the
// best aligned few of their examples.
struct Fragments {
  Array<int32_t> trie;
  std::vector<int64_t> first_unit{0, 0}, target_offsets{0}, link_offsets{0};
  std::vector<int32_t> targets, links, origins;
  std::vector<float> scores, orientations;
};

constexpr size_t kNamedExamples = 3;

// The input's chunks are the rows of `chunks`, as word numbers. The work for an n-gram is bounded
// by `sample`, but for a binary search.
Fragments find_fragments(const ExampleBase& base, const MatchSettings& settings,
                         const Lattice& lattice, const std::vector<std::vector<int32_t>>& chunks);

}  // namespace fst_mt
