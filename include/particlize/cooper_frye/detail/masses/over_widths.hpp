#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/window.hpp"
#include "particlize/core/batch_math.hpp"
#include "particlize/hadrons/detail/mass_states.hpp"

namespace particlize::detail {

/// The largest difference of two results, in the units of their value().
inline double change_between(const Harmonics& a, const Harmonics& b) {
  double largest = 0;
  for (std::size_t k = 0; k < a.sums.size(); ++k) largest = max(largest, std::abs(a.sums[k] - b.sums[k]));
  return largest;
}

/// The sums of pT and of the transverse energy count over their means in `whole`.
inline double change_between(const WindowYield& a, const WindowYield& b, const WindowYield& whole) {
  double largest = change_between(static_cast<const Harmonics&>(a), b);
  for (const auto sum : energy_sums) {
    constexpr double low_mean = 0.3;  // GeV; it stands in where the number cancels
    const double mean =
        std::abs(whole.value()) > whole.floor ? std::abs(whole.*sum / whole.value()) : low_mean;
    largest = max(largest, mean > 0 ? std::abs(a.*sum - b.*sum) / mean : 0);
  }
  return largest;
}
inline double change_between(const WindowYield& a, const WindowYield& b) { return change_between(a, b, a); }

/// Averages results over the line shapes of their species, by Gauss rules in the mass. A rule grows until its
/// change from the one before, which stands for its error, is within the tolerance.
template <class Value>
class OverWidths {
 public:
  /// Gives the results of some states, to a tolerance.
  using Solver = std::function<std::vector<Value>(const std::vector<MassState>&, double)>;

  /// Each species has so many `points`, and the results go by species.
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
  static constexpr std::size_t most_points_at_once = 50000;  // bounds the memory
  static constexpr int most_rounds = 9;                      // the rule is then 20 times as large
  /// The states get this part of the tolerance, and so much of that again in each further round.
  static constexpr double part_of_the_states = 0.6;

  struct Task {
    const Hadron* hadron;
    int size;  // of the last rule
    std::vector<Value> coarse{}, fine{};
  };

  static int first_size(const Hadron& hadron, double tolerance) {
    constexpr double usual_temperature = 0.2;  // GeV, with some flow; a wrong value costs a further round
    return mass_rule_size(hadron.largest_mass() - hadron.least_mass(), usual_temperature,
                          -std::log(tolerance));
  }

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
      std::vector<std::vector<Value>*> sum_of;  // each state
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
      constexpr int most_tightenings = 4;  // beyond them the rule is the cause, and not the states' noise
      const std::vector<Value> values =
          solver(states, tolerance * std::pow(part_of_the_states, 1 + std::min(round, most_tightenings)));
      for (std::size_t i = 0; i < values.size(); ++i)
        (*sum_of[i / points])[i % points].add(values[i], states[i / points].share);
      open.erase(
          std::remove_if(open.begin(), open.end(), [&](Task* task) { return stands(*task, tolerance); }),
          open.end());
    }
  }

  /// Adds the change to the errors.
  static bool stands(Task& task, double tolerance) {
    double worst = 0;
    for (std::size_t i = 0; i < task.coarse.size(); ++i) {
      task.fine[i].error += change_between(task.fine[i], task.coarse[i]);
      worst = max(worst, task.fine[i].relative_error());
    }
    return worst <= tolerance;
  }
};

}  // namespace particlize::detail
