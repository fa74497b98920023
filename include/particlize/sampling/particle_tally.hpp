#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstring>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "particlize/hadrons/detail/long_lived.hpp"
#include "particlize/observables/event_row.hpp"
#include "particlize/sampling/particle.hpp"

namespace particlize {

/// Makes the EventRow of one hydro event from its samples, which may have passed through an afterburner.
/// Their particles are taken as final, and are pooled into one set. Its memory does not grow with the
/// samples. A K0 or its antiparticle also counts as either a K0S or a K0L, with equal chances.
class ParticleTally {
 public:
  /// Throws InputError unless check() accepts the windows.
  explicit ParticleTally(std::vector<NamedWindow> windows)
      : windows_(std::move(windows)), gap_(place_of(windows_, "gap")), sums_(windows_.size()) {
    check(windows_);
    for (const NamedWindow& each : windows_)
      edges_.emplace_back(std::sinh(each.window.from), std::sinh(each.window.to));
  }

  /// Adds one sample. Empty ones must be added too, since they count in the means. Throws InputError, and
  /// changes nothing, for a momentum or a mass that is not finite.
  void add(const Event& sample) {
    for (const Particle& particle : sample) {
      if (!std::isfinite(particle.momentum.sum() + particle.mass))
        throw InputError(
            text("particle ", &particle - sample.data() + 1, " has a momentum or a mass that is not finite"));
    }
    for (const Particle& particle : sample) add(particle);
    ++samples_;
  }

  /// Throws InputError if no sample was added.
  [[nodiscard]] EventRow row() const {
    if (samples_ == 0) throw InputError("there is no sampled event");
    EventRow row{sums_, samples_};
    for (WindowRow& window : row.windows)
      window.for_each_sum([&](double& sum) { sum /= static_cast<double>(samples_); });
    return row;
  }

  /// One if the particles seem to have been cut to a range of rapidity that a window reaches beyond.
  [[nodiscard]] std::vector<std::string> warnings() const {
    // So many particles of a flat distribution reach to within a thousandth of its ends, on average.
    constexpr std::uint64_t fewest_particles = 1000;
    const double from = std::asinh(least_sinh_y_);
    const double to = std::asinh(largest_sinh_y_);
    const double slack = (to - from) / 50;
    for (const NamedWindow& each : windows_) {
      if (particles_ >= fewest_particles && (each.window.from < from - slack || each.window.to > to + slack))
        return {"the window " + each.name +
                " reaches beyond the rapidities of all particles; if they were cut there, as by sample "
                "--rapidity, its results are too low"};
    }
    return {};
  }

 private:
  /// A particle's momentum in GeV, as the windows cut on it.
  struct Kinematics {
    double pt, mt, pz;
  };

  /// A window holds its lower edges. sinh(eta) = pz/pT, and sinh(y) = pz/mT.
  [[nodiscard]] bool holds(std::size_t w, const Kinematics& p) const {
    const Window& window = windows_[w].window;
    const double transverse = window.longitudinal == Longitudinal::rapidity ? p.mt : p.pt;
    return p.pz >= edges_[w].first * transverse && p.pz < edges_[w].second * transverse &&
           p.pt >= window.pt_from && p.pt < window.pt_to;
  }

  /// The code of a K0S or a K0L for a K0, and otherwise the particle's own. A hash of px tosses the coin, so
  /// that a file always gives the same result; its factor is 2^64 over the golden ratio.
  static int alias_of(const Particle& particle) {
    if (std::abs(particle.pdg) != detail::neutral_kaon) return particle.pdg;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &particle.momentum[1], sizeof bits);
    return (bits * 0x9e3779b97f4a7c15U) >> 63U != 0 ? detail::short_kaon : detail::long_kaon;
  }

  /// The places of the windows that have the particle's species.
  const std::vector<std::size_t>& windows_of(const Particle& particle) {
    const int alias = alias_of(particle);
    const auto [entry, is_new] =
        by_species_.try_emplace(4 * std::int64_t{particle.pdg} + (alias == detail::short_kaon ? 2 : 0) +
                                (particle.charge != 0 ? 1 : 0));
    for (std::size_t w = 0; is_new && w < windows_.size(); ++w) {
      const SpeciesGroup& species = windows_[w].species;
      if (species.contains(particle.pdg, particle.charge) || species.contains(alias, particle.charge))
        entry->second.push_back(w);
    }
    return entry->second;
  }

  void add(const Particle& particle) {
    const FourVector& momentum = particle.momentum;
    const double pt2 = momentum[1] * momentum[1] + momentum[2] * momentum[2];
    const Kinematics p{std::sqrt(pt2), std::sqrt(pt2 + particle.mass * particle.mass), momentum[3]};
    if (p.pt > 0) {  // a spectator has none, and says nothing of where the particles were cut
      least_sinh_y_ = std::min(least_sinh_y_, p.pz / p.mt);
      largest_sinh_y_ = std::max(largest_sinh_y_, p.pz / p.mt);
      ++particles_;
    }
    const std::vector<std::size_t>& candidates = windows_of(particle);
    WindowRow own;
    for (const std::size_t w : candidates) {
      if (!holds(w, p)) continue;
      if (own.number == 0)
        own =
            row_of(particle, p, std::count(candidates.begin(), candidates.end(), gap_) > 0 && holds(gap_, p));
      WindowRow& sum = sums_[w];
      sum.number += 1;
      sum.pt += own.pt;
      sum.transverse_energy += own.transverse_energy;
      sum.pt_squared += own.pt_squared;
      for (std::size_t k = 0; k < own.flow.size(); ++k) sum.flow.at(k) += own.flow.at(k);
      for (std::size_t k = 0; k < own.pt_flow.size(); ++k) sum.pt_flow.at(k) += own.pt_flow.at(k);
      for (std::size_t k = 0; k < own.in_gap.size(); ++k) sum.in_gap.at(k) += own.in_gap.at(k);
    }
  }

  /// What one particle adds to each window that holds it. One without pT is given phi = 0.
  static WindowRow row_of(const Particle& particle, const Kinematics& p, bool is_in_gap) {
    const FourVector& momentum = particle.momentum;
    WindowRow row{1, p.pt, p.pt > 0 ? momentum[0] * p.pt / std::sqrt(p.pt * p.pt + p.pz * p.pz) : 0};
    row.flow[0] = p.pt > 0 ? std::complex(momentum[1], momentum[2]) / p.pt : 1;
    for (std::size_t k = 1; k < row.flow.size(); ++k) row.flow.at(k) = row.flow.at(k - 1) * row.flow[0];
    row.pt_squared = p.pt * p.pt;
    row.pt_flow = {p.pt * row.flow[1], p.pt * row.flow[2]};
    if (is_in_gap) row.in_gap = {1, p.pt, row.pt_squared};
    return row;
  }

  std::vector<NamedWindow> windows_;
  std::size_t gap_;                               // the place of the window "gap", or the number of windows
  std::vector<std::pair<double, double>> edges_;  // the sinh of each window's limits in y or eta
  std::unordered_map<std::int64_t, std::vector<std::size_t>> by_species_;
  std::vector<WindowRow> sums_;
  std::uint64_t samples_ = 0, particles_ = 0;
  double least_sinh_y_ = detail::infinity, largest_sinh_y_ = -detail::infinity;
};

}  // namespace particlize
