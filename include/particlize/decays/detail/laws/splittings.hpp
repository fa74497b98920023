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

// One step of a decay chain, for Chains. A parent of mass M goes into one daughter that is followed, the
// carrier of mass m, and all the others, the recoil of invariant mass V. The weight of a pair of masses is
//     A(m) rho(V) p*(M; m, V),
// where A is the carrier's line shape and p* the momentum of the two-body decay. For a recoil of one particle
// rho is its line shape; with one particle more, rho(M) is the integral of that weight. So the daughters'
// masses follow their line shapes times the phase space, as in the sampled decays. The result is the
// carrier's law: the distribution of its rapidity in the parent's rest frame. None of this depends on the
// final species, so all of them share it. See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// The distribution of a particle's mass, or of the invariant mass of several. Splittings::for_each_mass()
/// integrates over it.
struct MassLaw {
  double least;                                     // GeV
  std::shared_ptr<const SpectralFunction> shape{};  // empty for a sharp mass
  std::vector<double> cuts{};                       // GeV, rising; the integrands are smooth between them

  friend bool operator<(const MassLaw& a, const MassLaw& b) {
    return std::tie(a.least, a.shape, a.cuts) < std::tie(b.least, b.shape, b.cuts);
  }
};

/// Computes and keeps the splittings of a table of channels, at one fineness. It is not safe for threads.
class Splittings {
 public:
  /// The carriers of one mass, in GeV. Their law lacks its `first` entries, which are zero.
  struct Carriers {
    double mass;
    std::size_t first;
    LatticeLaw law;
  };

  Splittings(const OpenChannels& channels, Fineness how_fine)
      : fineness(how_fine),
        lattice(how_fine.step()),
        channels_(channels),
        legendre_(gauss_legendre(how_fine.points(channels.has_widths()), 0, 1)) {
    for (const auto& entry : channels.channels())
      heaviest_ = std::max(heaviest_, mass_margin * channels.particle(entry.first).largest_mass());
  }

  const Fineness fineness;
  const RapidityLattice lattice;

  /// The masses of one species, with further cuts at the thresholds of its channels, where its branching
  /// ratios jump. Species that are alike get the same object.
  const MassLaw& masses_of(int pdg) {
    const MassLaw*& law = by_species_[pdg];
    if (law != nullptr) return *law;
    std::vector<double> thresholds;
    if (!channels_.is_stable(pdg)) {
      for (const DecayChannel& channel : channels_.channels().at(pdg))
        thresholds.push_back(channels_.threshold(channel));
    }
    const Hadron& hadron = channels_.particle(pdg);
    return *(law = &stored(hadron.least_mass(), hadron.line_shape, thresholds));
  }

  /// The invariant mass of one or more particles, by PDG code.
  const MassLaw& recoil_of(std::vector<int> codes) {
    const auto order = [&](int pdg) {  // the sharp ones first, which saves integrals
      const Hadron& h = channels_.particle(pdg);
      return std::pair(h.line_shape != nullptr, h.mass);
    };
    std::sort(codes.begin(), codes.end(), [&](int a, int b) { return order(a) < order(b); });
    const MassLaw* recoil = nullptr;
    for (const int pdg : codes) {
      const MassLaw& own =
          stored(channels_.particle(pdg).least_mass(), channels_.particle(pdg).line_shape, {});
      recoil = recoil == nullptr ? &own : &joined(*recoil, own);
    }
    return *recoil;
  }

  /// The carriers from a parent of mass M, for each node of the rule in their mass. All their counts add up
  /// to 1.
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

  /// Calls add(m, A(m) dm) for the nodes of a quadrature over the masses below `top`, or once for a sharp
  /// mass. The rule is in the angle of m = least + (top - least) sin^2(angle), in which the square roots at
  /// both ends are smooth.
  template <class Add>
  void for_each_mass(const MassLaw& law, double top, const Add& add) const {
    if (!law.shape) return add(law.least, 1.0);
    const double range = std::max(top - law.least, 0.0);
    double from = 0;
    for (auto cut = law.cuts.begin(); cut != law.cuts.end() && from < pi / 2; ++cut) {
      const double to = *cut < top ? std::asin(std::sqrt((*cut - law.least) / range)) : pi / 2;
      const int parts = static_cast<int>(std::ceil((to - from) / longest_angle));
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
  // These constants are empirical. Those of the rules cost time if they are wrong, since two levels are
  // compared.

  /// Recoils are tabulated up to this multiple of the heaviest parent, for the stencils that reach beyond it.
  static constexpr double mass_margin = 1.7;
  /// The longest piece of a rule: in the angle, about a third of the whole; and in steps of ln m, about what
  /// a stencil spans.
  static constexpr double longest_angle = 0.55;
  static constexpr double longest_in_steps = 9;
  /// In GeV. Spectra do not depend on the logarithm of a smaller mass.
  static constexpr double lightest = 0.1;
  /// The accuracy of a recoil's table at level 0, and its factor per level. It stays above the noise of the
  /// rules.
  static constexpr double first_recoil_accuracy = 1e-3;
  static constexpr double recoil_accuracy_ratio = 0.2;
  /// Keeps the sum positive where a user's line shape is zero at all masses that can be reached.
  static constexpr double underflow_weight = 1e-200;

  /// The one stored MassLaw of this shape, so that equal ones have equal addresses. It is cut at `cuts` and
  /// at the shape's own edges, and long pieces are split evenly in ln m.
  const MassLaw& stored(double least, const std::shared_ptr<const SpectralFunction>& shape,
                        std::vector<double> cuts) {
    MassLaw law{least, shape};
    if (!shape) return *laws_.insert(law).first;
    for (const double edge : shape->edges()) cuts.push_back(edge);
    std::sort(cuts.begin(), cuts.end());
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

  /// The invariant mass M of two systems together, whose density is Integral dV dm a(V) b(m) p*(M; m, V).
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
    const double accuracy = first_recoil_accuracy * std::pow(recoil_accuracy_ratio, fineness.level);
    const double least = a.least + b.least;
    return *(law = &stored(least,
                           std::make_shared<SpectralFunction>(least, heaviest_, density,
                                                              std::vector<double>(), accuracy),
                           {}));
  }

  const OpenChannels& channels_;
  std::vector<QuadratureNode> legendre_;
  double heaviest_ = 0;  // GeV; where the tables of recoils end
  std::set<MassLaw> laws_;
  std::map<int, const MassLaw*> by_species_;
  std::map<std::pair<const MassLaw*, const MassLaw*>, const MassLaw*> joined_;
  std::map<std::tuple<const MassLaw*, const MassLaw*, double>, std::vector<Carriers>> carriers_;
};

}  // namespace particlize::detail
