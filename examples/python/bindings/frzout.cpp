// What particlize.frzout needs beyond the rest: frzout's gases, and events in its layout.

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <utility>

#include "driver/event_maker.hpp"
#include "frzout_cells.hpp"

namespace bindings {
namespace {

struct FrzoutRecord {
  std::int32_t ID, padding;  // so that equal events have equal bytes
  std::array<double, 4> x, p;
};

/// All hadrons for no codes.
Gas frzout_gas(const std::vector<int>& codes, bool widths, bool decay_f500) {
  const pz::HadronList all = pz::hadrons::frzout(widths);
  Gas gas{{}, {pz::HadronGas(codes.empty() ? all : all.only(codes)), all}};
  gas.settings.hadrons = "frzout";
  if (decay_f500) gas.hadrons.decays.emplace(pz::hadrons::frzout_decays(widths), gas.hadrons.gas.hadrons());
  return gas;
}

double mean_momentum(const Gas& gas, double temperature) {
  return pz::ThermalIntegrals(gas.hadrons.gas.hadrons(), temperature).mean_momentum();
}

/// z and Pi of the PTB distribution with this lambda, which are defined by e = z L20 and P + Pi = z L21.
std::pair<double, double> bulk_at(const Gas& gas, double temperature, double lambda) {
  const pz::ThermalIntegrals integrals(gas.hadrons.gas.hadrons(), temperature);
  const pz::Coefficients c = gas.hadrons.gas.coefficients(temperature);
  const double z = c.e / integrals.L(2, 0, lambda);
  return {z, z * integrals.L(2, 1, lambda) - c.P};
}

/// z and lambda for this Pi.
std::pair<double, double> bulk_scaling(const Gas& gas, double temperature, double bulk) {
  const std::optional<pz::BulkScaling> scaling = pz::match_bulk(gas.hadrons.gas, temperature, bulk);
  if (!scaling) throw pz::ModelError(pz::text("Pi = ", bulk, " GeV/fm^3 is outside (-P, e/3 - P)"));
  return {scaling->z, scaling->lambda};
}

class FrzoutEvents {
 public:
  /// The cells get the temperature, and a Pi of at most `largest_bulk`.
  FrzoutEvents(const Gas& gas, const FrzoutCells& cells, double temperature, double largest_bulk,
               std::uint64_t seed, const py::dict& keywords)
      : settings_(settings_of(gas.settings, "sample", keywords)),
        hadrons_(gas.hadrons),
        decays_(std::exchange(hadrons_.decays, std::nullopt)),
        delay_(cells.delay) {
    const auto batches = [&](const auto& take_batch) { cells.pass(temperature, largest_bulk, take_batch); };
    Call call;
    without_gil(
        [&] { maker_.emplace(settings_, hadrons_, batches, nullptr, seed, call.progress(), call.warn()); });
    report = call.describe(maker_->report);
  }
  FrzoutEvents(const FrzoutEvents&) = delete;  // the maker refers to the members
  FrzoutEvents& operator=(const FrzoutEvents&) = delete;

  [[nodiscard]] py::array_t<FrzoutRecord> make(std::uint64_t number) const {
    std::vector<FrzoutRecord> records;
    without_gil([&] {
      pz::Event event;
      pz::EventExtras none;
      maker_->make(number, event, none);
      if (decays_) decays_->apply(event, maker_->seed_of_decays(), number);
      records.reserve(event.size());
      for (const auto& [pdg, charge, mass, x, p] : event)
        records.push_back({pdg, 0, {x[0] - delay_, x[1], x[2], x[3]}, {p[0], p[1], p[2], p[3]}});
    });
    return to_array(std::move(records));
  }

  py::dict report;

 private:
  driver::Settings settings_;
  driver::Hadrons hadrons_;
  std::optional<pz::Decays> decays_;  // as in frzout, the pions of an f0(500) may leave the range of rapidity
  double delay_;
  std::optional<driver::EventMaker> maker_;
};

}  // namespace

void add_frzout(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(FrzoutRecord, ID, x, p);
  module.def("frzout_gas", &frzout_gas);
  module.def("frzout_urqmd", [] { return pz::hadrons::frzout_urqmd(/*widths=*/false).codes(); });
  module.def("mean_momentum", &mean_momentum);
  module.def("bulk_at", &bulk_at);
  module.def("bulk_scaling", &bulk_scaling);
  unpicklable_class<FrzoutCells>(module, "FrzoutCells")
      .def(py::init<const std::vector<py::array_t<double>>&, std::size_t>())
      .def("count_above", &FrzoutCells::count_above)
      .def_readonly("volume", &FrzoutCells::volume)
      .def_readonly("checksum", &FrzoutCells::checksum);
  unpicklable_class<FrzoutEvents>(module, "FrzoutEvents")
      .def(py::init<const Gas&, const FrzoutCells&, double, double, std::uint64_t, const py::dict&>())
      .def("make", &FrzoutEvents::make)
      .def_readonly("report", &FrzoutEvents::report);
}

}  // namespace bindings
