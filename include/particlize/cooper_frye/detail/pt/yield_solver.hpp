#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/pt_integral.hpp"
#include "particlize/cooper_frye/detail/pt/pt_range.hpp"

// Computes the yields of one group of cells, integrated over pT, for solve_yields() in request.hpp, which
// calls add_yields(). Each track has a PtIntegral. After each pass over the cells three errors of the *sum*
// are checked: too inexact cells get a finer accuracy, a poor interval in rho = asinh(pT/m) is halved, and a
// range that ends too early is extended. On a large surface a sample of the cells, the pilot, is solved
// first, so that one pass over all cells usually suffices.
//   track:    a species at one rapidity or pseudorapidity; pT varies along it
//   gross:    the sum of the moduli of the terms of a sum; the typical gross is that of an average cell
//   accuracy: one cell may be wrong by accuracy * (its own gross + the typical gross)
//   scale:    what the tolerance is relative to; see tolerance_scale()
//   narrow:   a cell whose peak in rho could fall between the usual nodes; see cells/resolution.hpp
// See "The rule in pT" in docs/numerics.md.
namespace particlize::detail {

/// The yields that are wanted on each of some tracks.
struct YieldTracks {
  const std::vector<Track>& tracks;
  /// In (3+1)d only their limits in pT count. If there are none, one window without limits in pT and without
  /// width stands for them, and its transverse energy is not computed.
  const std::vector<Window>& windows;

  /// The windows to integrate on a track. In (3+1)d they shrink to the track's own y or eta.
  [[nodiscard]] std::vector<Window> windows_on(const Track& track, Geometry geometry) const {
    const Window unlimited{track.is_pseudorapidity ? Longitudinal::pseudorapidity : Longitudinal::rapidity, 0,
                           0};
    std::vector<Window> own = windows.empty() ? std::vector{unlimited} : windows;
    for (Window& window : own) {
      if (geometry != Geometry::boost_invariant) window.from = window.to = track.rapidity;
    }
    return own;
  }
};

/// The yields of a group of cells that can share their intervals in rho.
class YieldSolver {
  /// Fitted: one in so many cells is in the sample. A wrong value costs time, and no accuracy.
  static constexpr double cells_per_sampled_cell = 64;
  /// Fitted, at the cost of time if wrong: from so many cells on, the sample is refined as a pilot.
  static constexpr double fewest_for_a_pilot = 2000;
  /// A pilot must meet this fraction of the budget, so that all cells seldom need a second pass. Empirical.
  static constexpr double pilot_caution = 0.6;
  /// A pilot whose range is too short stretches its last interval by so much in rho. Empirical.
  static constexpr double pilot_extension = 0.15;
  /// The length in rho of an interval that the full pass appends to a range that is too short. Empirical.
  static constexpr double extension = 0.5;
  /// An interval is negligible if it is this factor below the error that the least scale allows. Empirical.
  static constexpr double allowed_over_negligible = 100;
  /// The tail beyond the range must be this factor below ErrorBudget::allowed_each(). Its error is paid from
  /// the margin of the budget. Empirical.
  static constexpr double allowed_over_tail = 4;
  /// A safeguard against endless refinement of one track.
  static constexpr int most_rounds = 40;

 public:
  /// `least_scales` goes by track and then by window; the tolerance of each result is relative to at least
  /// that many particles. `width` is the least Extent::width that the first intervals must resolve.
  YieldSolver(const CellSum& cells, double width, const YieldTracks& wanted, ErrorBudget budget,
              const std::vector<double>& least_scales)
      : cells_(cells), budget_(budget) {
    const bool has_kinks = cells.kinked_cells() > 0;
    FirstCuts cuts(cells, width, budget.tolerance());
    auto least_scale = least_scales.begin();
    for (const Track& track : wanted.tracks) {
      const std::vector<Window> windows = wanted.windows_on(track, cells.geometry());
      Task& task =
          tasks_.emplace_back(Task{{track, pt_unit(track, cells.geometry()), cuts.of(track, windows), windows,
                                    /*has_energy=*/!wanted.windows.empty(), has_kinks}});
      for (PtIntegral::Sum& sum : task.integral.sums) {
        sum.negligible =
            budget.allowed(task.least_scales.emplace_back(*least_scale++)) / allowed_over_negligible;
        sum.typical_gross = task.least_scales.back() / cells.size();
        has_scales_ = has_scales_ && task.least_scales.back() > 0;
      }
      task.integral.set_accuracy(rough_accuracy);
    }
  }

