#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "particlize/cooper_frye/detail/pt/pt_integral.hpp"
#include "particlize/cooper_frye/detail/thermal_windows.hpp"
#include "particlize/cooper_frye/detail/window_totals.hpp"
#include "particlize/cooper_frye/window.hpp"
#include "particlize/core/detail/sort_unique.hpp"
#include "particlize/decays/detail/feed/final_solver.hpp"
#include "particlize/decays/detail/feed/tuning.hpp"

// Yields, and sums over windows in pT and in y or eta, after the decays; FeedDown's Emission calls
// final_sums() and final_totals(). The thermal part is integrated by itself, and the feed from decays by
// Gauss rules:
//
//     N = Integral du dy 2 pi pT (dpT/du) <E dN/d^3p>,    with u = asinh(pT/unit), and dy = (p/E) deta.
//
// The sums of pT and of the transverse energy E_T have the further factors pT and E pT/p. All windows of one
// mass share their nodes in pT. A window without width gives a yield per unit of y or eta. FinalSolver
// computes the feed at the nodes, a Target (one species and pT) at a time, and controls the errors. The gross
// column of the feed holds its modulus. See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// A result with the scales that let one error, in numbers of particles, stand for all three of its sums.
struct WindowSum : WindowYield {
  /// The mean pT and transverse energy of the spectrum's modulus, in GeV. The errors of the sums of pT and
  /// E_T are divided by these.
  double usual_pt = 1, usual_energy = 1;
};

/// The largest difference between two results, in numbers of particles.
inline double change_between(const WindowSum& a, const WindowSum& b) {
  return std::max({change_between(static_cast<const Harmonics&>(a), b),
                   std::abs(a.pt_sum - b.pt_sum) / a.usual_pt,
                   std::abs(a.transverse_energy - b.transverse_energy) / a.usual_energy});
}

/// A Question of FinalSolver::solve(). An item is a group of WantedSpecies in a window.
class WindowSums {
 public:
  struct Item {
    std::size_t group, window;
  };

  /// The results of all items. Either all windows are without width, and all in y or all in eta, or none is
  /// without width.
  static std::vector<WindowYield> solve(const WantedSpecies& wanted, const std::vector<Window>& windows,
                                        std::vector<Item> items) {
    WindowSums question(wanted, windows, std::move(items));
    const std::vector<WindowSum> results = question.solver_.solve(question);
    return {results.begin(), results.end()};
  }

  void compute_thermal(double tolerance) {
    const std::vector<WindowYield> all = thermal_parts(wanted_, windows_, tolerance);
    thermal.clear();
    for (const Item& item : items_) thermal.push_back(all[item.group * windows_.size() + item.window]);
  }

  /// The thermal part plus the feed of these items, at the solver's present fineness.
  std::vector<WindowSum> sums_of(const std::vector<std::size_t>& items) {
    std::map<std::size_t, std::vector<std::size_t>> places;  // in `items`, by group
    for (std::size_t k = 0; k < items.size(); ++k) places[items_[items[k]].group].push_back(k);
    // The rule in y or eta of each window, which keeps the sinh of its nodes. It is cut at 0, since E_T has a
    // cusp at p = 0.
    std::vector<std::vector<QuadratureNode>> rules;
    for (const Window& w : windows_) {
      rules.push_back(w.from == w.to ? std::vector<QuadratureNode>{{w.from, 1}}
                                     : rule_between({w.from, std::clamp(0.0, w.from, w.to), w.to}));
      for (QuadratureNode& node : rules.back()) node.x = std::sinh(node.x);
    }
    // A target for each species and node in pT, with a Point for each of its rapidities.
    std::vector<Target> targets;
    std::vector<std::vector<Point>> points;
    for (std::size_t s = 0; s < wanted_.size(); ++s) {
      const std::vector<std::size_t>& its_places = places[wanted_.group_of(s)];
      if (its_places.empty()) continue;
      for (const QuadratureNode& pt : rule_in_pt(wanted_.mass(s))) {
        Target target{s, pt.x, {}};
        std::vector<Point> its_points;
        for (const std::size_t k : its_places) {
          const std::size_t w = items_[items[k]].window;
          if (pt.x > windows_[w].pt_from && pt.x < windows_[w].pt_to)
            add_points(k, windows_[w], wanted_.mass(s), pt, rules[w], target, its_points);
        }
        if (its_points.empty()) continue;
        targets.push_back(std::move(target));
        points.push_back(std::move(its_points));
      }
    }
    // Compute the feed at all points, and add each point to the sums of its item.
    solver_.compute(targets);
    const std::size_t width = columns_.error() + 1;
    std::vector<std::array<PointSums, 3>> sums(items.size());  // by item, factor and column
    for (std::size_t t = 0; t < targets.size(); ++t) {
      for (std::size_t i = 0; i < points[t].size(); ++i) {
        auto& sum = sums[points[t][i].sum];
        for (std::size_t q = 0; q < sum.size(); ++q) {
          for (std::size_t c = 0; c < width; ++c)
            sum[q].values[c] += points[t][i].factors[q] * targets[t].values[i * width + c];
        }
      }
    }
    std::vector<WindowSum> results;
    results.reserve(items.size());
    for (std::size_t k = 0; k < items.size(); ++k) results.push_back(result_of(items[k], sums[k]));
    return results;
  }

