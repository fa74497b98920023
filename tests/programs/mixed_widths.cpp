// One program from two files with different -march: compile this with -DHALF=first, -DHALF=second, and
// without HALF for main(). Each half uses the objects that the other has made.

#include <cstdio>
#include <particlize.hpp>

namespace pz = particlize;

struct Objects {
  pz::HadronGas gas;
  pz::Surface surface;
  pz::CooperFrye<pz::PTMA> emission;
  pz::Sampler<pz::PTMA> sampler;
};

/// The final nucleons over the thermal baryons; then yields and the sampled number, each over n u.dsigma.
using Ratios = std::array<double, 5>;

namespace first {
Objects make();
Ratios use(const Objects& objects);
}  // namespace first
namespace second {
Objects make();
Ratios use(const Objects& objects);
}  // namespace second

#ifdef HALF

Objects HALF::make() {
  const pz::HadronGas gas(pz::hadrons::urqmd().only({211, 2212, -2212, 2224}));
  const pz::Surface surface(pz::Geometry::boost_invariant,
                            {{{}, {0.4, 0, 0}, {2e5, 0, 0, 0}, {{0.15, {0.1}}}}});
  return {gas, surface, {gas, surface}, {gas, surface, 1}};
}

Ratios HALF::use(const Objects& objects) {
  // A policy that only this half has, beside one that both have.
  struct Own : pz::Grad14 {};
  const double exact = 2e5 * objects.gas.coefficients(0.15, {0.1}).n;
  const std::vector<int> all = objects.gas.hadrons().codes();
  // All baryons end as nucleons.
  const pz::FeedDown feed_down(pz::hadrons::urqmd_decays(), objects.gas.hadrons());
  const double nucleons = feed_down(objects.emission).total_yields({2212, 2112})(0).value() /
                          objects.emission.yields({2212, 2224}).total().value();
  return {nucleons, objects.emission.yields(all).total().value() / exact,
          pz::CooperFrye<Own>(objects.gas, objects.surface).yields(all).total().value() / exact,
          pz::CooperFrye<pz::PTMA>(objects.gas, objects.surface).yields(all).total().value() / exact,
          static_cast<double>(objects.sampler.event(0).size()) / (4 * exact)};
}

#else

int main() {
  bool good = true;
  for (const Ratios& r : {first::use(first::make()), first::use(second::make()), second::use(first::make()),
                          second::use(second::make())}) {
    std::printf("%.6f %.6f %.6f %.6f %.4f\n", r[0], r[1], r[2], r[3], r[4]);
    good = good && std::abs(r[0] - 1) + std::abs(r[1] - 1) + std::abs(r[2] - 1) + std::abs(r[3] - 1) < 4e-4 &&
           std::abs(r[4] - 1) < 0.025;
  }
  return good ? 0 : 1;
}

#endif
