// Where the policies apply, and what they promise there.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/plain_integrator.hpp"
#include "support/user_policies.hpp"

using support::state_of;
using support::urqmd;

namespace {

template <class Policy>
std::string reason_for(const pz::FluidState& state, pz::Geometry geometry = pz::Geometry::boost_invariant) {
  const auto outcome = Policy::prepare(pz::LocalState(urqmd(), state, geometry));
  return outcome.index() == 0 ? "" : std::string(std::get<pz::Breakdown>(outcome).reason);
}

}  // namespace

static_assert(pz::is_policy<pz::PTM> && pz::is_policy<support::OwnShear> && pz::is_policy<support::OwnShape>);
static_assert(!pz::is_policy<int> && !pz::is_policy<pz::Options>);

TEST_CASE("a regular matrix is positive definite, and not too thin", "[distributions]") {
  using pz::Geometry;
  CHECK(pz::is_regular(pz::diagonal_matrix(1, 1, 2e-5), Geometry::boost_invariant));
  CHECK_FALSE(pz::is_regular(pz::diagonal_matrix(1, 1, 0.9e-5), Geometry::boost_invariant));
  CHECK_FALSE(pz::is_regular(pz::diagonal_matrix(-1, -1, 5), Geometry::boost_invariant));
  CHECK_FALSE(pz::is_regular(pz::diagonal_matrix(5, -1, -1), Geometry::boost_invariant));
  CHECK_FALSE(pz::is_regular(pz::diagonal_matrix(1, 1, 4e-3), Geometry::three_dimensional));
  CHECK(pz::is_regular(pz::diagonal_matrix(1, 1, 5e-3), Geometry::three_dimensional));
}

TEST_CASE("the map with diffusion is inverted in closed form", "[distributions]") {
  const pz::Deformation map(pz::isotropic(0.9) + 0.3 * support::general_shear(), {0.1, -0.2, 0.3},
                            {0.05, 0.1, -0.2});
  const pz::Momentum<double> thermal{0.3, -0.8, 0.5};
  const double energy = pz::on_shell_energy(0.938, thermal);
  for (const int b : {-1, 0, 1})
    CHECK(relative(map.thermal_energy(map(thermal, energy, b), 0.938, b), energy) < 1e-14);
}

TEST_CASE("each breakdown has its reason", "[distributions]") {
  CHECK(reason_for<pz::PTM>(state_of(0.15, {}, -0.3)).empty());
  CHECK(reason_for<pz::PTM>(state_of(0.15, {}, 0, pz::diagonal_matrix(1, 1, -2))) == "A is not regular");
  CHECK(reason_for<pz::PTM>(state_of(0.15, {}, -0.9)) == "a density is negative");
  CHECK(reason_for<pz::PTM>(state_of(0.15, {}, 2.5)) == "T + dT <= 0");
  CHECK(reason_for<pz::PTM>(state_of(0.15, {0.5}, 0, pz::isotropic(0), {0, 0, 20})) ==
        "the Jacobian changes sign");
  CHECK(reason_for<pz::PTM>(state_of(0.15, {0, 0, 0.135}, -0.2)) == "a boson condenses");
  CHECK(reason_for<pz::PTB>(state_of(0.15, {}, 0.95)) == "Pi is outside (-P, e/3 - P)");
  CHECK(reason_for<pz::PTMA>(state_of(0.15, {}, -0.5, pz::diagonal_matrix(0.3, 0.3, -0.6))) ==
        "P_L or P_perp is out of range");
  CHECK(reason_for<pz::PTMA>(state_of(0.15, {}, 0, pz::diagonal_matrix(2, -2, 0))) == "B is not regular");
  CHECK(reason_for<pz::MaxEntropy>(state_of(0.15, {}, 0, pz::diagonal_matrix(1.1, -1.1, 0))) ==
        "a pressure is out of range");
  CHECK(reason_for<pz::MaxEntropy>(state_of(0.15, {}, -0.997)).empty());
  CHECK(reason_for<pz::MaxEntropy>(state_of(0.15, {}, 0.93)).empty());
  CHECK(reason_for<pz::MaxEntropy>(state_of(0.15, {}, -0.999)) == "no multipliers give these moments");
}

