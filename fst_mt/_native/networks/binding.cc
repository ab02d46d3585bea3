#include <nanobind/stl/function.h>

#include "casters.h"
#include "networks/joint_training.h"
#include "networks/next_word_training.h"
#include "networks/order_lattice.h"

namespace fst_mt {

void bind_networks(nb::module_& module) {
  using Sizes = std::vector<size_t>;
  using Weights = std::vector<Array<float>>;

  nb::class_<Schedule>(module, "Schedule")
      .def(nb::init<int32_t, float, float, uint64_t, std::function<void()>>())
      .def_ro_static("STRIDE", &Schedule::kStride);
  nb::class_<WordFeatures>(module, "WordFeatures")
      .def(nb::init<Vocabulary, Array<int32_t>, size_t>());
  nb::class_<Encoder>(module, "Encoder").def(nb::init<Sizes, Weights>());

  nb::class_<NextWordModel> next_word(module, "NextWordModel");
  next_word.attr("ROLES") = int{NextWordModel::kRoles};
  next_word
      .def("__init__",
           [](NextWordModel* self, WordFeatures features, Encoder encoder, Array<float> shapes) {
             if (encoder.width() % (NextWordModel::kRoles * kLanes)) throw DamagedTable();
             new (self) NextWordModel{features, encoder, shapes};
           })
      .def_static("train", &train_next_word, ReleaseGil())
      .def("lattice", &order_lattice, ReleaseGil());

  nb::class_<JointModel>(module, "JointModel")
      .def(nb::init<WordFeatures, Encoder, Array<int32_t>, Array<float>, Array<float>>())
      .def_static(
          "train",
          [](const WordFeatures& features, size_t rows, const Sizes& sizes,
             Ragged<int32_t> sentences, Ragged<int32_t> events, Array<int32_t> class_rows,
             const Schedule& schedule) {
            return train_joint_model(features, rows, sizes, {sentences, events, class_rows},
                                     schedule);
          },
          ReleaseGil());
  module.def(
      "list_events",
      [](Array<int32_t> source_lengths, Ragged<int32_t> targets, Ragged<int32_t> links) {
        Ragged<int32_t> events = list_events(source_lengths, targets, links);
        return std::pair(events.values, events.offsets);
      },
      ReleaseGil());
}

}  // namespace fst_mt