  /// The yields, by track and then by window. Throws ConvergenceError if the budget cannot be met.
  [[nodiscard]] std::vector<WindowYield> solve() {
    const CellSum few = cells_.sample(max(fewest_kinked_to_average, cells_.size() / cells_per_sampled_cell));
    // A rough pass over the sample finds the typical gross. A small group skips it if all results have a
    // least scale, since a few cells beside many others need only be accurate relative to the whole.
    if (cells_.size() >= fewest_kinked_to_average || !has_scales_) evaluate(few, tasks_);
    if (cells_.size() >= fewest_for_a_pilot) refine(few, few.size());
    refine(cells_, few.size());
    std::vector<WindowYield> results;
    for (const Task& task : tasks_) {
      for (const PtIntegral::Sum& sum : task.integral.sums) {
        WindowYield& result = results.emplace_back(sum.yield);
        result.error += sum.rule_error + sum.beyond_end;
        if (sum.gross + result.error < least_gross) result = {{{std::vector<double>(result.sums.size())}}};
      }
    }
    return results;
  }

 private:
  /// The state of one track.
  struct Task {
    PtIntegral integral;
    std::vector<double> least_scales{};  // by window
    std::vector<double> equilibrium{};   // the yields in local equilibrium, by window; empty until needed
    int rounds = 0;
    bool is_done = false;
  };

  /// One pass over the cells for all panels that lack their sums, after which the integrals are added up.
  static void evaluate(const CellSum& sum, std::vector<Task>& tasks) {
    std::vector<Panel*> panels;
    for (Task& task : tasks) task.integral.list_panels(panels);
    sum.evaluate(panels);
    for (Task& task : tasks) {
      if (!task.is_done) task.integral.add_up(sum.columns(), sum.size());
    }
  }

  /// Repeats passes over `cells`, the whole group or its pilot, until all tracks are within the budget. The
  /// tasks still hold the gross of an earlier pass, which was over `known_cells` cells.
  void refine(const CellSum& cells, double known_cells) {
    for (Task& task : tasks_) {
      auto least_scale = task.least_scales.begin();
      for (PtIntegral::Sum& sum : task.integral.sums)
        sum.typical_gross = sample_caution * sum.gross / known_cells + *least_scale++ / cells_.size();
      task.integral.set_accuracy(min(task.integral.accuracy(), budget_.accuracy()));
      task.equilibrium.clear();
      task.rounds = 0;
      task.is_done = false;
    }
    while (!std::all_of(tasks_.begin(), tasks_.end(), [](const Task& task) { return task.is_done; })) {
      evaluate(cells, tasks_);
      for (Task& task : tasks_) task.is_done = task.is_done || !improve(cells, task);
    }
  }

  /// Checks the errors of a track. If one is too large, changes the accuracy, the intervals or the range for
  /// the next pass, and returns true.
  bool improve(const CellSum& cells, Task& task) const {
    const bool is_pilot = cells.size() < cells_.size();
    PtIntegral& integral = task.integral;
    std::vector<double> allowed;  // the error allowed from each source, by window
    double accuracy = integral.accuracy();
    bool quadratures_hold = true;
    bool range_holds = true;
    bool rules_hold = true;
    for (PtIntegral::Sum& sum : integral.sums) {
      const std::size_t w = allowed.size();
      const double least_scale = task.least_scales[w] * cells.size() / cells_.size();
      if (task.equilibrium.empty() && std::abs(sum.yield.value()) < cancellation * sum.gross)
        task.equilibrium = equilibrium_yields(cells, task);
      sum.yield.floor = tolerance_scale(0, task.equilibrium.empty() ? 0 : task.equilibrium[w], sum.gross);
      const double scale = max(sum.yield.scale(), least_scale);
      allowed.push_back((is_pilot ? pilot_caution : 1) * budget_.allowed_each(scale));
      const double gross = sum.gross + least_scale;
      sum.typical_gross = gross / cells.size();
      if (!(sum.yield.error <= allowed[w])) {
        quadratures_hold = false;
        accuracy = min(accuracy, budget_.accuracy(scale, gross));
      }
      range_holds = range_holds && sum.beyond_end <= allowed[w] / allowed_over_tail;
      rules_hold = rules_hold && sum.rule_error <= allowed[w];
    }

    if (quadratures_hold && range_holds && rules_hold) return false;

    if (++task.rounds > most_rounds) {
      throw ConvergenceError(text("the yield of ", integral.track().hadron->pdg, " at the rapidity ",
                                  integral.track().rapidity, " did not reach the tolerance ",
                                  budget_.tolerance()));
    }
    // Inexact cells make the error of the rules unreliable, so intervals are split only once the cells pass.
    if (!quadratures_hold) integral.set_accuracy(ErrorBudget::tightened(accuracy, 1));
    if (quadratures_hold && (range_holds || !is_pilot)) integral.split(allowed);
    if (!range_holds) integral.extend(is_pilot ? pilot_extension : extension, /*stretches=*/is_pilot);
    return true;
  }

