#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/cell_sum.hpp"
#include "particlize/cooper_frye/detail/cells/resolution.hpp"
#include "particlize/cooper_frye/window.hpp"
#include "particlize/core/detail/sort_unique.hpp"

// Lays out an integral over pT before any cell is summed: its variable rho = asinh(pT/unit), where it ends,
// and the first cuts into intervals. YieldSolver uses all of it; the lattice and the feed-down use the reach
// of a cell in momentum. Everything follows from the cells' envelopes, and nothing from values of f.
//   envelope: the deformed thermal distribution that bounds a policy's f; a cell's Extent sums them up
//   track:    a species at one rapidity or pseudorapidity; pT varies along it
//   width:    in rho, a cell's spectrum is a peak of about width/sqrt(m); width = sqrt(T) in equilibrium
//   team:     the processes that share the cells
// See "The rule in pT" in docs/numerics.md.
namespace particlize::detail {

/// The unit in pT = unit sinh(rho), in GeV. It is the mass, or m/cosh(eta) at a fixed pseudorapidity in
/// (3+1)d, where rho is then asinh(p/m). So rho is the rapidity along the track, in which the peak of a cell
/// has the same width wherever it lies.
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

/// A rest-frame momentum p (GeV) after a boost along p, by a flow whose spatial four-velocity has this
/// square.
inline double boosted(double p, double mass, double u_squared) {
  return p * std::sqrt(1 + u_squared) + std::sqrt(u_squared * (p * p + mass * mass));
}

/// The pT in the lab, in GeV, from which on a cell's spectrum has fallen by this many e-folds.
inline double last_pt(const EmittingCell& cell, const Hadron& hadron, double e_folds) {
  return boosted(last_momentum(cell, hadron, e_folds), hadron.mass,
                 square(cell.frame.ux) + square(cell.frame.uy));
}

/// The |p| in the lab, in GeV, from which on a cell's spectrum has fallen by this many e-folds.
inline double last_total_momentum(const EmittingCell& cell, const Hadron& hadron, double e_folds) {
  const double ut2 = square(cell.frame.ux) + square(cell.frame.uy);
  return boosted(last_momentum(cell, hadron, e_folds), hadron.mass,
                 ut2 + (1 + ut2) * square(std::sinh(cell.frame.rapidity)));
}

/// Appends cuts in rho, between 0 and `end`, around the peak of one narrow cell. Its hadrons move with the
/// fluid, at rho = asinh(uT), give or take Extent::offset()/m. Within that offset the cuts are a few widths
/// apart. Beyond it, each is four times as far from the peak as the one before, up to a distance of 1.
inline void cut_around_peak(const EmittingCell& cell, const Hadron& hadron, double end,
                            std::vector<double>& cuts) {
  constexpr double most_cuts_in_offset = 50;  // on each side; bounds the time and the memory
  constexpr double step_in_widths = 4;        // empirical
  const double peak = std::asinh(std::hypot(cell.frame.ux, cell.frame.uy));
  const double step = step_in_widths * cell.extent.width / std::sqrt(hadron.mass);
  const double offset = cell.extent.offset(hadron) / hadron.mass;
  for (double distance = step; distance < 1;) {
    for (const double cut : {peak - distance, peak + distance}) {
      if (cut > 0 && cut < end) cuts.push_back(cut);
    }
    distance += distance < offset ? max(step, offset / most_cuts_in_offset) : 3 * distance;
  }
}

/// The first intervals in rho, up to where the sum is probably negligible. The solver checks that it is, and
/// can rely on every cell falling steeply there. All members of a team must make the same calls.
class FirstCuts {
  /// Fitted: e-folds beyond those of the tolerance, for the powers of pT in the measure and in a correction.
  /// The solver extends a range that is too short, so a wrong value costs time.
  static constexpr double spare_e_folds = 8;
  /// Fitted, at the cost of time if wrong: about so many cells reach the highest pT. Their share of the sum
  /// falls with the number of cells, and so fewer e-folds suffice on a large surface.
  static constexpr double fastest_cells = 20;
  /// A safeguard, so that every cell falls steeply at the end of the range.
  static constexpr double fewest_e_folds = 8;
  /// The longest interval over longest_panel(). Derived: a node then lies within 1.6 widths of any peak, and
  /// sees a quarter of its height.
  static constexpr double longest_in_panels = 1.6;
  /// The longest interval in rho. Fitted: a pion's Bose peak and its tail need two intervals.
  static constexpr double longest_interval = 3;
  /// A bound on memory. The built-in models need a third of it at most.
  static constexpr double most_intervals = 2000;

