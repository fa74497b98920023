#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/detail/masses/over_masses.hpp"
#include "particlize/cooper_frye/detail/masses/over_widths.hpp"
#include "particlize/cooper_frye/detail/pt/solvers.hpp"
#include "particlize/cooper_frye/detail/pt/spectrum_solver.hpp"
#include "particlize/cooper_frye/detail/pt/yield_solver.hpp"
#include "particlize/core/detail/sort_unique.hpp"

// Defines solve_spectra() and solve_yields(), which ThermalEmission calls. A query passes these stages:
//   1. OverWidths replaces each resonance by states of sharp mass.
//   2. Request merges species into kinds, and splits the cells into smooth, kinked and narrow groups.
//   3. OverMasses picks the few masses at which the smooth group is computed, and interpolates the rest.
//   4. SpectrumSolver or add_yields() sums a group of cells on a batch of tracks.
// The terms are:
//   kind:    species whose f/g is the same in every cell, so that one is computed for all
//   track:   a kind at one rapidity, and perhaps one azimuth; pT varies along it
//   family:  the kinds of one mass and baryon number, which can share their integrals over a cell
//   texture: whether a cell's spectrum is smooth in pT, has kinks, or is a narrow peak
// See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

/// Turns the axes that a user asks for into tracks, each computed once, and the results back. Species of one
/// kind share their tracks, and so do all rapidities of a boost-invariant surface.
class Request {
  /// The fraction of the budget for a minor group of cells. Derived: a budget spends 0.7 of the tolerance, so
  /// a major group and two minor ones come to 0.98 of it.
  static constexpr double minor_share = 0.2;
  /// A bound on memory: about so many tracks go to a solver in one batch.
  static constexpr std::size_t tracks_at_once = 256;

 public:
  /// `states` and `tolerance` replace the species and the tolerance of the query. The query and the states
  /// must outlive this object.
  Request(const PreparedSurface& surface, const Query& query, const std::vector<MassState>& states,
          double tolerance)
      : axes_(query.axes),
        tolerance_(tolerance),
        is_pseudorapidity_(query.longitudinal == Longitudinal::pseudorapidity),
        distinctions_(surface.distinctions),
        pt_(axes_.pt),
        species_(states),
        kinds_(species_, surface.distinctions),
        rapidities_(surface.geometry == Geometry::boost_invariant ? 1 : axes_.y.size()),
        azimuths_(std::max<std::size_t>(axes_.phi.size(), 1)),
        windows_(std::max<std::size_t>(query.windows.size(), 1)) {
    sort_unique(pt_);
  }

  /// The requested pT, sorted and each once.
  [[nodiscard]] const std::vector<double>& pt() const { return pt_; }

  /// A solver: adds what a group of cells gives on some tracks to the values, which go by track and then by
  /// pT or window.
  template <class Value>
  using Adder = std::function<void(const CellSum&, Texture, const std::vector<Track>&, ErrorBudget,
                                   std::vector<Value>&)>;

  /// The sum over the cells, by state, y, phi and then pT or window, as the query's axes list them.
  template <class Value>
  std::vector<Value> solve(const CellSum& cells, const Adder<Value>& add) const {
    const bool crosses = crosses_rapidities(is_pseudorapidity_, cells.geometry());
    const auto texture_is = [&](Texture wanted) {
      return cells.where([&](const EmittingCell& cell) {
        return texture_of(cell, cells.options().outflow_only, crosses) == wanted;
      });
    };
    const Groups groups{texture_is(Texture::smooth), texture_is(Texture::kinked),
                        texture_is(Texture::narrow)};
    return spread(despite_cancellation(
        tolerance_, [&](double aim) { return sum_groups(groups, ErrorBudget(aim), add); }));
  }

 private:
  struct Groups {
    CellSum smooth, kinked, narrow;
  };

