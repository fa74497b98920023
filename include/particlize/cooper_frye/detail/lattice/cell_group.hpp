#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/detail/pt/pt_range.hpp"

// What the envelopes of the cells say about a lattice before any of it is computed: how far it must reach,
// and where a peak could hide between its nodes. All results are the same on every member of a team.
namespace particlize::detail {

/// A cell's spectrum has peaks of this width somewhere in a range, in any one variable.
struct Peaks {
  double from, to, width;
};

/// Where a cell's spectra peak in y, for hadrons from the `lightest` up to this mT in GeV.
inline Peaks peaks_in_y(const EmittingCell& cell, const Hadron& lightest, double mt) {
  const double width = cell.extent.along / std::sqrt(mt);
  const double spread = 4 * width + cell.extent.offset(lightest) / lightest.mass;
  return {cell.frame.rapidity - spread, cell.frame.rapidity + spread, width};
}

/// The cells that share one table.
class CellGroup {
 public:
  /// `volume` is that of the whole surface, by volume_of().
  CellGroup(CellSum cells, double volume, bool has_momentum_forms)
      : sum(std::move(cells)), is_linear(has_momentum_forms), volume_(volume + underflow) {
    highest_temperature =
        largest([](const EmittingCell& cell) { return max(cell.temperature, cell.extent.temperature); });
    double widths = 0;
    for (const EmittingCell* cell : sum.cells()) widths += cell->extent.along;
    // It is rounded, so that the order of a team's sum does not show in the nodes.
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
    constexpr double e_folds = 260;
    const auto towards = [&](double sign) {
      return sign * largest([&](const EmittingCell& cell) {
               return sign * cell.frame.rapidity +
                      std::asinh(last_momentum(cell, hadron, e_folds) / hadron.mass);
             });
    };
    return {towards(-1), towards(1)};
  }

  /// Halves the intervals between sorted nodes until no peak that matters can hide in one. At its own peak a
  /// cell gives about `local_share` times its share of the volume.
  [[nodiscard]] std::vector<double> resolved(std::vector<double> nodes,
                                             const std::function<Peaks(const EmittingCell&)>& peaks_of,
                                             double local_share, double tolerance, double finest_step) const {
    double longest = 0;
    for (std::size_t i = 1; i < nodes.size(); ++i) longest = max(longest, nodes[i] - nodes[i - 1]);
    // Peaks that are evenly spaced, as on a hydro code's grid, leave a ripple that nodes of the same spacing
    // take for a constant. This is its largest height.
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

  /// Whether the cells for which `is_one` holds matter.
  template <class IsOne>
  [[nodiscard]] bool matter(const IsOne& is_one, double tolerance) const {
    double weights = 0;
    for (const EmittingCell* cell : sum.cells()) weights += is_one(*cell) ? weight(*cell, tolerance) : 0;
    return sum_over(*sum.options().team, weights) > 1;
  }

  /// In widths of a peak. The nearest node then sees nearly half of its height.
  static constexpr double widest_step = 2.5;

  CellSum sum;
  bool is_linear;              // the policy has a linear correction, which grows with the momentum
  double highest_temperature;  // GeV
  double usual_width_along;    // the mean of Extent::along
  bool has_kinks;              // in so many cells that their errors are random
  bool is_regulated;           // and those kinks are the regulation of a linear correction

 private:
  /// Cells matter if their weights add up to more than 1. Many small peaks that are missed and hit at random
  /// show in the estimates as noise; one large one, or many equal ones, do not.
  [[nodiscard]] double weight(const EmittingCell& cell, double tolerance) const {
    constexpr double share_of_many = 0.01;
    constexpr double share_of_one = 3;  // in tolerances
    const double share = cell.dsigma.norm() / volume_;
    return share > share_of_one * tolerance ? 2 : share / share_of_many;
  }

  template <class OfCell>
  [[nodiscard]] double largest(const OfCell& of_cell) const {
    double value = -1e100;
    for (const EmittingCell* cell : sum.cells()) value = max(value, of_cell(*cell));
    return largest_over(*sum.options().team, value);
  }

  double volume_;
};

/// A few rough cells need many nodes, which cost little without the other cells. So they come in a second
/// group.
inline std::vector<CellGroup> groups_of(const CellSum& cells, bool is_linear) {
  constexpr double most_rough_cells = 0.3;
  constexpr double fewest_cells = 50;
  if (cells.size() == 0) return {};
  const double volume = CellGroup::volume_of(cells);
  const auto is_one = [&](const EmittingCell& cell) { return is_rough(cell, cells.geometry()); };
  const CellSum rough = cells.where(is_one);
  if (cells.size() < fewest_cells || rough.size() == 0 || rough.size() > most_rough_cells * cells.size())
    return {{cells, volume, is_linear}};
  return {{cells.where(std::not_fn(is_one)), volume, is_linear}, {rough, volume, is_linear}};
}

}  // namespace particlize::detail
