#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/cell_sum.hpp"
#include "particlize/cooper_frye/detail/cells/resolution.hpp"
#include "particlize/cooper_frye/window.hpp"
#include "particlize/core/detail/sort_unique.hpp"

// The variable of an integral over pT, where it ends, and where it is cut at first.
namespace particlize::detail {

/// pT = unit sinh(rho), in GeV. Along a track, rho is the distance between velocities, so that the peak of a
/// cell has the same width everywhere. At a fixed pseudorapidity that is asinh(p/m).
inline double pt_unit(const Track& track, Geometry geometry) {
  return track.hadron->mass /
         (crosses_rapidities(track.is_pseudorapidity, geometry) ? std::cosh(track.rapidity) : 1);
}

/// The rest-frame momentum in GeV from which on a cell's envelope, and equilibrium, have fallen by this many
/// e-folds.
inline double last_momentum(const EmittingCell& cell, const Hadron& hadron, double e_folds) {
  const double m = hadron.mass;
  const double T = max(cell.extent.temperature, cell.temperature);
  const double fermi_energy = max(0.0, T * (cell.alpha.of(hadron) + cell.extent.excess_alpha) - m);
  const double kinetic = fermi_energy + T * e_folds;
  return max(cell.extent.stretch, 1.0) * std::sqrt(kinetic * (kinetic + 2 * m)) + cell.extent.offset(hadron);
}

/// A rest-frame momentum p after a boost along it, by a flow with this u^2.
inline double boosted(double p, double mass, double u_squared) {
  return p * std::sqrt(1 + u_squared) + std::sqrt(u_squared * (p * p + mass * mass));
}

/// The pT in GeV from which on a cell is negligible.
inline double last_pt(const EmittingCell& cell, const Hadron& hadron, double e_folds) {
  return boosted(last_momentum(cell, hadron, e_folds), hadron.mass,
                 square(cell.frame.ux) + square(cell.frame.uy));
}

/// Likewise the whole momentum in the lab.
inline double last_total_momentum(const EmittingCell& cell, const Hadron& hadron, double e_folds) {
  const double ut2 = square(cell.frame.ux) + square(cell.frame.uy);
  return boosted(last_momentum(cell, hadron, e_folds), hadron.mass,
                 ut2 + (1 + ut2) * square(std::sinh(cell.frame.rapidity)));
}

/// A narrow cell emits hadrons that move with the fluid, give or take its offset. The cuts are a few widths
/// apart within the offset, and further and further beyond it.
inline void cut_around_peak(const EmittingCell& cell, const Hadron& hadron, double end,
                            std::vector<double>& cuts) {
  constexpr double most_cuts_in_offset = 50;
  const double peak = std::asinh(std::hypot(cell.frame.ux, cell.frame.uy));
  const double step = 4 * cell.extent.width / std::sqrt(hadron.mass);
  const double offset = cell.extent.offset(hadron) / hadron.mass;
  for (double distance = step; distance < 1;) {
    for (const double cut : {peak - distance, peak + distance}) {
      if (cut > 0 && cut < end) cuts.push_back(cut);
    }
    distance += distance < offset ? max(step, offset / most_cuts_in_offset) : 3 * distance;
  }
}

/// The first intervals in rho, from 0 to where the sum is probably negligible. The solver checks that it is,
/// and can rely on every cell falling steeply there.
class FirstCuts {
 public:
  /// The intervals resolve cells down to this Extent::width.
  FirstCuts(const CellSum& sum, double width, double tolerance) : sum_(sum), width_(width) {
    constexpr double spare_e_folds = 8;   // fitted: for the powers of pT in the measure and in a correction
    constexpr double fewest_e_folds = 8;  // a safeguard
    constexpr double fastest_cells = 20;  // fitted: about so many reach the highest pT
    e_folds_ = max(spare_e_folds - std::log(tolerance * max(sum.size() / fastest_cells, 1)), fewest_e_folds);
    for (const EmittingCell* cell : sum.cells()) thinnest_ = min(thinnest_, cell->extent.thinnest);
    thinnest_ = -largest_over(*sum.options().team, -thinnest_);
  }

