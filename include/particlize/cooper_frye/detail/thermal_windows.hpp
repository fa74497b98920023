#pragma once

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/cell_group.hpp"
#include "particlize/cooper_frye/detail/masses/over_widths.hpp"
#include "particlize/cooper_frye/detail/thermal_emission.hpp"
#include "particlize/core/detail/sort_unique.hpp"

// The thermal hadrons in windows. On a boost-invariant surface they are yields with other weights in pT. In
// (3+1)d they are yields integrated over y or eta, by 15-point Gauss-Kronrod rules on strips, which are
// halved where their error counts. See "Windows" in docs/numerics.md.
namespace particlize::detail {

class ThermalWindows {
 public:
  /// By species and then by window. Errors need not be below the tolerance times a species' `floors`, if
  /// there are any.
  static std::vector<WindowYield> solve(const ThermalEmission& emission, const std::vector<Hadron>& species,
                                        const std::vector<Window>& windows, double tolerance,
                                        const std::vector<double>& floors = {}) {
    if (emission.is_boost_invariant())
      return emission.yields({species, {{}, {0}}, Longitudinal::rapidity, tolerance, windows});
    return despite_cancellation(tolerance, [&](double aim) {
      std::vector<WindowYield> sums(species.size() * windows.size());
      for (std::size_t i = 0; i < sums.size(); ++i) {
        sums[i].sums.resize(Columns{emission.options().harmonics}.harmonics());
        sums[i].floor = max(floors.empty() ? 0 : floors[i / windows.size()], least_result);
      }
      for (const Longitudinal variable : {Longitudinal::rapidity, Longitudinal::pseudorapidity})
        ThermalWindows(emission, {species, {}, variable, for_yields * aim}, windows)
            .add_to(sums, (1 - for_yields) * aim);
      return sums;
    });
  }

 private:
  static constexpr double for_yields = 0.6;  // of the tolerance; the rules get the rest

  struct Strip {
    double from, to;
    std::vector<WindowYield> by_kronrod{}, by_gauss{};  // by species and range of pT
  };

  /// For the windows in the query's variable.
  ThermalWindows(const ThermalEmission& emission, Query query, const std::vector<Window>& windows)
      : emission_(emission), query_(std::move(query)), windows_(windows) {
    std::vector<double> cuts;
    for (const Window& window : windows) {
      const Window range{query_.longitudinal, 0, 0, window.pt_from, window.pt_to};
      ranges_.push_back(std::find(query_.windows.begin(), query_.windows.end(), range) -
                        query_.windows.begin());
      if (window.longitudinal != query_.longitudinal) continue;
      if (ranges_.back() == query_.windows.size()) query_.windows.push_back(range);
      cuts.insert(cuts.end(), {window.from, window.to});
    }
    if (cuts.empty() || query_.species.empty() || emission.size() == 0) return;
    cuts = resolving(std::move(cuts));
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      const Strip strip{cuts[i - 1], cuts[i]};
      if (std::any_of(windows.begin(), windows.end(), [&](const Window& w) { return holds(w, strip); }))
        strips_.push_back(strip);
    }
  }

  [[nodiscard]] bool holds(const Window& window, const Strip& strip) const {
    return window.longitudinal == query_.longitudinal && window.from <= strip.from && strip.to <= window.to;
  }

  /// Adds cuts until no peak that matters can hide between the nodes, and drops those where all has
  /// underflowed.
  [[nodiscard]] std::vector<double> resolving(std::vector<double> cuts) const {
    const CellSum sum(emission_.surface(), emission_.options());
    const CellGroup cells(sum, CellGroup::volume_of(sum), /*has_momentum_forms=*/false);
    const auto by_mass = [](const Hadron& a, const Hadron& b) { return a.mass < b.mass; };
    const Hadron& lightest = *std::min_element(query_.species.begin(), query_.species.end(), by_mass);
    double mt = std::max_element(query_.species.begin(), query_.species.end(), by_mass)->mass;
    for (const Window& range : query_.windows) mt = max(mt, 1.5 * range.pt_from);
    const bool is_eta = query_.longitudinal == Longitudinal::pseudorapidity;
    const auto [from, to] = is_eta ? std::pair(-infinity, infinity) : cells.reach_in_y(lightest);
    for (double& cut : cuts) cut = std::clamp(cut, from, to);
    sort_unique(cuts);
    constexpr double longest = 2;  // fitted: a wrong value costs a further round
    for (std::size_t i = 1, count = cuts.size(); i < count; ++i) {
      const int parts = static_cast<int>(std::ceil((cuts[i] - cuts[i - 1]) / longest));
      for (int k = 1; k < parts; ++k) cuts.push_back(cuts[i - 1] + (cuts[i] - cuts[i - 1]) * k / parts);
    }
    std::sort(cuts.begin(), cuts.end());
    const auto peaks_of = [&](const EmittingCell& cell) {
      constexpr double gaps_in_a_strip = 10;  // of the widest between its nodes
      Peaks peaks = peaks_in_y(cell, lightest, mt);
      // Slow particles have any eta of the sign of their y.
      if (is_eta)
        peaks = {peaks.from < 0 ? -infinity : peaks.from, peaks.to > 0 ? infinity : peaks.to, peaks.width};
      peaks.width *= 2 * gaps_in_a_strip;  // no ripple matters, so a node may be a width from a peak
      return peaks;
    };
    return cells.resolved(std::move(cuts), peaks_of, 1, query_.tolerance, shortest);
  }

