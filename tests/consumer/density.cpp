// A small part of the library, which needs both Eigen and Boost. It shows that a way of getting the headers
// works.

#include <boost/math/special_functions/bessel.hpp>
#include <cstdio>
#include <particlize/hadrons/urqmd.hpp>
#include <particlize/thermal/hadron_gas.hpp>

int main() {
  const particlize::HadronGas gas(particlize::hadrons::urqmd());
  const double T = 0.05;  // so cold that Boltzmann's formula holds
  const double found = gas.density(gas.hadrons().at(2212), T, 0).n();
  const double expected = 2 * 0.938 * 0.938 * T * boost::math::cyl_bessel_k(2, 0.938 / T) /
                          (2 * std::pow(std::acos(-1), 2) * std::pow(particlize::hbarc, 3));
  std::printf("density %.6e, expected %.6e\n", found, expected);
  return std::abs(found / expected - 1) < 1e-6 ? 0 : 1;
}
