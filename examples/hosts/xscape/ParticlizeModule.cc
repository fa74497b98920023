// A SoftParticlization module for X-SCAPE. Its settings are those of particlize.xml. See docs/hosts.md.

#include <algorithm>
#include <memory>
#include <optional>
#include <particlize.hpp>
#include <set>
#include <string>
#include <vector>

#include "../iss_physics.hpp"
#include "SoftParticlization.h"

namespace hosts {
namespace {

namespace pz = particlize;
using Jetscape::JetScapeLogger;  // for the framework's macros JSINFO and JSWARN

/// The framework has an orthonormal frame along (tau, x, y, tau eta), and a normal without the Jacobian tau.
pz::OrthonormalCell cell_from(const Jetscape::SurfaceCellInfo& given) {
  pz::OrthonormalCell cell;
  cell.position = {given.tau, given.x, given.y, given.eta};
  const double tau = given.tau;
  const auto& n = given.d3sigma_mu;
  cell.dsigma = {tau * n[0], tau * n[1], tau * n[2], n[3]};
  cell.flow = {given.umu[1], given.umu[2], given.umu[3]};
  for (int mu = 0, k = 0; mu < 4; ++mu) {
    for (int nu = mu; nu < 4; ++nu) cell.shear(mu, nu) = cell.shear(nu, mu) = given.pi[k++];
  }
  cell.bulk = given.bulk_Pi;
  cell.temperature = given.temperature;
  cell.mu = {given.mu_B, given.mu_S, given.mu_Q};
  cell.energy_density = given.energy_density;
  cell.baryon_density = given.baryon_density;
  return cell;
}

/// The framework's four-vectors have the time last.
std::shared_ptr<Jetscape::Hadron> hadron_from(const pz::Particle& particle) {
  constexpr int label = 0;
  constexpr int from_the_bulk = 11;  // the status
  const auto time_last = [](const pz::FourVector& v) { return Jetscape::FourVector(v[1], v[2], v[3], v[0]); };
  return std::make_shared<Jetscape::Hadron>(label, particle.pdg, from_the_bulk, time_last(particle.momentum),
                                            time_last(particle.position), particle.mass);
}

}  // namespace

class ParticlizeModule : public Jetscape::SoftParticlization {
 public:
  static constexpr const char* tag = "CustomModuleParticlize";

  ParticlizeModule() { SetId("particlize"); }

  void InitTask() override {
    options_.shear = is_on("include_deltaf_shear");
    options_.bulk = is_on("include_deltaf_bulk");
    options_.diffusion = false;  // cells in memory have no currents
    options_.net_flux = options_.skip_inflow_cells = true;
    options_.rapidity = rapidity_of_iss;
    options_.threads = 1;
    const DeltaF delta_f = delta_f_of("deltaf_type", number("deltaf_type"), options_.bulk,
                                      text("df") == "nearest" ? "" : text("df"));
    model_ = pz::Model::named(delta_f.model);
    JSINFO << "particlize samples the model " << delta_f.model;
    if (!delta_f.warning.empty()) JSWARN << "particlize: " << delta_f.warning;
    const pz::HadronFile list = hadrons_of(number("afterburner_type"));
    gas_.emplace(list.hadrons, pz::Chemistry{delta_f.matches_three_charges ? pz::MatchedCharges::BSQ
                                                                           : pz::MatchedCharges::B});
    if (is_on("Perform_resonance_decays")) decays_.emplace(list.decays, list.hadrons);
    oversamples_ = number("number_of_repeated_sampling");
    if (oversamples_ < 1) throw pz::InputError("number_of_repeated_sampling must be 1 or more");
  }

  /// For a whole event.
  void ExecuteTask() override {
    Hadron_list_.clear();
    const pz::Surface cells = cells_in_memory();
    const bool is_in_a_file = cells.empty() && GetXMLElementInt({"Hydro", "MUSIC", "surface_in_memory"}) == 0;
    if (cells.empty() && !is_in_a_file)
      JSWARN << "particlize: the hydro module has given no cells, so the event is empty";
    sample(is_in_a_file ? pz::read_surface(text("surface_file"), {"music", {}, geometry(), 1}) : cells);
  }

