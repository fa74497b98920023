// Ways in which a user's policy could give a plausible wrong number.

#include "support/careful_integrator.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/user_policies.hpp"

using support::one_cell;
using support::urqmd;

namespace {

const double not_a_number = std::nan("");

/// A correction c + a px^2 + b |px - kink| + odd pz (px - 0.71 T) (px + 1.37 T), of which each test takes a
/// part.
struct Assorted {
  double constant = 0, a = 0, b = 0, kink = 0, odd = 0;

  [[nodiscard]] auto prepare(const pz::LocalState& cell) const {
    const double T = cell.temperature;
    return pz::LinearizedLocal({T, cell.alpha}, [*this, T](const pz::Hadron&, auto, const auto& p) {
      return constant + a * pz::pow(p.x, 2) + b * pz::abs(p.x - kink) +
             odd * p.z * (p.x - 0.71 * T) * (p.x + 1.37 * T);
    });
  }
};

struct GivenForm {
  pz::MomentumForm form;
  [[nodiscard]] pz::LinearizedLocal<> prepare(const pz::LocalState& cell) const {
    return {{cell.temperature, cell.alpha}, form};
  }
};

/// Mesons are `heat` times as hot as baryons.
struct HotMesons {
  struct Local {
    pz::DeformedLocal<> mesons, baryons;
    [[nodiscard]] pz::Deformed of(const pz::Hadron& h) const {
      return h.baryon == 0 ? mesons.of(h) : baryons.of(h);
    }
  };
  double heat = 4;
  [[nodiscard]] Local prepare(const pz::LocalState& cell) const {
    return {{pz::Deformation(), heat * cell.temperature, {}, 1}, pz::Equilibrium::prepare(cell)};
  }
};

const pz::Surface& moving_cell() {
  static const pz::Surface surface =
      one_cell({{0.15}}, pz::Geometry::boost_invariant, {0.6, 0, 0}, {100, 10, 0, 0});
  return surface;
}

/// Every way to a result must throw ModelError with these words.
template <class Policy>
void check_all_refuse(const Policy& policy, const std::string& words) {
  for (const bool regulate : {false, true}) {
    pz::Options options;
    options.regulate = regulate;
    const auto emission = [&] { return pz::CooperFrye<Policy>(urqmd(), moving_cell(), options, policy); };
    CHECK_SAYS(message_of<pz::Error>([&] { return emission().yields({211}); }), words);
    CHECK_SAYS(message_of<pz::Error>([&] { return emission().spectra({211}, {1}); }), words);
    CHECK_SAYS(message_of<pz::Error>([&] { return emission().invariant_spectra({211}, {1}, {0.3}); }), words);
    CHECK_SAYS(message_of<pz::Error>([&] { return pz::moments(urqmd(), {{0.15}}, options, policy); }), words);
    CHECK_SAYS(
        message_of<pz::Error>([&] { return pz::conservation(urqmd(), moving_cell(), options, policy); }),
        words);
  }
  CHECK_SAYS(message_of<pz::Error>(
                 [&] { return pz::Sampler<Policy>(urqmd(), moving_cell(), 1, {}, policy).event(0); }),
             words);
}

}  // namespace

TEST_CASE("a correction that is not finite gives no result", "[regression]") {
  for (const double bad : {not_a_number, HUGE_VAL}) {
    check_all_refuse(Assorted{bad}, "not finite");
    check_all_refuse(GivenForm{{false, bad}}, "not finite");
    check_all_refuse(support::Strangeness{0.8, bad}, "not finite");
  }
  check_all_refuse(support::Strangeness{0.8, -1}, "negative");
}

TEST_CASE("a matrix that is not symmetric or not positive definite is refused", "[regression]") {
  pz::Matrix3 skew = pz::isotropic(1);
  skew(0, 1) = 0.3;
  check_all_refuse(support::FixedMatrix{skew}, "symmetric");
  check_all_refuse(GivenForm{{false, 0, {0, 0, 0}, skew}}, "symmetric");
  check_all_refuse(support::FixedMatrix{pz::diagonal_matrix(-1, -1, 1)}, "positive definite");
}

TEST_CASE("pow of a negative momentum component is its square", "[regression]") {
  const pz::Spectra ours =
      pz::CooperFrye<Assorted>(urqmd(), moving_cell(), {}, {0, 0.5}).spectra({211}, {0.4});
  const GivenForm square{{false, 0, {0, 0, 0}, pz::diagonal_matrix(0.5, 0, 0)}};
  CHECK(support::distance(ours(211, 0), support::careful_spectra(urqmd(), moving_cell(), 211, {0.4}, 0, {},
                                                                 1e-7, square)[0]) < 1e-4);
}

TEST_CASE("mirror symmetry in eta is not guessed", "[regression]") {
  pz::Matrix3 shear = pz::isotropic(0);
  shear(0, 2) = shear(2, 0) = 0.4;
  const pz::Surface tilted =
      one_cell(support::state_of(0.15, {}, -0.3, shear), pz::Geometry::boost_invariant, {0.6, 0, 0});
  pz::Options options;
  options.regulate = true;
  CHECK(support::distance(
            pz::CooperFrye<pz::Grad14>(urqmd(), tilted, options).spectra({3334}, {2})(3334, 0),
            support::careful_spectra<pz::Grad14>(urqmd(), tilted, 3334, {2}, 0, options, 1e-6)[0]) < 1e-4);

  const Assorted odd{0, 0, 0, 0, 1};
  CHECK(support::distance(
            pz::CooperFrye<Assorted>(urqmd(), moving_cell(), {}, odd).spectra({211}, {1})(211, 0),
            support::careful_spectra(urqmd(), moving_cell(), 211, {1}, 0, {}, 1e-6, odd)[0]) < 1e-4);
}

TEST_CASE("each species gets the range and the resolution in pT of its own envelope", "[regression]") {
  for (const double heat : {4.0, 0.002}) {
    const pz::Yields yields =
        pz::CooperFrye<HotMesons>(urqmd(), moving_cell(), {}, {heat}).yields({211, 2212});
    CHECK(relative(yields(211).value(),
                   100 * urqmd().density(urqmd().hadrons().at(211), heat * 0.15, 0).n()) < 1e-4);
    CHECK(relative(yields(2212).value(), 100 * urqmd().density(urqmd().hadrons().at(2212), 0.15, 0).n()) <
          1e-4);
  }
}

TEST_CASE("a policy's own kinks are not interpolated over", "[regression]") {
  // At rest, at y = eta and at phi = 0, px is pT and the spectrum is f itself.
  const pz::Surface still = one_cell({{0.15}}, pz::Geometry::three_dimensional);
  const auto pts = pz::linspace(0.5, 1.5, 201);
  double worst = 0;
  for (const double kink : pz::linspace(0.6, 1.4, 41)) {
    const auto ours =
        pz::CooperFrye<Assorted>(urqmd(), still, {}, {0, 0, 0.004, kink}).invariant_spectra({2212}, pts, {0});
    for (std::size_t i = 0; i < pts.size(); ++i) {
      const double energy = std::hypot(0.938, pts[i]);
      const double f = 1 / (std::exp(energy / 0.15) + 1);
      const double exact = 2 * energy * f * (1 + (1 - f) * 0.004 * std::abs(pts[i] - kink)) /
                           std::pow(2 * support::pi * pz::hbarc, 3);
      worst = support::worst({worst, relative(ours(2212, i, 0), exact)});
    }
  }
  CHECK(worst < 1e-9);  // no rule is left that could make an error
}
