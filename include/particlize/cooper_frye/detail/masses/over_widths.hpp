#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/window.hpp"
#include "particlize/core/batch_math.hpp"
#include "particlize/hadrons/detail/mass_states.hpp"

// Averages any result R over the line shape A of a resonance, by a Gauss rule in the mass:
//     Integral dm A(m) R(m) = Sum_i share_i R(m_i).
// Each node m_i is a MassState, which a solver treats as a species of sharp mass. The rule grows by about a
// third until its change from the rule before, which counts as error, and the errors of the states are
// together within the tolerance. The spectra, the yields, the observables and the weighted integrals use it.
// change_between() also serves other solvers that compare two rules. See "Widths" in docs/numerics.md.
namespace particlize::detail {

/// The largest difference between two results in any harmonic, in the units of their value().
inline double change_between(const Harmonics& a, const Harmonics& b) {
  double largest = 0;
  for (std::size_t k = 0; k < a.sums.size(); ++k) largest = max(largest, std::abs(a.sums[k] - b.sums[k]));
  return largest;
}

/// The largest difference between two yields, in particles. Those in the sums of pT and of the transverse
/// energy count too, divided by the mean per particle in `whole`.
inline double change_between(const WindowYield& a, const WindowYield& b, const WindowYield& whole) {
  double largest = change_between(static_cast<const Harmonics&>(a), b);
  for (const auto sum : energy_sums) {
    constexpr double low_mean = 0.3;  // GeV, empirical; it stands in for the mean where the number cancels
    const double mean =
        std::abs(whole.value()) > whole.floor ? std::abs(whole.*sum / whole.value()) : low_mean;
    largest = max(largest, mean > 0 ? std::abs(a.*sum - b.*sum) / mean : 0);
  }
  return largest;
}
inline double change_between(const WindowYield& a, const WindowYield& b) { return change_between(a, b, a); }

/// Value is Harmonics, WindowYield, or another type with add(), error, relative_error() and a
/// change_between().
template <class Value>
class OverWidths {
 public:
  /// Gives the results of some states, by state and then by point, to a tolerance.
  using Solver = std::function<std::vector<Value>(const std::vector<MassState>&, double)>;

  /// The results by species and then by point, with so many `points` for each species. Throws
  /// ConvergenceError if a rule does not converge.
  static std::vector<Value> solve(const std::vector<Hadron>& species, std::size_t points, double tolerance,
                                  const Solver& solver) {
    if (species.empty()) return {};
    if (std::none_of(species.begin(), species.end(),
                     [](const Hadron& h) { return h.line_shape != nullptr; })) {
      std::vector<MassState> states;
      states.reserve(species.size());
      for (const Hadron& hadron : species) states.push_back({hadron});
      return solver(states, tolerance);
    }
    const auto at_once = static_cast<std::ptrdiff_t>(std::max<std::size_t>(most_points_at_once / points, 1));
    std::vector<Value> results;
    for (auto first = species.begin(); first != species.end();) {
      const auto last = first + std::min(at_once, species.end() - first);
      std::vector<Task> tasks;
      for (; first != last; ++first) tasks.push_back({&*first, first_size(*first, tolerance)});
      converge(tasks, points, tolerance, solver);
      for (Task& task : tasks) std::move(task.fine.begin(), task.fine.end(), std::back_inserter(results));
    }
    return results;
  }

 private:
  /// A bound on memory: species are solved in batches with about so many results.
  static constexpr std::size_t most_points_at_once = 50000;
  /// A safeguard against endless refinement. The last rule is some 20 times as large as the first.
  static constexpr int most_rounds = 9;
  /// The states get this fraction of the tolerance in the first round, its square in the second, and so on.
  /// Empirical; a wrong value costs time.
  static constexpr double part_of_the_states = 0.6;
  /// The states' tolerance falls only so many times. After that the rule is taken for the cause of a failure,
  /// and not the errors of the states. Empirical.
  static constexpr int most_tightenings = 4;
  /// In GeV: the slope in the mass, with some flow, that sizes the first rule. Fitted; a wrong value costs a
  /// further round.
  static constexpr double usual_temperature = 0.2;

  /// The state of one species.
  struct Task {
    const Hadron* hadron;
    int size;                             // the number of nodes in the last rule
    std::vector<Value> coarse{}, fine{};  // the results of the last two rules, by point
  };

  static int first_size(const Hadron& hadron, double tolerance) {
    return mass_rule_size(hadron.largest_mass() - hadron.least_mass(), usual_temperature,
                          -std::log(tolerance));
  }

  /// Grows the rules until each task's `fine` meets the tolerance. A round hands the states of all unfinished
  /// tasks to the solver in one call.
  static void converge(std::vector<Task>& tasks, std::size_t points, double tolerance, const Solver& solver) {
    std::vector<Task*> open;
    open.reserve(tasks.size());
    for (Task& task : tasks) open.push_back(&task);
    for (int round = 0; !open.empty(); ++round) {
      if (round == most_rounds) {
        throw ConvergenceError(text("the average over the masses of ", open[0]->hadron->pdg,
                                    " did not reach the tolerance ", tolerance, "; loosen it, or sample"));
      }
      std::vector<MassState> states;
      std::vector<std::vector<Value>*> sum_of;  // for each state, the results that it adds to
      const auto add_rule = [&](const Task& task, std::vector<Value>& sum) {
        sum.assign(points, {});
        for (MassState& state : mass_states(*task.hadron, task.size)) states.push_back(std::move(state));
        sum_of.resize(states.size(), &sum);
      };
      for (Task* task : open) {
        task->coarse = std::move(task->fine);
        if (round == 0 && task->hadron->line_shape) add_rule(*task, task->coarse);
        task->size += 1 + task->size / 3;
        add_rule(*task, task->fine);
      }
      const std::vector<Value> values =
          solver(states, tolerance * std::pow(part_of_the_states, 1 + std::min(round, most_tightenings)));
      for (std::size_t i = 0; i < values.size(); ++i)
        (*sum_of[i / points])[i % points].add(values[i], states[i / points].share);
      open.erase(std::remove_if(open.begin(), open.end(),
                                [&](Task* task) { return has_converged(*task, tolerance); }),
                 open.end());
    }
  }

  /// Adds the change between the last two rules to the errors of `fine`, and returns whether all are within
  /// the tolerance. A species of sharp mass has no coarse rule, and passes at once.
  static bool has_converged(Task& task, double tolerance) {
    double worst = 0;
    for (std::size_t i = 0; i < task.coarse.size(); ++i) {
      task.fine[i].error += change_between(task.fine[i], task.coarse[i]);
      worst = max(worst, task.fine[i].relative_error());
    }
    return worst <= tolerance;
  }
};

}  // namespace particlize::detail
