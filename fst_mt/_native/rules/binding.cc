#include "casters.h"
#include "rules/apply_rules.h"

namespace fst_mt {

void bind_rules(nb::module_& module) {
  using Tags = decltype(Annotations::tags);
  using Spans = decltype(Annotations::spans);
  nb::class_<RuleIndex>(module, "RuleIndex")
      .def("__init__",
           [](RuleIndex* self, const Vocabulary& symbols, Array<int32_t> trie,
              Ragged<int32_t> rules_at, Ragged<int32_t> orders, Array<float> costs,
              int32_t longest) {
             new (self) RuleIndex{symbols, Trie(trie), rules_at, orders, costs, longest};
           })
      .def(
          "apply",
          [](const RuleIndex& self, const Lattice& lattice, Tags tags, Spans spans, bool recursive,
             int32_t max_applications, size_t max_arcs, float max_cost, int32_t first_rule) {
            return apply_rules(self, lattice, {std::move(tags), std::move(spans)},
                               {recursive, max_applications, max_arcs, max_cost, first_rule});
          },
          ReleaseGil())
      .def(
          "matches",
          [](const RuleIndex& self, const Lattice& lattice, Tags tags, Spans spans) {
            Array found(find_matches(self, lattice, {std::move(tags), std::move(spans)}));
            return found.as<int32_t>();
          },
          ReleaseGil());
}

}  // namespace fst_mt
