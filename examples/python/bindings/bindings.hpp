#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "driver/selection.hpp"
#include "driver/settings.hpp"
#include "driver/spreading.hpp"

// The C++ side of the Python package; src/particlize/_core.pyi lists what it offers.
namespace bindings {

namespace py = pybind11;
namespace pz = particlize;

/// A surface, in the batches in which the driver would stream it. There is at least one.
struct Cells {
  std::vector<pz::Surface> batches;
  std::string format = "arrays";
  pz::SurfaceSummary summary{};
  std::vector<std::string> warnings{};

  /// Passes each batch to `take`, spread in eta if the settings say so. Returns the step of that spreading.
  std::optional<double> pass(const driver::Settings& settings,
                             const std::function<void(const pz::Surface&)>& take) const {
    driver::Spreading spreading(settings);
    for (const pz::Surface& batch : batches) spreading.pass(batch, take);
    return spreading.step();
  }
};

/// The hadrons and decays that some keywords have asked for.
struct Gas {
  driver::Settings settings;
  driver::Hadrons hadrons;
  std::vector<std::string> warnings{};
};

/// Hands a vector over to NumPy, without a copy.
template <class Item>
py::array_t<Item> to_array(std::vector<Item> items) {
  auto owned = std::make_unique<std::vector<Item>>(std::move(items));
  const py::capsule owner(owned.get(), [](void* vector) { delete static_cast<std::vector<Item>*>(vector); });
  const std::vector<Item>& kept = *owned.release();
  return py::array_t<Item>(static_cast<py::ssize_t>(kept.size()), kept.data(), owner);
}

/// A class whose objects live in C++ and cannot be pickled. Python's own attempt, with the protocols 0 and 1,
/// would abort the interpreter.
template <class Held>
py::class_<Held> unpicklable_class(py::module_& module, const char* name) {
  return py::class_<Held>(module, name).def("__reduce__", [](const py::object&) {
    throw py::type_error(
        "cannot pickle a gas, a surface, an emission or a sampler of particlize; pass its file, arrays or "
        "keywords, and "
        "make it in the other process");
  });
}

void add_surfaces(py::module_& module);
void add_results(py::module_& module);
void add_analysis(py::module_& module);
void add_events(py::module_& module);
void add_frzout(py::module_& module);

}  // namespace bindings
