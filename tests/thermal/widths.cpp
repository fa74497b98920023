// Line shapes, and a gas that has them.

#include "support/catch.hpp"
#include "support/line_shapes.hpp"

using support::broad_gas;

TEST_CASE("thresholds, densities and mean masses meet the reference", "[widths]") {
  for (const auto& row : support::read_csv("widths.csv")) {
    const pz::Hadron& h = broad_gas().hadrons().at(static_cast<int>(row["pdg"]));
    const double n = broad_gas().density(h, 0.15, 0).n();
    CHECK(relative(h.least_mass(), row["lightest_mass"]) < 1e-12);
    CHECK(relative(n, row["n"]) < 1e-9);
    double mass_sum = 0;
    for (const auto& state : pz::detail::mass_states(h, 20))
      mass_sum += state.share * state.mass * broad_gas().density(state, 0.15, 0).n();
    CHECK(relative(mass_sum / n, row["mean_mass"]) < 1e-9);
  }
  CHECK(broad_gas().hadrons().at(221).line_shape == nullptr);
}

TEST_CASE("so do the coefficients with widths", "[widths]") {
  for (const auto& row : support::read_csv("coefficients_widths.csv")) {
    const pz::Coefficients c = broad_gas().coefficients(row["T"], {row["muB"]});
    const std::map<std::string, double> found{{"n", c.n},           {"e", c.e},
                                              {"P", c.P},           {"nB", c.nB},
                                              {"F", c.F},           {"beta_Pi", c.beta_Pi},
                                              {"beta_V", c.beta_V}, {"beta_pi", c.beta_pi}};
    for (const auto& [column, value] : found) CHECK(relative(value, row[column]) < 1e-9);
    const pz::ThermalIntegrals direct(broad_gas().hadrons(), row["T"], {row["muB"]});
    CHECK(relative(direct.J(3, 2) / row["T"], row["beta_pi"]) < 1e-9);
  }
}

TEST_CASE("a gas of one resonance is right at any temperature", "[widths]") {
  const pz::HadronGas gas(broad_gas().hadrons().only({113}));
  const support::PlainShape rho{0.775, 0.149, 0.2792};
  for (const double T : {0.012, 0.05, 0.5}) {
    const double n = rho.integral(rho.least, rho.largest(),
                                  [&](double m) { return support::bessel_density(gas.hadrons()[0], m, T); });
    CHECK(relative(gas.coefficients(T).n, n) < 1e-9);
  }
}

TEST_CASE("with widths the models still return their stresses", "[widths]") {
  const auto miss = [](const pz::Potentials& mu, const pz::Matrix3& shear, const pz::Vector3& V,
                       const pz::Model& model) {
    const pz::Coefficients c = broad_gas().coefficients(0.15, mu);
    const pz::FluidState state{{0.15, mu, -0.2 * c.P}, c.P * shear, c.beta_V * V};
    const pz::KineticMoments found = pz::moments(broad_gas(), state, support::with_tolerance(1e-9), model);
    CHECK(found.report.fallback_cells == 0);
    const pz::Moments wanted = pz::fluid_moments(state, c);
    return support::worst({(found.stress - wanted.stress).norm() / c.P,
                           (found.baryon_current - wanted.baryon_current).norm() / c.M10});
  };
  const pz::Potentials dense{0.3, 0.06, -0.01};
  for (const pz::Model& model :
       {pz::Model(pz::ChapmanEnskog()), pz::Model(pz::Grad14{true}), pz::Model(pz::MaxEntropy())})
    CHECK(miss(dense, 0.2 * support::general_shear(), {0.3, -0.2, 0.4}, model) < 1e-8);
  CHECK(miss(dense, pz::diagonal_matrix(0.2, 0.2, -0.4), {0, 0, 0}, pz::PTMA()) < 1e-8);
  CHECK(miss({}, pz::isotropic(0), {0, 0, 0}, pz::PTB()) < 1e-8);
}

TEST_CASE("a narrow width changes the gas in proportion to itself", "[widths]") {
  const pz::HadronFile sharp = pz::read_hadrons(support::data_file("small_list.dat"));
  const double e = pz::HadronGas(sharp.hadrons).coefficients(0.15).e;
  const auto change = [&](double factor) {
    pz::WidthOptions options;
    options.line_shape = [&](const pz::Hadron& h, double threshold) {
      return pz::SpectralFunction::breit_wigner(h.mass, factor * h.width, threshold);
    };
    return pz::HadronGas(pz::with_widths(sharp.hadrons, pz::with_widths(sharp.decays, options)))
                   .coefficients(0.15)
                   .e /
               e -
           1;
  };
  CHECK(std::abs(change(1e-5)) < 1e-6);
  CHECK(relative(change(1e-4), 10 * change(1e-5)) < 0.02);
}