  /// Sorted, from the start of the first window. Tracks of one species should follow each other.
  std::vector<double> of(const Track& track, const std::vector<Window>& windows) {
    double first = infinity;  // these three in GeV
    double latest_start = 0;
    double last = 0;
    for (const Window& window : windows) {
      first = min(first, window.pt_from);
      latest_start = max(latest_start, window.pt_from);
      last = max(last, window.pt_to);
    }
    std::vector<double> cuts = from_zero(track, latest_start);
    const double unit = pt_unit(track, sum_.geometry());
    for (double& cut : cuts) cut = std::clamp(cut, std::asinh(first / unit), std::asinh(last / unit));
    sort_unique(cuts);
    return cuts;
  }

 private:
  /// They go so many GeV beyond the reach of the cells.
  std::vector<double> from_zero(const Track& track, double further) {
    const double m = track.hadron->mass;
    const bool crosses = crosses_rapidities(track.is_pseudorapidity, sum_.geometry());
    if (std::exchange(hadron_, track.hadron) != track.hadron) find_reach(crosses);
    const double cosh_eta = m / pt_unit(track, sum_.geometry());
    const double end = std::asinh((min(last_pt_, last_p_ / cosh_eta) + further) / m);
    std::vector<double> transverse{0};  // in asinh(pT/m), for which the width holds
    cut_evenly(0, end, width_, transverse);
    if (sum_.size() == 1 && !sum_.cells().empty() && sum_.cells()[0]->extent.width < width_)
      cut_around_peak(*sum_.cells()[0], *hadron_, end, transverse);
    std::sort(transverse.begin(), transverse.end());
    if (cosh_eta == 1) return transverse;  // the track stays at one rapidity
    std::vector<double> cuts{0};
    for (auto cut = transverse.begin() + 1; cut != transverse.end(); ++cut)
      cut_evenly(cuts.back(), std::asinh(cosh_eta * std::sinh(*cut)), thinnest_, cuts);
    return cuts;
  }

  void find_reach(bool with_total_momentum) {
    const auto largest = [&](const auto& of_cell) {
      double reach = 0;
      for (const EmittingCell* cell : sum_.cells()) reach = max(reach, of_cell(*cell, *hadron_, e_folds_));
      return largest_over(*sum_.options().team, reach);
    };
    last_pt_ = largest(last_pt);
    last_p_ = with_total_momentum ? largest(last_total_momentum) : infinity;
  }

  /// Appends the ends of the intervals.
  void cut_evenly(double from, double to, double width, std::vector<double>& cuts) const {
    constexpr double longest_in_panels = 1.6;  // a node 1.6 widths from a peak sees a quarter of it
    constexpr double longest_interval = 3;     // fitted: a pion's Bose peak and its tail need two
    const double longest = min(longest_in_panels * longest_panel(hadron_->mass, width), longest_interval);
    constexpr double most_intervals = 2000;  // bounds the memory; the built-in models need a third at most
    if (!(to < most_intervals * longest)) {
      throw ConvergenceError(text("a cell's distribution of ", hadron_->pdg,
                                  " is too thin for dN/deta; ask for dN/dy, or sample"));
    }
    const int count = static_cast<int>(std::ceil((to - from) / longest));
    for (int i = 1; i <= count; ++i) cuts.push_back(from + (to - from) * i / count);
  }

  const CellSum& sum_;
  double width_, e_folds_;
  double thinnest_ = narrow_width;  // of any cell in any direction, if that is less
  const Hadron* hadron_ = nullptr;
  double last_pt_ = 0, last_p_ = 0;  // of that species, GeV
};

}  // namespace particlize::detail
