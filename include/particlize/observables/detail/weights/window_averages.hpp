#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/decays/detail/window_solver.hpp"
#include "particlize/observables/detail/weights/narrow_cells.hpp"

namespace particlize::detail {

/// The weighted integrals of one species over windows.
class WindowAverages {
 public:
  explicit WindowAverages(const Weighing& weighing) : weighing_(weighing) {
    for (const SpeciesInCell& source : weighing.sources())
      (NarrowCells::is_narrow(source, weighing.emission.is_boost_invariant()) ? narrow_ : broad_)
          .push_back(source);
    const Team& team = *weighing.options().team;
    broad_cells_ = sum_over(team, static_cast<double>(broad_.size()));
    narrow_cells_ = sum_over(team, static_cast<double>(narrow_.size()));
  }

  /// Refines the rule of the broad cells or that of the narrow ones, whichever has the larger error.
  [[nodiscard]] Average solve(const Window& window) const {
    const WindowGrid grid(weighing_, window, broad_);
    Refinement broad(weighing_.is_smooth(broad_));
    Refinement narrow(/*is_smooth=*/false);  // the edges of the window are steps
    broad.add(grid.integrate(0, 0));
    narrow.add(NarrowCells::integrate(weighing_, window, narrow_, 0));
    const double narrow_number = narrow_cells_ > 0 ? number_of_the_narrow(window) : 0;
    for (;;) {
      Average whole = broad.finest();
      whole.add(narrow.finest());
      const double of_broad = broad_cells_ > 0 ? broad.error(whole) : 0;
      const double of_narrow =
          narrow_cells_ > 0 ? max(narrow.error(whole), std::abs(narrow.finest().value() - narrow_number)) : 0;
      whole.error = max(whole.error, of_broad + of_narrow);
      if (whole.relative_error() <= weighing_.tolerance) return whole;
      if (of_broad >= of_narrow) {
        limit_work(broad.level(), grid.size(broad.level()) * max(broad_cells_, cells_of_a_point) *
                                      nodes_in_eta(broad.level()));
        broad.add(grid.integrate(broad.level(), whole.value()));
      } else {
        limit_work(narrow.level(), static_cast<double>(NarrowCells::points(narrow.level())) * narrow_cells_ *
                                       cost_of_a_lone_point);
        narrow.add(NarrowCells::integrate(weighing_, window, narrow_, narrow.level()));
      }
    }
  }

 private:
  // Work is counted in momenta times cells, each some 3 ns.
  static constexpr double most_work = 2e10;         // of a level, so that a hopeless one ends in minutes
  static constexpr int levels_at_any_cost = 6;      // a smooth integrand needs no more
  static constexpr double cells_of_a_point = 5000;  // bounds the memory of a grid
  static constexpr double cost_of_a_lone_point = 300;

  [[nodiscard]] double nodes_in_eta(int level) const {
    constexpr double at_first = 20;
    return weighing_.emission.is_boost_invariant()
               ? max(at_first * Refinement::density(level) * min(broad_cells_ / cells_of_a_point, 1), 1)
               : 1;
  }

  void limit_work(int level, double work) const {
    if (level >= levels_at_any_cost && work > most_work) refuse_to_refine(weighing_);
  }

  /// By the integrator without a weight, which misses no peak. A small window could miss all points of a
  /// rule.
  [[nodiscard]] double number_of_the_narrow(const Window& window) const {
    std::vector<bool> is_narrow(weighing_.surface.size());
    for (const SpeciesInCell& source : narrow_) is_narrow[source.cell->index] = true;
    const Emission part =
        weighing_.emission.where([&](const EmittingCell& cell) { return is_narrow[cell.index]; });
    const WantedSpecies wanted(part.to_tolerance(weighing_.tolerance / 2), nullptr, {{weighing_.hadron}});
    return WindowSolver(wanted, {window}).solve()[0].value();
  }

  const Weighing& weighing_;
  std::vector<SpeciesInCell> broad_, narrow_;
  double broad_cells_ = 0, narrow_cells_ = 0;  // of the whole team
};

}  // namespace particlize::detail
