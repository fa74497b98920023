#include "support/catch.hpp"
#include "support/flow_field.hpp"

namespace {

using pz::SpinTerm;
using InEquilibrium = pz::CooperFrye<pz::Equilibrium>;

pz::Polarization polarization_at(const pz::Surface& surface, int pdg, const pz::FourVector& p,
                                 pz::SpinVariant variant = pz::SpinVariant::thermal) {
  const pz::Particle q{pdg, 0, support::urqmd().hadrons().at(pdg).mass, {1, 0, 0, 0}, p};
  const InEquilibrium emission(support::urqmd(), surface, support::with_tolerance(1e-9));
  return pz::polarization(emission, surface, {pdg}, {q.pt()}, {q.phi()}, {q.rapidity()}, variant)(pdg, 0, 0);
}

const pz::Hadron& lambda() { return support::urqmd().hadrons().at(3122); }

}  // namespace

TEST_CASE("polarization meets the reference", "[polarization]") {
  for (const auto& [tolerance, limit] : {std::pair(1e-4, 1e-5), std::pair(1e-8, 1e-6)}) {
    const pz::Surface& surface = support::vortical_surface();
    const InEquilibrium emission(support::urqmd(), surface, support::with_tolerance(tolerance));
    const auto found =
        pz::polarization(emission, surface, {3122, -3122}, {2.5, 0.3, 1}, {0.4, 2, 4.5}, {-0.7, 0, 1});
    const auto rows = support::read_csv("polarization.csv");
    REQUIRE(rows.size() == 54);
    for (const support::CsvRow& row : rows) {
      const pz::Polarization P = found.at_pt(static_cast<int>(row["pdg"]), row["pT"], row["phi"], row["y"]);
      CHECK(relative(P.value(), row["E_dN_d3p"]) < limit);
      for (const SpinTerm term : pz::spin_terms) {
        const std::string name = name_of(term);
        CHECK((P(term) - pz::Vector3(row[name + "_x"], row[name + "_y"], row[name + "_z"])).norm() < limit);
      }
    }
  }
}

TEST_CASE("each term is its formula, thermal and isothermal", "[polarization]") {
  const support::FlowField field = support::general_field();
  const pz::FourVector x(6, 2, -1, 3);
  for (const int pdg : {3122, -3122}) {
    for (const bool isothermal : {false, true}) {
      for (const double y : {0.0, 1.3, -2.0}) {
        const pz::Hadron& hadron = support::urqmd().hadrons().at(pdg);
        const pz::FourVector p = support::momentum_at(hadron.mass, 0.8, 2.2, y);
        const auto P = polarization_at(field.surface(x), pdg, p,
                                       isothermal ? pz::SpinVariant::isothermal : pz::SpinVariant::thermal);
        for (const SpinTerm term : pz::spin_terms) {
          const pz::Vector3 wanted =
              support::in_rest_frame(field.spin(term, hadron, x, p, isothermal), p, hadron.mass);
          CHECK((P(term) - wanted).norm() < 1e-8 * wanted.norm());
        }
      }
    }
  }
}

TEST_CASE("a rigidly rotating fluid polarizes along its axis", "[polarization]") {
  const double omega = 0.05, T0 = 0.14;  // 1/fm, about y; and GeV, on the axis
  const support::FlowField field{[&](const pz::FourVector& x) {
    return pz::FourVector(1 / T0, omega * x[3] / T0, 0, -omega * x[1] / T0);
  }};
  const pz::FourVector x(9, 4, 1, -3);
  for (const auto& [pdg, s] :
       {std::pair(3122, 0.5), std::pair(-3122, 0.5), std::pair(3334, 1.5), std::pair(333, 1.0)}) {
    const pz::Hadron& h = support::urqmd().hadrons().at(pdg);
    const pz::FourVector p = support::momentum_at(h.mass, 0.7, 1, 0.4);
    const pz::Vector3 axis(0, pz::hbarc * omega / T0, 0);
    const double n = 1 / (std::exp(p.dot(support::minkowski * field.beta(x))) + h.theta());
    const pz::Vector3 wanted = (s + 1) / 3 * (1 - h.theta() * n) / h.mass *
                               (p[0] * axis - p.tail<3>() * p[2] * axis.y() / (p[0] + h.mass));
    const pz::Polarization P = polarization_at(field.surface(x), pdg, p);
    CHECK((P(SpinTerm::vorticity) - wanted).norm() < 1e-10);
    if (s == 0.5) {
      CHECK(P(SpinTerm::shear_bbp).norm() + P(SpinTerm::shear_ly).norm() + P(SpinTerm::mu).norm() < 1e-10);
    } else {
      CHECK_SAYS(message_of([&] { return P(SpinTerm::shear_ly); }), "only for spin 1/2");
    }
  }
}