  /// The sum of the three groups, by kind, track and point. Only the smooth cells are interpolated in the
  /// mass. The kinked cells, which are most of the work, get the whole budget, or the smooth cells if there
  /// are no kinks. Each other group gets minor_share of it.
  template <class Value>
  std::vector<Value> sum_groups(const Groups& groups, ErrorBudget budget, const Adder<Value>& add) const {
    const std::size_t per_kind = rapidities_ * azimuths_ * points_per_track();
    const auto zeros = [&](std::size_t kinds) {
      std::vector<Value> values(kinds * per_kind);
      for (Value& value : values) value.sums.resize(groups.smooth.columns().harmonics());
      return values;
    };
    const auto smooth_part = [&](const std::vector<const Hadron*>& kinds, ErrorBudget its_budget) {
      std::vector<Value> values = zeros(kinds.size());
      add_group(groups.smooth, Texture::smooth, kinds, its_budget, add, values);
      std::vector<std::vector<Value>> by_kind;
      for (auto first = values.begin(); first != values.end(); first += per_kind)
        by_kind.emplace_back(std::make_move_iterator(first), std::make_move_iterator(first + per_kind));
      return by_kind;
    };
    const ErrorBudget minor = budget.part(minor_share);
    std::vector<Value> values;
    for (auto& of_kind : OverMasses<Value>::solve_families(
             kinds_.representatives, distinctions_, groups.kinked.size() > 0 ? minor : budget, smooth_part))
      std::move(of_kind.begin(), of_kind.end(), std::back_inserter(values));
    add_group(groups.kinked, Texture::kinked, kinds_.representatives, budget, add, values);
    add_group(groups.narrow, Texture::narrow, kinds_.representatives, minor, add, values);
    return values;
  }

  /// Adds one group of cells to `values`, which go by kind, track and point. The tracks are handed to the
  /// solver in batches.
  template <class Value>
  void add_group(const CellSum& cells, Texture texture, const std::vector<const Hadron*>& kinds,
                 ErrorBudget budget, const Adder<Value>& add, std::vector<Value>& values) const {
    if (cells.size() == 0) return;
    // Sort the kinds by family, since those of a family can share their integrals only within one batch.
    std::vector<std::size_t> order(kinds.size());
    std::iota(order.begin(), order.end(), 0);
    const auto family_of = [&](std::size_t k) { return std::pair(kinds[k]->baryon, kinds[k]->mass); };
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return family_of(a) < family_of(b); });
    const std::size_t per_kind = rapidities_ * azimuths_;
    std::vector<std::size_t> batch;  // the tracks of the next batch, each as kind * per_kind + its index
    // Moves the batch's values out, lets the solver add to them, and moves them back.
    const auto solve_batch = [&] {
      std::vector<Track> tracks;
      std::vector<Value> part;
      for (const std::size_t t : batch) {
        tracks.push_back({kinds[t / per_kind], axes_.y[t / azimuths_ % rapidities_], is_pseudorapidity_});
        if (!axes_.phi.empty()) tracks.back().azimuth = axes_.phi[t % azimuths_];
        std::move(&values[t * points_per_track()], &values[t * points_per_track()] + points_per_track(),
                  std::back_inserter(part));
      }
      add(cells, texture, tracks, budget, part);
      for (std::size_t i = 0; i < part.size(); ++i)
        values[batch[i / points_per_track()] * points_per_track() + i % points_per_track()] =
            std::move(part[i]);
      batch.clear();
    };
    // For each family, take a range of rapidities and azimuths for all its kinds at once.
    for (auto first = order.begin(); first != order.end();) {
      const auto last =
          std::find_if(first, order.end(), [&](auto k) { return family_of(k) != family_of(*first); });
      const std::size_t at_once = std::max<std::size_t>(tracks_at_once / (last - first), 1);
      for (std::size_t start = 0; start < per_kind; start += at_once) {
        if (batch.size() >= tracks_at_once) solve_batch();
        for (auto kind = first; kind != last; ++kind) {
          for (std::size_t i = start; i < std::min(start + at_once, per_kind); ++i)
            batch.push_back(*kind * per_kind + i);
        }
      }
      first = last;
    }
    if (!batch.empty()) solve_batch();
  }

  /// The number of different pT for spectra, or of windows for yields.
  [[nodiscard]] std::size_t points_per_track() const { return pt_.empty() ? windows_ : pt_.size(); }

  /// Copies the results by kind and track to every point of the axes, with each species' own degeneracy.
  template <class Value>
  [[nodiscard]] std::vector<Value> spread(const std::vector<Value>& by_track) const {
    std::vector<std::size_t> places;  // of each requested pT among the sorted ones, or of each window
    places.reserve(axes_.pt.size());
    for (const double pt : axes_.pt)
      places.push_back(std::lower_bound(pt_.begin(), pt_.end(), pt) - pt_.begin());
    while (pt_.empty() && places.size() < windows_) places.push_back(places.size());
    std::vector<Value> values;
    values.reserve(species_.size() * axes_.y.size() * azimuths_ * places.size());
    for (std::size_t s = 0; s < species_.size(); ++s) {
      const std::size_t kind = kinds_.kind_of[s];
      const double weight = 1.0 * species_[s].degeneracy / kinds_.representatives[kind]->degeneracy;
      for (std::size_t i = 0; i < axes_.y.size() * azimuths_; ++i) {
        const std::size_t track = kind * rapidities_ * azimuths_ + i % (rapidities_ * azimuths_);
        for (const std::size_t place : places) {
          values.emplace_back().add(by_track[track * points_per_track() + place], weight);
        }
      }
    }
    return values;
  }

  const Axes& axes_;
  double tolerance_;
  bool is_pseudorapidity_;
  Distinctions distinctions_;
  std::vector<double> pt_;
  const std::vector<MassState>& species_;
  Kinds kinds_;
  std::size_t rapidities_, azimuths_, windows_;  // the numbers that are computed, each at least 1
};

