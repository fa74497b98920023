// What the policies return for the stresses that they are given.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/plain_integrator.hpp"

using support::general_shear;
using support::moment_error;
using support::state_of;
using support::urqmd;

namespace {

template <class Policy>
pz::KineticMoments tight_moments(const pz::FluidState& state, const Policy& policy = {}) {
  return pz::moments(urqmd(), state, support::with_tolerance(1e-9), policy);
}

const pz::Potentials dense{0.3, 0.06, -0.01};

}  // namespace

TEST_CASE("moments meet the reference", "[distributions][slow]") {
  const std::map<std::string, std::function<pz::KineticMoments(const pz::FluidState&)>> models{
      {"ptm", [](auto& s) { return tight_moments<pz::PTM>(s); }},
      {"ptma", [](auto& s) { return tight_moments<pz::PTMA>(s); }},
      {"ptb", [](auto& s) { return tight_moments<pz::PTB>(s); }},
      {"grad14", [](auto& s) { return tight_moments<pz::Grad14>(s); }},
      {"chapman-enskog", [](auto& s) { return tight_moments<pz::ChapmanEnskog>(s); }}};
  for (const auto& row : support::read_csv("moments.csv")) {
    const double zz = row["pizz_over_P"];
    pz::Matrix3 shear =
        pz::diagonal_matrix(row["piperp_xx_over_P"] - zz / 2, -row["piperp_xx_over_P"] - zz / 2, zz);
    shear(0, 2) = shear(2, 0) = row["Wx_over_P"];
    const pz::Coefficients c = urqmd().coefficients(row["T"], {row["muB"]});
    const pz::Moments m = models.at(row.fields.at("df"))(
        state_of(row["T"], {row["muB"]}, row["Pi_over_P"], shear, {0, 0, row["Vz_over_betaV"]}));
    const std::map<std::string, double> found{{"T00_over_e", m.stress(0, 0) / c.e},
                                              {"Txx_over_P", m.stress(1, 1) / c.P},
                                              {"Tyy_over_P", m.stress(2, 2) / c.P},
                                              {"Tzz_over_P", m.stress(3, 3) / c.P},
                                              {"Txz_over_P", m.stress(1, 3) / c.P},
                                              {"T0z_over_e", m.stress(0, 3) / c.e},
                                              {"Jz_over_betaV", m.baryon_current[3] / c.beta_V},
                                              {"delta_nB_over_n", (m.baryon_current[0] - c.nB) / c.n}};
    for (const auto& [column, value] : found) CHECK(std::abs(value - row[column]) < 2e-8);
  }
}

TEST_CASE("the linear models return all 14 moments", "[distributions]") {
  const pz::FluidState state = state_of(0.15, dense, -0.3, 0.4 * general_shear(), {0.5, -0.3, 0.8});
  CHECK(moment_error(tight_moments<pz::ChapmanEnskog>(state), state) < 1e-9);
  CHECK(moment_error(tight_moments(state, pz::Grad14{true}), state) < 1e-9);
  CHECK(moment_error(tight_moments<pz::AnisotropicChapmanEnskog>(state), state) < 1e-8);
  const pz::FluidState neutral = state_of(0.15, {}, -0.3, 0.4 * general_shear());
  CHECK(moment_error(tight_moments<pz::LinearPTB>(neutral), neutral) < 1e-9);
  CHECK(std::abs(tight_moments<pz::Grad14>(neutral).stress(1, 2) / neutral.shear(0, 1) - 0.9916) < 1e-3);
}

TEST_CASE("PTM conserves net baryon number", "[distributions]") {
  const pz::FluidState state = state_of(0.15, dense, -0.3, 0.6 * general_shear(), {0.9, -0.3, 1.2});
  const pz::KineticMoments m = tight_moments<pz::PTM>(state);
  CHECK(m.report.fallback_cells == 0);
  CHECK(relative(m.baryon_current[0], urqmd().coefficients(0.15, dense).nB) < 1e-9);
}

TEST_CASE("the anisotropic models match e, nB, P_L and P_perp at finite density", "[distributions][slow]") {
  for (const double zz : {-0.55, 0.7}) {
    const pz::FluidState state = state_of(0.145, dense, -0.35, pz::diagonal_matrix(-zz / 2, -zz / 2, zz));
    CHECK(moment_error(tight_moments<pz::PTMA>(state), state) < 1e-8);
    CHECK(moment_error(tight_moments<pz::Anisotropic>(state), state) < 1e-8);
  }
}

TEST_CASE("PTMA's other errors are of second order in the residual stresses and V", "[distributions]") {
  const auto error = [](double size) {
    pz::Matrix3 shear = size * general_shear();
    shear.diagonal() = pz::Vector3(0.2 + 0.4 * size, 0.2 - 0.4 * size, -0.4);
    const pz::FluidState state = state_of(0.145, dense, -0.3, shear, {3 * size, -2 * size, 2 * size});
    return moment_error(tight_moments<pz::PTMA>(state), state);
  };
  CHECK(error(0.04) > 1e-4);
  CHECK(std::abs(error(0.04) / error(0.02) - 4) < 0.1);
}

TEST_CASE("each modified model tends to its linear one at second order", "[distributions]") {
  const auto ratio = [](auto modified, auto linear, const pz::Potentials& mu, double fixed_zz) {
    const auto difference = [&](double size) {
      const pz::Vector3 diffusion = (mu.is_zero() ? 0 : size) * pz::Vector3(1, -2, 1.5);
      const pz::Matrix3 shear =
          size * general_shear() + pz::diagonal_matrix(-fixed_zz / 2, -fixed_zz / 2, fixed_zz);
      const pz::LocalState state(urqmd(), state_of(0.15, mu, -size, shear, diffusion));
      const auto a = std::get<0>(modified.prepare(state));
      double sum = 0;
      support::with_local<decltype(linear)>(state, [&](const auto& b) {
        for (const int pdg : {211, -321, 2212, -3312}) {
          const pz::Hadron& h = urqmd().hadrons().at(pdg);
          const pz::Momentum<double> p{0.4, -0.7, 0.3};
          sum += relative(a.of(h)(p), b.of(h)(p));
        }
      });
      return sum;
    };
    return difference(0.004) / difference(0.002);
  };
  CHECK(std::abs(ratio(pz::PTM(), pz::ChapmanEnskog(), dense, 0) - 4) < 0.1);
  CHECK(std::abs(ratio(pz::PTB(), pz::LinearPTB(), {}, 0) - 4) < 0.1);
  CHECK(std::abs(ratio(pz::PTMA(), pz::AnisotropicChapmanEnskog(), dense, -0.5) - 4) < 0.1);
  CHECK(std::abs(ratio(pz::PTMA(), pz::ChapmanEnskog(), dense, 0) - 4) < 0.1);
  CHECK(std::abs(ratio(pz::MaxEntropy(), pz::ChapmanEnskog(), dense, 0) - 4) < 0.1);
}
