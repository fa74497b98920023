#include "advice.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace driver {
namespace {

/// The sizes in these warnings are those of an equilibrium gas at this temperature, in GeV.
constexpr double usual_temperature = 0.15;
constexpr int photon_code = 22;
constexpr int sigma_code = 9000221;

/// The mean share of a particle's energy that its decays give to photons. A daughter of an isotropic decay
/// gets the share E*/M on average. Beyond two daughters, the kinetic energy is taken as shared equally.
class PhotonShares {
 public:
  explicit PhotonShares(const pz::OpenChannels& decays) : decays_(decays) {}

  double of(int pdg) {
    if (decays_.is_stable(pdg)) return pdg == photon_code ? 1 : 0;
    if (const auto known = shares_.find(pdg); known != shares_.end()) return known->second;
    double share = 0;
    for (const pz::DecayChannel& channel : decays_.channels().at(pdg))
      share += channel.branching * of(mass(pdg), channel.daughters);
    return shares_[pdg] = share;
  }

 private:
  [[nodiscard]] double mass(int pdg) const { return decays_.particle(pdg).mass; }

  double of(double parent_mass, const std::vector<int>& daughters) {
    double masses = 0;
    for (const int daughter : daughters) masses += mass(daughter);
    const double M = std::max(parent_mass, masses);  // with widths, a channel may open above the pole
    double share = 0;
    for (const int daughter : daughters) {
      const double m = mass(daughter);
      const double energy = daughters.size() == 2 ? (M * M + m * m - (masses - m) * (masses - m)) / (2 * M)
                                                  : m + (M - masses) / static_cast<double>(daughters.size());
      share += energy / M * of(daughter);
    }
    return share;
  }

  const pz::OpenChannels& decays_;
  std::map<int, double> shares_;
};

}  // namespace

std::vector<std::string> missing_photon_warnings(const Settings& settings, const Hadrons& hadrons,
                                                 const std::vector<int>& species) {
  if (!settings.total || !hadrons.decays) return {};
  const auto is_summed = [&](int pdg) { return std::count(species.begin(), species.end(), pdg) > 0; };
  const std::vector<int> all = hadrons.select("all");
  if (is_summed(photon_code) || !std::all_of(all.begin(), all.end(), is_summed)) return {};
  PhotonShares shares(*hadrons.decays);
  double energy = 0;
  double in_photons = 0;
  for (const pz::Hadron& hadron : hadrons.gas.hadrons()) {
    const pz::SpeciesDensity density = hadrons.gas.density(hadron, usual_temperature, 0);
    const double own = density.n() * density.J20_per_n / density.J10_per_n;
    energy += own;
    in_photons += own * shares.of(hadron.pdg);
  }
  constexpr double visible_share = 0.01;
  if (!(in_photons > visible_share * energy)) return {};
  return {pz::text("the sum has all hadrons but no photons, to which the decays give about ",
                   std::round(100 * in_photons / energy),
                   " % of the energy; for the whole ET, say --species all,gamma")};
}

std::vector<std::string> sigma_warnings(const pz::HadronGas& gas, const pz::HadronList& written) {
  if (!written.contains(sigma_code) || !gas.hadrons().contains(sigma_code)) return {};
  const double share = gas.density(gas.hadrons().at(sigma_code), usual_temperature, 0).n() /
                       pz::HadronGas(gas.hadrons()).coefficients(usual_temperature).n;
  return {pz::text("about ", std::round(1000 * share) / 10,
                   " % of the hadrons are sigma mesons, which give SMASH two more pions each; the hybrids "
                   "that feed it leave them out, as --drop sigma does")};
}

}  // namespace driver