  /// For one step of a time-stepped run. Its hadrons join the same oversamples.
  void CalculateTime() override { sample(cells_in_memory()); }

  void WriteTask(std::weak_ptr<Jetscape::JetScapeWriter> any_writer) override {
    const std::shared_ptr<Jetscape::JetScapeWriter> writer = any_writer.lock();
    if (!writer) return;
    writer->WriteComment("JetScape module: " + GetId());
    writer->WriteComment(Hadron_list_.empty() ? "There are no bulk Hadrons" : "Final State Bulk Hadrons");
    for (const auto& hadrons : Hadron_list_) {
      for (std::size_t i = 0; i < hadrons.size(); ++i) {
        writer->WriteWhiteSpace(pz::text("[", i, "] H"));
        writer->Write(hadrons[i]);
      }
    }
  }

 private:
  static constexpr double rapidity_of_iss = 5;  // a boost-invariant surface emits in |y| < this

  int number(const char* key) { return GetXMLElementInt({"SoftParticlization", tag, key}); }
  std::string text(const char* key) {
    const std::string padded = GetXMLElementText({"SoftParticlization", tag, key});
    const std::size_t first = std::min(padded.find_first_not_of(" \t\n"), padded.size());
    return padded.substr(first, padded.find_last_not_of(" \t\n") + 1 - first);
  }
  bool is_on(const char* key) {
    if (number(key) != 0 && number(key) != 1)
      throw pz::InputError(pz::text(key, " is ", number(key), ", expected 0 or 1"));
    return number(key) == 1;
  }

  pz::HadronFile hadrons_of(int afterburner_type) {
    namespace lists = pz::hadrons;
    if (afterburner_type == iss_urqmd_list)
      return {lists::urqmd_iebe(), lists::urqmd_decays(lists::urqmd_iebe()), {}};
    if (afterburner_type == iss_smash_list) return {lists::smash(), lists::smash_decays(), {}};
    return pz::read_hadrons(text("hadron_file"));
  }

  [[nodiscard]] pz::Geometry geometry() const {
    return boost_invariance ? pz::Geometry::boost_invariant : pz::Geometry::three_dimensional;
  }

  pz::Surface cells_in_memory() {
    std::vector<Jetscape::SurfaceCellInfo> cells;
    GetHydroHyperSurface(cells);
    if (cells.empty()) return pz::Surface(geometry());
    pz::SurfaceBuilder builder(geometry());
    for (const Jetscape::SurfaceCellInfo& cell : cells) builder.add(cell_from(cell));
    return builder.finish();
  }

  void sample(const pz::Surface& cells) {
    Hadron_list_.resize(oversamples_);
    if (cells.empty()) return;
    const pz::Sampler<> sampler(*gas_, cells, (*GetMt19937Generator())(), options_, *model_);
    for (const std::string& warning : sampler.report().warnings()) {
      if (warned_.size() < most_warnings && warned_.insert(warning).second)
        JSWARN << "particlize: " << warning;
    }
    pz::DecayChoices choices{/*lifetimes=*/true};
    if (boost_invariance) choices.rapidity = options_.rapidity;
    for (int k = 0; k < oversamples_; ++k) {
      pz::Event event = sampler.event(k);
      if (decays_) decays_->apply(event, sampler.seed(), k, choices);
      for (const pz::Particle& particle : event) Hadron_list_[k].push_back(hadron_from(particle));
    }
  }

  static constexpr std::size_t most_warnings = 100;  // each time step would repeat them with other figures

  pz::SamplingOptions options_;
  std::optional<pz::Model> model_;
  std::optional<pz::HadronGas> gas_;
  std::optional<pz::Decays> decays_;
  int oversamples_ = 1;
  std::set<std::string> warned_;
  static Jetscape::RegisterJetScapeModule<ParticlizeModule> registration_;
};

Jetscape::RegisterJetScapeModule<ParticlizeModule> ParticlizeModule::registration_(ParticlizeModule::tag);

}  // namespace hosts
