#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "particlize/io/detail/surfaces/surface_layout.hpp"
#include "particlize/surface/surface.hpp"

namespace particlize::detail {

/// Watches the cells of a file for what is legal but probably wrong, and for signs of a third dimension.
struct SurfaceAudit {
  SurfaceSummary summary;
  std::size_t skewed_cells = 0;  // whose pi is far from transverse
  std::size_t three_dimensional_cells = 0;
  std::size_t tilted_cells = 0;  // with a dsigma_eta
  double least_eta = infinity, largest_eta = -infinity;
  double earliest = infinity;       // tau
  double earliest_flat = infinity;  // tau of the cells that lie at constant tau
  double coldest_flat = infinity;
  double hottest = 0;

  void add(const RawCell& raw) {
    summary.add(raw, raw.written_volume());
    skewed_cells += skewness(raw) > 0.1 ? 1 : 0;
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
    }
  }

  SurfaceAudit& operator+=(const SurfaceAudit& other) {
    summary += other.summary;
    skewed_cells += other.skewed_cells;
    three_dimensional_cells += other.three_dimensional_cells;
    tilted_cells += other.tilted_cells;
    least_eta = min(least_eta, other.least_eta);
    largest_eta = max(largest_eta, other.largest_eta);
    earliest = min(earliest, other.earliest);
    earliest_flat = min(earliest_flat, other.earliest_flat);
    coldest_flat = min(coldest_flat, other.coldest_flat);
    hottest = max(hottest, other.hottest);
    return *this;
  }

  /// Whether the cells lie in one plane of eta, as those of a (2+1)d run with noise or an offset do.
  [[nodiscard]] bool is_one_slice() const {
    return summary.cells() > 1 && tilted_cells == 0 && largest_eta - least_eta < 1e-6;
  }

  /// For the whole surface.
  [[nodiscard]] std::vector<std::string> warnings(const std::string& format, bool boost_invariant) const {
    const std::size_t cells = summary.cells();
    const double volume = summary.volume();
    std::vector<std::string> result;
    if (cells == 0) result.emplace_back("the surface has no cells, so every result is zero");
    if (volume < 0) {
      result.push_back(text("the total volume is negative (", volume,
                            " fm^3): the normals may point inwards or have an "
                            "upper index, as in osu-hydro files of 2016"));
    }
    if (10 * skewed_cells > cells) {
      result.push_back(text("pi is far from transverse to the flow (by over 10 %) in ", skewed_cells, " of ",
                            cells, " cells; only its transverse part is used"));
    }
    if (format == "music" && boost_invariant && earliest_flat <= earliest * (1 + 1e-6) &&
        coldest_flat < 0.99 * hottest) {
      result.emplace_back(
          "the surface has MUSIC's initial-time cells (Do_FreezeOut_lowtemp), which are ten times too "
          "small in (2+1)d; they are used as written");
    }
    return result;
  }
};

}  // namespace particlize::detail
