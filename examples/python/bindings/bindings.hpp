#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "driver/selection.hpp"
#include "driver/settings.hpp"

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

void add_surfaces(py::module_& module);
void add_results(py::module_& module);
void add_events(py::module_& module);
void add_frzout(py::module_& module);

}  // namespace bindings
