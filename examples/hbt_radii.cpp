// The Gaussian HBT radii of pions at midrapidity, from the space-time moments of their source: before the
// decays, and after them without and with lifetimes.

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

  // After the decays the source is sampled. Its far tail, from the omega and the eta, makes a peak that is
  // too narrow to measure, so pions from beyond 30 fm/c are left out. That share lowers the intercept
  // instead.
  const pz::Sampler sampler(thermal, /*seed=*/1, {/*rapidity=*/0.5});
  const pz::Decays decays(pz::hadrons::urqmd_decays(), gas.hadrons());
  for (const bool lifetimes : {false, true}) {
    pz::Vector3 sums = pz::Vector3::Zero(), squares = sums;
    double core = 0, all = 0;
    for (int k = 0; k < 200; ++k) {
      pz::Event event = sampler.event(k);
      decays.apply(event, sampler.seed(), k, {lifetimes});
      for (pz::Particle& pion : event) {
        if (pion.pdg != 211 || std::abs(pion.pt() - 0.4) > 0.1) continue;
        pion.boost_along_z(-pion.rapidity());
        const pz::FourVector &r = pion.position, &p = pion.momentum;
        ++all;
        if (r[0] > 30) continue;
        const pz::Vector3 x((r[1] * p[1] + r[2] * p[2]) / pion.pt() - pion.pt() / p[0] * r[0],
                            (r[2] * p[1] - r[1] * p[2]) / pion.pt(), r[3]);
        ++core;
        sums += x;
        squares += x.cwiseAbs2();
      }
    }
    const pz::Vector3 radii = (squares / core - (sums / core).cwiseAbs2()).cwiseSqrt();
    std::printf("kT 0.4  out %.2f  side %.2f  long %.2f fm  intercept %.2f  after decays %s lifetimes\n",
                radii[0], radii[1], radii[2], core * core / (all * all), lifetimes ? "with" : "without");
  }
}
