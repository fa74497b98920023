// The module for X-SCAPE, on a mock of that framework's interface.

#include "../../examples/hosts/xscape/ParticlizeModule.cc"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// With the settings of the shipped block of XML.
std::unique_ptr<Jetscape::SoftParticlization> xscape_module() {
  auto module = Jetscape::registered_modules().at("CustomModuleParticlize")();
  for (const std::string& line : support::split(
           support::contents(PARTICLIZE_SOURCE_DIR "/examples/hosts/xscape/particlize.xml"), '\n')) {
    const std::vector<std::string> parts = support::split(line, '<');  // blanks, "key>value" and "/key>"
    if (parts.size() == 3 && parts[2][0] == '/')
      module->xml[support::split(parts[1], '>')[0]] = support::split(parts[1], '>').at(1);
  }
  module->xml["surface_in_memory"] = "1";
  return module;
}

}  // namespace

TEST_CASE("the X-SCAPE module emits what the same cell does in Milne components", "[io]") {
  pz::MilneCell cell;
  cell.position = {4, 1, -2, 0.7};
  cell.temperature = 0.15;
  cell.mu = {0.25, 0.06, -0.03};
  cell.flow = {0.3, -0.5, 0.1};
  cell.dsigma = {4000, 400, -800, 2400};
  cell.shear(1, 1) = 0.01;
  cell.shear(1, 3) = 0.003;
  cell.shear(2, 3) = -0.002;
  cell.bulk = -0.002;
  pz::complete_stresses(cell);
  pz::Surface surface(pz::Geometry::three_dimensional);
  surface.add(cell);
  const pz::HadronGas gas(pz::hadrons::smash(), {pz::MatchedCharges::BSQ});
  const pz::Coefficients c = gas.coefficients(0.15, cell.mu);
  pz::SamplingOptions options;
  options.net_flux = true;

  Jetscape::SurfaceCellInfo given{4,
                                  1,
                                  -2,
                                  0.7F,
                                  {1000, 100, -200, 600},
                                  static_cast<float>(c.e),
                                  0.15F,
                                  static_cast<float>(c.nB),
                                  0.25F,
                                  -0.03F,
                                  0.06F,
                                  {0, 0.3F, -0.5F, 0.4F},
                                  {},
                                  -0.002F};
  for (int mu = 0, k = 0; mu < 4; ++mu) {
    for (int nu = mu; nu < 4; ++nu)
      given.pi[k++] = static_cast<float>(cell.shear(mu, nu) * (mu == 3 ? 4 : 1) * (nu == 3 ? 4 : 1));
  }
  constexpr int events = 60;
  const auto module = xscape_module();
  module->xml["number_of_repeated_sampling"] = std::to_string(events);
  module->surface = {given};
  module->InitTask();
  module->ExecuteTask();
  REQUIRE(module->Hadron_list_.size() == events);

  // Sums of E, px, py and pz, of the kaons' charge, and of E pz, which the shear stress changes.
  using Sums = Eigen::Matrix<double, 6, 1>;
  Sums difference = Sums::Zero(), variance = Sums::Zero();
  const auto add = [&](double sign, int pdg, const pz::FourVector& p) {
    Sums terms;
    terms << p[0], p[1], p[2], p[3], std::abs(pdg) == 321 ? pdg / 321.0 : 0, p[1] * p[3] / p[0];
    difference += sign * terms;
    variance += terms.cwiseAbs2();
  };
  const pz::Sampler<pz::Grad14> sampler(gas, surface, 1, options);
  double misplaced = 0;
  for (int k = 0; k < events; ++k) {
    for (const pz::Particle& p : sampler.event(k)) add(1, p.pdg, p.momentum);
    for (const auto& h : module->Hadron_list_[k]) {
      add(-1, h->pdg, {h->p.t, h->p.x, h->p.y, h->p.z});
      misplaced = support::worst({misplaced, std::abs(h->x.x - 1), std::abs(h->x.y + 2),
                                  std::abs(h->x.t - 4 * std::cosh(0.7)), std::abs(h->status - 11.0)});
    }
  }
  for (int i = 0; i < 6; ++i) CHECK(std::abs(difference[i]) < 4 * std::sqrt(variance[i]));
  CHECK(misplaced < 2);

  const std::size_t before = module->Hadron_list_[0].size();
  module->CalculateTime();
  CHECK(module->Hadron_list_.size() == events);
  CHECK(module->Hadron_list_[0].size() > before + before / 2);
  const auto writer = std::make_shared<Jetscape::JetScapeWriter>();
  module->WriteTask(writer);
  CHECK_SAYS(writer->text, pz::text("\n[1] H ", module->Hadron_list_[0][1]->pdg, "\n"));
}

TEST_CASE("the X-SCAPE module refuses what it lacks, and reads a file only if the cells are there", "[io]") {
  const auto module = xscape_module();
  module->xml["df"] = " ptm ";
  module->xml["surface_file"] = "no_such_surface.dat";
  module->InitTask();
  module->ExecuteTask();
  CHECK(module->Hadron_list_.at(0).empty());
  module->xml["surface_in_memory"] = "0";
  CHECK_SAYS(message_of([&] { module->ExecuteTask(); }), "no_such_surface.dat");
  module->xml["deltaf_type"] = "3";
  CHECK_SAYS(message_of([&] { module->InitTask(); }), "deltaf_type = 3");
}