TEST_CASE("the vorticity and Liu-Yin terms are covariant, and the BBP term is not", "[polarization]") {
  const support::FlowField field = support::general_field();
  const pz::FourTensor boost = pz::RestFrame{0.4, -0.3, 0.2}.basis();
  const pz::FourTensor back = boost.inverse();
  const support::FlowField boosted{
      [&](const pz::FourVector& x) { return pz::FourVector(boost * field.beta(back * x)); },
      [&](const pz::FourVector& x) { return field.alpha(back * x); }};
  const pz::FourVector x(6, 2, -1, 1);
  const double m = lambda().mass;
  const pz::FourVector p = support::momentum_at(m, 1.2, -0.6, 0.3);
  const auto in_lab = [&](const pz::Vector3& P, const pz::FourVector& q) {
    const double S0 = q.tail<3>().dot(P / 2) / m;
    return pz::FourVector((pz::FourVector() << S0, P / 2 + S0 / (q[0] + m) * q.tail<3>()).finished());
  };
  const auto first = polarization_at(field.surface(x), 3122, p);
  const auto second = polarization_at(boosted.surface(boost * x), 3122, boost * p);
  for (const SpinTerm term : pz::spin_terms) {
    const pz::FourVector S = in_lab(second(term), boost * p);
    const double change = (boost * in_lab(first(term), p) - S).norm() / S.norm();
    CHECK((term == SpinTerm::shear_bbp ? change > 0.05 : change < 1e-8));
  }
}

TEST_CASE("the polarization in a window is the sum over its momenta", "[polarization]") {
  const pz::Surface surface = support::vortical_surface().slice(1200, 1300);
  const InEquilibrium tight(support::urqmd(), surface, support::with_tolerance(1e-8));
  std::vector<double> pt, y, pt_weights, y_weights, phi;
  pz::detail::for_each_node(pz::detail::half_gauss_legendre(10), 0.5, 3, [&](double x, double weight) {
    pt.push_back(x);
    pt_weights.push_back(weight * x);
    y.push_back((x - 1.5) * 0.8);
    y_weights.push_back(weight * 0.8);
  });
  for (int j = 0; j < 32; ++j) phi.push_back(j * M_PI / 16);
  const auto grid = pz::polarization(tight, surface, {3122}, pt, phi, y);
  for (const double tolerance : {1e-4, 1e-7}) {
    const InEquilibrium emission(support::urqmd(), surface, support::with_tolerance(tolerance));
    const pz::Polarization P =
        pz::polarization(emission, surface, {3122}, {{pz::Longitudinal::rapidity, -0.8, 1.2, 0.5, 3}})(3122);
    for (const SpinTerm term : pz::spin_terms) {
      double number = 0;
      pz::Vector3 sum = pz::Vector3::Zero(), sine = sum, cosine = sum;
      for (std::size_t k = 0; k < pt.size() * y.size() * phi.size(); ++k) {
        const std::size_t i = k % pt.size(), j = k / pt.size() % phi.size(), l = k / pt.size() / phi.size();
        const pz::Polarization point = grid(3122, i, j, l);
        const double dN = pt_weights[i] * y_weights[l] * M_PI / 16 * point.value();
        number += dN;
        sum += dN * point(term);
        sine += dN * std::sin(2 * phi[j]) * point(term);
        cosine += dN * std::cos(3 * phi[j]) * point(term);
      }
      CHECK(relative(P.value(), number) < tolerance);
      CHECK(support::worst({(P(term) - sum / number).norm(), (P.sin(term, 2) - sine / number).norm(),
                            (P.cos(term, 3) - cosine / number).norm()}) < 0.1 * tolerance);
    }
  }
}

TEST_CASE("floats, skipped cells and fits keep the tolerance, also far from the fireball",
          "[polarization][slow]") {
  const pz::Surface& surface = support::vortical_surface();
  std::vector<double> pt{0, 0.5, 2, 5, 12};
  SECTION("at a few pT") {}
  SECTION("at many") { pt = pz::linspace(0.05, 2.95, 30); }
  const auto at = [&](double tolerance) {
    const InEquilibrium emission(support::urqmd(), surface, support::with_tolerance(tolerance));
    return pz::polarization(emission, surface, {3122}, pt, pz::linspace(0, 6, 48), {-5, -3, 0, 1.5, 4});
  };
  const auto rough = at(1e-4), exact = at(1e-9);
  double worst = 0;
  for (std::size_t i = 0; i < exact.values().size(); ++i) {
    const pz::Polarization& a = rough.values()[i];
    const pz::Polarization& b = exact.values()[i];
    worst = support::worst({worst, relative(a.value(), b.value())});
    for (const SpinTerm term : pz::spin_terms)
      worst = support::worst({worst, (a(term) - b(term)).norm() / std::max(0.1, b(term).norm())});
  }
  CHECK(worst < 1e-4);
}