  /// The moduli of a track's yields in local equilibrium, by window. They only set the scale where a sum
  /// cancels, so they are computed roughly, and their errors are taken off to err low.
  static std::vector<double> equilibrium_yields(const CellSum& cells, const Task& task) {
    std::vector<Task> copy{task};
    copy[0].integral.set_accuracy(rough_accuracy);
    for (PtIntegral::Sum& sum : copy[0].integral.sums) sum.typical_gross = sum.gross / cells.size();
    evaluate(cells.in_equilibrium(), copy);
    std::vector<double> yields;
    for (const PtIntegral::Sum& sum : copy[0].integral.sums)
      yields.push_back(max(0.0, std::abs(sum.yield.value()) - sum.yield.error - sum.rule_error));
    return yields;
  }

  const CellSum& cells_;
  ErrorBudget budget_;
  std::vector<Task> tasks_;
  bool has_scales_ = true;  // every result has a positive least scale
};

/// The summed yields of very narrow cells. Each is integrated by itself, with cuts around its own peak.
/// `scales` are the least scales of the whole sum.
inline std::vector<WindowYield> yields_one_by_one(const CellSum& cells, const YieldTracks& tracks,
                                                  ErrorBudget budget, std::vector<double> scales) {
  for (double& scale : scales) scale /= cells.size();
  const std::vector<WindowYield> zeros(scales.size(), {{{std::vector<double>(cells.columns().harmonics())}}});
  const Chunks chunks(cells.cells().size(), 1, 64);
  std::vector<std::vector<WindowYield>> partial(chunks.count(), zeros);
  const auto sum_chunk = [&](std::size_t k) {
    // A cell gets half the budget, since it may be wrong relative both to its own yield and to its share of
    // the scale.
    for (std::size_t i = chunks.begin(k); i < chunks.end(k); ++i)
      accumulate(
          partial[k],
          YieldSolver(cells.only(cells.cells()[i]), narrow_width, tracks, budget.part(0.5), scales).solve());
  };
  const Team& team = *cells.options().team;
  team.all_or_none(
      [&] { parallel_for(chunks.count(), cells.options().threads, sum_chunk, cells.options().progress); });
  std::vector<WindowYield> peaks = zeros;
  for (const auto& part : partial) accumulate(peaks, part);
  for (WindowYield& yield : peaks) {
    team.sum(yield.sums);
    for (double* value : {&yield.pt_sum, &yield.transverse_energy, &yield.error, &yield.floor})
      *value = sum_over(team, *value);
  }
  return peaks;
}

/// Adds the yields of a group of cells to `yields`, which go by track and window. Where earlier groups have
/// put more there than these cells add, the tolerance is relative to that. Narrow cells are summed in classes
/// of width, each with intervals that resolve it; those of the narrowest class are integrated one by one.
inline void add_yields(const CellSum& cells, Texture texture, const YieldTracks& tracks, ErrorBudget budget,
                       std::vector<WindowYield>& yields) {
  std::vector<double> scales;
  scales.reserve(yields.size());
  for (const Yield& earlier : yields) scales.push_back(earlier.scale());
  if (texture != Texture::narrow)
    return accumulate(yields, YieldSolver(cells, narrow_width, tracks, budget, scales).solve());

  const bool crosses = crosses_rapidities(tracks.tracks[0].is_pseudorapidity, cells.geometry());
  // Empirical. A cell by itself saves panels only if its peak is at a known place. On a track that crosses
  // rapidities it is not, so more classes come first.
  const int classes = crosses ? 5 : 3;
  constexpr double width_ratio = 3;  // of the widest to the narrowest cell of a class; empirical
  const ErrorBudget of_a_class = budget.part(1.0 / classes);
  double widest = narrow_width;
  for (int k = 1; k <= classes; ++k) {
    const double least = k < classes ? widest / width_ratio : 0;
    const CellSum some = cells.where([&](const EmittingCell& cell) {
      return peak_width(cell, crosses) >= least && peak_width(cell, crosses) < widest;
    });
    widest = least;
    if (some.size() == 0) continue;
    accumulate(yields, least > 0 ? YieldSolver(some, least, tracks, of_a_class, scales).solve()
                                 : yields_one_by_one(some, tracks, of_a_class, scales));
  }
}

}  // namespace particlize::detail
