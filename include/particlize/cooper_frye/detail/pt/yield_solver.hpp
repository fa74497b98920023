#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/pt_integral.hpp"
#include "particlize/cooper_frye/detail/pt/pt_range.hpp"

namespace particlize::detail {

/// The yields of a group of cells. It splits the intervals and tightens the cells' accuracy until the
/// estimated errors of the *sum* are within the budget.
class PARTICLIZE_SIMD_TAG YieldSolver {
 public:
  /// On each track the tolerance is relative to at least its `least_scale`.
  YieldSolver(const CellSum& cells, const std::vector<Track>& tracks, ErrorBudget budget,
              const std::vector<double>& least_scales)
      : cells_(cells), budget_(budget), tracks_(tracks.size()) {
    std::vector<double> cuts;
    for (std::size_t t = 0; t < tracks.size() && cells.size() > 0; ++t) {
      if (t == 0 || tracks[t].hadron != tracks[t - 1].hadron)
        cuts = first_cuts(cells, *tracks[t].hadron, budget.tolerance());
      tasks_.push_back({{tracks[t], cuts}, least_scales[t]});
    }
  }

  /// By track.
  [[nodiscard]] std::vector<Yield> solve() {
    if (tasks_.empty()) return {tracks_, {{std::vector<double>(cells_.columns().harmonics())}}};
    glance();
    for (bool more = true; more;) {
      evaluate(cells_, tasks_);
      more = false;
      for (Task& task : tasks_) more = improve(task) || more;
    }
    std::vector<Yield> results;
    for (const Task& task : tasks_)
      results.emplace_back(task.integral.yield).error += task.integral.rule_error;
    return results;
  }

 private:
  struct Task {
    PtIntegral integral;
    double least_scale;
    std::optional<double> equilibrium{};  // the yield, once it is needed
    int rounds = 0;
  };

  static void evaluate(const CellSum& sum, std::vector<Task>& tasks) {
    std::vector<Panel*> panels;
    for (Task& task : tasks) task.integral.list_panels(panels);
    sum.evaluate(panels);
    for (Task& task : tasks) task.integral.add_up(sum.columns());
  }

  /// Finds the typical gross of a cell from a sample, whose size does not enter the accuracy.
  void glance() {
    const CellSum few = cells_.sample(max(24, cells_.size() / 64));
    for (Task& task : tasks_)
      task.integral.set_goal(rough_accuracy, task.least_scale / few.size(), /*anew=*/true);
    evaluate(few, tasks_);
    for (Task& task : tasks_) {
      const double typical =
          sample_caution * task.integral.gross / few.size() + task.least_scale / cells_.size();
      task.integral.set_goal(budget_.accuracy() / 2, typical,
                             /*anew=*/true);  // half, for the weight of high pT
    }
  }

  /// Marks what must be computed anew, and says whether there is anything.
  bool improve(Task& task) const {
    PtIntegral& integral = task.integral;
    if (!task.equilibrium && std::abs(integral.yield.value()) < cancellation * integral.gross)
      task.equilibrium = equilibrium_yield(task);
    integral.yield.floor = tolerance_scale(0, task.equilibrium.value_or(0), integral.gross);
    const double scale = std::max({std::abs(integral.yield.value()), integral.yield.floor, task.least_scale});
    const double allowed = budget_.allowed_each(scale);
    const double gross = integral.gross + task.least_scale;
    const bool quadrature_holds = integral.yield.error <= allowed;
    // A correction without a bound can outlast the envelope. A spectrum falls by far more than e in a unit of
    // rho.
    const bool range_holds = integral.at_end <= allowed / 10;
    if (quadrature_holds && range_holds && integral.rule_error <= allowed) return false;

    constexpr int most_rounds = 40;
    if (++task.rounds > most_rounds) {
      throw ConvergenceError(text("the yield of ", integral.track().hadron->pdg, " at the rapidity ",
                                  integral.track().rapidity, " did not reach the tolerance ",
                                  budget_.tolerance()));
    }
    const double accuracy =
        quadrature_holds
            ? integral.accuracy()
            : ErrorBudget::tightened(min(integral.accuracy(), budget_.accuracy(scale, gross) / 2), 1);
    integral.set_goal(accuracy, gross / cells_.size(), /*anew=*/!quadrature_holds);
    if (quadrature_holds && integral.rule_error > allowed) integral.split(allowed);
    if (!range_holds) integral.extend(0.25);
    return true;
  }

  /// It only sets the scale where a sum cancels, so it is computed roughly, and erring low.
  [[nodiscard]] double equilibrium_yield(const Task& task) const {
    std::vector<Task> copy{task};
    PtIntegral& integral = copy[0].integral;
    integral.set_goal(rough_accuracy, integral.gross / cells_.size(), /*anew=*/true);
    evaluate(cells_.in_equilibrium(), copy);
    return max(0.0, std::abs(integral.yield.value()) - integral.yield.error - integral.rule_error);
  }

  const CellSum& cells_;
  ErrorBudget budget_;
  std::size_t tracks_;
  std::vector<Task> tasks_;
};

inline void add_yields(std::vector<Yield>& total, const std::vector<Yield>& part) {
  total.resize(std::max(total.size(), part.size()));
  for (std::size_t t = 0; t < part.size(); ++t) total[t].add(part[t]);
}

/// The yields of all cells, by track. Each narrow cell is integrated by itself, with cuts around its peak and
/// a small part of the error of the others.
inline std::vector<Yield> sum_yields(const CellSum& all, const std::vector<Track>& tracks,
                                     ErrorBudget budget) {
  const CellSum wide = all.where([](const EmittingCell& cell) { return !is_narrow(cell); });
  const CellSum narrow = all.where(is_narrow);
  std::vector<double> scales(tracks.size());
  std::vector<Yield> results = YieldSolver(wide, tracks, budget, scales).solve();
  if (narrow.size() == 0) return results;

  for (std::size_t t = 0; t < tracks.size(); ++t) scales[t] = std::abs(results[t].value()) / narrow.size();
  const Chunks chunks(narrow.cells().size(), 1, 64);
  std::vector<std::vector<Yield>> partial(chunks.count());
  const auto sum_chunk = [&](std::size_t k) {
    for (std::size_t i = chunks.begin(k); i < chunks.end(k); ++i)
      add_yields(partial[k],
                 YieldSolver(narrow.only(narrow.cells()[i]), tracks, budget.part(1.0 / 7), scales).solve());
  };
  const Team& team = *all.options().team;
  team.all_or_none([&] { parallel_for(chunks.count(), all.options().threads, sum_chunk); });
  std::vector<Yield> peaks(tracks.size(), {{std::vector<double>(all.columns().harmonics())}});
  for (const auto& part : partial) add_yields(peaks, part);
  for (Yield& yield : peaks) {
    team.sum(yield.sums);
    for (double* value : {&yield.pt_sum, &yield.error, &yield.floor}) *value = sum_over(team, *value);
  }
  add_yields(results, peaks);
  return results;
}

}  // namespace particlize::detail
