// The defaults and the limits of the settings.

#include "settings.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace driver {
namespace {

pz::Window window_of(const Settings& s) {
  if (!(s.pt.empty() && s.phi.empty() && s.y.empty()))
    throw UsageError("--pt, --phi and --y give points, and do not go with the ranges of a window");
  if (s.y_range.empty() == s.eta_range.empty()) throw UsageError("expected either --y-range or --eta-range");
  const bool is_eta = s.y_range.empty();
  const std::vector<double>& range = is_eta ? s.eta_range : s.y_range;
  pz::Window window{is_eta ? pz::Longitudinal::pseudorapidity : pz::Longitudinal::rapidity, range[0],
                    range[1]};
  if (!s.pt_range.empty()) std::tie(window.pt_from, window.pt_to) = std::pair(s.pt_range[0], s.pt_range[1]);
  return window;
}

/// For `sample`, --y-range is the range of --rapidity around another centre.
void centre_range(Settings& s) {
  if (!(s.y_range[0] < s.y_range[1] && std::abs(s.y_range[0]) <= widest_rapidity &&
        s.y_range[1] <= widest_rapidity))
    throw UsageError(pz::text("--y-range: expected FROM below TO, and both within +-", widest_rapidity));
  s.options.rapidity = (s.y_range[1] - s.y_range[0]) / 2;
  s.central_rapidity = (s.y_range[0] + s.y_range[1]) / 2;
  s.y_range.clear();
}

void refuse(bool wrong, const char* message) {
  if (wrong) throw UsageError(message);
}

void check_sampling(const Settings& s) {
  refuse(!s.spin_terms.empty() && s.output_format != "oscar2013", "--spin needs --output-format oscar2013");
  refuse(!s.spin_terms.empty() && s.central_rapidity != 0, "--spin needs a range of rapidity around 0");
  refuse(s.command == "sample" && s.isothermal && s.spin_terms.empty(), "--isothermal needs --spin");
  refuse((s.lifetimes || s.parentage) && !s.decays, "--lifetimes and --parentage need --decays");
  refuse(s.parentage && s.output_format != "oscar2013" && s.output_format != "hepmc3" &&
             s.output_format != "none",
         "--parentage needs --output-format oscar2013 or hepmc3");
  refuse(s.parentage && s.output_format == "hepmc3" && !s.species.empty() && s.species != "all",
         "--species would leave the vertices of --parentage without some of their particles");
  refuse(s.parentage && !s.spin_terms.empty() && s.target == "smash",
         "SMASH cannot find the columns of --spin behind those of --parentage");
  refuse(s.lifetimes && s.target == "smash",
         "with --lifetimes siblings start at one point, which SMASH refuses; let it do the decays");
  refuse(s.particles_needed && !s.options.net_flux, "--particles-needed needs --net-flux");
  refuse(s.particles_needed && !(*s.particles_needed >= 0), "--particles-needed: expected 0 or more");
  refuse(s.options.net_flux && s.conserve, "--net-flux does not go with --conserve, --charges or --slices");
  const auto members = [](const pz::Beams& b) {
    return std::tuple(b.pdg, b.target, b.sqrt_snn, b.energies, b.centrality, b.impact_parameter,
                      b.participants, b.collisions);
  };
  refuse(s.output_format != "hepmc3" && members(s.beams) != members({}),
         "--beam, --sqrt-snn, --beam-energies, --centrality, --impact-parameter, --npart and --ncoll need "
         "--output-format hepmc3");
  refuse(s.events > ~s.first_event, "--first-event plus --events is beyond 2^64");
  refuse(!(s.options.rapidity > 0 && s.options.rapidity <= widest_rapidity),
         "--rapidity: expected a number above 0 and up to 20");
  if (s.slice_width && !(*s.slice_width >= pz::thinnest_slice))
    throw UsageError(pz::text("--slices: expected a width of ", pz::thinnest_slice, " or more"));
}

void complete_axes(Settings& s) {
  const auto complete = [](std::vector<double>& axis, const std::vector<double>& usual) {
    if (axis.empty()) axis = usual;
  };
  complete(s.y, {0});
  complete(s.temperatures, {0.15});
  complete(s.baryon_potentials, {0});
  complete(s.edges, s.place == "eta" ? pz::linspace(-5, 5, 21) : pz::linspace(0, 20, 41));
  if (s.command == "spectra") complete(s.pt, pz::linspace(0, 3, 51));
  if (s.command != "polarization" || s.window) return;
  constexpr std::size_t azimuths = 24;
  complete(s.pt, pz::linspace(0.5, 3, 6));
  complete(s.phi, pz::linspace(0, 2 * M_PI * (azimuths - 1) / azimuths, azimuths));
}

}  // namespace

const std::map<std::string, pz::OnBreakdown>& breakdown_choices() {
  using pz::OnBreakdown;
  static const std::map<std::string, OnBreakdown> choices{{"stand-in", OnBreakdown::stand_in},
                                                          {"equilibrium", OnBreakdown::equilibrium},
                                                          {"drop", OnBreakdown::drop},
                                                          {"fail", OnBreakdown::fail}};
  return choices;
}

