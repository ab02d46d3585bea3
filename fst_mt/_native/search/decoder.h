// One search over one lattice, and what can be read off it.
#pragma once

#include <optional>
#include <variant>

#include "search/results.h"
#include "search/search.h"
#include "search/spaces/chunk_space.h"

namespace fst_mt {

// The lattice's own paths; any order within a distortion limit; or chunks in any order.
using Reordering = std::variant<std::monostate, int32_t, ChunkSettings>;

struct SearchSettings {
  size_t beam;
  Reordering reordering;
  std::optional<std::vector<std::string>> reference;  // for forced decoding
};

// One unit of a translation.
struct TraceStep {
  std::vector<int32_t> arcs;
  std::vector<std::string> words;
  int32_t unit, move;
  std::vector<float> features;
};

// Precondition: the model and the lattice of the options outlive it.
class Decoding {
 public:
  Decoding(Options options, const SearchSettings& settings, size_t nbest);
  Decoding(const Decoding&) = delete;

  // None if forced decoding fails.
  const Translations& translations() const { return translations_; }
  std::vector<TraceStep> trace(size_t rank) const;
  std::vector<GraphArc> graph() const;
  // How many words of the reference the search could spell.
  int32_t longest_prefix() const;
  // Every target word that some option offers.
  std::vector<std::string> offered_words() const;

 private:
  using Derivation = std::vector<int32_t>;  // hypotheses, first to last

  std::vector<Derivation> best_derivations(size_t count) const;
  std::vector<std::string> words_of(const Option& option) const;
  void add_translation(const Derivation& derivation);
  // The features of a hypothesis' last step. Valid until the next call.
  std::span<const float> features_of(int32_t hypothesis);

  const LogLinearModel& model_;
  Options options_;
  Scorer scorer_;
  std::unique_ptr<Space> space_;
  SearchGraph graph_;
  std::vector<Derivation> derivations_;
  FlatMap explained_;  // translations share most of their steps
  std::vector<float> step_features_;
  Translations translations_;
};

}  // namespace fst_mt
