#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/tuning.hpp"
#include "particlize/cooper_frye/detail/pt/pt_range.hpp"

// What is known about the spectra of a group of cells before any is computed: how far they reach in pT and y,
// and where a peak could hide between two nodes. The lattice places its first nodes by this, and
// thermal_windows.hpp its strips in y.
//     envelope  the deformed thermal distribution that bounds a cell's f; the cell's Extent sums these up
//     extent    `across` and `along` are a peak's widths in pT and p_z, over sqrt(m)
//     volume    the sum of the norms of dsigma, by which the cells are weighed
//     team      the processes that share the cells of a surface; all of them get the same results here
// See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// A cell's spectrum has peaks of this width somewhere in a range, in any one variable.
struct Peaks {
  double from, to, width;
};

/// Where a cell's spectra peak in y, for hadrons from the `lightest` up to this mT in GeV.
inline Peaks peaks_in_y(const EmittingCell& cell, const Hadron& lightest, double mt) {
  const double width = cell.extent.along / std::sqrt(mt);
  const double spread =
      lattice_tuning::peak_widths_in_y * width + cell.extent.offset(lightest) / lightest.mass;
  return {cell.frame.rapidity - spread, cell.frame.rapidity + spread, width};
}

/// Cells that are summed into the same tables of the lattice.
class CellGroup {
 public:
  /// `volume` is that of the whole surface, by volume_of().
  CellGroup(CellSum cells, double volume, bool has_momentum_forms)
      : sum(std::move(cells)), is_linear(has_momentum_forms), volume_(volume + underflow) {
    highest_temperature =
        largest([](const EmittingCell& cell) { return max(cell.temperature, cell.extent.temperature); });
    double widths = 0;
    for (const EmittingCell* cell : sum.cells()) widths += cell->extent.along;
    // The mean is rounded up to a multiple of 1/256, so that the order of a team's sum does not show in the
    // nodes.
    usual_width_along = std::ceil(256 * sum_over(*sum.options().team, widths) / sum.size()) / 256;
    has_kinks = sum.kinked_cells() >= fewest_kinked_to_average;
    is_regulated = is_linear && has_kinks && sum.options().regulate;
  }

  static double volume_of(const CellSum& cells) {
    double volume = 0;
    for (const EmittingCell* cell : cells.cells()) volume += cell->dsigma.norm();
    return sum_over(*cells.options().team, volume);
  }

  /// The pT in GeV from which on every cell has fallen by this many e-folds.
  [[nodiscard]] double last_pt(const Hadron& hadron, double e_folds) const {
    return largest([&](const EmittingCell& cell) { return detail::last_pt(cell, hadron, e_folds); });
  }

  /// The rapidities beyond which the spectrum of a hadron, and of any heavier one, is below least_result.
  [[nodiscard]] std::pair<double, double> reach_in_y(const Hadron& hadron) const {
    constexpr double e_folds = lattice_tuning::e_folds_to_vanish;
    const auto towards = [&](double sign) {
      return sign * largest([&](const EmittingCell& cell) {
               return sign * cell.frame.rapidity +
                      std::asinh(last_momentum(cell, hadron, e_folds) / hadron.mass);
             });
    };
    return {towards(-1), towards(1)};
  }

