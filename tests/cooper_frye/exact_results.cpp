// The integrator against closed forms, symmetries and reference spectra.

#include <Eigen/Geometry>
#include <boost/math/special_functions/bessel.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/plain_integrator.hpp"
#include "support/user_policies.hpp"

using support::one_cell;
using support::urqmd;
using support::with_tolerance;

namespace {

template <class Policy>
void check_reference(const std::string& name, const pz::Surface& surface, std::size_t fallbacks) {
  for (const double tolerance : {1e-4, 1e-7}) {
    const pz::CooperFrye<Policy> emission(urqmd(), surface, with_tolerance(tolerance));
    CHECK(emission.report().fallback_cells == fallbacks);
    double worst = 0;
    for (const auto& row : support::read_csv("spectra/" + name + ".csv")) {
      pz::Harmonics expected{{row["dN_2pipTdpTdy"]}};
      for (const char* v : {"v1", "v1_sin", "v2", "v2_sin", "v3", "v3_sin", "v4", "v4_sin"})
        expected.sums.push_back(row[v] * expected.value());
      const int pdg = static_cast<int>(row["pdg"]);
      worst =
          support::worst({worst, support::distance(emission.spectra({pdg}, {row["pT"]}, {row["y"]})(pdg, 0),
                                                   expected, row["scale"])});
    }
    INFO(name);
    CHECK(worst < tolerance);
  }
}

pz::FourTensor lorentz(double rapidity, double angle) {
  pz::FourTensor m = pz::FourTensor::Zero();
  m(0, 0) = m(3, 3) = std::cosh(rapidity);
  m(0, 3) = m(3, 0) = std::sinh(rapidity);
  m(1, 1) = m(2, 2) = std::cos(angle);
  m(2, 1) = std::sin(angle);
  m(1, 2) = -m(2, 1);
  return m;
}

/// A general cell, seen after a Lorentz transformation.
pz::Surface transformed_cell(const pz::FourTensor& L, bool with_mu) {
  const pz::FourTensor basis = L * pz::RestFrame{0.6, -0.3, 0.4}.basis();
  const pz::FourTensor metric = pz::FourVector(1, -1, -1, -1).asDiagonal();
  const pz::FluidState state =
      support::state_of(0.15, {with_mu ? 0.2 : 0}, -0.15, 0.3 * support::general_shear(),
                        {with_mu ? 0.4 : 0, 0, with_mu ? 0.3 : 0});
  pz::CartesianCell cell{
      state,
      {metric * basis * metric * pz::FourVector(1, 0.4, -0.7, 0.2), basis.col(0).tail<3>()},
      L * pz::FourVector(20, 1, 2, 3)};
  cell.shear = basis.rightCols<3>() * state.shear * basis.rightCols<3>().transpose();
  cell.diffusion = basis.rightCols<3>() * state.diffusion;
  return {pz::Geometry::three_dimensional, {pz::to_cell(cell)}};
}

}  // namespace

TEST_CASE("spectra meet the reference, at both tolerances", "[cooper_frye]") {
  const pz::Surface& surface = support::sample_2d();
  check_reference<pz::Equilibrium>("vah_large_bulk_equilibrium", surface, 0);
  check_reference<pz::Grad14>("vah_large_bulk_grad14", surface, 0);
  check_reference<pz::ChapmanEnskog>("vah_large_bulk_chapman-enskog", surface, 0);
  check_reference<pz::PTM>("vah_large_bulk_ptm", surface, 51);
  check_reference<pz::PTB>("vah_large_bulk_ptb", surface, 53);
  check_reference<pz::Anisotropic>("vah_large_bulk_anisotropic", surface, 87);
  check_reference<pz::AnisotropicChapmanEnskog>("vah_large_bulk_anisotropic-ce", surface, 87);
  check_reference<pz::PTMA>("vah_large_bulk_ptma", surface, 87);
  check_reference<pz::Grad14>("music_3d_grad14", support::sample_3d(), 0);
  check_reference<pz::PTM>("music_3d_ptm", support::sample_3d(), 3);
}

