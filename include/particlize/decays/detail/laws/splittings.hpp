#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "particlize/core/detail/numerics/gauss_legendre.hpp"
#include "particlize/decays/detail/channels/decay_momentum.hpp"
#include "particlize/decays/detail/laws/rapidity_laws.hpp"
#include "particlize/decays/open_channels.hpp"

namespace particlize::detail {

/// The masses of a particle, or the invariant masses of several, with a rule for integrals over them.
struct MassLaw {
  double least;                                     // GeV
  std::shared_ptr<const SpectralFunction> shape{};  // empty for a sharp mass
  std::vector<double> cuts{};                       // between which the integrands are smooth

  friend bool operator<(const MassLaw& a, const MassLaw& b) {
    return std::tie(a.least, a.shape, a.cuts) < std::tie(b.least, b.shape, b.cuts);
  }
};

/// One step of a decay: the mass M goes into a carrier of mass m and a recoil of invariant mass
/// V, with the weight
///
///     A(m) rho(V) p*(M; m, V).
///
/// For a single particle rho is its line shape, and for one more, rho(M) is the integral of that weight. So
/// the daughters' masses follow their line shapes times the phase space, as in the sampled decays.
class Splittings {
 public:
  /// The carriers of one mass, and their law in the parent's frame, without its `first` entries.
  struct Carriers {
    double mass;
    std::size_t first;
    LatticeLaw law;
  };

  Splittings(const OpenChannels& channels, Fineness level)
      : fineness(level),
        lattice(level.step()),
        channels_(channels),
        legendre_(gauss_legendre(level.points(channels.has_widths()), 0, 1)) {
    constexpr double margin = 1.7;  // for the stencils, which reach beyond the heaviest parent
    for (const auto& entry : channels.channels())
      heaviest_ = std::max(heaviest_, margin * channels.particle(entry.first).largest_mass());
  }

  const Fineness fineness;
  const RapidityLattice lattice;

  /// Its cuts are also at the thresholds of its channels. Species that are alike get the same object.
  const MassLaw& masses_of(int pdg) {
    const MassLaw*& law = by_species_[pdg];
    if (law != nullptr) return *law;
    std::vector<double> thresholds;
    if (!channels_.is_stable(pdg)) {
      for (const DecayChannel& channel : channels_.channels().at(pdg))
        thresholds.push_back(channels_.threshold(channel));
    }
    const Hadron& hadron = channels_.particle(pdg);
    return *(law = &keep(hadron.least_mass(), hadron.line_shape, thresholds));
  }

  /// Of one or more particles.
  const MassLaw& recoil_of(std::vector<int> codes) {
    const auto order = [&](int pdg) {  // the sharp ones first, which saves integrals
      const Hadron& h = channels_.particle(pdg);
      return std::pair(h.line_shape != nullptr, h.mass);
    };
    std::sort(codes.begin(), codes.end(), [&](int a, int b) { return order(a) < order(b); });
    const MassLaw* recoil = nullptr;
    for (const int pdg : codes) {
      const MassLaw& own = keep(channels_.particle(pdg).least_mass(), channels_.particle(pdg).line_shape, {});
      recoil = recoil == nullptr ? &own : &joined(*recoil, own);
    }
    return *recoil;
  }

  /// The counts add up to 1.
  const std::vector<Carriers>& carriers(double M, const MassLaw& carrier, const MassLaw& recoil) {
    const auto [entry, is_new] = carriers_.try_emplace({&carrier, &recoil, M});
    std::vector<Carriers>& result = entry->second;
    if (!is_new) return result;
    double total = 0;
    for_each_mass(carrier, M - recoil.least, [&](double m, double of_carrier) {
      LatticeLaw law;
      for_each_mass(recoil, M - m, [&](double V, double of_recoil) {
        const double p = decay_momentum(M, m, V);
        const double weight = of_carrier * of_recoil * p + underflow_weight;
        lattice.add(law, p, m, weight);
        total += weight;
      });
      const auto first = std::find_if(law.begin(), law.end(), [](double count) { return count != 0; });
      result.push_back({m, static_cast<std::size_t>(first - law.begin()), {first, law.end()}});
    });
    for (Carriers& each : result) {
      for (double& count : each.law) count /= total;
    }
    return result;
  }

