#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/thermal_windows.hpp"
#include "particlize/observables/detail/weights/squeezed_cells.hpp"
#include "particlize/observables/detail/weights/tuning.hpp"

// The weighted integral of one species over a window in pT and y or eta, to the tolerance, for
// weigh_windows(). The cells are sorted into *parts* by the width of their peak, so that a few narrow cells
// do not force a fine grid on all. Each part has its own rule, and the part with the largest error is
// refined.
// A cell is *squeezed* if its peak is much narrower than a thermal one (below the first of squeezed_widths).
// A *source* is the species in one cell, and a *column* is a boost-invariant cell. The *level* of a rule
// counts its refinements from 0. The *team* is the processes that share the surface.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// The integral over a window of some cells whose peaks have about one width. Ordinary cells use a
/// WindowGrid. Squeezed ones start with the quasi-random points of SqueezedCells, whose errors average out
/// over many cells, and change to a grid as soon as that is cheaper.
class WindowPart {
 public:
  WindowPart(const Weighing& weighing, const Window& window, const std::vector<SpeciesInCell>& sources,
             bool is_squeezed)
      : weighing_(weighing),
        window_(window),
        sources_(sources),
        cells_(sum_over(*weighing.options().team, static_cast<double>(sources.size()))),
        grid_(weighing, window, sources),
        uses_grid_(!is_squeezed),
        results_(!is_squeezed && weighing.is_smooth(sources)) {}

  /// Computes the next level. `number` is the number of hadrons in the whole window so far, or 0 at the
  /// start. Throws ConvergenceError if the level would take too much work or memory.
  void refine(double number) {
    if (results_.level() > 0 && result().error > weighing_.tolerance * std::abs(number) / 2)
      allows_floats_ = false;  // their rounding is too large, since terms cancel
    // Change to a grid, once, when its level 2 costs less than the next quasi-random level. Change back if
    // the grid outgrows the memory.
    if (!uses_grid_ && !quasi_random_results_ && grid_work(2) < squeezed_work(results_.level())) {
      uses_grid_ = true;
      quasi_random_results_ = std::exchange(results_, Refinement(weighing_.is_smooth(sources_)));
    } else if (uses_grid_ && quasi_random_results_ &&
               grid_.size(results_.level()) > weight_tuning::most_points) {
      uses_grid_ = false;
      results_ = *quasi_random_results_;
    }
    const int level = results_.level();
    if (level >= weight_tuning::levels_at_any_cost &&
        (uses_grid_ ? grid_work(level) : squeezed_work(level)) > weight_tuning::most_work)
      refuse_to_refine(weighing_);
    if (uses_grid_ && level > 1 && grid_.size(level) > weight_tuning::most_points)
      refuse_to_refine(weighing_);
    results_.add(uses_grid_ ? grid_.integrate(level, number, allows_floats_)
                            : SqueezedCells::integrate(weighing_, window_, sources_, level));
  }

  [[nodiscard]] const Average& result() const { return results_.finest(); }

  /// The error of result(), in the units of `whole`, the sum of all parts. It is the largest of the change
  /// between levels, the rounding, and the deviation from the reference number.
  [[nodiscard]] double error(const Average& whole) const {
    if (cells_ == 0) return 0;
    const double of_rule =
        results_.error(whole) * (uses_grid_ ? WindowGrid::error_per_change(results_.level() - 1) : 1);
    return max(max(of_rule, result().error),
               !uses_grid_ && reference_number_ ? std::abs(result().value() - *reference_number_) : 0);
  }

  /// A small window could miss all quasi-random points, and so seem converged. So their number of hadrons is
  /// compared with that of the integrator without a weight. Returns whether this call has computed that
  /// number.
  bool compute_reference_number() {
    if (uses_grid_ || reference_number_) return false;
    std::vector<bool> is_own(weighing_.surface.size());
    for (const SpeciesInCell& source : sources_) is_own[source.cell->index] = true;
    const ThermalEmission own =
        weighing_.emission.where([&](const EmittingCell& cell) { return is_own[cell.index]; });
    reference_number_ =
        ThermalWindows::solve(own, {weighing_.hadron}, {window_}, weighing_.tolerance / 2)[0].value();
    return true;
  }

 private:
  /// The work of one level, in momenta times cells, and for columns times the points in eta. A grid that
  /// would not fit the memory counts as infinite.
  [[nodiscard]] double grid_work(int level) const {
    if (grid_.size(level) > weight_tuning::most_points) return infinity;
    return grid_.size(level) * cells_ *
           (weighing_.emission.is_boost_invariant()
                ? weight_tuning::first_nodes_in_eta * Refinement::density(level)
                : 1);
  }
  [[nodiscard]] double squeezed_work(int level) const {
    return static_cast<double>(SqueezedCells::points(level)) * cells_ * weight_tuning::cost_of_a_lone_point;
  }

  const Weighing& weighing_;
  Window window_;
  const std::vector<SpeciesInCell>& sources_;
  double cells_;  // their number in the whole team
  WindowGrid grid_;
  bool uses_grid_;
  bool allows_floats_ = true;
  Refinement results_;                              // of the rule in use
  std::optional<Refinement> quasi_random_results_;  // set aside at the change to a grid
  std::optional<double> reference_number_;
};

/// The weighted integrals of one species over windows.
class WindowAverages {
 public:
  explicit WindowAverages(const Weighing& weighing) : weighing_(weighing) {
    for (const SpeciesInCell& source : weighing.sources()) {
      // The rule in eta resolves a column that is squeezed only along z.
      const double width = weighing.emission.is_boost_invariant() ? source.width_across() : source.width();
      classes_[std::count_if(squeezed_widths.begin(), squeezed_widths.end(), [&](double least) {
        return width < least;
      })].push_back(source);
    }
  }

  /// Refines the part with the largest error, until the sum has converged.
  [[nodiscard]] Average solve(const Window& window) const {
    std::vector<WindowPart> parts;
    for (std::size_t k = 0; k < classes_.size(); ++k) {
      if (k == 0 || sum_over(*weighing_.options().team, static_cast<double>(classes_[k].size())) > 0)
        parts.emplace_back(weighing_, window, classes_[k], k > 0).refine(0);
    }
    for (;;) {
      Average whole;
      for (const WindowPart& part : parts) whole.add(part.result());
      std::vector<double> errors;
      errors.reserve(parts.size());
      for (const WindowPart& part : parts) errors.push_back(part.error(whole));
      whole.error = std::accumulate(errors.begin(), errors.end(), 0.0);
      if (whole.relative_error() > weighing_.tolerance) {
        parts[std::max_element(errors.begin(), errors.end()) - errors.begin()].refine(whole.value());
      } else if (std::none_of(parts.begin(), parts.end(),
                              std::mem_fn(&WindowPart::compute_reference_number))) {
        return whole;
      }
    }
  }

 private:
  const Weighing& weighing_;
  // The sources of each part, the widest peaks first.
  std::array<std::vector<SpeciesInCell>, squeezed_widths.size() + 1> classes_;
};

}  // namespace particlize::detail
