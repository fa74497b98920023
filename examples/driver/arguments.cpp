// The command line.

#include <CLI/CLI.hpp>
#include <cmath>
#include <iostream>
#include <map>
#include <set>

#include "command.hpp"
#include "implied_settings.hpp"
#include "selection.hpp"
#include "settings.hpp"

namespace driver {
namespace {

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
      .window()
      .flag("--per-event", s.per_event, true, "Each file is one event: give the values of each")
      .flag("--multiplicity-weights", s.multiplicity_weights, true,
            "With --event-average: weigh correlations of k particles by N^k");
  Command(app, s, "analyze", "From an ensemble of events to observables by centrality class")
      .surface("One file for each hydro event")
      .model("1e-4")
      .cells()
      .decays()
      .values("--centrality", s.centrality,
              "The edges of the classes, in per cent of the files (default: 0,100)")
      .text("--windows", s.windows_file, "FILE", "A table of windows, in place of the default ones")
      .flag("--per-event", s.per_event, true, "Give the rows of the single events instead of the classes")
      .flag("--particles", s.from_particles, true,
            "The files hold particles: the samples of one hydro event each")
      .flag("--rows", s.from_rows, true, "The files are tables of --per-event, which are combined")
      .flag("--skip-bad-files", s.skip_bad_files, true,
            "Name and count a file that cannot be read, and go on");
  Command(app, s, "polarization", "The spin polarization by term, at points or inside a window")
      .surface()
      .model("1e-4", "equilibrium")
      .cells()
      .species("3122,-3122")
      .values("--pt", s.pt, "Transverse momenta in GeV (default: 0.5:3:6)")
      .values("--phi", s.phi, "Azimuths in radians (default: 24 around the circle)")
      .values("--y", s.y, "Rapidities (default: 0)")
      .window()
      .decays()
      .isothermal();
  Command(app, s, "emission", "dN/dy in bins of the place of emission")
      .surface()
      .model("1e-4")
      .cells()
      .species()
      .values("--y", s.y, "Rapidities (default: 0)")
      .choice<std::string>("--by", s.place, "The coordinate (required)",
                           {{"tau", "tau"}, {"r", "r"}, {"eta", "eta"}})
      .values("--bins", s.edges, "Their edges (default: 0:20:41 in fm, or -5:5:21 for eta)");
  Command(app, s, "sample", "Events for an afterburner")
      .surface()
      .model("1e-4")
      .cells()
      .decays()
      .conservation()
      .spins()
      .text("--species", s.species, "SPECIES", "Write only these (default: all)")
      .whole("--events", s.events, "The number of events (default: 1)")
      .whole("--first-event", s.first_event, "The number of the first event, to split a run (default: 0)")
      .whole<std::optional<std::uint64_t>, std::uint64_t>("--seed", s.seed, "Default: random, and recorded")
      .number("--rapidity", s.options.rapidity,
              "A boost-invariant surface emits evenly in |y| < this (default: 2)")
      .range("--y-range", s.y_range, "The same for a range that is not centred")
      .flag("--lifetimes", s.lifetimes, true, "Resonances fly before they decay")
      .flag("--parentage", s.parentage, true, "Write each particle's mother and primary ancestor")
      .one_of("--output-format", s.output_format, "The format (default: oscar2013)", event_formats())
      .choice<std::string>("--for", s.target, "Pick the list, the format and the settings for this program",
                           {{"smash", "smash"}, {"urqmd", "urqmd"}, {"iebe", "iebe"}, {"rivet", "rivet"}})
      .like_other_samplers()
      .heavy_ion_record();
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

/// Particles and rows are final, so no flag of a surface or a model could act on them.
void refuse_flags_of_surfaces(const CLI::App& command) {
  const std::set<std::string> allowed{"SURFACE",      "--output",        "--threads",   "--hadrons",
                                      "--centrality", "--windows",       "--per-event", "--particles",
                                      "--rows",       "--skip-bad-files"};
  for (const CLI::Option* option : command.get_options()) {
    if (option->count() > 0 && allowed.count(option->get_name()) == 0)
      throw UsageError(option->get_name() + " is for surfaces, and does not go with --particles or --rows");
  }
}

}  // namespace

std::optional<Settings> parse_arguments(int argc, const char* const* argv, bool speak) {
  Settings s;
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
        "expected a command: spectra, yields, observables, analyze, polarization, emission, sample, info, "
        "conservation, coefficients or moments");
  s.command = app.get_subcommands()[0]->get_name();
  const CLI::App& command = *app.get_subcommands()[0];
  if (s.from_particles || s.from_rows) refuse_flags_of_surfaces(command);
  take_surface_from_decays(s, {argv, argv + argc});
  if (s.files.empty() && command.get_option_no_throw("SURFACE") != nullptr)
    throw UsageError("SURFACE is required");
  const auto is_given = [&](const char* flag) {
    return command.get_option_no_throw(flag) != nullptr && command.count(flag) > 0;
  };
  for (const auto& [one, other] :
       {std::pair("--rapidity", "--y-range"), std::pair("--sqrt-snn", "--beam-energies")}) {
    if (is_given(one) && is_given(other)) throw UsageError(pz::text(one, " does not go with ", other));
  }
  s.options.rematch = s.options.rematch || is_given("--rematch-with") || is_given("--rematch-limits");
  if (s.command == "sample") fit_to_target(s, is_given);
  if (s.command == "polarization" && s.species.empty()) s.species = "3122,-3122";
  complete(s);
  s.reading.gradients = s.command == "polarization" || !s.spin_terms.empty();
  if (!s.after.empty() && !s.decays) s.decays = "";
  s.reading.threads = s.options.threads;
  check_combinations(s);
  if (s.command == "analyze" && s.per_event && command.count("--centrality") > 0)
    s.warnings.emplace_back("--centrality is not used: --per-event gives the single events instead");
  if (!s.phi.empty() && command.count("--harmonics") > 0)
    s.warnings.emplace_back("--harmonics is not used: --phi gives the spectrum at each azimuth instead");
  return s;
}

}  // namespace driver