  /// Halves the intervals between sorted nodes until no peak that matters can hide in one, or they are no
  /// longer than `finest_step`. At its own peak a cell gives about `local_share` times its share of the
  /// volume.
  [[nodiscard]] std::vector<double> resolved(std::vector<double> nodes,
                                             const std::function<Peaks(const EmittingCell&)>& peaks_of,
                                             double local_share, double tolerance, double finest_step) const {
    double longest = 0;
    for (std::size_t i = 1; i < nodes.size(); ++i) longest = max(longest, nodes[i] - nodes[i - 1]);
    // Peaks that are evenly spaced, as on a hydro code's grid, leave a ripple that nodes of the same spacing
    // take for a constant. For Gaussians its relative height is 2 exp(-2 (pi width/step)^2), by Poisson's
    // sum.
    const auto ripple = [](double step, double width) {
      return 2 * std::exp(-2 * square(pi * width / step));
    };

    std::vector<std::pair<Peaks, const EmittingCell*>> may_hide;
    for (const EmittingCell* cell : sum.cells()) {
      if (const Peaks peaks = peaks_of(*cell); local_share * ripple(longest, peaks.width) > tolerance)
        may_hide.emplace_back(peaks, cell);
    }
    for (std::size_t count = 0; count != nodes.size();) {
      count = nodes.size();
      // hidden[i] is what could hide between the nodes i - 1 and i, in tolerances. No cell adds more than its
      // weight().
      std::vector<double> hidden(count);
      for (const auto& [peaks, cell] : may_hide) {
        const double share = local_share * cell->dsigma.norm() / volume_;
        const double most = weight(*cell, tolerance / local_share);
        for (std::size_t i = std::max<std::size_t>(
                 std::upper_bound(nodes.begin(), nodes.end(), peaks.from) - nodes.begin(), 1);
             i < count && nodes[i - 1] < peaks.to; ++i) {
          const double step = nodes[i] - nodes[i - 1];
          if (step > finest_step) hidden[i] += min(share * ripple(step, peaks.width) / tolerance, most);
        }
      }
      sum.options().team->sum(hidden);
      for (std::size_t i = 1; i < count; ++i) {
        if (hidden[i] > 1) nodes.push_back((nodes[i - 1] + nodes[i]) / 2);
      }
      std::sort(nodes.begin(), nodes.end());
    }
    return nodes;
  }

  /// Whether the cells for which `is_chosen` holds are large or many enough to matter at this tolerance.
  template <class IsChosen>
  [[nodiscard]] bool matter(const IsChosen& is_chosen, double tolerance) const {
    double weights = 0;
    for (const EmittingCell* cell : sum.cells()) weights += is_chosen(*cell) ? weight(*cell, tolerance) : 0;
    return sum_over(*sum.options().team, weights) > 1;
  }

  /// The longest step that still sees a peak, in widths of the peak. The nearest node then sees
  /// exp(-1.25^2/2), or nearly half, of its height.
  static constexpr double widest_step = 2.5;

  CellSum sum;
  bool is_linear;              // the policy has a linear correction, which grows with the momentum
  double highest_temperature;  // GeV
  double usual_width_along;    // the mean of Extent::along
  bool has_kinks;              // so many cells have kinks that their errors are treated as random
  bool is_regulated;           // has_kinks, and a linear correction is regulated

 private:
  /// How much a cell counts; cells matter if their weights add up to more than 1. Many small peaks that are
  /// missed and hit at random show in the error estimates as noise. One large peak, or many equal ones, do
  /// not.
  [[nodiscard]] double weight(const EmittingCell& cell, double tolerance) const {
    const double share = cell.dsigma.norm() / volume_;
    return share > lattice_tuning::tolerances_of_one_cell * tolerance
               ? 2
               : share / lattice_tuning::share_of_many_cells;
  }

  /// The largest of_cell(cell) over the cells of the whole team.
  template <class OfCell>
  [[nodiscard]] double largest(const OfCell& of_cell) const {
    double value = -1e100;
    for (const EmittingCell* cell : sum.cells()) value = max(value, of_cell(*cell));
    return largest_over(*sum.options().team, value);
  }

  double volume_;  // of the whole surface, and not only of this group
};

/// Splits a surface into at most two groups. A few rough cells (narrow, strongly deformed or fallen back)
/// need many nodes, which cost little without the other cells. So they form a second group.
inline std::vector<CellGroup> groups_of(const CellSum& cells, bool is_linear) {
  if (cells.size() == 0) return {};
  const double volume = CellGroup::volume_of(cells);
  const auto is_chosen = [&](const EmittingCell& cell) { return is_rough(cell, cells.geometry()); };
  const CellSum rough = cells.where(is_chosen);
  if (cells.size() < lattice_tuning::fewest_cells_to_split || rough.size() == 0 ||
      rough.size() > lattice_tuning::most_rough_fraction * cells.size())
    return {{cells, volume, is_linear}};
  return {{cells.where(std::not_fn(is_chosen)), volume, is_linear}, {rough, volume, is_linear}};
}

}  // namespace particlize::detail
