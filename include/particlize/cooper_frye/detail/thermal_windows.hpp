#pragma once

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/cell_group.hpp"
#include "particlize/cooper_frye/detail/masses/over_widths.hpp"
#include "particlize/cooper_frye/detail/thermal_emission.hpp"
#include "particlize/core/detail/sort_unique.hpp"

// The number, pT and transverse energy of the thermal hadrons in windows of y or eta and pT, for the
// observables, the feed-down and the weighted integrals. On a boost-invariant surface they are yields with
// other weights in pT, which the yield solver gives directly. In (3+1)d the yields per unit of y or eta are
// integrated over that variable. The axis is cut into *strips* at the edges of all windows, and wherever a
// cell's peak could hide between nodes. Each strip gets a 15-point Gauss-Kronrod rule, whose difference from
// the embedded 7-point Gauss rule is its error, and is halved if that is too large.
// See "Windows" in docs/numerics.md.
namespace particlize::detail {

class ThermalWindows {
  /// The fraction of the tolerance for the yields at the nodes; the rules on the strips get the rest.
  /// Empirical.
  static constexpr double for_yields = 0.6;
  /// The longest first strip, in y or eta. Fitted: a wrong value costs a further round.
  static constexpr double longest_strip = 2;
  /// Derived: the length of a strip over the widest gap between its 15 nodes, rounded.
  static constexpr double gaps_in_a_strip = 10;
  /// The hadrons of a window are taken to reach an mT of this times its lowest pT. Empirical.
  static constexpr double mt_over_least_pt = 1.5;
  /// A safeguard against endless halving.
  static constexpr double shortest_strip = 1e-4;
  /// A bound on time and memory.
  static constexpr std::size_t most_strips = 2000;

 public:
  /// The sums by species and then by window. `floors` may have a number of particles for a PDG code;
  /// in (3+1)d no error need be below the tolerance times that number.
  static std::vector<WindowYield> solve(const ThermalEmission& emission, const std::vector<Hadron>& species,
                                        const std::vector<Window>& windows, double tolerance,
                                        const std::map<int, double>& floors = {}) {
    if (emission.is_boost_invariant())
      return emission.yields({species, {{}, {0}}, Longitudinal::rapidity, tolerance, windows});
    // A resonance is averaged over its masses last. Far out in y that average has a sharp peak at the
    // threshold, and would be slow to converge where it adds nothing.
    const auto solver = [&](const std::vector<MassState>& states, double of_states) {
      std::vector<Hadron> sharp;
      sharp.reserve(states.size());
      for (const MassState& state : states) sharp.push_back(state.at_mass(state.mass));
      return at_sharp_masses(emission, sharp, windows, of_states, floors);
    };
    return OverWidths<WindowYield>::solve(species, windows.size(), tolerance, solver);
  }

 private:
  static std::vector<WindowYield> at_sharp_masses(const ThermalEmission& emission,
                                                  const std::vector<Hadron>& species,
                                                  const std::vector<Window>& windows, double tolerance,
                                                  const std::map<int, double>& floors) {
    return despite_cancellation(tolerance, [&](double aim) {
      std::vector<WindowYield> sums(species.size() * windows.size());
      for (std::size_t i = 0; i < sums.size(); ++i) {
        sums[i].sums.resize(Columns{emission.options().harmonics}.harmonics());
        const auto floor = floors.find(species[i / windows.size()].pdg);
        sums[i].floor = max(floor != floors.end() ? floor->second : 0, least_result);
      }
      for (const Longitudinal variable : {Longitudinal::rapidity, Longitudinal::pseudorapidity})
        ThermalWindows(emission, {species, {}, variable, for_yields * aim}, windows)
            .add_to(sums, (1 - for_yields) * aim);
      return sums;
    });
  }

  struct Strip {
    double from, to;                                    // y or eta
    std::vector<WindowYield> by_kronrod{}, by_gauss{};  // by species and range of pT; empty until fill()
  };

  /// Lays out the first strips for those windows that are in the query's variable, y or eta.
  ThermalWindows(const ThermalEmission& emission, Query query, const std::vector<Window>& windows)
      : emission_(emission), query_(std::move(query)), windows_(windows) {
    std::vector<double> cuts;
    for (const Window& window : windows) {
      // Windows with the same limits in pT share one entry of query_.windows.
      const Window range{query_.longitudinal, 0, 0, window.pt_from, window.pt_to};
      ranges_.push_back(std::find(query_.windows.begin(), query_.windows.end(), range) -
                        query_.windows.begin());
      if (window.longitudinal != query_.longitudinal) continue;
      if (ranges_.back() == query_.windows.size()) query_.windows.push_back(range);
      cuts.insert(cuts.end(), {window.from, window.to});
    }
    if (cuts.empty() || query_.species.empty() || emission.size() == 0) return;
    cuts = first_cuts(std::move(cuts));
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      const Strip strip{cuts[i - 1], cuts[i]};
      if (std::any_of(windows.begin(), windows.end(), [&](const Window& w) { return contains(w, strip); }))
        strips_.push_back(strip);
    }
  }

  /// Whether a strip lies inside a window.
  [[nodiscard]] bool contains(const Window& window, const Strip& strip) const {
    return window.longitudinal == query_.longitudinal && window.from <= strip.from && strip.to <= window.to;
  }

