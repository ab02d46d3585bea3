#include "bindings/casters.h"

namespace fst_mt {

// Each is defined in the file of its name.
void bind_vocabulary(nb::module_&);
void bind_trie(nb::module_&);
void bind_lattice(nb::module_&);
void bind_rules(nb::module_&);
void bind_networks(nb::module_&);
void bind_fragments(nb::module_&);
void bind_phrases(nb::module_&);
void bind_decoder(nb::module_&);
void bind_chart(nb::module_&);
void bind_ngram_model(nb::module_&);
void bind_word_classes(nb::module_&);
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
  bind_vocabulary(module);
  bind_trie(module);
  bind_lattice(module);
  bind_rules(module);
  bind_networks(module);
  bind_fragments(module);
  bind_phrases(module);
  bind_decoder(module);
  bind_chart(module);
  bind_ngram_model(module);
  bind_word_classes(module);
  bind_tuning(module);
}
