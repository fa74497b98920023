#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/window.hpp"
#include "particlize/core/detail/numerics/gauss_legendre.hpp"
#include "particlize/observables/detail/weights/cell_sweep.hpp"
#include "particlize/observables/detail/weights/tuning.hpp"

// Integrates Sum p.dsigma f W over the d^3p/E of a window, on one grid of momenta for all its cells, for
// WindowPart. The grid has Gauss rules in y and in rho = asinh(pT/m), and the trapezoid rule in phi. The
// narrowest peak of any cell sets its spacing at *level* 0, and each further level adds points on every axis.
// A *panel* is a range of y with its own Gauss rule, and a *ring* is the azimuths at one y and pT.
// A *block* is momenta of one rapidity that are summed together. A *source* is the species in one cell, and a
// *column* is a boost-invariant cell. Here eta is the pseudorapidity of the momentum.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// The rapidity of a hadron with this pT and pseudorapidity.
inline double rapidity_at(double eta, double pt, double mass) {
  return std::asinh(pt / std::hypot(pt, mass) * std::sinh(eta));
}

/// Rapidity is the outer variable, also in a window of pseudorapidity, since the momenta of a block share it.
class WindowGrid {
 public:
  WindowGrid(const Weighing& weighing, const Window& window, const std::vector<SpeciesInCell>& sources)
      : weighing_(weighing), window_(window), sources_(sources), mass_(weighing.hadron.mass) {
    double last_pt = window.pt_from + 1;  // beyond it no cell emits enough to count, in GeV
    double across = 1;                    // the largest 1/SpeciesInCell::width_across()^2, in 1/GeV
    double along = 1;                     // the largest 1/SpeciesInCell::width()^2, in 1/GeV
    double fastest = 0;                   // the largest transverse flow uT
    for (const SpeciesInCell& source : sources) {
      last_pt = max(last_pt, source.pt_reach(mass_, window.pt_from, weighing.e_folds()));
      across = max(across, 1 / square(source.width_across()));
      along = max(along, 1 / square(source.width()));
      fastest = max(fastest, source.ut);
    }
    for (double* each : {&last_pt, &across, &along, &fastest})
      *each = largest_over(*weighing.options().team, *each);
    window_.pt_to = min(window.pt_to, last_pt);
    // In rho and y a peak is width/m^(1/2) wide, or 1/2 for a light hadron. The nodes of level 0 are at
    // most about two widths apart, so that none can hide between them.
    rho_spacing_ = 1 / std::sqrt(across * mass_ + weight_tuning::light_peak_curvature);
    y_spacing_ =
        weighing.emission.is_boost_invariant()
            ? rho_spacing_
            : 1 / std::sqrt(along * std::hypot(mass_, window.pt_from) + weight_tuning::light_peak_curvature);
    // A peak is about rho_spacing_/uT wide in phi, and the wanted harmonics need two points each and some
    // spare.
    azimuths_ = max(2 * pi * fastest / rho_spacing_, 2 * weighing.options().harmonics + 4);
    cut_into_panels();
  }

  /// The factor that turns the change from the level before to `level` into an error. The step to level 1 is
  /// a small one, so its change counts twice.
  static double error_per_change(int level) { return level == 1 ? 2 : 1; }

  /// About how many momenta the grid has at this level.
  [[nodiscard]] double size(int level) const {
    double rapidities = 0;
    for (const Panel& panel : panels_) rapidities += nodes_in_y(panel, level);
    return rapidities * azimuths(level) *
           nodes((rho_of(window_.pt_to) - rho_of(window_.pt_from)) / rho_spacing_, level);
  }

