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

namespace particlize::detail {

/// The integral over a window of some cells whose peaks have about one width. Squeezed ones start with the
/// rule of SqueezedCells, whose errors average out over many cells, and change to a grid as soon as that is
/// cheaper.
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
        rules_(!is_squeezed && weighing.is_smooth(sources)) {}

  /// `number` is that of the whole window so far.
  void refine(double number) {
    if (rules_.level() > 0 && result().error > weighing_.tolerance * std::abs(number) / 2)
      allows_floats_ = false;  // terms cancel
    if (!uses_grid_ && !set_aside_ && grid_work(2) < squeezed_work(rules_.level())) {
      uses_grid_ = true;
      set_aside_ = std::exchange(rules_, Refinement(weighing_.is_smooth(sources_)));
    } else if (uses_grid_ && set_aside_ && grid_.size(rules_.level()) > most_points) {
      uses_grid_ = false;
      rules_ = *set_aside_;
    }
    const int level = rules_.level();
    if (level >= levels_at_any_cost && (uses_grid_ ? grid_work(level) : squeezed_work(level)) > most_work)
      refuse_to_refine(weighing_);
    if (uses_grid_ && level > 1 && grid_.size(level) > most_points) refuse_to_refine(weighing_);
    rules_.add(uses_grid_ ? grid_.integrate(level, number, allows_floats_)
                          : SqueezedCells::integrate(weighing_, window_, sources_, level));
  }

  [[nodiscard]] const Average& result() const { return rules_.finest(); }

  [[nodiscard]] double error(const Average& whole) const {
    if (cells_ == 0) return 0;
    const double of_rule =
        rules_.error(whole) * (uses_grid_ ? WindowGrid::error_per_change(rules_.level() - 1) : 1);
    return max(max(of_rule, result().error),
               !uses_grid_ && number_ ? std::abs(result().value() - *number_) : 0);
  }

  /// A small window could miss all quasi-random points, so their number is held to that of the integrator
  /// without a weight. Says whether that is new.
  bool find_number() {
    if (uses_grid_ || number_) return false;
    std::vector<bool> is_own(weighing_.surface.size());
    for (const SpeciesInCell& source : sources_) is_own[source.cell->index] = true;
    const ThermalEmission own =
        weighing_.emission.where([&](const EmittingCell& cell) { return is_own[cell.index]; });
    number_ = ThermalWindows::solve(own, {weighing_.hadron}, {window_}, weighing_.tolerance / 2)[0].value();
    return true;
  }

 private:
  // Work is counted in momenta times sites, each some 3 ns.
  static constexpr double most_work = 2e10;     // of a level, so that a hopeless integral ends in minutes
  static constexpr int levels_at_any_cost = 6;  // a smooth integrand needs no more
  static constexpr double most_points = 4e6;    // bounds the memory
  static constexpr double cost_of_a_lone_point = 150;
  static constexpr double first_nodes_in_eta = 25;

  [[nodiscard]] double grid_work(int level) const {
    if (grid_.size(level) > most_points) return infinity;
    return grid_.size(level) * cells_ *
           (weighing_.emission.is_boost_invariant() ? first_nodes_in_eta * Refinement::density(level) : 1);
  }
  [[nodiscard]] double squeezed_work(int level) const {
    return static_cast<double>(SqueezedCells::points(level)) * cells_ * cost_of_a_lone_point;
  }

  const Weighing& weighing_;
  Window window_;
  const std::vector<SpeciesInCell>& sources_;
  double cells_;  // of the whole team
  WindowGrid grid_;
  bool uses_grid_;
  bool allows_floats_ = true;
  Refinement rules_;
  std::optional<Refinement> set_aside_;  // those of SqueezedCells, in case the grid grows too large
  std::optional<double> number_;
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
      } else if (std::none_of(parts.begin(), parts.end(), std::mem_fn(&WindowPart::find_number))) {
        return whole;
      }
    }
  }

 private:
  const Weighing& weighing_;
  std::array<std::vector<SpeciesInCell>, squeezed_widths.size() + 1> classes_;
};

}  // namespace particlize::detail
