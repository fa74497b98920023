#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/window.hpp"
#include "particlize/core/detail/numerics/gauss_legendre.hpp"
#include "particlize/observables/detail/weights/cell_sweep.hpp"

namespace particlize::detail {

/// The rapidity of a hadron with this pT and pseudorapidity.
inline double rapidity_at(double eta, double pt, double mass) {
  return std::asinh(pt / std::hypot(pt, mass) * std::sinh(eta));
}

/// Integrates cells over a window on one grid: Gauss rules in y and in rho = asinh(pT/m), and the
/// trapezoid rule in phi. Rapidity is the outer variable in a window of pseudorapidity too, since a block of
/// momenta shares it.
class WindowGrid {
 public:
  WindowGrid(const Weighing& weighing, const Window& window, const std::vector<SpeciesInCell>& sources)
      : weighing_(weighing), window_(window), sources_(sources), mass_(weighing.hadron.mass) {
    double last_pt = window.pt_from + 1;
    double across = 1;  // 1/width^2 of the narrowest peak, in 1/GeV
    double along = 1;
    double fastest = 0;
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
    rho_spacing_ = 1 / std::sqrt(across * mass_ + 4);
    y_spacing_ = weighing.emission.is_boost_invariant()
                     ? rho_spacing_
                     : 1 / std::sqrt(along * std::hypot(mass_, window.pt_from) + 4);
    azimuths_ = max(2 * pi * fastest / rho_spacing_, 2 * weighing.options().harmonics + 4);
    cut_into_panels();
  }

  /// What the change to a level counts as its error. That to level 1 is a small step.
  static double error_per_change(int level) { return level == 1 ? 2 : 1; }

  /// The momenta of a level, about.
  [[nodiscard]] double size(int level) const {
    double rapidities = 0;
    for (const Panel& panel : panels_) rapidities += nodes_in_y(panel, level);
    return rapidities * azimuths(level) *
           nodes((rho_of(window_.pt_to) - rho_of(window_.pt_from)) / rho_spacing_, level);
  }

  /// `number` is that of a coarser level, or 0.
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
  static constexpr double first_growth = 1.2;  // level 1 mostly only confirms level 0, so it is kept small
  static constexpr double longest_panel = 2;

  /// A range of y in which the limits of pT are smooth. Where an edge in pseudorapidity sets one, that limit
  /// has a pole at y = eta, so the variable is its rho: sinh y = sinh_edge tanh rho.
  struct Panel {
    double from, to;
    double sinh_edge;  // |sinh eta|, or 0

    [[nodiscard]] double rho_at(double y) const { return std::atanh(std::sinh(y) / sinh_edge); }
  };

  [[nodiscard]] double rho_of(double pt) const { return std::asinh(pt / mass_); }
  [[nodiscard]] bool is_in_eta() const { return window_.longitudinal == Longitudinal::pseudorapidity; }

  /// Columns emit evenly in y, even with kinks. So there only the weight varies, on the scale of a boost, and
  /// a smooth one needs few nodes.
  [[nodiscard]] int nodes_in_y(const Panel& panel, int level) const {
    constexpr double of_a_boost = 0.6;
    const double length = panel.to - panel.from;
    if (panel.sinh_edge > 0)
      return nodes(max(panel.rho_at(panel.to) - panel.rho_at(panel.from), length) / y_spacing_, level);
    if (!weighing_.emission.is_boost_invariant()) return nodes(length / y_spacing_, level);
    return weighing_.weigher.is_smooth ? nodes(length / of_a_boost, 0) + level
                                       : nodes(length / of_a_boost, level);
  }

  /// It grows with every level.
  static int nodes(double spacings, int level) {
    constexpr double beyond_any_rule = 1e4;
    constexpr double per_spacing = 0.7;  // fitted; a wrong value costs a further level
    int count = static_cast<int>(std::ceil(2 + per_spacing * min(spacings, beyond_any_rule)));
    for (int k = 0; k < level; ++k)
      count = std::max(count + 1, static_cast<int>(count * (k == 0 ? first_growth : Refinement::density(1))));
    return count;
  }

  [[nodiscard]] double azimuths(int level) const {
    return std::ceil(azimuths_ * (level == 0 ? 1 : first_growth * Refinement::density(level - 1)));
  }

  /// The limits of rho at this y, as pseudorapidity grows with y and falls in modulus with pT.
  struct Limits {
    double from, to;
    double sinh_edge;  // of the edge that sets one and is nearest to y, or 0
  };
  [[nodiscard]] Limits limits(double y) const {
    Limits result{rho_of(window_.pt_from), rho_of(window_.pt_to), 0};
    if (!is_in_eta()) return result;
    const double outer = std::sinh(y > 0 ? window_.to : -window_.from);
    const double inner = std::sinh(y > 0 ? window_.from : -window_.to);
    const double own = std::sinh(std::abs(y));
    if (own > outer * std::tanh(result.from)) result = {std::atanh(own / outer), result.to, outer};
    if (own < inner * std::tanh(result.to)) result = {result.from, std::atanh(own / inner), inner};
    return result;
  }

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
      const int count =
          static_cast<int>(std::ceil(length / (sinh_edge > 0 ? longest_panel / 2 : longest_panel)));
      for (int k = 0; k < count; ++k)
        panels_.push_back(
            {cuts[i - 1] + length * k / count, cuts[i] - length * (count - 1 - k) / count, sinh_edge});
    }
  }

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
        if (first_pt < 0 || !weighing_.go_together(first_pt, pt) ||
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