  /// The momenta that an item counts. A particle's y lies between 0 and its eta.
  [[nodiscard]] MomentumRegion region_of(std::size_t item) const {
    const Window& w = windows_[items_[item].window];
    const bool is_eta = w.longitudinal == Longitudinal::pseudorapidity;
    return {is_eta ? min(w.from, 0) : w.from, is_eta ? max(w.to, 0) : w.to, w.pt_from};
  }

  /// The tolerance of an item is relative to at least a part of the largest in its row. The yields of one
  /// species share a row, and a window with a width has its own.
  [[nodiscard]] std::size_t row_of(std::size_t item) const {
    return are_yields(windows_) ? items_[item].group : item;
  }

  std::vector<WindowYield> thermal;  // by item

 private:
  /// A point of a window's rule, with what multiplies the spectrum for the number, the sum of pT and E_T.
  struct Point {
    std::size_t sum;  // the place of its item among those that are computed
    std::array<double, 3> factors;
  };

  WindowSums(const WantedSpecies& wanted, const std::vector<Window>& windows, std::vector<Item> items)
      : wanted_(wanted),
        windows_(windows),
        items_(std::move(items)),
        columns_{wanted.emission().options().harmonics},
        solver_(wanted, rapidities_of(windows), usual_pt_of(windows), /*is_spectrum=*/false) {
    // The heaviest hadron reaches furthest in pT, so it sets the range of the rules.
    Hadron heaviest{0, "", 0.1};
    for (const Hadron& hadron : wanted.emission().hadrons()) {
      if (hadron.largest_mass() > heaviest.mass && solver_.lattice().emits(hadron))
        heaviest = hadron.at_mass(hadron.largest_mass());
    }
    pt_range_ =
        solver_.lattice().last_pt(heaviest, feed_tuning::spare_e_folds - std::log(wanted.tolerance())) +
        heaviest.mass;
    if (solver_.keeps_kernels())
      pt_range_ = feed_tuning::shared_range(pt_range_, feed_tuning::least_shared_window);
    for (std::size_t s = 0; s < wanted.size(); ++s) {
      for (const Item& item : items_) {
        if (item.group == wanted.group_of(s))
          windows_of_mass_[wanted.mass(s)].push_back(windows[item.window]);
      }
    }
  }

  static bool are_yields(const std::vector<Window>& windows) { return windows[0].from == windows[0].to; }

  /// The thermal part of each group in each window.
  static std::vector<WindowYield> thermal_parts(const WantedSpecies& wanted,
                                                const std::vector<Window>& windows, double tolerance) {
    if (!are_yields(windows))
      return wanted.thermal_parts(
          ThermalWindows::solve(wanted.emission(), wanted.major(), windows, tolerance), windows.size());
    Query query{wanted.major(), {}, windows[0].longitudinal, tolerance};
    for (const Window& window : windows) query.axes.y.push_back(window.from);
    return wanted.thermal_parts(wanted.emission().yields(query), windows.size());
  }

