#pragma once

#include <algorithm>
#include <map>
#include <tuple>
#include <vector>

#include "particlize/decays/detail/boxes/window_box.hpp"
#include "particlize/decays/detail/wanted_species.hpp"

namespace particlize::detail {

/// Computes the thermal spectra at the nodes of boxes, and from them the boxes' sums.
class BoxSpectra {
 public:
  /// The species must outlive this object.
  explicit BoxSpectra(const WantedSpecies& wanted) : wanted_(wanted), emission_(wanted.emission()) {}

  /// Fills the boxes that lack their sums.
  void fill(std::vector<WindowBox>& boxes) const {
    std::vector<Task> tasks;
    for (WindowBox& box : boxes) {
      if (box.sums.empty()) tasks.push_back({&box, KronrodRule(box.from, box.to), rows_of(box)});
    }
    add_thermal_parts(tasks);
    for (const Task& task : tasks) integrate(task);
  }

 private:
  struct Task {
    WindowBox* box;
    KronrodRule in_pt;
    KronrodRule in_y;                  // one point if the spectra do not depend on it
    std::vector<Harmonics> thermal{};  // by species, y and pT
  };

  [[nodiscard]] KronrodRule rows_of(const WindowBox& box) const {
    return emission_.is_boost_invariant() ? KronrodRule(0, 0) : KronrodRule(box.y_from, box.y_to);
  }

  /// Boxes on the same tracks are computed together, so that the integrator can interpolate in pT.
  void add_thermal_parts(std::vector<Task>& tasks) const {
    std::map<std::tuple<Longitudinal, double, double, double>, std::vector<Task*>> alike;
    for (Task& task : tasks) {
      const Longitudinal longitudinal =
          emission_.is_boost_invariant() ? Longitudinal::rapidity : task.box->longitudinal;
      alike[{longitudinal, task.in_y.nodes.front().x, task.in_y.nodes.back().x, task.box->tolerance}]
          .push_back(&task);
    }
    for (const auto& [key, group] : alike) {
      Axes axes;
      for (const KronrodRule::Node& node : group[0]->in_y.nodes) axes.y.push_back(node.x);
      for (const Task* task : group) {
        for (const KronrodRule::Node& node : task->in_pt.nodes) axes.pt.push_back(task->box->pt_of(node.x));
      }
      const Longitudinal longitudinal = std::get<0>(key);
      const double tolerance = for_spectra * std::get<3>(key);
      const std::vector<Harmonics> values = wanted_.thermal_parts<Harmonics>(
          axes, longitudinal, tolerance, [&](const Query& query) { return emission_.spectra(query); });
      const std::size_t nodes = group[0]->in_pt.nodes.size();
      for (std::size_t k = 0; k < values.size(); ++k)
        group[k / nodes % group.size()]->thermal.push_back(values[k]);
    }
  }

  void integrate(const Task& task) const {
    const std::size_t rows = task.in_y.nodes.size();
    for (std::size_t s = 0; s < wanted_.size(); ++s) {
      task.box->sums.push_back(
          task.box->integrate(wanted_.mass(s), [&](std::size_t j, std::size_t i) -> const Harmonics& {
            return task.thermal[(s * rows + j % rows) * task.in_pt.nodes.size() + i];
          }));
    }
  }

  /// The part of a box's tolerance for the spectra, which use at most 0.7 of it. The rules over the box get
  /// the rest.
  static constexpr double for_spectra = 0.5;

  const WantedSpecies& wanted_;
  Emission emission_;
};

}  // namespace particlize::detail
