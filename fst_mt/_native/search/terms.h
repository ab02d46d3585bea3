// What a glossary asks of the units for one lattice. fst_mt.decode.terms makes it.
#pragma once

#include <algorithm>

#include "search/unit_table.h"

namespace fst_mt {

// In place of a unit of the table: the copy of a word, and below it the glossary's own phrases.
constexpr int32_t kCopy = -1;

struct Terms {
  struct Phrase {
    std::vector<std::string> words;
    std::vector<int32_t> exact;   // in the target vocabulary, or -1
    std::vector<int32_t> scored;  // what the language models take them for
  };
  struct Term {
    std::vector<int32_t> targets, forbidden;  // in `phrases`
    bool is_forced;
    bool is_exact;  // no part of a word may be added to a target
  };
  // The tokens of a term follow each other on every path that has one of them.
  struct Mark {
    int32_t term = -1;
    bool begins = true, ends = true;
  };
  static constexpr int32_t kRefused = -1;

  std::vector<Phrase> phrases;
  std::vector<Term> terms;
  std::vector<Mark> marks;  // by token; empty without a glossary

  static int32_t unit_of(int32_t phrase) { return kCopy - 1 - phrase; }
  const Phrase& phrase_of(int32_t unit) const { return phrases.at(kCopy - 1 - unit); }
  Mark mark(int32_t token) const { return size_t(token) < marks.size() ? marks[token] : Mark{}; }

  // How many terms a unit translates as the glossary says, or kRefused. A gap is the token -1.
  int32_t judge(const Lattice& lattice, std::span<const int32_t> tokens,
                std::span<const int32_t> target) const {
    int32_t count = 0;
    std::vector<int32_t> unused;  // one stretch of the target answers for one term
    for (size_t at = 0; at < tokens.size(); ++at) {
      auto [number, begins, ends] = mark(tokens[at]);
      if (number < 0) continue;
      const Term& term = terms[number];
      for (int32_t phrase : term.forbidden)
        if (!std::ranges::search(target, phrases[phrase].exact).empty()) return kRefused;
      bool is_cut = (!begins && (at == 0 || tokens[at - 1] < 0)) ||
                    (!ends && (at + 1 == tokens.size() || tokens[at + 1] < 0));
      if (term.is_forced && (is_cut || lattice.tokens[tokens[at]].part)) return kRefused;
      if (!begins) continue;
      if (unused.empty()) unused.assign(target.begin(), target.end());
      bool is_there = std::ranges::any_of(term.targets, [&](int32_t phrase) {
        auto found = std::ranges::search(unused, phrases[phrase].exact);
        std::ranges::fill(found, INT32_MIN);
        return !found.empty();
      });
      if (term.is_forced && !is_there) return kRefused;
      count += is_there;
    }
    return count;
  }

  // Whether these tokens are one term or, unless it must be `whole`, the start of one.
  bool spell_term(std::span<const int32_t> tokens, bool whole) const {
    if (mark(tokens[0]).term < 0 || !mark(tokens[0]).begins || tokens.back() < 0) return false;
    auto last = std::ranges::find_if(tokens, [&](int32_t token) { return mark(token).ends; });
    return whole ? tokens.end() - last == 1 : last == tokens.end();
  }

  // Call add(unit, terms translated) for what may translate these tokens: units of the trie's
  // `node`, if that is not -1, and the glossary's phrases. Where a term is forced, a unit that says
  // the same as a phrase stands for it, since the models know that unit.
  template <class Add>
  void each_unit(const UnitTable& table, const Lattice& lattice, int32_t node,
                 std::span<const int32_t> tokens, Add add) const {
    std::vector<int32_t> own;
    bool is_forced = false;
    if (spell_term(tokens, true) && lattice.tokens[tokens[0]].part < 2) {
      const Term& term = terms[mark(tokens[0]).term];
      own = term.targets, is_forced = term.is_forced;
    }
    const int32_t end = node < 0 ? 0 : table.first_unit[node + 1];
    for (int32_t unit = node < 0 ? 0 : table.first_unit[node]; unit < end; ++unit) {
      std::span<const int32_t> target = table.target_of(unit);
      int32_t count = marks.empty() ? 0 : judge(lattice, tokens, target);
      if (count == kRefused) continue;
      add(unit, count);
      if (is_forced)
        std::erase_if(own,
                      [&](int32_t one) { return std::ranges::equal(target, phrases[one].exact); });
    }
    for (int32_t phrase : own) add(unit_of(phrase), 1);
  }
};

}  // namespace fst_mt