PARTICLIZE_INLINE std::vector<Harmonics> solve_spectra(const PreparedSurface& surface, const Query& query) {
  const auto solver = [&](const std::vector<MassState>& states, double tolerance) {
    const Request request(surface, query, states, tolerance);
    Options options = surface.options;
    if (!query.axes.phi.empty()) options.harmonics = 0;  // a spectrum at one azimuth has none
    const CellSum cells(surface, options);
    return request.solve<Harmonics>(
        cells, [&](const CellSum& group, Texture texture, const std::vector<Track>& tracks,
                   ErrorBudget budget, std::vector<Harmonics>& values) {
          SpectrumSolver(group, request.pt(), texture, budget, values).add(tracks);
        });
  };
  return OverWidths<Harmonics>::solve(query.species, query.points(), query.tolerance, solver);
}

PARTICLIZE_INLINE std::vector<WindowYield> solve_yields(const PreparedSurface& surface, const Query& query) {
  // A boost-invariant spectrum does not depend on y. So one track serves all pseudorapidities, each as a
  // window without width.
  if (surface.geometry == Geometry::boost_invariant && query.longitudinal == Longitudinal::pseudorapidity) {
    Query on_one_track{query.species, {{}, {0}}, Longitudinal::rapidity, query.tolerance};
    for (const double eta : query.axes.y) on_one_track.windows.push_back({query.longitudinal, eta, eta});
    return solve_yields(surface, on_one_track);
  }
  const auto solver = [&](const std::vector<MassState>& states, double tolerance) {
    const CellSum cells(surface, surface.options);
    return Request(surface, query, states, tolerance)
        .solve<WindowYield>(cells,
                            [&](const CellSum& group, Texture texture, const std::vector<Track>& tracks,
                                ErrorBudget budget, std::vector<WindowYield>& values) {
                              add_yields(group, texture, {tracks, query.windows}, budget, values);
                            });
  };
  return OverWidths<WindowYield>::solve(query.species, query.points(), query.tolerance, solver);
}

}  // namespace particlize::detail
