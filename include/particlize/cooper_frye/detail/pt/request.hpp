#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/detail/pt/solvers.hpp"
#include "particlize/cooper_frye/detail/pt/spectrum_solver.hpp"
#include "particlize/cooper_frye/detail/pt/yield_solver.hpp"

namespace particlize::detail {

/// Turns the axes that a user asks for into tracks, each computed once, and the results back. Species of one
/// kind share a track, and so do all rapidities of a boost-invariant surface.
class Request {
 public:
  Request(const PreparedSurface& surface, const Axes& axes, Longitudinal longitudinal)
      : axes_(axes),
        tolerance_(surface.options.tolerance),
        pt_(axes.pt),
        species_(look_up(surface, axes)),
        kinds_(species_, surface.distinctions),
        rapidities_(surface.geometry == Geometry::boost_invariant && longitudinal == Longitudinal::rapidity
                        ? 1
                        : axes.y.size()),
        azimuths_(std::max<std::size_t>(axes.phi.size(), 1)) {
    std::sort(pt_.begin(), pt_.end());
    pt_.erase(std::unique(pt_.begin(), pt_.end()), pt_.end());
    for (const Hadron* hadron : kinds_.representatives) {
      for (std::size_t y = 0; y < rapidities_; ++y) {
        for (std::size_t phi = 0; phi < azimuths_; ++phi) {
          tracks_.push_back({hadron, axes.y[y], longitudinal == Longitudinal::pseudorapidity});
          if (!axes.phi.empty()) tracks_.back().azimuth = axes.phi[phi];
        }
      }
    }
  }

  /// The requested pT, sorted and each once.
  [[nodiscard]] const std::vector<double>& pt() const { return pt_; }

  /// The values on the axes. The solver gives those of some tracks, by track and then by pT.
  template <class Value>
  std::vector<Value> solve(
      const std::function<std::vector<Value>(const std::vector<Track>&, ErrorBudget)>& solver) const {
    constexpr std::size_t tracks_at_once = 256;  // bounds the memory
    std::vector<Value> by_track;
    const Chunks groups(tracks_.size(), tracks_at_once, tracks_.size());
    for (std::size_t g = 0; g < groups.count(); ++g) {
      const std::vector<Track> group(tracks_.data() + groups.begin(g), tracks_.data() + groups.end(g));
      // A solver sums groups of cells apart; a second try is needed only if their sums cancel.
      for (double aim = tolerance_;;) {
        const std::vector<Value> values = solver(group, ErrorBudget(aim));
        double worst = 0;
        for (const Value& value : values) worst = max(worst, value.relative_error());
        if (worst <= tolerance_) {
          by_track.insert(by_track.end(), values.begin(), values.end());
          break;
        }
        constexpr double deepest_cancellation = 1e-4;  // a tenth of what tolerance_scale() allows
        aim *= tolerance_ / (2 * worst);
        if (!(aim >= deepest_cancellation * tolerance_))
          throw ConvergenceError(text("the estimated error stays at ", worst, ", above the tolerance"));
      }
    }
    return spread(by_track);
  }

 private:
  using Species = std::vector<std::reference_wrapper<const Hadron>>;

  static Species look_up(const PreparedSurface& surface, const Axes& axes) {
    Species species;
    surface.options.team->all_or_none([&] {
      check(axes);
      for (const int pdg : axes.species) {
        if (std::count(axes.species.begin(), axes.species.end(), pdg) > 1)
          throw InputError(text("species ", pdg, " was asked for twice"));
        species.emplace_back(surface.gas.hadrons().at(pdg));
      }
    });
    return species;
  }

  /// From the tracks back to the axes.
  template <class Value>
  [[nodiscard]] std::vector<Value> spread(const std::vector<Value>& by_track) const {
    std::vector<std::size_t> places;  // of the requested pT among the sorted ones
    for (const double pt : axes_.pt)
      places.push_back(std::lower_bound(pt_.begin(), pt_.end(), pt) - pt_.begin());
    if (places.empty()) places.push_back(0);
    std::vector<Value> values;
    values.reserve(axes_.size());
    for (std::size_t s = 0; s < species_.size(); ++s) {
      const std::size_t kind = kinds_.kind_of[s];
      const double weight = 1.0 * species_[s].get().degeneracy / kinds_.representatives[kind]->degeneracy;
      for (std::size_t i = 0; i < axes_.y.size() * azimuths_; ++i) {
        const std::size_t track = kind * rapidities_ * azimuths_ + i % (rapidities_ * azimuths_);
        for (const std::size_t place : places) {
          values.emplace_back().add(by_track[track * std::max<std::size_t>(pt_.size(), 1) + place], weight);
        }
      }
    }
    return values;
  }

  const Axes& axes_;
  double tolerance_;
  std::vector<double> pt_;
  Species species_;
  Kinds kinds_;
  std::size_t rapidities_, azimuths_;
  std::vector<Track> tracks_;
};

PARTICLIZE_INLINE std::vector<Harmonics> solve_spectra(const PreparedSurface& surface, const Axes& axes,
                                                       AddCell add_cell) {
  const Request request(surface, axes, Longitudinal::rapidity);
  if (axes.pt.empty()) throw InputError("no pT was asked for");
  Options options = surface.options;
  if (!axes.phi.empty()) options.harmonics = 0;
  const CellSum cells(surface.cells, add_cell, surface.geometry, options);
  return request.solve<Harmonics>([&](const std::vector<Track>& tracks, ErrorBudget budget) {
    return sum_spectra(cells, tracks, request.pt(), budget);
  });
}

PARTICLIZE_INLINE std::vector<Yield> solve_yields(const PreparedSurface& surface, const Axes& axes,
                                                  Longitudinal longitudinal, AddCell add_cell) {
  const Request request(surface, axes, longitudinal);
  const CellSum cells(surface.cells, add_cell, surface.geometry, surface.options);
  return request.solve<Yield>([&](const std::vector<Track>& tracks, ErrorBudget budget) {
    return sum_yields(cells, tracks, budget);
  });
}

}  // namespace particlize::detail
