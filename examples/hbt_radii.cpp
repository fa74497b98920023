// The Gaussian HBT radii of thermal pions at midrapidity, from the space-time moments of their source.

#include <cstdio>
#include <particlize.hpp>
namespace pz = particlize;

int main() {
  // R_i^2 is the variance of x_i - v_i t. Out is along pT, side across it, and long along the beam.
  const auto moments = [](const pz::Site& site, const pz::Hadron&, const auto& p) {
    const pz::FourVector r = site.place();
    const auto pt = pz::sqrt(p.x * p.x + p.y * p.y);
    const auto out = (r[1] * p.x + r[2] * p.y) / pt - pt / p.E * r[0];
    const auto side = (r[2] * p.x - r[1] * p.y) / pt;
    const auto along = r[3] - p.z / p.E * r[0];
    return std::array{out, side, along, out * out, side * side, along * along};
  };

  const pz::HadronGas gas(pz::hadrons::urqmd());
  const pz::Surface surface = pz::read_surface("examples/data/vah_coarse.dat");
  const pz::CooperFrye<pz::PTM> thermal(gas, surface);
  const std::vector<double> kt{0.2, 0.4, 0.6, 0.8};  // GeV
  const auto source = pz::averages(thermal, moments, {211}, kt, /*phi=*/{0});
  for (std::size_t i = 0; i < kt.size(); ++i) {
    const pz::Average a = source(211, i, 0);
    const auto radius = [&](int k) { return std::sqrt(a.mean(k + 3) - a.mean(k) * a.mean(k)); };
    std::printf("kT %.1f  out %.2f  side %.2f  long %.2f fm\n", kt[i], radius(0), radius(1), radius(2));
  }
}
