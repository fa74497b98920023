// A policy outside the library, with spectra, moments and sampling.

#include <cstdio>
#include <particlize.hpp>

namespace pz = particlize;

// [policy]
/// The original distribution of Pratt and Torrieri: PTM's matrix and temperature, with Z = 1/det A.
struct PrattTorrieri {
  using StandIn = pz::ChapmanEnskog;  // for the cells that break down

  static pz::OrBreakdown<pz::DeformedLocal<>> prepare(const pz::LocalState& cell) {
    const pz::Coefficients& c = cell.coefficients;
    const double bulk = cell.bulk / c.beta_Pi;
    const pz::Matrix3 A = pz::isotropic(1 + bulk / 3) + cell.shear / (2 * c.beta_pi);
    if (!pz::is_regular(A, cell.geometry)) return pz::Breakdown{"A is not regular"};

    const double temperature = cell.temperature + bulk * c.F;
    if (temperature <= 0) return pz::Breakdown{"T + dT <= 0"};
    pz::Potentials alpha = cell.alpha;
    alpha.baryon += bulk * c.G;
    return pz::DeformedLocal<>(pz::Deformation(A), temperature, alpha, 1 / A.determinant());
  }
};
// [policy]

// [linear]
/// A linear shear correction that grows as p^2 / sqrt(E), with a coefficient of the user's choice.
struct PowerLaw {
  static constexpr bool smooth_correction = true;  // it has no kink
  static constexpr bool mirror_symmetric = true;   // it is even in pz if pi is
  double strength = 0.2;

  [[nodiscard]] auto prepare(const pz::LocalState& cell) const {
    const pz::Matrix3 c =
        strength * cell.shear / (cell.coefficients.beta_pi * std::pow(cell.temperature, 1.5));
    return pz::LinearizedLocal(
        {cell.temperature, cell.alpha},
        [c](const pz::Hadron&, auto energy, const auto& p) { return dot(p, c * p) / pz::sqrt(energy); });
  }
};
// [linear]

int main() {
  const pz::HadronGas gas(pz::hadrons::urqmd());
  const pz::Surface surface = pz::read_surface("examples/data/vah_coarse.dat");
  // [use]
  const pz::CooperFrye<PrattTorrieri> thermal(gas, surface);
  const pz::Yields yields = thermal.yields({211});
  const pz::Event event = pz::Sampler(thermal, /*seed=*/1).event(0);
  const pz::Moments moments = pz::moments<PrattTorrieri>(gas, surface[3000].state);
  const pz::Yields linear = pz::CooperFrye<PowerLaw>(gas, surface, {}, PowerLaw{0.1}).yields({211});
  // [use]
  const double e = gas.coefficients(surface[3000].state.temperature).e;
  std::printf("Pratt-Torrieri: dN/dy of pi+ %.2f, %zu hadrons in an event, T^00/e = %.3f in one cell\n",
              yields(211).value(), event.size(), moments.stress(0, 0) / e);
  std::printf("power law: v2 of pi+ %.4f\n", linear(211).vn(2));
}
