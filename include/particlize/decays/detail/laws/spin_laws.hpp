#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/core/detail/numerics/lagrange.hpp"
#include "particlize/core/detail/sort_unique.hpp"
#include "particlize/core/vectors.hpp"
#include "particlize/decays/detail/channels/decay_momentum.hpp"
#include "particlize/decays/detail/channels/spin_transfer.hpp"
#include "particlize/decays/open_channels.hpp"
#include "particlize/hadrons/detail/mass_states.hpp"

// What the chains that pass on spin do to a final baryon, for the smooth polarization. Every step is
// isotropic. So in the rest frame of the first parent, a final baryon with the direction n and the rapidity w
// has on average
//     P_final = L(w) (P.n) n + T(w) (P - (P.n) n) + A(w) n,
// whatever the steps between. A *law* lists the counts with their L, T and A at some w, the *shells*.
// See "The feed-down of spin" in docs/numerics.md.
namespace particlize::detail {

/// A particle's four-velocity, and its three axes: along pT, around the beam, and along the beam. They are
/// those of the rest frame that a boost along the beam and then one across it reach.
struct ParticleFrame {
  ParticleFrame(double ux, double uy, double rapidity)
      : ut(std::sqrt(ux * ux + uy * uy)), cos_phi(ut > 0 ? ux / ut : 1), sin_phi(ut > 0 ? uy / ut : 0) {
    const double gamma = std::sqrt(1 + ut * ut);
    const double sinh_y = std::sinh(rapidity);
    const double cosh_y = std::sqrt(1 + sinh_y * sinh_y);
    velocity = {gamma * cosh_y, ux, uy, gamma * sinh_y};
    axes = {FourVector(ut * cosh_y, gamma * cos_phi, gamma * sin_phi, ut * sinh_y),
            FourVector(0, -sin_phi, cos_phi, 0), FourVector(sinh_y, 0, 0, cosh_y)};
  }

  double ut, cos_phi, sin_phi;
  FourVector velocity;
  std::array<FourVector, 3> axes;
};

/// How the axes of a parent and of its daughter lie to each other. The daughter has the rapidity w > 0 in the
/// parent's rest frame.
struct SpinTransport {
  SpinTransport(const ParticleFrame& parent, const ParticleFrame& daughter, double sinh_w) {
    const auto dot = [](const FourVector& a, const FourVector& b) {
      return a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3];
    };
    for (int k = 0; k < 3; ++k) {
      in_parent[k] = -dot(parent.axes[k], daughter.velocity) / sinh_w;
      in_daughter[k] = dot(daughter.axes[k], parent.velocity) / sinh_w;
    }
    const double cosh_w = std::sqrt(1 + sinh_w * sinh_w);
    for (int i = 0; i < 3; ++i) {
      for (int k = 0; k < 3; ++k)
        boost(i, k) = -dot(daughter.axes[i], parent.axes[k]) - (cosh_w - 1) * in_daughter[i] * in_parent[k];
    }
  }

  /// The daughter's P in its own axes, from the parent's in the parent's.
  [[nodiscard]] Vector3 operator()(const Vector3& P, double L, double T) const {
    return T * (boost * P) + (L - T) * in_parent.dot(P) * in_daughter;
  }

  Vector3 in_parent, in_daughter;  // the direction n in the axes of each
  Matrix3 boost;                   // takes a spin along the pure boost between them, with the Wigner rotation
};

struct SpinShell {
  double rapidity, count;
  double longitudinal, transverse, weak;  // L, T and A
};

/// A thermal baryon of one mass. It stands for all with the same spectrum, whose laws are joined.
struct PolarizedParent {
  Hadron hadron;
  std::vector<SpinShell> law{};
};

/// The laws for one stable final baryon. `points` is the size of the rules in an angle and in a mass.
class SpinLaws {
 public:
  SpinLaws(const OpenChannels& channels, int final, int points)
      : channels_(channels), final_(final), points_(points), cosines_(gauss_legendre(points, -1, 1)) {}

  /// The hadrons of a gas that pass spin on to the final one. Their spectra differ as `by` says.
  [[nodiscard]] std::vector<PolarizedParent> parents(const HadronList& gas, const Distinctions& by) const {
    std::map<std::tuple<Distinctions::Key, double, int>, PolarizedParent> alike;
    for (const Hadron& hadron : gas) {
      if (law_at(hadron.pdg, hadron.largest_mass()).empty()) continue;
      for (const PolarizedParent& state :
           hadron.line_shape ? states_of(hadron)
                             : std::vector<PolarizedParent>{{hadron, law_at(hadron.pdg, hadron.mass)}}) {
        const auto key = std::tuple(by.key_without_mass(hadron), state.hadron.mass, hadron.degeneracy);
        std::vector<SpinShell>& law = alike.try_emplace(key, PolarizedParent{state.hadron}).first->second.law;
        law.insert(law.end(), state.law.begin(), state.law.end());
      }
    }
    std::vector<PolarizedParent> all;
    all.reserve(alike.size());
    for (auto& entry : alike) all.push_back(std::move(entry.second));
    return all;
  }