  /// The integral at one level; its error is only that of rounding. `number` is the number of hadrons in the
  /// window from a coarser level, or 0. A point then need not be more exact than the tolerance times a
  /// quarter of the window's mean spectrum.
  [[nodiscard]] Average integrate(int level, double number, bool allows_floats) const {
    std::vector<Momenta> blocks;
    std::vector<double> measures;  // d^3p/E of each point
    for (const Panel& panel : panels_) {
      const int count = nodes_in_y(panel, level);
      if (panel.sinh_edge == 0) {
        for (const auto [y, dy] : gauss_legendre(count, panel.from, panel.to))
          add_rings(y, dy, level, blocks, measures);
        continue;
      }
      for (const auto [rho, drho] : gauss_legendre(count, panel.rho_at(panel.from), panel.rho_at(panel.to))) {
        const double y = std::asinh(panel.sinh_edge * std::tanh(rho));
        add_rings(y, drho * panel.sinh_edge / (square(std::cosh(rho)) * std::cosh(y)), level, blocks,
                  measures);
      }
    }
    const double volume = std::accumulate(measures.begin(), measures.end(), 0.0);
    const std::vector<WeightedSums> sums =
        sweep_cells(weighing_, sources_, blocks,
                    {level, std::abs(number) / volume / 4, allows_floats, /*shifts_with_y=*/true});
    AverageOfPoints total(weighing_.weigher, weighing_.options().harmonics);
    const double* measure = measures.data();
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      for (std::size_t i = 0; i < blocks[b].points.size(); ++i) {
        const auto [x, y] = blocks[b].points[i];
        const double pt = std::sqrt(x * x + y * y);
        total.add(sums[b][i], *measure++, x / pt, y / pt);
      }
    }
    return std::move(total).result();
  }

 private:
  /// A range of y in which the limits of pT are smooth. Where an edge eta of the window sets a limit of pT,
  /// that limit has a pole at y = eta. The variable of the Gauss rule is then not y but the rho of that
  /// limit: sinh y = sinh_edge tanh rho.
  struct Panel {
    double from, to;
    double sinh_edge;  // |sinh eta|, or 0

    [[nodiscard]] double rho_at(double y) const { return std::atanh(std::sinh(y) / sinh_edge); }
  };

  [[nodiscard]] double rho_of(double pt) const { return std::asinh(pt / mass_); }
  [[nodiscard]] bool is_in_eta() const { return window_.longitudinal == Longitudinal::pseudorapidity; }

  /// The order of a panel's Gauss rule. Columns emit evenly in y, even if f has kinks. So with columns only
  /// the weight varies, on the scale of a boost, and a smooth weight needs only one more node for each level.
  [[nodiscard]] int nodes_in_y(const Panel& panel, int level) const {
    const double length = panel.to - panel.from;
    if (panel.sinh_edge > 0)
      return nodes(max(panel.rho_at(panel.to) - panel.rho_at(panel.from), length) / y_spacing_, level);
    if (!weighing_.emission.is_boost_invariant()) return nodes(length / y_spacing_, level);
    return weighing_.weigher.is_smooth ? nodes(length / weight_tuning::y_scale_of_weight, 0) + level
                                       : nodes(length / weight_tuning::y_scale_of_weight, level);
  }

  /// The order of a Gauss rule over a range that is `spacings` peak widths long. Every level adds at least
  /// one node.
  static int nodes(double spacings, int level) {
    constexpr double beyond_any_rule = 1e4;  // a safeguard against the overflow of an int
    int count = static_cast<int>(std::ceil(weight_tuning::fewest_nodes + weight_tuning::nodes_per_spacing *
                                                                             min(spacings, beyond_any_rule)));
    for (int k = 0; k < level; ++k)
      count =
          std::max(count + 1,
                   static_cast<int>(count * (k == 0 ? weight_tuning::first_growth : Refinement::density(1))));
    return count;
  }

  [[nodiscard]] double azimuths(int level) const {
    return std::ceil(azimuths_ *
                     (level == 0 ? 1 : weight_tuning::first_growth * Refinement::density(level - 1)));
  }

  /// The limits of rho at one y. In a window of pseudorapidity they depend on y, as sinh eta = sinh y/tanh
  /// rho.
  struct Limits {
    double from, to;
    double sinh_edge;  // |sinh eta| of the edge that sets a limit, the inner one if both do; or 0
  };
  [[nodiscard]] Limits limits(double y) const {
    Limits result{rho_of(window_.pt_from), rho_of(window_.pt_to), 0};
    if (!is_in_eta()) return result;
    // The edges of the window, mirrored for y < 0: the outer one gives a least pT, and the inner one a
    // largest.
    const double outer = std::sinh(y > 0 ? window_.to : -window_.from);
    const double inner = std::sinh(y > 0 ? window_.from : -window_.to);
    const double sinh_y = std::sinh(std::abs(y));
    if (sinh_y > outer * std::tanh(result.from)) result = {std::atanh(sinh_y / outer), result.to, outer};
    if (sinh_y < inner * std::tanh(result.to)) result = {result.from, std::atanh(sinh_y / inner), inner};
    return result;
  }

  /// Cuts the range of y at the corners of the window, where the limits of pT have kinks, and then into
  /// panels.
  void cut_into_panels() {
    std::vector<double> cuts{window_.from, window_.to};
    if (is_in_eta()) {
      cuts.clear();
      for (const double eta : {window_.from, window_.to}) {
        for (const double pt : {window_.pt_from, window_.pt_to}) cuts.push_back(rapidity_at(eta, pt, mass_));
      }
    }
    std::sort(cuts.begin(), cuts.end());
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      const double length = cuts[i] - cuts[i - 1];
      const double sinh_edge = limits(cuts[i] - length / 2).sinh_edge;
      const int count = static_cast<int>(std::ceil(
          length / (sinh_edge > 0 ? weight_tuning::longest_panel / 2 : weight_tuning::longest_panel)));
      for (int k = 0; k < count; ++k)
        panels_.push_back(
            {cuts[i - 1] + length * k / count, cuts[i] - length * (count - 1 - k) / count, sinh_edge});
    }
  }

  /// Appends the momenta of all rings at one rapidity to `blocks`, and their d^3p/E to `measures`. `dy` is
  /// the quadrature weight of the rapidity.
  void add_rings(double y, double dy, int level, std::vector<Momenta>& blocks,
                 std::vector<double>& measures) const {
    const Limits range = limits(y);
    const auto rings =
        gauss_legendre(nodes((range.to - range.from) / rho_spacing_, level), range.from, range.to);
    const auto count = static_cast<int>(azimuths(level));
    double first_pt = -1;  // of the block
    for (const auto& [rho, drho] : rings) {
      const double pt = mass_ * std::sinh(rho);
      const double shift = hashed_uniform(measures.size(), level);  // so that the errors of rings average out
      for (int j = 0; j < count; ++j) {
        if (first_pt < 0 || !weighing_.may_share_block(first_pt, pt) ||
            blocks.back().points.size() == MomentumBlock<double>::capacity) {
          blocks.push_back({y});
          first_pt = pt;
        }
        const double phi = 2 * pi * (j + shift) / count;
        blocks.back().points.push_back({pt * std::cos(phi), pt * std::sin(phi)});
        measures.push_back(pt * mass_ * std::cosh(rho) * drho * dy * 2 * pi / count);
      }
    }
  }

  const Weighing& weighing_;
  Window window_;
  const std::vector<SpeciesInCell>& sources_;
  double mass_;
  double rho_spacing_ = 0, y_spacing_ = 0, azimuths_ = 0;  // at level 0
  std::vector<Panel> panels_;
};

}  // namespace particlize::detail
