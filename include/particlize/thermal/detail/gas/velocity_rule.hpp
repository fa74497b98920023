#pragma once

#include <cmath>
#include <vector>

#include "particlize/core/units.hpp"
#include "particlize/thermal/hadron_gas.hpp"

// A quadrature over xi = p/m for a whole gas, for the matchings of PTB, the anisotropic models and maximum
// entropy. A linear map of the momenta changes the xi of all species alike. So the species are summed at each
// xi first (the *mass sums* of mass_sums.hpp), and a moment of the deformed gas is one sum over the nodes.
// For example, the undeformed energy density is Sum node.gamma node.sums[mass_sum::energy].
// See "Deformed models" in docs/physics.md.
namespace particlize::detail {

/// The trapezoid rule in t for xi = p/m = scale exp(t - e^-t): evenly spaced in ln xi above the scale, and
/// ending quickly below it.
class VelocityLadder {
 public:
  VelocityLadder(double scale, double step)
      : step_(step), ratio_(std::exp(step)), scale_(scale), growth_(std::exp(first_t)) {}

  /// Moves to the next node and returns its xi.
  double next() {
    growth_ *= ratio_;
    return xi_ = scale_ * growth_ * std::exp(-1 / growth_);
  }

  /// xi^2 dxi of the current node.
  [[nodiscard]] double weight() const { return step_ * xi_ * xi_ * xi_ * (1 + 1 / growth_); }

 private:
  static constexpr double first_t = -2.1;
  double step_, ratio_, scale_;
  double growth_;  // e^t
  double xi_ = 0;
};

/// A whole isotropic gas as a weighted set of speeds.
struct VelocityNode {
  double xi;            // p/m
  double gamma;         // sqrt(1 + xi^2)
  MassSums::Rows sums;  // the mass sums times d^3 xi
};

/// The rule for the gas at T and alpha, good to about 1e-10, or to 1e-8 if `coarse`.
inline std::vector<VelocityNode> velocity_rule(const GasTables& gas, double temperature,
                                               const Potentials& alpha, bool coarse = false) {
  gas.require_full_equilibrium("the matching of this model");
  const MassSums& sums = gas.mass_sums(alpha);
  const double thermal = temperature / sums.heaviest_mass();
  double scale = std::fmax(thermal, std::sqrt(thermal)) / 2;
  double fermi_depth = 0;
  double last_gamma = 1;
  for (const Family& family : gas.families(alpha)) {
    const double z = family.front().mass / temperature;
    const double gap = z - alpha.of(family.front());
    if (family.front().theta() < 0) scale = std::fmin(scale, std::sqrt(gap / z));  // the Bose pole
    fermi_depth = std::fmax(fermi_depth, -gap);
    last_gamma = std::fmax(last_gamma, 1 + ((coarse ? 30 : 38) + std::fmax(0.0, -gap)) / z);
  }
  std::vector<VelocityNode> nodes;
  nodes.reserve(64);
  VelocityLadder ladder(scale, (coarse ? 0.2 : 0.15) / (1 + fermi_depth / 2));
  for (double gamma = 1; gamma < last_gamma;) {
    const double xi = ladder.next();
    gamma = std::sqrt(1 + xi * xi);
    nodes.push_back({xi, gamma, 4 * pi * ladder.weight() * sums(gamma / temperature, alpha)});
  }
  return nodes;
}

}  // namespace particlize::detail
