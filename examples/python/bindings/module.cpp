// The module, its exceptions and its gases.

#include <array>
#include <exception>
#include <optional>

#include "call.hpp"
#include "driver/implied_settings.hpp"

namespace bindings {
namespace {

void raise_in_python(std::exception_ptr failure) {  // NOLINT(performance-unnecessary-value-param)
  const auto raise_as = [](const char* type, const std::exception& error) {
    PyErr_SetObject(py::module_::import("particlize._messages").attr(type).ptr(),
                    in_keywords(error.what()).ptr());
  };
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const driver::UsageError& error) {
    raise_as("InputError", error);
  } catch (const pz::InputError& error) {
    raise_as("InputError", error);
  } catch (const pz::ModelError& error) {
    raise_as("ModelError", error);
  } catch (const pz::ConvergenceError& error) {
    raise_as("ConvergenceError", error);
  } catch (const pz::Error& error) {
    raise_as("Error", error);
  }
}

/// NumPy 2 lays out its types anew, and an older pybind11 would misread arrays.
void check_numpy() {
  constexpr bool knows_numpy_2 = PYBIND11_VERSION_MAJOR > 2 || PYBIND11_VERSION_MINOR >= 12;
  const auto version = py::module_::import("numpy").attr("__version__").cast<std::string>();
  if (!knows_numpy_2 && version.rfind("1.", 0) != 0)
    throw py::import_error("this build of particlize is for NumPy 1, and not for " + version +
                           "; build it again with pybind11 2.12 or later");
}

void take_chemistry(const py::dict& keywords, driver::Settings& s) {
  std::string matched = "B";
  std::optional<std::array<double, 3>> mu;
  take(keywords, "match_charges", matched);
  take(keywords, "pce", s.freeze_out);
  take(keywords, "pce_mu", mu);
  take(keywords, "chemical_potentials", s.potentials_file);
  if (driver::charge_choices().count(matched) == 0)
    throw driver::UsageError("--match-charges: unknown choice " + pz::quoted_token(matched) +
                             ", expected B or BSQ");
  s.matched = driver::charge_choices().at(matched);
  if (mu) s.freeze_out_mu = {(*mu)[0], (*mu)[1], (*mu)[2]};
}

Gas gas_of(const py::dict& keywords) {
  driver::Settings s;
  take(keywords, "hadrons", s.hadrons);
  take(keywords, "drop", s.drop);
  take(keywords, "only", s.only);
  take(keywords, "widths", s.widths);
  take(keywords, "channels", s.channels);
  take(keywords, "decays", s.decays);
  take(keywords, "after", s.after);
  take(keywords, "stable", s.stable);
  take(keywords, "unstable", s.unstable);
  take_chemistry(keywords, s);
  take(keywords, "for_", s.target);
  driver::fit_to_target(
      s, [&](const std::string& flag) { return flag == "--hadrons" && keywords.contains("hadrons"); });
  if (!s.after.empty() && !s.decays) s.decays = "";
  static_cast<void>(settings_of(s, "", py::dict()));
  Call call;
  std::optional<driver::Hadrons> hadrons;
  without_gil([&] { hadrons = driver::load_hadrons(s, call.warn()); });
  return {s, std::move(*hadrons), call.warnings};
}

py::list rows_of(const pz::HadronList& list) {
  py::list rows;
  for (const pz::Hadron& h : list) {
    rows.append(py::make_tuple(h.pdg, in_keywords(h.name), in_keywords(h.multiplet), h.mass, h.width,
                               h.least_mass(), h.largest_mass(), h.degeneracy, h.baryon, h.strangeness,
                               h.charge));
  }
  return rows;
}

}  // namespace
}  // namespace bindings

PYBIND11_MODULE(PARTICLIZE_MODULE, module) {
  using namespace bindings;
  check_numpy();
  py::register_local_exception_translator(raise_in_python);
  module.attr("version") = pz::version;
  module.attr("models") = pz::Model::names();
  unpicklable_class<Gas>(module, "Gas")
      .def(py::init(&gas_of))
      .def("warnings", [](const Gas& gas) { return in_keywords(gas.warnings); })
      .def("hadrons", [](const Gas& gas) { return rows_of(gas.hadrons.gas.hadrons()); });
  add_surfaces(module);
  add_results(module);
  add_analysis(module);
  add_events(module);
  add_frzout(module);
}