TEST_CASE("PTM's quick test of the densities is the test of every species", "[distributions]") {
  support::Dice dice(4);
  int negative = 0;
  for (int i = 0; i < 1500; ++i) {
    pz::FluidState state{
        {dice.uniform(0.06, 0.2),
         i % 3 == 0 ? pz::Potentials()
                    : pz::Potentials{dice.uniform(0, 1), dice.uniform(0, 0.1), dice.uniform(-0.1, 0.1)}}};
    const pz::Coefficients c = urqmd().coefficients(state.temperature, state.mu);
    state.bulk = dice.uniform(-2.5, 1) * c.beta_Pi;
    const double x = state.bulk / c.beta_Pi;
    const bool all =
        std::all_of(urqmd().hadrons().begin(), urqmd().hadrons().end(), [&](const pz::Hadron& h) {
          const pz::SpeciesDensity d =
              urqmd().density(h, state.temperature, state.mu.of(h) / state.temperature);
          return 1 + x * (1 + h.baryon * c.G * d.J10_per_n +
                          c.F * d.J20_per_n / (state.temperature * state.temperature)) >=
                 0;  // the Chapman-Enskog density
        });
    REQUIRE(pz::detail::PTMNormalization(pz::LocalState(urqmd(), state), 1).is_never_negative() == all);
    negative += all ? 0 : 1;
  }
  CHECK((negative > 200 && negative < 1300));
}

TEMPLATE_TEST_CASE("f is within its envelope, and a modified f is never negative", "[distributions]",
                   ALL_POLICIES) {
  constexpr bool is_linear = std::is_same_v<pz::detail::LocalOf<TestType>, pz::LinearizedLocal<>>;
  support::Dice dice(5);
  for (int i = 0; i < (std::is_same_v<TestType, pz::MaxEntropy> ? 24 : 200); ++i) {
    const pz::Cell cell = support::harsh_cell(dice, urqmd(), pz::Geometry::three_dimensional,
                                              i % 2 == 1 && !std::is_same_v<TestType, pz::PTB>, 1e-3);
    support::with_local<TestType>(
        pz::LocalState(urqmd(), cell.state, pz::Geometry::boost_invariant, 1e-4), [&](const auto& local) {
          constexpr bool is_own = std::is_same_v<decltype(local), const pz::detail::LocalOf<TestType>&>;
          double largest = 0;
          double least = 0;
          for (const pz::Hadron& h : urqmd().hadrons()) {
            const auto f = local.of(h);
            const pz::Envelope bound = f.envelope();
            const auto p = pz::along(dice.direction(), dice.log_uniform(0.003, 5));
            const double growth =
                1 + bound.growth * std::pow(1 + bound.thermal.map->thermal_energy(p, h.mass, h.baryon) /
                                                    bound.thermal.temperature,
                                            2);
            if (bound.thermal(p) > 1e-280)
              largest = support::worst({largest, std::abs(f(p)) / (growth * bound.thermal(p))});
            least = std::min(least, f(p));
          }
          CHECK(largest <= 1 + 1e-12);
          CHECK((least == 0 || is_linear || !is_own));
        });
  }
}

TEST_CASE("PTB takes a tiny mu as zero and refuses more, naming the switch", "[distributions]") {
  const auto yield = [](const pz::Potentials& mu) {
    return pz::CooperFrye<pz::PTB>(urqmd(), support::one_cell({{0.15, mu, -0.01}}))
        .yields({2212})(2212)
        .value();
  };
  CHECK(relative(yield({0.0014}), yield({})) < 1e-9);
  CHECK_SAYS(message_of<pz::ModelError>([&] { return yield({0, 0.0016}); }), "--no-mu");
  CHECK_SAYS(message_of<pz::ModelError>([&] { return yield({0.1}); }), "cell 1 (tau = 1 fm");
}
