#include "bindings.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

void set_python_error(const char* type, const char* message) {
  PyErr_SetObject(nb::module_::import_("sunflock._errors").attr(type).ptr(),
                  python_text(message).ptr());
}

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    set_python_error("InputError", error.what());
  } catch (const Error& error) {
    set_python_error("Error", error.what());
  } catch (const std::filesystem::filesystem_error& error) {
    set_python_error("Error", error.what());
  }
}

}  // namespace
}  // namespace sunflock::internal

NB_MODULE(_core, module) {
  using namespace sunflock::internal;
  nb::set_leak_warnings(false);  // Notebooks and test runners hold results until the process ends.
  nb::register_exception_translator(translate_error);
  module.attr("VERSION") = SUNFLOCK_VERSION;
  bind_cases(module);
  bind_results(module);
  bind_planning(module);
  bind_planner(module);
  bind_operating(module);
  bind_studies(module);
  bind_power_flow(module);
}