TEST_CASE("equilibrium is the blast-wave formula", "[cooper_frye]") {
  using boost::math::cyl_bessel_i;
  using boost::math::cyl_bessel_k;
  const double T = 0.13;
  const double u = 1.1;
  pz::MilneCell cell;
  cell.temperature = T;
  cell.flow = {u * std::cos(0.7), u * std::sin(0.7), 0};
  cell.dsigma = {2, -0.8 * std::cos(0.7), -0.8 * std::sin(0.7), 0};
  const pz::Surface surface(pz::Geometry::boost_invariant, {pz::to_cell(cell)});
  const auto pts = pz::linspace(0, 5, 60);
  for (const double tolerance : {1e-3, 1e-5, 1e-8}) {
    const pz::Spectra spectra = pz::CooperFrye<pz::Equilibrium>(urqmd(), surface, with_tolerance(tolerance))
                                    .spectra({211, 2212}, pts);
    for (const int pdg : {211, 2212}) {
      const pz::Hadron& h = urqmd().hadrons().at(pdg);
      for (std::size_t i = 0; i < pts.size(); ++i) {
        const double mt = std::hypot(h.mass, pts[i]);
        std::array<double, 2> harmonic{};  // n = 0 and 2
        for (int k = 1; k * mt * std::hypot(1, u) / T < 690 && k < 30; ++k) {
          const double z = k * mt * std::hypot(1, u) / T;
          const double x = k * pts[i] * u / T;
          for (const int n : {0, 2}) {
            harmonic[n / 2] += std::pow(-h.theta(), k - 1) * 2 * h.degeneracy /
                               std::pow(2 * support::pi * pz::hbarc, 3) *
                               (2 * mt * cyl_bessel_k(1, z) * cyl_bessel_i(n, x) -
                                0.4 * pts[i] * cyl_bessel_k(0, z) *
                                    (cyl_bessel_i(n + 1, x) + cyl_bessel_i(std::abs(n - 1), x)));
          }
        }
        CHECK(relative(spectra(pdg, i).value(), harmonic[0]) < tolerance);
        CHECK(std::abs(spectra(pdg, i).vn_sin(2) - harmonic[1] / harmonic[0] * std::sin(1.4)) <
              2 * tolerance);
      }
    }
  }
}

TEMPLATE_TEST_CASE("spectra are covariant under boosts along and rotations about the beam", "[cooper_frye]",
                   ALL_POLICIES) {
  const auto spectrum = [](double rapidity, double angle) {
    const pz::CooperFrye<TestType> emission(
        urqmd(), transformed_cell(lorentz(rapidity, angle), !std::is_same_v<TestType, pz::PTB>),
        with_tolerance(1e-7));
    CHECK(emission.report().fallback_cells == 0);
    return emission.invariant_spectra({211, 2212}, {0.2, 1.5}, {0.3 + angle, 4 + angle},
                                      {-0.2 + rapidity, 0.9 + rapidity});
  };
  CHECK(support::distance_of_all(spectrum(1.7, 2.1), spectrum(0, 0)) < 1e-7);
}

TEMPLATE_TEST_CASE("models without a preferred axis are covariant under transverse boosts", "[cooper_frye]",
                   pz::Grad14, pz::PTM, pz::MaxEntropy) {
  const pz::FourTensor L = pz::RestFrame{-0.9, 0.5, 0}.basis();
  const auto spectrum = [](const pz::FourTensor& transformation) {
    const pz::FourVector p = transformation * pz::FourVector(std::sqrt(0.938 * 0.938 + 0.5), 0.3, 0.4, 0.5);
    return pz::CooperFrye<TestType>(urqmd(), transformed_cell(transformation, true), with_tolerance(1e-7))
        .invariant_spectra({2212}, {std::hypot(p[1], p[2])}, {std::atan2(p[2], p[1])},
                           {std::atanh(p[3] / p[0])})(2212, 0, 0);
  };
  CHECK(relative(spectrum(L), spectrum(pz::FourTensor::Identity())) < 1e-7);
}

namespace {

pz::Matrix3 tilted(const pz::Matrix3& A) {
  const pz::Matrix3 tilt = pz::Matrix3(Eigen::AngleAxisd(0.6, pz::Vector3(1, 2, 0.5).normalized()));
  return tilt * A * tilt.transpose();
}

void check_thin_yield(const pz::Matrix3& A, double tolerance) {
  const pz::Surface surface =
      one_cell({{0.15}}, pz::Geometry::boost_invariant, {0.8, 0.3, 0}, {2, 0.5, -0.9, 0});
  pz::Options options = with_tolerance(tolerance);
  options.harmonics = 0;
  const pz::Yields yields =
      pz::CooperFrye<support::FixedMatrix>(urqmd(), surface, options, {A}).yields({321});
  INFO(A);
  CHECK(relative(yields(321).value(), 2 * urqmd().density(urqmd().hadrons().at(321), 0.15, 0).n()) <
        tolerance);
}

}  // namespace

