// The command line.

#include <CLI/CLI.hpp>
#include <charconv>
#include <iostream>
#include <map>
#include <particlize/io/beams.hpp>

#include "implied_settings.hpp"
#include "selection.hpp"
#include "settings.hpp"

namespace driver {
namespace {

double number_from(const std::string& flag, const std::string& text) {
  if (const auto value = pz::parse_number(text)) return *value;
  throw UsageError(flag + ": " + pz::quoted_token(text) + " is not a finite number");
}

/// "1,2,3" or "FROM:TO:COUNT".
std::vector<double> values_from(const std::string& flag, const std::string& text) {
  const bool is_range = text.find(':') != std::string::npos;
  std::vector<double> values;
  for (const std::string& part : split(text, is_range ? ':' : ',')) values.push_back(number_from(flag, part));
  if (!is_range) return values;
  if (values.size() != 3 || values[2] != std::round(values[2]) || values[2] < 1 ||
      values[2] > pz::most_results || (values[2] == 1 && values[0] != values[1])) {
    throw UsageError(pz::text(flag, ": expected FROM:TO:COUNT with a whole COUNT from 2 to the limit of ",
                              pz::most_results));
  }
  return pz::linspace(values[0], values[1], static_cast<std::size_t>(values[2]));
}

/// "FROM:TO", where TO may be "inf".
std::vector<double> range_from(const std::string& flag, const std::string& text) {
  const std::vector<std::string> parts = split(text, ':');
  if (parts.size() != 2) throw UsageError(flag + ": expected FROM:TO");
  return {number_from(flag, parts[0]), parts[1] == "inf" ? pz::Window().pt_to : number_from(flag, parts[1])};
}

/// Adds the options of one command. Numbers go through the library's parser, which refuses NaN and overflow.
class Command {
 public:
  Command(CLI::App& app, Settings& settings, const std::string& name, const std::string& description)
      : app_(app.add_subcommand(name, description)), s_(settings) {
    text("-o,--output", s_.output, "FILE",
         "Write to this file, gzipped if it ends in .gz; it is replaced only if the run succeeds");
    text("--hadrons", s_.hadrons, "LIST",
         "urqmd (default), smash, urqmd-afterburner, urqmd-iebe, urqmd-osc2u, or a file");
    text("--drop", s_.drop, "SPECIES", "Take these out of the gas, such as sigma or heavy");
    text("--only", s_.only, "SPECIES", "Keep just these in the gas, such as @chosen_particles.dat");
    whole("--threads", s_.options.threads, "Threads (default: all); results do not depend on it");
  }

  Command& surface() {
    app_->add_option("SURFACE", s_.files,
                     "Surface file, or - for standard input; several are parts of one surface");
    text("--format", s_.reading.format, "NAME",
         "vah, music, vhlle, vhlle-cartesian, vhlle-milne, osu, vish, beshydro, gpuvh, hic-eventgen, clvisc, "
         "ccake, table or a layout (default: detected)");
    call("--temperature", "GEV", "T for a file that does not hold it",
         [&s = s_](auto& flag, auto& value) { s.reading.temperature = number_from(flag, value); });
    return choice<std::optional<pz::Geometry>>(
        "--boost-invariant", s_.reading.geometry, "Overrule the detection",
        {{"yes", pz::Geometry::boost_invariant}, {"no", pz::Geometry::three_dimensional}});
  }

  Command& model(const std::string& tolerance) {
    std::map<std::string, std::string> names;
    for (const std::string& name : pz::Model::names()) names[name] = name;
    choice("--df", s_.model, "The distribution (default: ptm)", names);
    pz::Options& o = s_.options;
    number("--tolerance", o.tolerance, "Relative error allowed (default: " + tolerance + ")");
    app_->preparse_callback(
        [&o, tolerance](std::size_t) { o.tolerance = number_from("--tolerance", tolerance); });
    flag("--no-shear", o.shear, false, "Set pi to zero");
    flag("--no-bulk", o.bulk, false, "Set Pi to zero");
    flag("--no-diffusion", o.diffusion, false, "Set V to zero");
    flag("--no-mu", o.chemical_potentials, false, "Set muB, muS, muQ and V to zero");
    flag("--regulate", o.regulate, true, "Hold a linear delta f within +-f");
    flag("--exact-shear", s_.exact_shear, true, "For grad14: the shear coefficient 1/(2 J42)");
    using pz::OnBreakdown;
    return choice<OnBreakdown>("--on-breakdown", o.on_breakdown,
                               "For cells where the model breaks down (default: stand-in)",
                               {{"stand-in", OnBreakdown::stand_in},
                                {"equilibrium", OnBreakdown::equilibrium},
                                {"drop", OnBreakdown::drop},
                                {"fail", OnBreakdown::fail}});
  }

