#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/detail/pt/spectrum_solver.hpp"
#include "particlize/cooper_frye/detail/pt/yield_solver.hpp"
#include "particlize/cooper_frye/results.hpp"

namespace particlize::detail {

/// Turns the axes that a user asks for into tracks, each computed once, and the results back. Species of one
/// kind share a track, and so do all rapidities of a boost-invariant surface.
class Request {
 public:
  Request(const HadronList& list, const Distinctions& distinctions, Geometry geometry, const Axes& axes,
          bool pseudorapidity = false)
      : axes_(axes),
        pt_(axes.pt),
        species_(look_up(list, axes)),
        kinds_(species_, distinctions),
        rapidities_(geometry == Geometry::boost_invariant && !pseudorapidity ? 1 : axes.y.size()),
        azimuths_(std::max<std::size_t>(axes.phi.size(), 1)) {
    std::sort(pt_.begin(), pt_.end());
    pt_.erase(std::unique(pt_.begin(), pt_.end()), pt_.end());
    for (const Hadron* hadron : kinds_.representatives) {
      for (std::size_t y = 0; y < rapidities_; ++y) {
        for (std::size_t phi = 0; phi < azimuths_; ++phi) {
          tracks_.push_back({hadron, axes.y[y], pseudorapidity});
          if (!axes.phi.empty()) tracks_.back().azimuth = axes.phi[phi];
        }
      }
    }
  }

  [[nodiscard]] std::vector<Harmonics> spectra(const CellSum& sum) const {
    if (pt_.empty()) throw InputError("no pT was asked for");
    return solve<Harmonics>(sum, [&](const std::vector<Track>& tracks, double tolerance) {
      return SpectrumSolver(tracks, pt_, tolerance).solve(sum);
    });
  }

  [[nodiscard]] std::vector<Yield> yields(const CellSum& sum) const {
    return solve<Yield>(sum, [&](const std::vector<Track>& tracks, double tolerance) {
      return YieldSolver(tracks, tolerance).solve(sum);
    });
  }

 private:
  using Species = std::vector<std::reference_wrapper<const Hadron>>;

  static Species look_up(const HadronList& list, const Axes& axes) {
    check(axes);
    Species species;
    for (const int pdg : axes.species) {
      if (std::count(axes.species.begin(), axes.species.end(), pdg) > 1)
        throw InputError(text("species ", pdg, " was asked for twice"));
      species.emplace_back(list.at(pdg));
    }
    return species;
  }

  template <class Value>
  std::vector<Value> solve(
      const CellSum& sum,
      const std::function<std::vector<Value>(const std::vector<Track>&, double)>& solver) const {
    const double tolerance = sum.options().tolerance;
    std::vector<Value> by_track;
    const Chunks groups(tracks_.size(), 256, tracks_.size());  // bounds the memory
    for (std::size_t g = 0; g < groups.count(); ++g) {
      const std::vector<Track> group(tracks_.data() + groups.begin(g), tracks_.data() + groups.end(g));
      // Narrow cells are summed apart from the others; a second try is needed only if the two sums cancel.
      for (double aim = tolerance;;) {
        const std::vector<Value> values = solver(group, aim);
        double worst = 0;
        for (const Value& value : values) worst = max(worst, value.relative_error());
        if (worst <= tolerance) {
          by_track.insert(by_track.end(), values.begin(), values.end());
          break;
        }
        aim *= tolerance / (2 * worst);
        if (aim < 1e-4 * tolerance)
          throw ConvergenceError(text("the estimated error stays at ", worst, ", above the tolerance"));
      }
    }
    return spread(by_track);
  }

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
  std::vector<double> pt_;
  Species species_;
  Kinds kinds_;
  std::size_t rapidities_, azimuths_;
  std::vector<Track> tracks_;
};

}  // namespace particlize::detail