TEST_CASE("a line shape of the user's has its integrals and its bounds", "[widths]") {
  // A triangle on [1, 2] and a box on [2.5, 3], of equal areas.
  const pz::SpectralFunction A(1, 3, [](double m) {
    return m < 2 ? 1 - 2 * std::abs(m - 1.5) : m > 2.5 ? 1 : 0;
  });
  CHECK(std::abs(A(1.25) - 0.5) < 1e-8);
  CHECK(std::abs(A.share_below(1.25) - 1.0 / 16) < 1e-8);
  CHECK(std::abs(A.quantile(0.75) - 2.75) < 1e-8);
  for (const pz::SpectralFunction& shape : {A, *broad_gas().hadrons().at(12212).line_shape}) {
    const std::vector<double> edges = shape.edges();
    double excess = 0;
    for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
      const auto [low, high] = shape.bounds(edges[i], edges[i + 1]);
      for (const double part : pz::linspace(0.01, 0.99, 30)) {
        const double value = shape(edges[i] + part * (edges[i + 1] - edges[i]));
        excess = support::worst({excess, value - high, low - value});
      }
    }
    CHECK(excess < 1e-13);
  }
}

TEST_CASE("bad line shapes, and widths on one side only, are refused", "[widths]") {
  const auto shape = [](double least, double value) {
    return pz::SpectralFunction(least, 1, [=](double) { return value; });
  };
  CHECK_SAYS(message_of([&] { return shape(2, 1); }), "range of masses");
  CHECK_SAYS(message_of([&] { return shape(0.5, -1); }), "0 or more");
  CHECK_SAYS(message_of([&] { return shape(0.5, std::nan("")); }), "finite");
  CHECK_SAYS(message_of([&] { return shape(0.5, 0); }), "zero at all masses");
  const pz::HadronFile sharp = pz::read_hadrons(support::data_file("small_list.dat"));
  pz::WidthOptions options;
  options.line_shape = [&](const pz::Hadron&, double) { return shape(0.2, 1); };
  CHECK_SAYS(message_of([&] { return pz::with_widths(sharp.decays, options); }),
             "Delta++ (-2224): its line shape starts at 0.2 GeV, below its threshold");
  CHECK_SAYS(message_of([&] { return pz::with_widths(sharp.hadrons, {}); }), "need decay channels");
  CHECK_SAYS(message_of([&] { return pz::OpenChannels(sharp.decays, broad_gas().hadrons()); }),
             "different line shapes");
  CHECK_SAYS(message_of([&] { return pz::OpenChannels(support::small_list().decays, sharp.hadrons); }),
             "different line shapes");
  const pz::OpenChannels channels(support::small_list().decays, broad_gas().hadrons());
  CHECK_SAYS(message_of([&] { return channels.feed_down({{113, 1}}); }), "depend on its mass");

  pz::DecayTable lacking = sharp.decays;
  lacking.channels.erase(223);
  CHECK_SAYS(pz::with_widths(lacking).warnings.at(0), "keep that mass, such as the omega");
  const pz::CooperFrye<pz::Equilibrium> emission(pz::HadronGas(pz::with_widths(sharp.hadrons, lacking)),
                                                 support::one_cell({{0.15}}));
  CHECK_SAYS(emission.report().warnings().at(0), "keep their pole mass, such as the omega");
}

TEST_CASE("no resonance of the SMASH list gets a mass below SMASH's threshold", "[.shared]") {
  const pz::HadronList list = pz::hadrons::smash();
  const std::map<int, double> theirs = pz::kinematic_thresholds(
      pz::read_decays(support::shared_file("third_party/hadrons/smash_decaymodes.txt"), list));
  CHECK(relative(theirs.at(2224), 0.938 + 0.138) < 1e-12);
  for (const pz::Hadron& h : pz::with_widths(list, pz::hadrons::smash_decays()))
    CHECK(h.least_mass() >= theirs.at(h.pdg) - 1e-12);
}
