#include "casters.h"
#include "rules/apply_rules.h"

namespace fst_mt {

void bind_rules(nb::module_& module) {
  nb::class_<Annotations>(module, "Annotations")
      .def(nb::init<decltype(Annotations::tags), decltype(Annotations::spans),
                    decltype(Annotations::tests), std::vector<int32_t>, bool>());
  nb::class_<Automaton>(module, "Automaton")
      .def(nb::init<std::vector<Automaton::Arcs>, std::vector<bool>,
                    std::vector<Automaton::Arcs>>());
  nb::class_<RuleDetails>(module, "RuleDetails")
      .def(nb::init<int32_t, int32_t, decltype(RuleDetails::words)>());
  nb::class_<RuleOptions>(module, "RuleOptions")
      .def(nb::init<bool, int32_t, size_t, float, int32_t, int32_t>());

  nb::class_<RuleIndex>(module, "RuleIndex")
      .def("__init__",
           [](RuleIndex* self, const Vocabulary& symbols, Array<int32_t> trie,
              Ragged<int32_t> rules_at, Ragged<int32_t> orders, Array<float> costs, int32_t longest,
              Automaton automaton, std::vector<RuleDetails> details) {
             new (self) RuleIndex{symbols, Trie(trie), rules_at,  orders,
                                  costs,   longest,    automaton, details};
           })
      .def("apply", &apply_rules, ReleaseGil())
      .def(
          "matches",
          [](const RuleIndex& self, const Lattice& lattice, const Annotations& annotations) {
            std::vector<int32_t> rows;
            find_matches(self, lattice, annotations, Matcher::kAnyPass, [&](const Match& match) {
              rows.insert(rows.end(),
                          {match.rule, match.path.front()->source, match.path.back()->target});
            });
            return Array(std::move(rows));
          },
          ReleaseGil())
      .def(
          "matched_paths",
          [](const RuleIndex& self, const Lattice& lattice, const Annotations& annotations,
             int32_t pass, size_t most) {
            std::vector<std::tuple<int32_t, std::vector<int32_t>, std::vector<int32_t>>> found;
            bool is_whole = true;
            auto keep = [&](const Match& match) {
              if (!(is_whole = found.size() < most)) return;
              auto& [rule, arcs, bounds] = found.emplace_back();
              rule = match.rule;
              for (const Arc* arc : match.path) arcs.push_back(arc - lattice.arcs.data());
              bounds.assign(match.bounds.begin(), match.bounds.end());
            };
            bool had_time = find_matches(self, lattice, annotations, pass, keep);
            return std::pair(std::move(found), is_whole && had_time);
          },
          ReleaseGil());
}

}  // namespace fst_mt
