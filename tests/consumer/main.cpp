// A second translation unit with the whole library, so that a definition that is not inline fails to link.

#include <cstdio>
#include <particlize.hpp>

double proton_spectrum(const particlize::HadronGas& gas);

int main() {
  const double found = proton_spectrum(particlize::HadronGas(particlize::hadrons::urqmd()));
  const double energy = std::hypot(0.938, 1);
  const double expected =
      2 * energy / (std::exp(energy / 0.1) + 1) / std::pow(2 * std::acos(-1) * particlize::hbarc, 3);
  std::printf("spectrum %.6e, expected %.6e\n", found, expected);
  return std::abs(found / expected - 1) < 1e-4 ? 0 : 1;
}