TEST_CASE("a column is the sum of its slices", "[polarization]") {
  const auto add = [](pz::Surface& surface, double eta, double length) {
    pz::MilneCell cell;
    cell.position = {5, 1, 2, eta};
    cell.temperature = 0.15;
    cell.flow = {0.6, -0.3, 0};
    cell.dsigma = length * pz::FourVector(10, -3, 2, 0);
    surface.add(cell,
                {{0.1, 0.08, 0.03, 0}, {-0.05, -0.02, 0.06, 0}, {0, 0, 0, 0}, {-0.01, 0.004, -0.006, 0}});
  };
  pz::Surface column(pz::Geometry::boost_invariant), slices(pz::Geometry::three_dimensional);
  add(column, 0, 1);
  for (int k = -60; k <= 60; ++k) add(slices, 0.1 * k, 0.1);
  const pz::FourVector p = support::momentum_at(lambda().mass, 1.5, 0.7, 0.9);
  const auto a = polarization_at(column, 3122, p), b = polarization_at(slices, 3122, p);
  CHECK(relative(a.value(), b.value()) < 1e-9);
  for (const SpinTerm term : {SpinTerm::vorticity, SpinTerm::shear_bbp, SpinTerm::shear_ly})
    CHECK((a(term) - b(term)).norm() < 1e-8 * b(term).norm());
  CHECK_SAYS(message_of([&] { return a(SpinTerm::mu); }), "no gradient of muB/T");
}

TEST_CASE("polarization is never a silent zero", "[polarization]") {
  const pz::FourVector p = support::momentum_at(lambda().mass, 1, 0, 0);
  CHECK_SAYS(message_of([&] { return polarization_at(support::sample_3d(), 3122, p); }),
             "ReadOptions::gradients");
  CHECK_SAYS(message_of([&] { return polarization_at(support::vortical_surface(), 211, p); }), "has no spin");
  const pz::CartesianCell cell = support::general_field().cell({6, 0, 0, 0}, {1, 0, 0, 0});
  pz::Surface surface(pz::Geometry::three_dimensional);
  surface.add(cell, pz::Derivatives());
  CHECK_SAYS(message_of([&] { return polarization_at(surface, 3122, p); }), "all cells are zero");
  CHECK_SAYS(message_of([&] { surface.add(cell); }), "cell 2 has no gradients");
  CHECK_SAYS(message_of([&] { surface.add(cell, {{NAN, 0, 0, 0}}); }), "cell 2: the gradient of u/T is");
  CHECK(surface.size() + surface.gradients().size() == 2);
  pz::Surface plain = support::one_cell({{0.15}});
  CHECK_SAYS(message_of([&] { plain.add(cell, pz::Derivatives()); }), "the cells before it have none");
}

TEST_CASE("a window whose hadrons nearly cancel keeps the tolerance", "[polarization]") {
  const support::FlowField field = support::general_field();
  const pz::FourVector x(6, -1, -4, 0);
  pz::Surface surface(pz::Geometry::three_dimensional);
  surface.add(field.cell(x, {0.01, 1, 0, 0}), field.derivatives(x));
  const auto at = [&](double tolerance) {
    const InEquilibrium emission(support::urqmd(), surface, support::with_tolerance(tolerance));
    return pz::polarization(emission, surface, {3122}, {pz::Window::in_rapidity(1, 0.5, 3)})(3122);
  };
  const pz::Polarization rough = at(1e-4), exact = at(1e-8);
  CHECK(std::abs(exact.value()) < 100 * exact.floor);
  CHECK(relative(rough.value(), exact.value()) < 1e-4);
  CHECK((rough(SpinTerm::mu) - exact(SpinTerm::mu)).norm() < 1e-5);
}

TEST_CASE("doubtful gradients are named", "[polarization]") {
  const auto result = [](pz::Geometry geometry, const pz::Derivatives& derivatives) {
    pz::Surface surface(geometry);
    pz::MilneCell cell;
    cell.position.tau = 5;
    cell.temperature = 0.15;
    cell.dsigma = {1, 0, 0, 0};
    for (const double mu : {0.1, 0.2}) {
      cell.mu.baryon = mu;
      surface.add(cell, derivatives);
    }
    return pz::polarization(InEquilibrium(support::urqmd(), surface), surface, {3122}, {1}, {0.3});
  };
  const auto warnings = [&](pz::Geometry geometry, const pz::Derivatives& d) {
    return support::joined(result(geometry, d).report().warnings());
  };
  const pz::FourVector zero = pz::FourVector::Zero();
  const pz::Derivatives along_eta{{0, 0, 0, 0.1}}, in_mev{zero, zero, zero, {0, 10, 0, 0}},
      unfilled{zero, zero, zero, zero, zero};
  CHECK(warnings(pz::Geometry::three_dimensional, along_eta).empty());
  CHECK(warnings(pz::Geometry::boost_invariant, unfilled).empty());
  CHECK_SAYS(warnings(pz::Geometry::boost_invariant, along_eta), "derivatives by eta");
  CHECK_SAYS(warnings(pz::Geometry::three_dimensional, in_mev), "check the units");
  CHECK_SAYS(warnings(pz::Geometry::three_dimensional, in_mev), "exceed 1");
  CHECK_SAYS(
      message_of([&] { return result(pz::Geometry::three_dimensional, unfilled)(3122, 0, 0)(SpinTerm::mu); }),
      "zero in every cell");
}