  /// The limits of all windows in y, sorted. Slow particles at any pseudorapidity have y near 0.
  static std::vector<double> rapidities_of(const std::vector<Window>& windows) {
    std::vector<double> ys;
    for (const Window& window : windows) {
      ys.insert(ys.end(), {window.from, window.to});
      if (window.longitudinal == Longitudinal::pseudorapidity) ys.push_back(0);
    }
    sort_unique(ys);
    return ys;
  }

  /// The pT in GeV below which are the parents of most particles in the windows.
  static double usual_pt_of(const std::vector<Window>& windows) {
    double start = 0;
    for (const Window& window : windows) start = max(start, window.pt_from);
    return feed_tuning::pt_of_slow_parents + feed_tuning::parent_pt_per_daughter_pt * start;
  }

  /// Gauss rules between neighbouring cuts, which are sorted. Long ones are split.
  [[nodiscard]] std::vector<QuadratureNode> rule_between(const std::vector<double>& cuts) {
    std::vector<QuadratureNode> nodes;
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      const double points = feed_tuning::points_per_step_in_window * (cuts[i] - cuts[i - 1]) / solver_.step();
      const int parts = static_cast<int>(std::ceil(points / feed_tuning::most_points_in_rule));
      for (int part = 0; part < parts; ++part) {
        // A rule has at least three points. A short one also grows with the level, so that its error shows in
        // the change.
        const int size =
            static_cast<int>(points / parts + 2 -
                             feed_tuning::points_per_e_fold * std::log(solver_.step() / feed_step({0})) + 1);
        if (rules_.count(size) == 0) rules_[size] = gauss_legendre(size, 0, 1);
        const double length = (cuts[i] - cuts[i - 1]) / parts;
        for (const QuadratureNode& node : rules_[size])
          nodes.push_back({cuts[i - 1] + length * (part + node.x), length * node.weight});
      }
    }
    return nodes;
  }

  /// The nodes in pT of all windows that count this mass, in GeV, with the weights of 2 pi pT dpT. The rule
  /// is cut at every limit of a window. The unit of u is the least pT at which the integrand has a feature:
  /// the mass, or at a pseudorapidity the pT of the particles with p = m.
  [[nodiscard]] std::vector<QuadratureNode> rule_in_pt(double mass) {
    using feed_tuning::softest_feature;
    double unit = max(mass, softest_feature);
    for (const Window& window : windows_of_mass_[mass]) {
      if (window.longitudinal == Longitudinal::pseudorapidity)
        unit = min(unit,
                   max(mass, softest_feature) / std::cosh(max(std::abs(window.from), std::abs(window.to))));
    }
    std::vector<double> cuts;
    for (const Window& window : windows_of_mass_[mass]) {
      for (const double pt : {window.pt_from, min(window.pt_to, window.pt_from + pt_range_)})
        cuts.push_back(std::asinh(pt / unit));
    }
    std::sort(cuts.begin(), cuts.end());
    std::vector<QuadratureNode> nodes = rule_between(cuts);
    for (QuadratureNode& node : nodes)
      node = {unit * std::sinh(node.x), pi * unit * unit * std::sinh(2 * node.x) * node.weight};
    return nodes;
  }

  /// Adds the rapidities of a window at one pT to the target, and their factors for a sum to `points`. The
  /// nodes of `rule` are sinh y or sinh eta; a rule in eta suffices, since y changes no faster. A
  /// boost-invariant surface needs one point.
  void add_points(std::size_t sum, const Window& window, double mass, const QuadratureNode& pt,
                  const std::vector<QuadratureNode>& rule, Target& target, std::vector<Point>& points) const {
    if (wanted_.emission().is_boost_invariant()) {
      target.ys.push_back(0);
      points.push_back({sum, WindowExtent(window, mass)(pt.x)});
      for (double& factor : points.back().factors) factor *= pt.weight;
      return;
    }
    const bool is_eta = window.longitudinal == Longitudinal::pseudorapidity;
    const double mt = std::hypot(pt.x, mass);
    for (const QuadratureNode& node : rule) {
      const double pz = (is_eta ? pt.x : mt) * node.x;
      const double velocity = std::sqrt((pt.x * pt.x + pz * pz) / (mt * mt + pz * pz));
      const double measure = pt.weight * node.weight * (is_eta ? velocity : 1);
      target.ys.push_back(std::asinh(pz / mt));
      points.push_back({sum, {measure, measure * pt.x, measure * pt.x / velocity}});
    }
  }

  /// Adds the thermal part to an item's feed, whose `sums` are those of the number, pT and E_T.
  [[nodiscard]] WindowSum result_of(std::size_t item, const std::array<PointSums, 3>& sums) const {
    const auto& [number, pt, energy] = sums;
    const WindowYield& direct = thermal[item];
    const double modulus = number[columns_.gross()] + std::abs(direct.value());
    WindowSum result;
    result.sums.assign(number.values, number.values + columns_.harmonics());
    result.pt_sum = pt[0];
    result.transverse_energy = energy[0];
    if (modulus > least_result) {
      result.usual_pt = (pt[columns_.gross()] + std::abs(direct.pt_sum)) / modulus;
      result.usual_energy = are_yields(windows_)
                                ? infinity
                                : (energy[columns_.gross()] + std::abs(direct.transverse_energy)) / modulus;
    }
    result.error = std::max({number[columns_.error()], pt[columns_.error()] / result.usual_pt,
                             energy[columns_.error()] / result.usual_energy});
    result.add(direct);
    result.floor = max(direct.floor, cancellation * modulus);
    return result;
  }

  const WantedSpecies& wanted_;
  const std::vector<Window>& windows_;
  std::vector<Item> items_;
  std::map<double, std::vector<Window>> windows_of_mass_;  // those that count a species of each mass
  Columns columns_;
  FinalSolver solver_;
  double pt_range_;                                   // GeV; so far above its start a window is empty
  std::map<int, std::vector<QuadratureNode>> rules_;  // on (0, 1), by size
};

