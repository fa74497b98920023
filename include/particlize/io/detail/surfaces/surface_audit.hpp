#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "particlize/io/detail/surfaces/surface_layout.hpp"
#include "particlize/surface/surface.hpp"

// The *audit* of a surface: counts and extremes over its cells, from which follow its geometry and the
// warnings about mistakes that no single cell shows, such as T in 1/fm or normals that point inwards.
// SurfaceStream and SurfaceBuilder add each cell to one. The audits of parts add up, so each thread can keep
// its own. A *switching density* is the energy density at which the hydro code placed its surface.
// See "Warnings" in docs/formats.md.
namespace particlize::detail {

/// The few values that the energy density has on a surface, or on several that were mixed.
class SwitchingDensities {
 public:
  void add(double density, std::size_t cells = 1) {
    if (is_spread_) return;
    constexpr double rounding = 1e-4;
    constexpr std::size_t most_values = 8;
    const auto found = std::find_if(values_.begin(), values_.end(), [&](const auto& known) {
      return std::abs(known.first - density) <= rounding * std::abs(density);
    });
    found != values_.end() ? void(found->second += cells) : values_.push_back({density, cells});
    is_spread_ = values_.size() > most_values;
  }

  SwitchingDensities& operator+=(const SwitchingDensities& other) {
    for (const auto& [density, cells] : other.values_) add(density, cells);
    return *this;
  }

  /// The densities in GeV/fm^3, if each has at least this many cells. Empty if one has fewer, or if there are
  /// too many different ones.
  [[nodiscard]] std::vector<double> of_at_least(std::size_t cells) const {
    std::vector<double> result;
    for (const auto& value : values_) {
      if (is_spread_ || value.second < cells) return {};
      result.push_back(value.first);
    }
    return result;
  }

 private:
  std::vector<std::pair<double, std::size_t>> values_;  // GeV/fm^3, with their cells
  bool is_spread_ = false;
};

/// Watches the cells of a file for what is legal but probably wrong, and for signs of a third dimension.
struct SurfaceAudit {
  SurfaceSummary summary;
  std::size_t skewed_cells = 0;  // whose pi is far from transverse
  std::size_t hot_cells = 0;     // at or above hottest_gas
  std::size_t three_dimensional_cells = 0;
  std::size_t tilted_cells = 0;  // with a dsigma_eta
  double least_eta = infinity, largest_eta = -infinity;
  double earliest = infinity;       // tau
  double earliest_flat = infinity;  // tau of the cells that lie at constant tau
  double coldest_flat = infinity;
  double hottest = 0;
  std::array<std::size_t, 2> remarks{};  // by Remark
  bool has_bulk = false, has_baryon_density = false;
  double eta_squares = 0, eta_times_flow = 0;  // sums over the cells, with the flow's rapidity
  SwitchingDensities densities;

  void add(const RawCell& raw) {
    summary.add(raw, raw.written_volume());
    skewed_cells += skewness(raw) > 0.1 ? 1 : 0;
    hot_cells += raw.temperature >= hottest_gas ? 1 : 0;
    constexpr double rounding = 1e-10;
    const bool flat_in_eta = std::abs(raw.position.eta) < rounding && std::abs(raw.flow.z()) < rounding &&
                             std::abs(raw.dsigma[3]) <= rounding * sum_of_moduli(raw.dsigma);
    three_dimensional_cells += flat_in_eta ? 0 : 1;
    tilted_cells += std::abs(raw.dsigma[3]) > 1e-6 * sum_of_moduli(raw.dsigma) ? 1 : 0;
    least_eta = min(least_eta, raw.position.eta);
    largest_eta = max(largest_eta, raw.position.eta);
    earliest = min(earliest, raw.position.tau);
    hottest = max(hottest, raw.temperature);
    if (raw.dsigma[1] == 0 && raw.dsigma[2] == 0) {
      earliest_flat = min(earliest_flat, raw.position.tau);
      coldest_flat = min(coldest_flat, raw.temperature);
    } else if (raw.energy_density) {
      densities.add(*raw.energy_density);
    }
    ++remarks.at(static_cast<std::size_t>(raw.remark));
    has_bulk = has_bulk || raw.bulk != 0;
    has_baryon_density = has_baryon_density || raw.baryon_density.value_or(0) != 0;
    if (raw.temperature > coldest_temperature && raw.observer != raw.position.eta) {
      eta_squares += square(raw.position.eta);
      eta_times_flow +=
          raw.position.eta * std::asinh(raw.flow.z() / std::sqrt(1 + raw.flow.head<2>().squaredNorm()));
    }
  }