  /// Computes the strips that lack their sums.
  void fill() {
    using Kronrod = boost::math::quadrature::gauss_kronrod<double, 15>;
    using Gauss = boost::math::quadrature::gauss<double, 7>;
    std::vector<Strip*> open;
    query_.axes.y.clear();
    for (Strip& strip : strips_) {
      if (!strip.by_kronrod.empty()) continue;
      open.push_back(&strip);
      for (int i = -7; i <= 7; ++i)
        query_.axes.y.push_back(
            (strip.from + strip.to +
             (strip.to - strip.from) * std::copysign(Kronrod::abscissa()[std::abs(i)], i)) /
            2);
    }
    const std::vector<WindowYield> yields = emission_.yields(query_);
    const std::size_t ranges = query_.windows.size();
    for (std::size_t i = 0; i < yields.size(); ++i) {
      const std::size_t node = i / ranges % query_.axes.y.size();
      const std::size_t place = i / query_.points() * ranges + i % ranges;
      const int k = std::abs(static_cast<int>(node % 15) - 7);
      Strip& strip = *open[node / 15];
      const double half = (strip.to - strip.from) / 2;
      for (auto* sums : {&strip.by_kronrod, &strip.by_gauss}) sums->resize(query_.species.size() * ranges);
      WindowYield yield = yields[i];
      yield.floor = max(yield.floor, cancellation * std::abs(yield.value()));
      strip.by_kronrod[place].add(yield, half * Kronrod::weights()[k]);
      strip.by_gauss[place].add(yield, k % 2 == 0 ? half * Gauss::weights()[k / 2] : 0);
    }
  }

  /// The difference between the two rules stands for the error.
  void add_to(std::vector<WindowYield>& sums, double tolerance) {
    for (bool has_open = !strips_.empty(); has_open;) {
      fill();
      std::vector<WindowYield> totals = sums;
      std::vector<bool> is_poor(strips_.size());
      for (std::size_t i = 0; i < totals.size(); ++i) {
        const Window& window = windows_[i % windows_.size()];
        const std::size_t place = i / windows_.size() * query_.windows.size() + ranges_[i % windows_.size()];
        std::vector<std::size_t> own;
        for (std::size_t s = 0; s < strips_.size(); ++s) {
          if (holds(window, strips_[s])) totals[i].add(strips_[own.emplace_back(s)].by_kronrod[place]);
        }
        const auto error_of = [&](std::size_t s) {
          return change_between(strips_[s].by_kronrod[place], strips_[s].by_gauss[place], totals[i]);
        };
        double error = 0;
        for (const std::size_t s : own) error += error_of(s);
        totals[i].error += error;
        const double allowed = tolerance * totals[i].scale();
        for (const std::size_t s : own)
          is_poor[s] =
              is_poor[s] || (error > allowed && error_of(s) * static_cast<double>(own.size()) > allowed);
      }
      has_open = std::count(is_poor.begin(), is_poor.end(), true) > 0;
      if (!has_open) sums = std::move(totals);
      for (std::size_t s = 0; s < is_poor.size(); ++s) {
        if (is_poor[s]) halve(s);
      }
    }
  }

  void halve(std::size_t s) {
    constexpr std::size_t most_strips = 2000;
    const double from = strips_[s].from;
    const double to = strips_[s].to;
    if (to - from < shortest || strips_.size() > most_strips) {
      throw ConvergenceError(text("the integral over a window did not reach the tolerance ",
                                  emission_.options().tolerance,
                                  ", as the spectra have too fine a structure; loosen it"));
    }
    strips_[s] = {from, (from + to) / 2};
    strips_.push_back({(from + to) / 2, to});
  }

  static constexpr double shortest = 1e-4;  // strip

  const ThermalEmission& emission_;
  Query query_;  // its windows are the different ranges of pT
  const std::vector<Window>& windows_;
  std::vector<std::size_t> ranges_;  // the place of each window's among those
  std::vector<Strip> strips_;
};

}  // namespace particlize::detail