/// The sums after the decays for these PDG codes, by species and then by window.
inline std::vector<WindowYield> final_sums(const ThermalEmission& emission, const DecayLaws& laws,
                                           const std::vector<int>& codes,
                                           const std::vector<Window>& windows) {
  const auto solve = [&](const WantedSpecies& wanted) {
    std::vector<WindowSums::Item> items;
    items.reserve(wanted.size() * windows.size());
    for (std::size_t i = 0; i < wanted.size() * windows.size(); ++i)
      items.push_back({i / windows.size(), i % windows.size()});
    return WindowSums::solve(wanted, windows, std::move(items));
  };
  return solve_for_species<WindowYield>(emission, laws, codes, windows.size(), solve);
}

/// The sum over its own species in each window. Each is solved as one result, and only its own error is
/// controlled, unless a species has a line shape.
inline std::vector<WindowYield> final_totals(const ThermalEmission& emission, const DecayLaws& laws,
                                             const WindowTotals& totals) {
  std::vector<MassState> states;
  std::vector<std::size_t> groups;
  for (std::size_t g = 0; g < totals.groups.size(); ++g) {
    for (const Hadron& hadron : final_species(emission, laws, totals.groups[g])) {
      if (hadron.line_shape)
        return totals.from([&](const auto& codes, const auto& windows) {
          return final_sums(emission, laws, codes, windows);
        });
      states.push_back({hadron});
      groups.push_back(g);
    }
  }
  WantedSpecies wanted(emission, laws, states, emission.options().tolerance);
  wanted.sum_up(groups);
  std::vector<WindowSums::Item> items;
  items.reserve(totals.windows.size());
  for (std::size_t w = 0; w < totals.windows.size(); ++w) items.push_back({totals.group_of[w], w});
  return WindowSums::solve(wanted, totals.windows, std::move(items));
}

}  // namespace particlize::detail