  Command& cells() {
    flag("--skip-inflow-cells", s_.options.skip_inflow_cells, true, "Leave out cells with u.dsigma <= 0");
    flag("--skip-condensed-cells", s_.options.skip_condensed_cells, true,
         "Leave out cells where a boson's mu reaches its mass");
    flag("--outflow-only", s_.options.outflow_only, true, "Keep only p.dsigma > 0");
    return flag("--rematch", s_.options.rematch, true, "Re-solve T and muB from each cell's e and nB");
  }

  Command& results() {
    text("--species", s_.species, "SPECIES",
         "PDG codes or names with commas, all, charged or @FILE (default: 211,321,2212)");
    whole("--harmonics", s_.options.harmonics, "The highest n of v_n (default: 4)");
    return flag("--event-average", s_.event_average, true,
                "Each file is one event: give their mean and v_n{2}");
  }

  Command& grid() { return results().values("--y", s_.y, "Rapidities (default: 0)"); }

  Command& total() { return flag("--total", s_.total, true, "Give the sum over the species, as pdg 0"); }

  Command& decays() {
    app_->add_option_function<std::string>(
            "--decays", [&s = s_](const std::string& file) { s.decays = file; },
            "Decay resonances by the channels of this file (default: the list's own channels)")
        ->expected(0, 1)
        ->type_name("FILE");
    choice<std::string>("--after", s_.after,
                        "The last kind of decays that has happened (default: as the table says)",
                        {{"strong", "strong"}, {"electromagnetic", "electromagnetic"}, {"weak", "weak"}});
    text("--stable", s_.stable, "SPECIES", "Do not decay these");
    return text("--unstable", s_.unstable, "SPECIES", "Decay these, though the table counts them as stable");
  }

  Command& thermodynamics() {
    values("--T", s_.temperatures, "Temperatures in GeV (default: 0.15)");
    values("--muB", s_.baryon_potentials, "Baryon chemical potentials in GeV (default: 0)");
    number("--muS", s_.mu.strangeness, "In GeV");
    return number("--muQ", s_.mu.charge, "In GeV");
  }

  Command& text(const std::string& flag, std::string& target, const std::string& type,
                const std::string& help) {
    return call(flag, type, help, [&target](auto& name, auto& value) {
      if (value.empty()) throw UsageError(name + ": the value is empty");
      target = value;
    });
  }

  Command& number(const std::string& flag, double& target, const std::string& help) {
    return call(flag, "NUMBER", help,
                [&target](auto& name, auto& value) { target = number_from(name, value); });
  }

  Command& values(const std::string& flag, std::vector<double>& target, const std::string& help) {
    return call(flag, "A,B,...|FROM:TO:COUNT", help,
                [&target](auto& name, auto& value) { target = values_from(name, value); });
  }

  Command& range(const std::string& flag, std::vector<double>& target, const std::string& help) {
    return call(flag, "FROM:TO", help,
                [&target](auto& name, auto& value) { target = range_from(name, value); });
  }

  template <class Target, class Integer = Target>
  Command& whole(const std::string& flag, Target& target, const std::string& help) {
    return call(flag, "N", help, [&target](auto& name, auto& value) {
      Integer parsed = 0;
      const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), parsed);
      if (error != std::errc() || end != value.data() + value.size() || value[0] == '-') {
        throw UsageError(name + ": " + pz::quoted_token(value) + " is not a whole number of 0 or more");
      }
      target = parsed;
    });
  }

  template <class Value>
  Command& choice(const std::string& flag, Value& target, const std::string& help,
                  const std::map<std::string, Value>& choices) {
    std::string names;
    for (const auto& entry : choices) names += (names.empty() ? "" : ", ") + entry.first;
    return call(flag, "NAME", help + ": " + names, [&target, choices, names](auto& name, auto& value) {
      if (choices.count(value) == 0)
        throw UsageError(name + ": unknown choice " + pz::quoted_token(value) + ", expected one of " + names);
      target = choices.at(value);
    });
  }