  /// Calls add(m, A dm) for the masses below `top`. With m = least + (top - least) sin^2(angle), the roots at
  /// both ends are smooth.
  template <class Add>
  void for_each_mass(const MassLaw& law, double top, const Add& add) const {
    if (!law.shape) return add(law.least, 1.0);
    const double range = std::max(top - law.least, 0.0);
    double from = 0;
    for (auto cut = law.cuts.begin(); cut != law.cuts.end() && from < pi / 2; ++cut) {
      constexpr double longest = 0.55;  // a third of the whole
      const double to = *cut < top ? std::asin(std::sqrt((*cut - law.least) / range)) : pi / 2;
      const int parts = static_cast<int>(std::ceil((to - from) / longest));
      for (int part = 0; part < parts; ++part) {
        for (const QuadratureNode& node : legendre_) {
          const double sine = std::sin(from + (to - from) * (part + node.x) / parts);
          const double m = law.least + range * sine * sine;
          add(m, node.weight * (to - from) / parts * range * 2 * sine * std::sqrt(1 - sine * sine) *
                     (*law.shape)(m));
        }
      }
      from = to;
    }
  }

 private:
  /// Keeps the sum positive where a user's line shape is zero at all masses that can be reached.
  static constexpr double underflow_weight = 1e-200;

  const MassLaw& keep(double least, const std::shared_ptr<const SpectralFunction>& shape,
                      std::vector<double> cuts) {
    MassLaw law{least, shape};
    if (!shape) return *laws_.insert(law).first;
    for (const double edge : shape->edges()) cuts.push_back(edge);
    std::sort(cuts.begin(), cuts.end());
    constexpr double longest_in_steps = 9;  // of ln m, which is about what a stencil spans
    constexpr double lightest = 0.1;        // GeV; spectra do not depend on the logarithm of a smaller mass
    double last = least;
    for (const double cut : cuts) {
      if (cut <= last || cut > shape->largest()) continue;
      const double length = std::log(std::max(cut, lightest) / std::max(last, lightest));
      const int parts = static_cast<int>(std::ceil(length / (longest_in_steps * fineness.step())));
      for (int part = parts - 1; part > 0; --part) law.cuts.push_back(cut * std::exp(-length * part / parts));
      law.cuts.push_back(last = cut);
    }
    return *laws_.insert(law).first;
  }

  const MassLaw& joined(const MassLaw& a, const MassLaw& b) {
    const MassLaw*& law = joined_[{&a, &b}];
    if (law != nullptr) return *law;
    const auto density = [&](double M) {
      double sum = 0;
      for_each_mass(b, M - a.least, [&](double m, double of_b) {
        for_each_mass(a, M - m, [&](double V, double of_a) {
          sum += M > 0 ? of_a * of_b * decay_momentum(M, m, V) : 0;
        });
      });
      return sum;
    };
    const double accuracy = 1e-3 * std::pow(0.2, fineness.level);  // stays above the noise of these rules
    const double least = a.least + b.least;
    return *(law = &keep(least,
                         std::make_shared<SpectralFunction>(least, heaviest_, density, std::vector<double>(),
                                                            accuracy),
                         {}));
  }

  const OpenChannels& channels_;
  std::vector<QuadratureNode> legendre_;
  double heaviest_ = 0;  // GeV
  std::set<MassLaw> laws_;
  std::map<int, const MassLaw*> by_species_;
  std::map<std::pair<const MassLaw*, const MassLaw*>, const MassLaw*> joined_;
  std::map<std::tuple<const MassLaw*, const MassLaw*, double>, std::vector<Carriers>> carriers_;
};

}  // namespace particlize::detail
