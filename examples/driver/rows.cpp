#include "rows.hpp"

#include <set>

namespace driver {
namespace {

pz::FluidState stressed(pz::FluidState state, const TestCell& cell, const pz::Coefficients& c) {
  state.bulk = cell.bulk * c.P;
  state.shear =
      c.P * pz::diagonal_matrix(cell.piperp - cell.pizz / 2, -cell.piperp - cell.pizz / 2, cell.pizz);
  state.shear(0, 2) = state.shear(2, 0) = cell.W * c.P;
  state.diffusion.z() = cell.Vz * c.beta_V;
  return state;
}

}  // namespace

pz::Spectra spectra_on(const pz::Axes& axes, const pz::Emission& emission) {
  if (axes.phi.empty()) return emission.spectra(axes.species, axes.pt, axes.y);
  const pz::InvariantSpectra full = emission.invariant_spectra(axes.species, axes.pt, axes.phi, axes.y);
  return {axes, full.values(), full.report()};
}

pz::Yields yields_on(const Settings& settings, const std::vector<int>& species,
                     const pz::Emission& emission) {
  const std::vector<double>& y = settings.y;
  if (settings.total)
    return emission.total_yields(
        species, y, settings.pseudorapidity ? pz::Longitudinal::pseudorapidity : pz::Longitudinal::rapidity);
  return settings.pseudorapidity ? emission.pseudorapidity_yields(species, y) : emission.yields(species, y);
}

pz::Observables observables_on(const Settings& settings, const std::vector<int>& species,
                               const pz::Emission& emission) {
  return settings.total ? pz::total_observables(emission, species, {*settings.window})
                        : pz::observables(emission, species, {*settings.window});
}

Balance Balance::of(const pz::Emission& thermal, const Settings& settings) {
  pz::Options cuts = thermal.options();
  cuts.outflow_only = cuts.regulate = true;
  return {pz::conservation(thermal),
          pz::conservation({thermal.gas(), thermal.surface(), cuts, settings.chosen_model()}).emitted};
}

Balance& Balance::operator+=(const Balance& other) {
  plain += other.plain;
  sampled += other.sampled;
  return *this;
}

std::vector<std::pair<std::string, Row>> Balance::rows() const {
  std::vector<std::pair<std::string, Row>> result;
  for (const char* quantity : {"energy", "px", "py", "pz", "baryon", "strangeness", "charge", "hadrons"}) {
    const auto of = [place = result.size()](const pz::Flux& f) {
      return std::array{f.momentum[0], f.momentum[1], f.momentum[2], f.momentum[3],
                        f.baryon,      f.strangeness, f.charge,      f.particles}
          .at(place);
    };
    result.push_back({quantity,
                      {{"surface", of(plain.surface)},
                       {"fluid", of(plain.fluid)},
                       {"emitted", of(plain.emitted)},
                       {"sampled", of(sampled)}}});
  }
  return result;
}

std::vector<pz::FluidState> states_of(const Settings& settings) {
  std::vector<pz::FluidState> states;
  for (const double temperature : settings.temperatures) {
    for (const double mu : settings.baryon_potentials) {
      pz::FluidState& state = states.emplace_back();
      state.temperature = temperature;
      state.mu = {mu, settings.mu.strangeness, settings.mu.charge};
      pz::check(state);
    }
  }
  return states;
}

Row coefficients_row(const pz::HadronGas& gas, const pz::FluidState& state) {
  const pz::Coefficients c = gas.coefficients(state.temperature, state.mu);
  Row row{{"n", c.n},
          {"e", c.e},
          {"P", c.P},
          {"nB", c.nB},
          {"F", c.F},
          {"G", c.G},
          {"beta_Pi", c.beta_Pi},
          {"beta_V", c.beta_V},
          {"beta_pi", c.beta_pi},
          {"c_T", c.c_T},
          {"c_B", c.c_B},
          {"c_E", c.c_E},
          {"c_V", c.c_V},
          {"c_Q", c.c_Q},
          {"c_pi", c.c_pi}};
  if (gas.chemistry().matched == pz::MatchedCharges::BSQ) {
    const pz::ChargeCoefficients& of = c.charges;
    row.insert(row.end(), {{"nS", c.nS},
                           {"nQ", c.nQ},
                           {"G_S", of.G[1]},
                           {"G_Q", of.G[2]},
                           {"c_b_S", of.c_b[1]},
                           {"c_b_Q", of.c_b[2]}});
    for (int k = 1; k < 3; ++k) {
      for (int i = 0; i <= k; ++i) row.emplace_back(pz::text("beta_V_", "BSQ"[i], "BSQ"[k]), of.beta_V(i, k));
    }
  }
  for (const int pdg : {211, 321, 2212}) {
    if (gas.chemistry().potentials && gas.hadrons().contains(pdg))
      row.emplace_back(pz::text("mu_", pdg), gas.potentials(state).of(gas.hadrons().at(pdg)));
  }
  return row;
}

Row moments_row(const pz::HadronGas& gas, const pz::FluidState& state, const Settings& settings,
                pz::CellReport& report) {
  const pz::Coefficients c =
      gas.coefficients(state.temperature, settings.options.chemical_potentials ? state.mu : pz::Potentials());
  const pz::KineticMoments m =
      pz::moments(gas, stressed(state, settings.cell, c), settings.options, settings.chosen_model());
  report += m.report;
  return {{"T00_over_e", m.stress(0, 0) / c.e},
          {"Txx_over_P", m.stress(1, 1) / c.P},
          {"Tyy_over_P", m.stress(2, 2) / c.P},
          {"Tzz_over_P", m.stress(3, 3) / c.P},
          {"Txz_over_P", m.stress(1, 3) / c.P},
          {"T0z_over_e", m.stress(0, 3) / c.e},
          {"Jz_over_betaV", c.beta_V != 0 ? m.baryon_current[3] / c.beta_V : 0},
          {"delta_nB_over_n", (m.baryon_current[0] - c.nB) / c.n}};
}

Row statistics_row(const pz::EventStatistics& statistics, const Warn& warn) {
  const pz::Estimate number = statistics.number();  // it refuses fewer than two events
  warn(empty_event_warnings(statistics.empty_events(), statistics.events().size()));
  pz::WindowYield mean;
  for (const pz::WindowYield& event : statistics.events())
    mean.add(event, 1 / static_cast<double>(statistics.events().size()));
  Row row{{"N", mean.value()}, {"mean_pT", if_emitted(mean, mean.mean_pt())}, {"ET", mean.transverse_energy}};
  for (int n = 1; n <= mean.order(); ++n)
    row.insert(row.end(), {{pz::text("v", n), if_emitted(mean, mean.vn(n))},
                           {pz::text("v", n, "_sin"), if_emitted(mean, mean.vn_sin(n))}});
  row.insert(row.end(), {{"N_error", number.error},
                         {"mean_pT_error", statistics.mean_pt().error},
                         {"ET_error", statistics.transverse_energy().error}});
  const auto add = [&](const std::string& title, const pz::Estimate& estimate) {
    row.insert(row.end(), {{title, estimate.value}, {title + "_error", estimate.error}});
  };
  add("pT_fluctuation", statistics.pt_fluctuation());
  for (int n = 1; n <= mean.order(); ++n) add(pz::text("v", n, "_2"), statistics.vn2(n));
  if (mean.order() < 2) return row;
  add("v2_4", statistics.vn4(2));
  if (statistics.vn4(2).value < 0)
    warn({"v2{4}^4 is negative; v2_4 is minus the fourth root of its modulus"});
  return row;
}

std::vector<std::string> empty_event_warnings(std::size_t empty, std::size_t events) {
  if (empty == 0) return {};
  return {pz::text(
      empty, " of ", events,
      " events have no particles; they count in the mean yields, and not in the mean pT or the flow")};
}

std::vector<std::string> empty_term_warnings(const std::vector<pz::Polarization>& values) {
  std::set<std::string> warnings;
  for (const pz::Polarization& P : values) {
    if (P.value() == 0) warnings.insert("where no hadron is emitted, the polarization is left empty");
    for (std::size_t k = 0; k < P.missing.size(); ++k) {
      if (P.missing[k] != nullptr)
        warnings.insert(
            pz::text("the term ", name_of(pz::spin_terms[k]), " is left empty, as ", P.missing[k]));
    }
  }
  return {warnings.begin(), warnings.end()};
}

}  // namespace driver
