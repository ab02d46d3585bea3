#include "casters.h"
#include "tuning/line_search.h"
#include "tuning/mira.h"

namespace fst_mt {

using Texts = std::vector<std::string_view>;

void bind_tuning(nb::module_& module) {
  nb::class_<CorpusCounts>(module, "MatchCounts")
      .def_ro("length", &CorpusCounts::length)
      .def_ro("reference_length", &CorpusCounts::reference_length)
      .def_ro("matches", &CorpusCounts::matches)
      .def_ro("totals", &CorpusCounts::totals);

  nb::class_<NbestPool>(module, "NbestPool")
      .def("__init__",
           [](NbestPool* self, const std::vector<Texts>& references, size_t width, bool is_chrf) {
             new (self) NbestPool{is_chrf ? Metric::kChrf : Metric::kBleu, width, {}};
             for (const Texts& texts : references)
               self->lists.emplace_back(self->metric, texts, width);
           })
      .def(
          "add",
          [](NbestPool& self, size_t sentence, const Texts& translations, Array<float> features) {
            self.lists.at(sentence).add(translations, features);
          },
          ReleaseGil())
      .def(
          "count",
          [](const NbestPool& self, const Texts& translations) {
            CorpusCounts sum;
            for (size_t sentence = 0; sentence < translations.size(); ++sentence)
              sum.add(self.lists.at(sentence).references().count(translations[sentence]));
            return sum;
          },
          ReleaseGil())
      .def(
          "best_counts",
          [](const NbestPool& self, Array<double> weights) { return self.best_counts(weights); },
          ReleaseGil())
      .def(
          "deviations",
          [](const NbestPool& self, size_t sentence) {
            return Array(self.lists.at(sentence).deviations());
          },
          ReleaseGil())
      .def(
          "line_search",
          [](const NbestPool& self, Array<double> weights, Array<double> direction, double low,
             double high) { return line_search(self, weights, direction, low, high); },
          ReleaseGil())
      .def("measure", [](const NbestPool& self,
                         const CorpusCounts& counts) { return measure(self.metric, counts); })
      .def("__len__", [](const NbestPool& self) {
        size_t size = 0;
        for (const NbestList& list : self.lists) size += list.size();
        return size;
      });

  nb::class_<Mira>(module, "Mira")
      .def("__init__",
           [](Mira* self, std::vector<double> weights, std::vector<double> rates,
              const CorpusCounts& counts, double repeats, double decay) {
             new (self) Mira{weights, rates, {}, decay};
             self->background.add(counts, repeats);
           })
      .def(
          "epoch",
          [](Mira& self, const NbestPool& pool, Array<int64_t> order) {
            return Array(self.epoch(pool, order));
          },
          ReleaseGil());
}

}  // namespace fst_mt
