#pragma once

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/uniform_real_distribution.hpp>
#include <cmath>
#include <particlize.hpp>
#include <particlize/core/detail/numerics/principal_axes.hpp>

namespace support {

namespace pz = particlize;

constexpr double pi = 3.141592653589793;

/// Seeded, and the same with every standard library.
class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  double uniform(double low = 0, double high = 1) {
    return boost::random::uniform_real_distribution<double>(low, high)(engine_);
  }
  double log_uniform(double low, double high) { return std::exp(uniform(std::log(low), std::log(high))); }
  bool chance(double probability) { return uniform() < probability; }

  pz::Vector3 direction() {
    const double z = uniform(-1, 1);
    const double phi = uniform(0, 2 * pi);
    return {std::sqrt(1 - z * z) * std::cos(phi), std::sqrt(1 - z * z) * std::sin(phi), z};
  }

  /// Symmetric and traceless, with the largest eigenvalue 1 in modulus. Without `tilted`, z is a principal
  /// axis.
  pz::Matrix3 shear(bool tilted) {
    pz::Matrix3 m = pz::isotropic(0);
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j <= i; ++j) m(i, j) = m(j, i) = tilted || i == j || i < 2 ? uniform(-1, 1) : 0;
    }
    m -= pz::isotropic(m.trace() / 3);
    return m / pz::detail::PrincipalAxes(m).values().moduli().largest();
  }

 private:
  boost::random::mt19937 engine_;
};

/// A cell with u up to 5, T from 60 to 200 MeV, any normal, and stresses up to breakdown and beyond. In one
/// of four, PTM's matrix has an eigenvalue between `narrowest` and 0.1.
inline pz::Cell harsh_cell(Dice& dice, const pz::HadronGas& gas, pz::Geometry geometry, bool with_mu,
                           double narrowest) {
  const bool full = geometry == pz::Geometry::three_dimensional;
  const bool tilted = full || dice.chance(0.15);
  pz::Cell cell;
  const double flow = dice.chance(0.5) ? dice.uniform(0, 5) : dice.uniform(0, 1);
  const double angle = dice.uniform(0, 2 * pi);
  cell.frame = {flow * std::cos(angle), flow * std::sin(angle), full ? dice.uniform(-2, 2) : 0};
  cell.position = {dice.uniform(1, 10), 0, 0, cell.frame.rapidity};
  const pz::Vector3 normal = dice.uniform(0, 2) * dice.direction();
  cell.dsigma = pz::FourVector(dice.uniform(-0.3, 1), normal.x(), normal.y(), tilted ? normal.z() : 0);

  pz::FluidState& s = cell.state;
  s.temperature = dice.uniform(0.06, 0.2);
  if (with_mu) s.mu = {dice.uniform(0, 0.6), dice.uniform(0, 0.12), dice.uniform(-0.08, 0.08)};
  const pz::Coefficients c = gas.coefficients(s.temperature, s.mu);
  s.bulk = dice.uniform(-1.5, 0.4) * c.beta_Pi;
  s.shear = dice.shear(tilted);
  const double isotropic_scale = 1 + s.bulk / (3 * c.beta_Pi);
  const double to_breakdown = 2 * c.beta_pi / -pz::detail::PrincipalAxes(s.shear).least();
  s.shear *= to_breakdown *
             (dice.chance(0.25) ? isotropic_scale - dice.log_uniform(narrowest, 0.1) : dice.uniform(0, 0.7));
  if (with_mu) {
    s.diffusion = dice.uniform(0, 1.5) * c.beta_V * dice.direction();
    if (!tilted) s.diffusion.z() = 0;
  }
  return cell;
}

}  // namespace support
