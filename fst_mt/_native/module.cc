#include "casters.h"

namespace fst_mt {

// Each is defined in binding.cc of the folder of its name.
void bind_containers(nb::module_&);
void bind_lattices(nb::module_&);
void bind_rules(nb::module_&);
void bind_networks(nb::module_&);
void bind_examples(nb::module_&);
void bind_alignment(nb::module_&);
void bind_search(nb::module_&);
void bind_chart(nb::module_&);
void bind_ngrams(nb::module_&);
void bind_neural(nb::module_&);
void bind_tuning(nb::module_&);

void translate_exception(const std::exception_ptr& exception, void*) {
  try {
    std::rethrow_exception(exception);
  } catch (const DamagedTable& error) {
    nb::module_ errors = nb::module_::import_("fst_mt.errors");
    nb::object type = errors.attr("ModelError"),
               instance = type(error.what(), errors.attr("RECOPY"));
    PyErr_SetObject(type.ptr(), instance.ptr());
  }
}

}  // namespace fst_mt

NB_MODULE(core, module) {
  using namespace fst_mt;
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate_exception);
  bind_containers(module);
  bind_lattices(module);
  bind_rules(module);
  bind_networks(module);
  bind_examples(module);
  bind_alignment(module);
  bind_search(module);
  bind_chart(module);
  bind_ngrams(module);
  bind_neural(module);
  bind_tuning(module);
}