  /// Returns the sorted ends of the first strips. It adds cuts until no peak that matters can hide between
  /// the nodes. Cuts in y are first moved into the range beyond which all spectra have underflowed.
  [[nodiscard]] std::vector<double> first_cuts(std::vector<double> cuts) const {
    const CellSum sum(emission_.surface(), emission_.options());
    const CellGroup cells(sum, CellGroup::volume_of(sum), /*has_momentum_forms=*/false);
    const auto by_mass = [](const Hadron& a, const Hadron& b) { return a.mass < b.mass; };
    const Hadron& lightest = *std::min_element(query_.species.begin(), query_.species.end(), by_mass);
    // A peak in y narrows as 1/sqrt(mT), so the largest mT that matters sets the widths.
    double mt = std::max_element(query_.species.begin(), query_.species.end(), by_mass)->mass;
    for (const Window& range : query_.windows) mt = max(mt, mt_over_least_pt * range.pt_from);
    const bool is_eta = query_.longitudinal == Longitudinal::pseudorapidity;
    const auto [from, to] = is_eta ? std::pair(-infinity, infinity) : cells.reach_in_y(lightest);
    for (double& cut : cuts) cut = std::clamp(cut, from, to);
    sort_unique(cuts);
    for (std::size_t i = 1, count = cuts.size(); i < count; ++i) {
      const int parts = static_cast<int>(std::ceil((cuts[i] - cuts[i - 1]) / longest_strip));
      for (int k = 1; k < parts; ++k) cuts.push_back(cuts[i - 1] + (cuts[i] - cuts[i - 1]) * k / parts);
    }
    std::sort(cuts.begin(), cuts.end());
    const auto peaks_of = [&](const EmittingCell& cell) {
      Peaks peaks = peaks_in_y(cell, lightest, mt);
      // Slow particles have any eta of the sign of their y.
      if (is_eta)
        peaks = {peaks.from < 0 ? -infinity : peaks.from, peaks.to > 0 ? infinity : peaks.to, peaks.width};
      // resolved() compares a width with a whole strip, and not with the gap between two nodes. The factor 2
      // is allowed since no ripple matters in an integral, so that a node may be a width away from a peak.
      peaks.width *= 2 * gaps_in_a_strip;
      return peaks;
    };
    return cells.resolved(std::move(cuts), peaks_of, 1, query_.tolerance, shortest_strip);
  }

  /// Computes both rules on the strips that lack their sums, with one query for all their nodes.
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
    // The yields go by species, by node (15 for each open strip) and then by range of pT.
    const std::vector<WindowYield> yields = emission_.yields(query_);
    const std::size_t ranges = query_.windows.size();
    for (std::size_t i = 0; i < yields.size(); ++i) {
      const std::size_t node = i / ranges % query_.axes.y.size();
      const std::size_t place = i / query_.points() * ranges + i % ranges;
      // k counts the nodes from the centre of the strip. Those with an even k are Gauss nodes too.
      const int k = std::abs(static_cast<int>(node % 15) - 7);
      Strip& strip = *open[node / 15];
      const double half = (strip.to - strip.from) / 2;
      for (auto* sums : {&strip.by_kronrod, &strip.by_gauss}) sums->resize(query_.species.size() * ranges);
      WindowYield yield = yields[i];
      // If the yields at different nodes cancel, the tolerance is relative to a tenth of their moduli.
      yield.floor = max(yield.floor, cancellation * std::abs(yield.value()));
      strip.by_kronrod[place].add(yield, half * Kronrod::weights()[k]);
      strip.by_gauss[place].add(yield, k % 2 == 0 ? half * Gauss::weights()[k / 2] : 0);
    }
  }

  /// Adds the integrals to `sums`, by species and window, after halving strips until the differences between
  /// the two rules are within the tolerance.
  void add_to(std::vector<WindowYield>& sums, double tolerance) {
    for (bool has_open = !strips_.empty(); has_open;) {
      fill();
      std::vector<WindowYield> totals = sums;
      std::vector<bool> is_poor(strips_.size());
      for (std::size_t i = 0; i < totals.size(); ++i) {
        const Window& window = windows_[i % windows_.size()];
        const std::size_t place = i / windows_.size() * query_.windows.size() + ranges_[i % windows_.size()];
        std::vector<std::size_t> own;  // the strips in this window
        for (std::size_t s = 0; s < strips_.size(); ++s) {
          if (contains(window, strips_[s])) totals[i].add(strips_[own.emplace_back(s)].by_kronrod[place]);
        }
        const auto error_of = [&](std::size_t s) {
          return change_between(strips_[s].by_kronrod[place], strips_[s].by_gauss[place], totals[i]);
        };
        double error = 0;
        for (const std::size_t s : own) error += error_of(s);
        totals[i].error += error;
        // If the window misses its tolerance, mark the strips with more than an equal share of what is
        // allowed.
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

  /// Replaces a strip by its halves, which lack their sums. Throws ConvergenceError at the limits on strips.
  void halve(std::size_t s) {
    const double from = strips_[s].from;
    const double to = strips_[s].to;
    if (to - from < shortest_strip || strips_.size() > most_strips) {
      throw ConvergenceError(text("the integral over a window did not reach the tolerance ",
                                  emission_.options().tolerance,
                                  ", as the spectra have too fine a structure; loosen it"));
    }
    strips_[s] = {from, (from + to) / 2};
    strips_.push_back({(from + to) / 2, to});
  }

  const ThermalEmission& emission_;
  Query query_;  // its windows are the different ranges of pT
  const std::vector<Window>& windows_;
  std::vector<std::size_t> ranges_;  // for each window, the index of its range of pT in query_.windows
  std::vector<Strip> strips_;
};

}  // namespace particlize::detail