  Command& flag(const std::string& name, bool& target, bool value, const std::string& help) {
    app_->add_flag_callback(
        name, [&target, value] { target = value; }, help);
    return *this;
  }

 private:
  Command& call(const std::string& flag, const std::string& type, const std::string& help,
                const std::function<void(const std::string&, const std::string&)>& action) {
    app_->add_option_function<std::string>(
            flag, [flag, action](const std::string& value) { action(flag, value); }, help)
        ->type_name(type);
    return *this;
  }

  CLI::App* app_;
  Settings& s_;
};

void add_commands(CLI::App& app, Settings& s) {
  Command(app, s, "spectra", "pT spectra and v_n(pT)")
      .surface()
      .model("1e-4")
      .cells()
      .grid()
      .decays()
      .values("--pt", s.pt, "Transverse momenta in GeV (default: 0:3:51)")
      .values("--phi", s.phi, "Give E dN/d^3p at these azimuths, in radians, instead of the harmonics");
  Command(app, s, "yields", "dN/dy, mean pT and v_n, integrated over pT")
      .surface()
      .model("1e-4")
      .cells()
      .grid()
      .decays()
      .flag("--pseudorapidity", s.pseudorapidity, true,
            "--y gives pseudorapidities, and the yield is dN/deta")
      .total();
  Command(app, s, "observables", "Number, mean pT, transverse energy and v_n inside a window")
      .surface()
      .model("1e-4")
      .cells()
      .results()
      .decays()
      .total()
      .range("--pt-range", s.pt_range, "In GeV (default: 0:inf)")
      .range("--y-range", s.y_range, "The window in rapidity")
      .range("--eta-range", s.eta_range, "The window in pseudorapidity")
      .flag("--per-event", s.per_event, true, "Each file is one event: give the values of each")
      .flag("--multiplicity-weights", s.multiplicity_weights, true,
            "With --event-average: weigh correlations of k particles by N^k");
  Command(app, s, "sample", "Events for an afterburner")
      .surface()
      .model("1e-4")
      .cells()
      .decays()
      .text("--species", s.species, "SPECIES", "Write only these (default: all)")
      .whole("--events", s.events, "The number of events (default: 1)")
      .whole("--first-event", s.first_event, "The number of the first event, to split a run (default: 0)")
      .whole<std::optional<std::uint64_t>, std::uint64_t>("--seed", s.seed, "Default: random, and recorded")
      .number("--rapidity", s.options.rapidity,
              "A boost-invariant surface emits evenly in |y| < this (default: 2)")
      .choice<std::string>("--output-format", s.output_format, "The format (default: oscar2013)",
                           {{"oscar2013", "oscar2013"},
                            {"oscar1997", "oscar1997"},
                            {"urqmd", "urqmd"},
                            {"hepmc3", "hepmc3"},
                            {"none", "none"}})
      .choice<std::string>("--for", s.target, "Pick the list, the format and the settings for this program",
                           {{"smash", "smash"}, {"urqmd", "urqmd"}, {"iebe", "iebe"}, {"rivet", "rivet"}})
      .number("--centrality", s.beams.centrality, "For hepmc3: in percent")
      .number("--impact-parameter", s.beams.impact_parameter, "For hepmc3: in fm")
      .whole("--beam", s.beams.pdg, "For hepmc3: the PDG code of both beams (default: lead)")
      .number("--sqrt-snn", s.beams.sqrt_snn, "For hepmc3: the collision energy in GeV (default: 2760)");
  Command(app, s, "info", "The format, size and mean state of a surface").surface();
  Command(app, s, "conservation", "Emitted energy, momentum and charges beside the hydrodynamic fluxes")
      .surface()
      .model("1e-3")
      .cells();
  Command(app, s, "coefficients", "The gas's state and the coefficients of the models").thermodynamics();
  Command(app, s, "moments", "The T^{mu nu} and J_B that a model returns for one cell")
      .thermodynamics()
      .model("1e-8")
      .number("--bulk", s.cell.bulk, "Pi/P")
      .number("--pizz", s.cell.pizz, "pi_zz/P")
      .number("--piperp", s.cell.piperp, "pi_perp,xx/P")
      .number("--W", s.cell.W, "pi_xz/P")
      .number("--Vz", s.cell.Vz, "V_z/beta_V");
}