  SurfaceAudit& operator+=(const SurfaceAudit& other) {
    summary += other.summary;
    skewed_cells += other.skewed_cells;
    hot_cells += other.hot_cells;
    three_dimensional_cells += other.three_dimensional_cells;
    tilted_cells += other.tilted_cells;
    least_eta = min(least_eta, other.least_eta);
    largest_eta = max(largest_eta, other.largest_eta);
    earliest = min(earliest, other.earliest);
    earliest_flat = min(earliest_flat, other.earliest_flat);
    coldest_flat = min(coldest_flat, other.coldest_flat);
    hottest = max(hottest, other.hottest);
    for (std::size_t i = 0; i < remarks.size(); ++i) remarks.at(i) += other.remarks.at(i);
    has_bulk = has_bulk || other.has_bulk;
    has_baryon_density = has_baryon_density || other.has_baryon_density;
    eta_squares += other.eta_squares;
    eta_times_flow += other.eta_times_flow;
    densities += other.densities;
    return *this;
  }

  /// Whether the cells lie in one plane of eta, as those of a (2+1)d run with noise or an offset do.
  [[nodiscard]] bool is_one_slice() const {
    return summary.cells() > 1 && tilted_cells == 0 && largest_eta - least_eta < 1e-6;
  }

  /// Whether the flow's rapidity rises with eta, as it must for Cartesian tensors at a Milne position. There
  /// it is about eta; it is nearly 0 if the tensors are really in the Milne frame, and about z/t if "eta" is
  /// really z.
  [[nodiscard]] bool flow_follows_eta() const {
    constexpr double least_slope = 0.5;
    constexpr double scatter = 0.5;  // of one cell's rapidity
    return eta_times_flow + scatter * std::sqrt(eta_squares) >= least_slope * eta_squares;
  }

  /// Throws InputError if most cells are too hot for hadrons. `overruling` says how the user can insist.
  void check_temperature_unit(const std::string& overruling) const {
    if (2 * hot_cells > summary.cells())
      throw InputError(text(too_hot(), "; if it is right, say ", overruling));
  }

  [[nodiscard]] std::string too_hot() const {
    return text("T is above ", hottest_gas, " in ", hot_cells, " of ", summary.cells(),
                " cells, and reaches ", hottest, "; expected GeV, and not 1/fm");
  }

  /// The warnings, once all cells of the surface have been added.
  [[nodiscard]] std::vector<std::string> warnings(const std::string& format, bool boost_invariant) const {
    const std::size_t cells = summary.cells();
    const double volume = summary.volume();
    std::vector<std::string> result;
    if (cells == 0) result.emplace_back("the surface has no cells, so it emits nothing");
    if (hot_cells > 0) result.push_back(too_hot());
    if (boost_invariant && three_dimensional_cells > 0) {
      result.push_back(text("the surface is taken as boost invariant, though ", three_dimensional_cells,
                            " cells have eta, u^eta or dsigma_eta; each counts as a whole column"));
    }
    constexpr std::size_t many = 1000;  // fewer may be a test
    if (!boost_invariant && three_dimensional_cells == 0 && cells >= many)
      result.emplace_back(
          "the surface is taken as (3+1)d, though no cell has eta, u^eta or dsigma_eta; it emits as one "
          "slice, and not as a boost-invariant surface");
    if (volume < 0) {
      result.push_back(text("the total volume is negative (", volume,
                            " fm^3): the normals may point inwards or have an "
                            "upper index, as in osu-hydro files of 2016"));
    }
    if (10 * skewed_cells > cells) {
      result.push_back(text("pi is far from transverse to the flow (by over 10 %) in ", skewed_cells, " of ",
                            cells, " cells; only its transverse part is used"));
    }
    if (const std::size_t moved = remarks[static_cast<std::size_t>(Remark::outside_light_cone)]; moved > 0)
      result.push_back(text(moved,
                            " cells have t <= |z|; their sampled hadrons start just inside the light cone, "
                            "and their spectra are exact"));
    if (format.rfind("music", 0) == 0 && boost_invariant && earliest_flat <= earliest * (1 + 1e-6) &&
        coldest_flat < 0.99 * hottest) {
      result.emplace_back(
          "the surface has MUSIC's initial-time cells (Do_FreezeOut_lowtemp), which are ten times too "
          "small in (2+1)d; they are used as written");
    }
    return result;
  }
};

}  // namespace particlize::detail