TEST_CASE("dN/dy is n u.dsigma however thin the distribution is", "[cooper_frye]") {
  check_thin_yield(pz::diagonal_matrix(1.1, 0.9, 1e-5), 1e-8);
  check_thin_yield(pz::diagonal_matrix(0.02, 0.02, 0.03), 1e-6);
  check_thin_yield(tilted(pz::diagonal_matrix(0.003, 0.003, 1)), 1e-3);
}

TEST_CASE("so it is for a sheet of momenta that is not transverse", "[cooper_frye][slow][long]") {
  check_thin_yield(pz::diagonal_matrix(1e-5, 1, 1), 1e-3);
  check_thin_yield(pz::diagonal_matrix(1, 1e-5, 1), 1e-3);
  check_thin_yield(tilted(pz::diagonal_matrix(1, 1, 1e-5)), 1e-3);
}

TEST_CASE("a narrow peak in pT is not lost between the nodes of the interpolation", "[cooper_frye]") {
  pz::Surface surface = one_cell({{0.15}});
  surface.add(pz::Cell{{}, {1.2, 0, 0}, {1e-4, 0, 0, 0}, support::state_of(0.15, {}, -0.99)});
  const pz::CooperFrye<pz::PTB> emission(urqmd(), surface);
  const auto pts = pz::linspace(0, 3, 301);
  const pz::Spectra all = emission.spectra({2212}, pts);
  REQUIRE(emission.report().fallback_cells == 0);
  for (std::size_t i = 105; i < 120; ++i)
    CHECK(support::distance(all(2212, i), emission.spectra({2212}, {pts[i]})(2212, 0)) < 2e-4);
}

TEST_CASE("mean pT, flow and dN/deta are integrals of the spectrum", "[cooper_frye]") {
  const pz::CooperFrye<pz::PTM> emission(urqmd(), support::sample_3d().slice(100, 160), with_tolerance(1e-7));
  std::array<double, 4> sums{};  // N, N pT, N v2, dN/deta at 1.2
  for (const auto& [x, w] : support::gauss_legendre(80)) {
    const double pt = 0.494 * std::sinh(1.9 * (x + 1));
    const double mt = std::hypot(pt, 0.494);
    const double y = std::asinh(pt / mt * std::sinh(1.2));
    const pz::Spectra s = emission.spectra({321}, {pt}, {0.5, y});
    const double weight = 1.9 * w * 2 * support::pi * pt * mt;
    const double n = weight * s(321, 0).value();
    sums = {sums[0] + n, sums[1] + n * pt, sums[2] + n * s(321, 0).vn(2),
            sums[3] + weight * s(321, 0, 1).value() * pt * std::cosh(1.2) / (mt * std::cosh(y))};
  }
  const pz::Yield yield = emission.yields({321}, {0.5})(321);
  CHECK(relative(yield.value(), sums[0]) < 2e-7);
  CHECK(relative(yield.mean_pt(), sums[1] / sums[0]) < 2e-7);
  CHECK(std::abs(yield.vn(2) - sums[2] / sums[0]) < 2e-7);
  CHECK(relative(emission.pseudorapidity_yields({321}, {1.2})(321).value(), sums[3]) < 2e-7);
}

TEMPLATE_TEST_CASE("a boost-invariant surface stacked in eta gives the (2+1)d result", "[cooper_frye]",
                   pz::Grad14, pz::PTM, pz::PTMA) {
  const pz::Surface flat = support::sample_2d().slice(250, 258);
  pz::Surface stack(pz::Geometry::three_dimensional);
  for (pz::Cell cell : flat) {
    cell.dsigma *= 0.05;
    for (const double eta : pz::linspace(-7, 7, 281)) {
      cell.position.eta = cell.frame.rapidity = eta;
      stack.add(cell);
    }
  }
  const auto spectra = [](const pz::Surface& s) {
    return pz::CooperFrye<TestType>(urqmd(), s, with_tolerance(1e-7))
        .spectra({211, 2212}, {0.1, 0.8, 2.5}, {0, 0.73});
  };
  CHECK(support::distance_of_all(spectra(stack), spectra(flat)) < 2e-7);
}