 public:
  /// The intervals will resolve the peaks of cells whose Extent::width is at least `width`, in sqrt(GeV).
  FirstCuts(const CellSum& sum, double width, double tolerance) : sum_(sum), width_(width) {
    e_folds_ = max(spare_e_folds - std::log(tolerance * max(sum.size() / fastest_cells, 1)), fewest_e_folds);
    for (const EmittingCell* cell : sum.cells()) thinnest_ = min(thinnest_, cell->extent.thinnest);
    thinnest_ = -largest_over(*sum.options().team, -thinnest_);  // the least over the team
  }

  /// The ends of the intervals in rho, sorted, and limited to the range of pT that the windows span. Tracks
  /// of one species should follow each other, since the reach of the cells is kept only for the last species.
  std::vector<double> of(const Track& track, const std::vector<Window>& windows) {
    double first = infinity;  // this and the next two are pT in GeV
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
  /// The cuts from rho = 0 to a pT that lies `further` GeV beyond the reach of the cells.
  std::vector<double> from_zero(const Track& track, double further) {
    const double m = track.hadron->mass;
    const bool crosses = crosses_rapidities(track.is_pseudorapidity, sum_.geometry());
    if (std::exchange(hadron_, track.hadron) != track.hadron) find_reach(crosses);
    const double cosh_eta = m / pt_unit(track, sum_.geometry());
    const double end = std::asinh((min(last_pt_, last_p_ / cosh_eta) + further) / m);
    // First cut in asinh(pT/m), the variable in which width_ holds.
    std::vector<double> transverse{0};
    cut_evenly(0, end, width_, transverse);
    if (sum_.size() == 1 && !sum_.cells().empty() && sum_.cells()[0]->extent.width < width_)
      cut_around_peak(*sum_.cells()[0], *hadron_, end, transverse);
    std::sort(transverse.begin(), transverse.end());
    if (cosh_eta == 1) return transverse;  // the track stays at one rapidity
    // The track also crosses the cells' peaks in y. Map the cuts to asinh(p/m), and subdivide for those
    // peaks.
    std::vector<double> cuts{0};
    for (auto cut = transverse.begin() + 1; cut != transverse.end(); ++cut)
      cut_evenly(cuts.back(), std::asinh(cosh_eta * std::sinh(*cut)), thinnest_, cuts);
    return cuts;
  }

  /// Sets last_pt_ and last_p_ to the largest among the team's cells, for the species hadron_.
  void find_reach(bool with_total_momentum) {
    const auto largest = [&](const auto& of_cell) {
      double reach = 0;
      for (const EmittingCell* cell : sum_.cells()) reach = max(reach, of_cell(*cell, *hadron_, e_folds_));
      return largest_over(*sum_.options().team, reach);
    };
    last_pt_ = largest(last_pt);
    last_p_ = with_total_momentum ? largest(last_total_momentum) : infinity;
  }

  /// Cuts [from, to] into equal intervals that resolve peaks of this width, and appends their upper ends.
  void cut_evenly(double from, double to, double width, std::vector<double>& cuts) const {
    const double longest = min(longest_in_panels * longest_panel(hadron_->mass, width), longest_interval);
    if (!(to < most_intervals * longest)) {
      throw ConvergenceError(text("a cell's distribution of ", hadron_->pdg,
                                  " is too thin for dN/deta; ask for dN/dy, or sample"));
    }
    const int count = static_cast<int>(std::ceil((to - from) / longest));
    for (int i = 1; i <= count; ++i) cuts.push_back(from + (to - from) * i / count);
  }

  const CellSum& sum_;
  double width_, e_folds_;
  double thinnest_ = narrow_width;   // the least Extent::thinnest of the cells, and at most narrow_width
  const Hadron* hadron_ = nullptr;   // the species of the last track
  double last_pt_ = 0, last_p_ = 0;  // the reach of the cells for hadron_, in GeV
};

}  // namespace particlize::detail
