#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "particlize/decays/detail/final_spectra.hpp"
#include "particlize/decays/detail/window_box.hpp"

namespace particlize::detail {

/// Computes the spectra at the nodes of boxes, and from them the boxes' sums.
class BoxSpectra {
 public:
  /// What the tolerance of a species in a window is relative to, from the boxes that have their sums.
  using Scales = std::function<std::array<double, 3>(std::size_t species, std::size_t window)>;

  BoxSpectra(const WantedSpecies& wanted, bool has_thermal_part)
      : wanted_(wanted), emission_(wanted.emission()), has_thermal_part_(has_thermal_part) {
    if (wanted.descents() != nullptr) feed_.emplace(wanted);
  }

  /// Fills the boxes that lack their sums.
  void fill(std::vector<WindowBox>& boxes, const Scales& scales) {
    std::vector<Task> tasks;
    for (WindowBox& box : boxes) {
      if (box.sums.empty()) tasks.push_back({&box, KronrodRule(box.from, box.to), rows_of(box)});
    }
    add_thermal_parts(tasks);
    std::vector<FeedPoint> points;
    if (feed_) {
      // A rough pass tells which points add so little to their window that they need no accuracy.
      points = feed_points(tasks);
      feed_->estimate(points);
      integrate(tasks, points);
      relax(tasks, scales, points);
      feed_->solve(points);
    }
    integrate(tasks, points);
  }

 private:
  struct Task {
    WindowBox* box;
    KronrodRule in_pt;
    KronrodRule in_y;                  // one point if the spectra do not depend on it
    std::vector<Harmonics> thermal{};  // by species, y and pT, as are its feed points

    [[nodiscard]] std::size_t species(std::size_t k) const {
      return k / in_pt.nodes.size() / in_y.nodes.size();
    }
    [[nodiscard]] const KronrodRule::Node& u(std::size_t k) const {
      return in_pt.nodes[k % in_pt.nodes.size()];
    }
    [[nodiscard]] const KronrodRule::Node& y(std::size_t k) const {
      return in_y.nodes[k / in_pt.nodes.size() % in_y.nodes.size()];
    }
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
      const double tolerance = for_thermal_part * std::get<3>(key);
      const std::vector<Harmonics> values =
          wanted_.thermal_parts<Harmonics>(axes, longitudinal, tolerance, [&](const Query& query) {
            const Harmonics zero{std::vector<double>(Columns{emission_.options().harmonics}.harmonics())};
            return has_thermal_part_ ? emission_.spectra(query)
                                     : std::vector<Harmonics>(query.species.size() * query.points(), zero);
          });
      const std::size_t nodes = group[0]->in_pt.nodes.size();
      for (std::size_t k = 0; k < values.size(); ++k)
        group[k / nodes % group.size()]->thermal.push_back(values[k]);
    }
  }

  [[nodiscard]] std::vector<FeedPoint> feed_points(const std::vector<Task>& tasks) const {
    std::vector<FeedPoint> points;
    for (const Task& task : tasks) {
      for (std::size_t k = 0; k < task.thermal.size(); ++k) {
        const double y = task.box->point(wanted_.mass(task.species(k)), task.u(k).x, task.y(k).x).y;
        points.push_back({task.species(k), task.box->pt_of(task.u(k).x), y, for_points * task.box->tolerance,
                          task.thermal[k].value()});
      }
    }
    return points;
  }

  /// Each point may have an even share of its window's error.
  void relax(const std::vector<Task>& tasks, const Scales& scales, std::vector<FeedPoint>& points) const {
    std::map<std::size_t, double> count;  // of the points of a species in each window
    for (const Task& task : tasks)
      count[task.box->window] += static_cast<double>(task.in_pt.nodes.size() * task.in_y.nodes.size());
    auto point = points.begin();
    for (const Task& task : tasks) {
      const WindowBox& box = *task.box;
      std::vector<std::array<double, 3>> scale;
      scale.reserve(wanted_.size());
      for (std::size_t s = 0; s < wanted_.size(); ++s) scale.push_back(scales(s, box.window));
      const bool stands_for_all_y = emission_.is_boost_invariant();
      const double y_weight = stands_for_all_y && box.y_to > box.y_from ? box.y_to - box.y_from : 1;
      for (std::size_t k = 0; k < task.thermal.size(); ++k, ++point) {
        const std::size_t s = task.species(k);
        const auto factors = box.point(wanted_.mass(s), task.u(k).x,
                                       stands_for_all_y ? (box.y_from + box.y_to) / 2 : task.y(k).x)
                                 .factors;
        const double even =
            std::min({scale[s][0] / factors[0], scale[s][1] / factors[1], scale[s][2] / factors[2]}) /
            (task.u(k).weight * task.y(k).weight * y_weight * count[box.window]);
        point->least_scale = even_share * even * min(1, emission_.options().tolerance / box.tolerance);
      }
    }
  }

  void integrate(const std::vector<Task>& tasks, const std::vector<FeedPoint>& points) const {
    auto point = points.begin();
    for (const Task& task : tasks) {
      std::vector<Harmonics> values = task.thermal;
      for (std::size_t k = 0; !points.empty() && k < values.size(); ++k) values[k].add(point++->feed);
      const std::size_t rows = task.in_y.nodes.size();
      task.box->sums.clear();
      for (std::size_t s = 0; s < wanted_.size(); ++s) {
        task.box->sums.push_back(
            task.box->integrate(wanted_.mass(s), [&](std::size_t j, std::size_t i) -> const Harmonics& {
              return values[(s * rows + j % rows) * task.in_pt.nodes.size() + i];
            }));
      }
    }
  }

  /// The part of a box's tolerance for the feed at its points. The rules over the box get what is left.
  static constexpr double for_points = 0.5;
  static constexpr double even_share = 0.5;

  const WantedSpecies& wanted_;
  Emission emission_;
  bool has_thermal_part_;
  std::optional<CheckedFeed> feed_;
};

}  // namespace particlize::detail