const std::map<std::string, pz::MatchedCharges>& charge_choices() {
  static const std::map<std::string, pz::MatchedCharges> choices{{"B", pz::MatchedCharges::B},
                                                                 {"BSQ", pz::MatchedCharges::BSQ}};
  return choices;
}

const std::map<std::string, pz::RematchWith>& rematch_choices() {
  using pz::RematchWith;
  static const std::map<std::string, RematchWith> choices{{"own", RematchWith::own},
                                                          {"nuclei", RematchWith::nuclei},
                                                          {"baryons", RematchWith::baryons},
                                                          {"energy", RematchWith::energy}};
  return choices;
}

const std::set<std::string>& event_formats() {
  static const std::set<std::string> formats{"oscar2013",  "oscar1997", "urqmd", "hepmc3",
                                             "iss-binary", "iss-text",  "none"};
  return formats;
}

pz::SpinTerm spin_term_named(std::string name) {
  std::replace(name.begin(), name.end(), '-', '_');
  for (const pz::SpinTerm term : pz::spin_terms) {
    if (name == name_of(term)) return term;
  }
  throw UsageError("--spin: unknown term " + pz::quoted_token(name) +
                   ", expected vorticity, shear_bbp, shear_ly or mu");
}

void complete(Settings& s) {
  if (s.command == "sample" && !s.y_range.empty()) centre_range(s);
  const bool has_range = !(s.pt_range.empty() && s.y_range.empty() && s.eta_range.empty());
  if (has_range || s.command == "observables") s.window = window_of(s);
  complete_axes(s);
  s.spread_eta = s.spread_eta || s.eta_step;
  s.reading.may_be_empty = s.event_average || s.per_event || s.command == "analyze";
  s.conserve = s.conserve || s.charges || s.slice_width;
  if (s.command == "sample") s.options.outflow_only = s.options.regulate = true;
}

void check_combinations(const Settings& s) {
  refuse(s.exact_shear && s.model != "grad14", "--exact-shear needs --df grad14");
  refuse(!s.decays && !(s.stable.empty() && s.unstable.empty()), "--stable and --unstable need --decays");
  refuse(s.event_average && (!s.phi.empty() || (s.command == "yields" && (s.total || s.decays))),
         "--event-average does not go with --phi, nor in yields with --total or --decays; see the command "
         "observables");
  refuse(!s.channels.empty() && !s.widths && !s.has_potentials(),
         "--channels needs --widths, --pce or --chemical-potentials");
  refuse(!s.channels.empty() && !s.decays.value_or("").empty(),
         "--channels does not go with a file after --decays, which serves for both");
  refuse(s.freeze_out && !s.potentials_file.empty(), "--pce does not go with --chemical-potentials");
  refuse(s.freeze_out_mu && !s.freeze_out, "--pce-mu needs --pce");
  refuse(s.has_potentials() && (s.options.rematch || !s.options.chemical_potentials),
         "--pce and --chemical-potentials do not go with --rematch or --no-mu");
  refuse(s.freeze_out &&
             (s.mu.strangeness != 0 || s.mu.charge != 0 || s.baryon_potentials != std::vector<double>{0}),
         "--pce replaces --muB, --muS and --muQ; give those at the chemical freeze-out to --pce-mu");
  refuse(s.decays && !s.phi.empty() && s.command != "polarization",
         "--decays gives harmonics, and does not go with --phi");
  refuse(s.multiplicity_weights && (!s.event_average || s.per_event),
         "--multiplicity-weights needs --event-average, and no --per-event");
  refuse(s.window && s.event_average && !s.per_event && s.files.size() < 2,
         "--event-average needs two files or more");
  refuse(s.from_particles && s.from_rows, "--particles does not go with --rows");
  refuse(s.command == "emission" && s.place.empty(), "--by is required: tau, r or eta");
  check_sampling(s);
  refuse(s.temperatures.size() * s.baryon_potentials.size() > pz::most_results,
         "--T and --muB give too many points");
  for (const double T : s.temperatures) {
    if (!(T > 0 && T < 1))
      throw UsageError(pz::text("--T: the temperature is ", T, ", expected 0 < T < 1 GeV"));
  }
  try {
    pz::check(s.options);
    pz::check(pz::Axes{{0}, s.y, s.pt, s.phi});
    if (s.window) pz::check(*s.window);
    if (s.command == "emission") pz::check_edges(s.edges);
    pz::check_centrality(s.centrality);
    pz::check(s.reading);
    if (s.eta_step) static_cast<void>(pz::pieces_in_eta(*s.eta_step));
    pz::check(s.beams);
    for (const double mu : s.baryon_potentials) pz::check(pz::Potentials{mu, s.mu.strangeness, s.mu.charge});
  } catch (const pz::InputError& error) {
    throw UsageError(error.what());
  }
}

}  // namespace driver