  /// The rapidity of the daughter baryon of a channel with a rule.
  [[nodiscard]] double rapidity_in(const DecayChannel& channel, const SpinTransfer& rule,
                                   double parent_mass) const {
    const double m = channels_.particle(channel.daughters[rule.baryon]).mass;
    const double other = channels_.particle(channel.daughters[1 - rule.baryon]).mass;
    constexpr double least = 1e-6;  // a daughter at rest has no direction
    return max(std::asinh(decay_momentum(parent_mass, m, other) / m), least);
  }

 private:
  [[nodiscard]] std::vector<SpinShell> law_at(int parent, double mass) const {
    std::vector<SpinShell> law;
    if (channels_.is_stable(parent)) return law;
    const std::vector<DecayChannel>& all = channels_.channels().at(parent);
    const auto is_open = [&](const DecayChannel& c) {
      return !channels_.particle(parent).line_shape || channels_.threshold(c) <= mass;
    };
    double open_share = 0;
    for (const DecayChannel& channel : all) open_share += is_open(channel) ? channel.branching : 0;
    for (const DecayChannel& channel : all) {
      const SpinTransfer rule = spin_transfer(parent, channel.daughters);
      if (!rule.passes_spin() || !is_open(channel) || channel.branching == 0) continue;
      const SpinShell step{rapidity_in(channel, rule, mass), channel.branching / open_share,
                           rule.longitudinal, rule.transverse, rule.alpha};
      const Hadron& baryon = channels_.particle(channel.daughters[rule.baryon]);
      if (baryon.pdg == final_) law.push_back(step);
      for (const SpinShell& rest : law_at(baryon.pdg, baryon.mass)) {
        for (const QuadratureNode& cosine : cosines_) law.push_back(joined(step, rest, cosine));
      }
    }
    return law;
  }

  /// A step along x, and then the rest of the chain at this angle to it, in the xy plane.
  static SpinShell joined(const SpinShell& step, const SpinShell& rest, const QuadratureNode& cosine) {
    const double u = std::sinh(rest.rapidity);
    const ParticleFrame middle(std::sinh(step.rapidity), 0, 0);
    const ParticleFrame final(
        std::sinh(step.rapidity) * std::cosh(rest.rapidity) + std::cosh(step.rapidity) * u * cosine.x,
        u * std::sqrt(1 - cosine.x * cosine.x), 0);
    const SpinTransport transport(middle, final, u);
    const auto passed = [&](double x, double y, double z) {
      return transport({step.longitudinal * x, step.transverse * y, step.transverse * z}, rest.longitudinal,
                       rest.transverse);
    };
    return {std::asinh(final.ut), step.count * rest.count * cosine.weight / 2,
            passed(final.cos_phi, final.sin_phi, 0)[0],
            (passed(-final.sin_phi, final.cos_phi, 0)[1] + passed(0, 0, 1)[2]) / 2,
            transport({step.weak, 0, 0}, rest.longitudinal, rest.transverse)[0] +
                rest.weak * transport.in_daughter[0]};
  }

  /// A resonance as a few masses, between which its thermal spectrum is interpolated. The law is integrated
  /// far more finely, and piece by piece, since it jumps where a channel opens.
  [[nodiscard]] std::vector<PolarizedParent> states_of(const Hadron& hadron) const {
    const SpectralFunction& shape = *hadron.line_shape;
    std::vector<PolarizedParent> states;
    std::vector<double> roots;
    for (const MassState& state : mass_states(hadron, points_)) {
      states.push_back({state});
      roots.push_back(std::sqrt(state.mass));
    }
    std::vector<double> cuts = shape.edges();
    for (const DecayChannel& channel : channels_.channels().at(hadron.pdg))
      cuts.push_back(std::clamp(channels_.threshold(channel), shape.least(), shape.largest()));
    sort_unique(cuts);
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      for (const auto [root, weight] : gauss_legendre(3 * points_, 0, std::sqrt(cuts[i] - cuts[i - 1]))) {
        const double mass = cuts[i - 1] + root * root;
        const std::vector<double> shares = lagrange_weights(roots, roots.size(), std::sqrt(mass));
        for (const SpinShell& shell : law_at(hadron.pdg, mass)) {
          for (std::size_t k = 0; k < states.size(); ++k)
            states[k].law.emplace_back(shell).count *= 2 * root * weight * shape(mass) * shares[k];
        }
      }
    }
    return states;
  }

  const OpenChannels& channels_;
  int final_, points_;
  std::vector<QuadratureNode> cosines_;
};

}  // namespace particlize::detail
