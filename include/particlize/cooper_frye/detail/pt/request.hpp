#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <vector>

#include "particlize/cooper_frye/detail/over_widths.hpp"
#include "particlize/cooper_frye/detail/pt/over_masses.hpp"
#include "particlize/cooper_frye/detail/pt/solvers.hpp"
#include "particlize/cooper_frye/detail/pt/spectrum_solver.hpp"
#include "particlize/cooper_frye/detail/pt/yield_solver.hpp"

namespace particlize::detail {

/// Turns the axes that a user asks for into tracks, each computed once, and the results back. Species of one
/// kind share their tracks, and so do all rapidities of a boost-invariant surface.
class Request {
 public:
  /// The states and the tolerance stand for those of the query. Both references must outlive this object.
  Request(const PreparedSurface& surface, const Query& query, const std::vector<MassState>& states,
          double tolerance)
      : axes_(query.axes),
        tolerance_(tolerance),
        is_pseudorapidity_(query.longitudinal == Longitudinal::pseudorapidity),
        nodes_(query.nodes),
        floors_(query.floors),
        distinctions_(surface.distinctions),
        pt_(axes_.pt),
        species_(states),
        kinds_(species_, surface.distinctions),
        rapidities_(surface.geometry == Geometry::boost_invariant && !is_pseudorapidity_ ? 1
                                                                                         : axes_.y.size()),
        azimuths_(std::max<std::size_t>(axes_.phi.size(), 1)) {
    std::sort(pt_.begin(), pt_.end());
    pt_.erase(std::unique(pt_.begin(), pt_.end()), pt_.end());
  }

  /// The requested pT, sorted and each once.
  [[nodiscard]] const std::vector<double>& pt() const { return pt_; }

  /// Adds what a group of cells gives on some tracks to the values, which go by track and then by pT.
  template <class Value>
  using Adder = std::function<void(const CellSum&, Texture, const std::vector<Track>&, ErrorBudget,
                                   std::vector<Value>&)>;

  /// The values on the axes.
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
  struct PARTICLIZE_SIMD_TAG Groups {
    CellSum smooth, kinked, narrow;
  };

  /// Only the smooth cells are interpolated in the mass. The group that is most of the work gets the whole
  /// budget, and each other one a fifth, which the margin covers.
  template <class Value>
  std::vector<Value> sum_groups(const Groups& groups, ErrorBudget budget, const Adder<Value>& add) const {
    const std::size_t per_kind = rapidities_ * azimuths_ * points_per_track();
    const auto zeros = [&](std::size_t kinds) {
      std::vector<Value> values(kinds * per_kind);
      for (std::size_t i = 0; i < values.size(); ++i) {
        values[i].sums.resize(groups.smooth.columns().harmonics());
        if (!floors_.empty()) values[i].floor = floors_[i % rapidities_];
      }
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
    const ErrorBudget minor = budget.part(0.2);
    std::vector<Value> values;
    for (auto& of_kind : OverMasses<Value>::solve(kinds_.representatives, distinctions_,
                                                  groups.kinked.size() > 0 ? minor : budget, smooth_part))
      std::move(of_kind.begin(), of_kind.end(), std::back_inserter(values));
    add_group(groups.kinked, Texture::kinked, kinds_.representatives, budget, add, values);
    add_group(groups.narrow, Texture::narrow, kinds_.representatives, minor, add, values);
    return values;
  }

  template <class Value>
  void add_group(const CellSum& cells, Texture texture, const std::vector<const Hadron*>& kinds,
                 ErrorBudget budget, const Adder<Value>& add, std::vector<Value>& values) const {
    if (cells.size() == 0) return;
    constexpr std::size_t tracks_at_once = 256;  // bounds the memory
    const std::size_t count = kinds.size() * rapidities_ * azimuths_;
    const Chunks runs(count, tracks_at_once, count);
    for (std::size_t r = 0; r < runs.count(); ++r) {
      std::vector<Track> tracks;
      for (std::size_t t = runs.begin(r); t < runs.end(r); ++t) {
        Track& track = tracks.emplace_back(Track{kinds[t / azimuths_ / rapidities_],
                                                 axes_.y[t / azimuths_ % rapidities_],
                                                 is_pseudorapidity_,
                                                 {},
                                                 nodes_});
        if (!axes_.phi.empty()) track.azimuth = axes_.phi[t % azimuths_];
      }
      Value* first = &values[runs.begin(r) * points_per_track()];
      std::vector<Value> part(first, first + tracks.size() * points_per_track());
      add(cells, texture, tracks, budget, part);
      std::move(part.begin(), part.end(), first);
    }
  }

  [[nodiscard]] std::size_t points_per_track() const { return std::max<std::size_t>(pt_.size(), 1); }

  /// From the tracks back to the axes.
  template <class Value>
  [[nodiscard]] std::vector<Value> spread(const std::vector<Value>& by_track) const {
    std::vector<std::size_t> places;  // of the requested pT among the sorted ones
    places.reserve(axes_.pt.size());
    for (const double pt : axes_.pt)
      places.push_back(std::lower_bound(pt_.begin(), pt_.end(), pt) - pt_.begin());
    if (places.empty()) places.push_back(0);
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
  const PoolNode* nodes_;
  const std::vector<double>& floors_;
  Distinctions distinctions_;
  std::vector<double> pt_;
  const std::vector<MassState>& species_;
  Kinds kinds_;
  std::size_t rapidities_, azimuths_;
};

PARTICLIZE_INLINE std::vector<Harmonics> solve_spectra(const PreparedSurface& surface, const Query& query,
                                                       AddCell add_cell) {
  const auto solver = [&](const std::vector<MassState>& states, double tolerance) {
    const Request request(surface, query, states, tolerance);
    Options options = surface.options;
    if (!query.axes.phi.empty()) options.harmonics = 0;
    const CellSum cells(surface.cells, add_cell, surface.geometry, options);
    return request.solve<Harmonics>(
        cells, [&](const CellSum& group, Texture texture, const std::vector<Track>& tracks,
                   ErrorBudget budget, std::vector<Harmonics>& values) {
          SpectrumSolver(group, request.pt(), texture, budget, values).add(tracks);
        });
  };
  return OverWidths<Harmonics>::solve(query.species, query.points(), query.tolerance, solver);
}

PARTICLIZE_INLINE std::vector<Yield> solve_yields(const PreparedSurface& surface, const Query& query,
                                                  AddCell add_cell) {
  const auto solver = [&](const std::vector<MassState>& states, double tolerance) {
    const CellSum cells(surface.cells, add_cell, surface.geometry, surface.options);
    return Request(surface, query, states, tolerance).solve<Yield>(cells, add_yields);
  };
  return OverWidths<Yield>::solve(query.species, query.points(), query.tolerance, solver);
}

}  // namespace particlize::detail