pz::Window window_of(const Settings& s) {
  if (s.y_range.empty() == s.eta_range.empty()) throw UsageError("expected either --y-range or --eta-range");
  const bool is_eta = s.y_range.empty();
  const std::vector<double>& range = is_eta ? s.eta_range : s.y_range;
  pz::Window window{is_eta ? pz::Longitudinal::pseudorapidity : pz::Longitudinal::rapidity, range[0],
                    range[1]};
  if (!s.pt_range.empty()) std::tie(window.pt_from, window.pt_to) = std::pair(s.pt_range[0], s.pt_range[1]);
  return window;
}

void check_combinations(const Settings& s) {
  const auto refuse = [](bool wrong, const char* message) {
    if (wrong) throw UsageError(message);
  };
  refuse(s.exact_shear && s.model != "grad14", "--exact-shear needs --df grad14");
  refuse(!s.decays && !(s.stable.empty() && s.unstable.empty()), "--stable and --unstable need --decays");
  refuse(s.event_average && (!s.phi.empty() || (s.command == "yields" && (s.total || s.decays))),
         "--event-average does not go with --phi, nor in yields with --total or --decays; see the command "
         "observables");
  refuse(s.decays && !s.phi.empty(), "--decays gives harmonics, and does not go with --phi");
  refuse(s.multiplicity_weights && (!s.event_average || s.per_event),
         "--multiplicity-weights needs --event-average, and no --per-event");
  refuse(s.window && s.event_average && !s.per_event && s.files.size() < 2,
         "--event-average needs two files or more");
  const auto members = [](const pz::Beams& b) {
    return std::tuple(b.pdg, b.sqrt_snn, b.centrality, b.impact_parameter);
  };
  refuse(s.output_format != "hepmc3" && members(s.beams) != members({}),
         "--beam, --sqrt-snn, --centrality and --impact-parameter need --output-format hepmc3");

  refuse(s.events > ~s.first_event, "--first-event plus --events is beyond 2^64");
  refuse(!(s.options.rapidity > 0 && s.options.rapidity <= 20),
         "--rapidity: expected a number above 0 and up to 20");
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
    pz::check(s.reading);
    pz::check(s.beams);
    for (const double mu : s.baryon_potentials) pz::check(pz::Potentials{mu, s.mu.strangeness, s.mu.charge});
  } catch (const pz::InputError& error) {
    throw UsageError(error.what());
  }
}

}  // namespace

std::optional<Settings> parse_arguments(int argc, const char* const* argv, bool speak) {
  Settings s;
  s.y = s.baryon_potentials = {0};
  s.temperatures = {0.15};
  CLI::App app("Cooper-Frye particlization: from a freeze-out surface to hadron spectra, flow and events.",
               "particlize");
  app.set_version_flag("--version", pz::version);
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  add_commands(app, s);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& answer) {
    if (speak) app.exit(answer);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  if (app.get_subcommands().empty())
    throw UsageError(
        "expected a command: spectra, yields, observables, sample, info, conservation, coefficients or "
        "moments");
  s.command = app.get_subcommands()[0]->get_name();
  if (s.command == "spectra" && s.pt.empty()) s.pt = pz::linspace(0, 3, 51);
  const CLI::App& command = *app.get_subcommands()[0];
  take_surface_from_decays(s, {argv, argv + argc});
  if (s.files.empty() && command.get_option_no_throw("SURFACE") != nullptr)
    throw UsageError("SURFACE is required");
  if (s.command == "sample") fit_to_target(s, [&](const char* flag) { return command.count(flag) > 0; });
  if (s.command == "observables") s.window = window_of(s);
  if (!s.after.empty() && !s.decays) s.decays = "";
  s.reading.threads = s.options.threads;
  check_combinations(s);
  if (!s.phi.empty() && command.count("--harmonics") > 0)
    s.warnings.emplace_back("--harmonics is not used: --phi gives the spectrum at each azimuth instead");
  return s;
}

}  // namespace driver
