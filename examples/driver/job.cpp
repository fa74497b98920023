// From the command line to a command and an exit status.

#include "job.hpp"

#include <array>
#include <filesystem>
#include <map>
#include <new>
#include <set>

#include "run.hpp"
#include "spreading.hpp"

namespace driver {

std::vector<int> Job::species(bool with_unstable) const {
  return hadrons.select_some(settings.species, with_unstable);
}

Origin Job::stream(const std::vector<std::string>& files,
                   const std::function<void(const pz::Surface&)>& action) const {
  pz::ReadOptions reading = settings.reading;
  reading.needs_temperature = settings.command != "info";
  pz::SurfaceReader reader({files.begin(), files.end()}, reading);
  pz::Surface cells(pz::Geometry::boost_invariant);
  Spreading spreading(settings);
  while (reader.next(cells)) {
    console.stage(pz::text("cells ", cells.first_index() + 1, " to ", cells.first_index() + cells.size()));
    const auto where = [&] {
      return files.size() == 1 ? pz::Input(files[0]).name() : std::string("the surface");
    };
    pz::with_context(where, [&] { spreading.pass(cells, action); });
  }
  console.warn(reader.warnings());
  if (files.size() > 1 && (cells.boost_invariant() || reader.format().rfind("music", 0) != 0)) {
    const bool can_average =
        settings.command == "spectra" || settings.command == "yields" || settings.command == "observables";
    console.warn({pz::text(
        "the files are added as parts of one surface; if they are separate events, run them one by one",
        can_average ? ", or use --event-average or the command analyze" : "")});
  }
  return {reader.format(),  cells.boost_invariant(), reader.lacks_temperature(),
          reader.summary(), spreading.step(),        table_beside(cells, settings)};
}

Origin Job::integrate(const std::vector<std::string>& files, const pz::Team& sharing,
                      const std::function<void(const pz::Emission&)>& action) const {
  pz::Options shared = options;
  shared.team = &sharing;
  return stream(files, [&](const pz::Surface& cells) {
    action({hadrons.gas_for(cells, settings), cells, shared, model});
  });
}

Origin Job::for_each_event(const std::function<Origin(std::size_t)>& action) const {
  std::string formats;
  console.set_speaking(true);
  for (std::size_t i = 0; i < settings.files.size(); ++i) {
    if (!team.owns(i)) continue;
    const Origin event = action(i);
    formats += event.format + (event.summary.cells() == 0 ? ","
                               : event.boost_invariant    ? " (2+1)d,"
                                                          : " (3+1)d,");
  }
  std::set<std::string> kinds;
  for (const std::string& theirs : team.share(formats)) {
    for (const std::string& kind : split(theirs, ',')) kinds.insert(kind);
  }
  Origin origin{"", true, settings.reading.temperature.has_value()};
  for (const std::string& kind : kinds) origin.format += (origin.format.empty() ? "" : ", ") + kind;
  origin.boost_invariant = origin.format.find("(3+1)d") == std::string::npos;
  return origin;
}

void Job::check_error(double relative_error) const { console.warn(settings.error_warnings(relative_error)); }

Table Job::start_table(const Origin& origin, const pz::CellReport& report) const {
  console.clear_bar();
  Table table(output.stream());
  note_model(table);
  note_surface(table, origin);
  note_cells(table, report);
  return table;
}

void Job::note_gas(Table& table) const {
  table.note("version", pz::version).note("command", settings.command).note("hadron_list", settings.hadrons);
  if (!settings.drop.empty()) table.note("drop", settings.drop);
  if (!settings.only.empty()) table.note("only", settings.only);
  table.note("species_in_gas", hadrons.gas.hadrons().size());
  if (settings.widths) table.note("widths", true);
  if (settings.matched == pz::MatchedCharges::BSQ) table.note("match_charges", "BSQ");
  if (settings.freeze_out) table.note("pce", *settings.freeze_out);
  if (const auto& mu = settings.freeze_out_mu)
    table.note("pce_mu", pz::text(mu->baryon, ",", mu->strangeness, ",", mu->charge));
  if (!settings.potentials_file.empty()) table.note("chemical_potentials", settings.potentials_file);
  if (!settings.channels.empty()) table.note("channels", settings.channels);
  if (!settings.decays) return;
  table.note("decays", settings.decay_file().empty() ? settings.hadrons : settings.decay_file());
  const std::vector<pz::ClosedChannel>& closed = hadrons.decays->closed_channels();
  const auto left_out =
      std::count_if(closed.begin(), closed.end(), std::mem_fn(&pz::ClosedChannel::is_left_out));
  table.note("closed_channels_replaced", static_cast<long>(closed.size()) - left_out)
      .note("closed_channels_left_out", left_out);
  if (!settings.after.empty()) table.note("after", settings.after);
  if (!settings.stable.empty()) table.note("stable", settings.stable);
  if (!settings.unstable.empty()) table.note("unstable", settings.unstable);
}

void Job::note_model(Table& table) const {
  constexpr std::array<const char*, 4> on_breakdown{"stand-in", "equilibrium", "drop", "fail"};
  note_gas(table);
  table.note("df", settings.model).note("tolerance", options.tolerance);
  if (settings.exact_shear) table.note("exact_shear", true);
  if (options.net_flux) table.note("net_flux", true);
  for (const auto& [name, with] : rematch_choices()) {
    if (with == options.rematching.with && with != pz::RematchWith::own) table.note("rematch_with", name);
  }
  if (std::isfinite(options.rematching.largest_baryon_potential))
    table.note("rematch_limits", pz::text(options.rematching.largest_baryon_potential, ",",
                                          options.rematching.largest_energy_density));
  table.note("shear", options.shear)
      .note("bulk", options.bulk)
      .note("diffusion", options.diffusion && options.chemical_potentials)
      .note("mu", options.chemical_potentials)
      .note("rematch", options.rematch)
      .note("skip_inflow_cells", options.skip_inflow_cells)
      .note("skip_condensed", options.skip_condensed_cells)
      .note("outflow_only", options.outflow_only)
      .note("regulate", options.regulate)
      .note("on_breakdown", on_breakdown.at(static_cast<std::size_t>(options.on_breakdown)));
}

void Job::note_surface(Table& table, const Origin& origin) const {
  for (const std::string& file : settings.files) table.note("surface", file);
  table.note("format", origin.format).note("boost_invariant", origin.boost_invariant);
  if (origin.lacks_temperature && settings.reading.temperature)
    table.note("temperature", *settings.reading.temperature);
  if (!origin.potentials.empty()) table.note("chemical_potentials", origin.potentials);
  if (settings.spread_eta) table.note("spread_eta", true);
  if (origin.eta_step)
    table.note("eta_step", pz::text(*origin.eta_step))
        .note("pieces_of_each_cell", pz::pieces_in_eta(*origin.eta_step));
}

void Job::note_window(Table& table) const {
  const pz::Window& window = *settings.window;
  table.note("pT_range", pz::text(window.pt_from, ":", window.pt_to))
      .note(settings.eta_range.empty() ? "y_range" : "eta_range", pz::text(window.from, ":", window.to));
}

void Job::note_cells(Table& table, const pz::CellReport& report) const {
  console.warn(report.warnings());
  table.note("cells", report.cells)
      .note("skipped_cold_cells", report.cold_cells)
      .note("skipped_inflow_cells", report.inflow_cells)
      .note("skipped_condensed_cells", report.condensed_cells)
      .note("fallback_cells", report.fallback_cells)
      .note("fallback_volume_share", pz::text(report.fallback_share()));
  if (options.regulate) table.note("regulated_hadron_share", pz::text(report.regulated_share()));
  for (const auto& [reason, count] : report.fallback_reasons) table.note("fallback (" + reason + ")", count);
  for (const auto& [channel, count] : report.closed_channels)
    table.note("closed (" + channel + ")", pz::text(count));
}

namespace {

/// Standard input can be read only once, and an input must not be overwritten.
void check_files(const Settings& s) {
  namespace fs = std::filesystem;
  if (std::count(s.files.begin(), s.files.end(), "-") > 1) throw UsageError("standard input is given twice");
  std::error_code missing;
  std::vector<std::string> inputs = s.files;
  inputs.insert(inputs.end(),
                {s.hadrons, s.decay_file(), s.windows_file, s.potentials_file, s.spectators_file});
  for (const std::string& input : inputs) {
    if (fs::is_regular_file(input, missing) && fs::equivalent(input, s.output, missing))
      throw UsageError("the output would replace the input " + input);
  }
}

void run_command(const Settings& settings, const pz::Team& team) {
  const std::map<std::string, void (*)(const Job&)> commands{{"spectra", spectra},
                                                             {"yields", yields},
                                                             {"observables", observables},
                                                             {"analyze", analyze},
                                                             {"polarization", polarization},
                                                             {"emission", emission},
                                                             {"sample", sample},
                                                             {"info", info},
                                                             {"conservation", conservation},
                                                             {"coefficients", coefficients},
                                                             {"moments", moments}};
  const std::set<std::string> shared{"spectra",      "yields",   "observables", "analyze",
                                     "polarization", "emission", "sample"};
  if (team.rank() != 0 && shared.count(settings.command) == 0) return;
  if (team.size() > 1 && std::count(settings.files.begin(), settings.files.end(), "-") > 0) {
    throw UsageError("standard input reaches only one MPI rank; give a file");
  }
  check_files(settings);
  Console console(team.rank() == 0);
  console.warn(settings.warnings);
  Output output(team.rank() == 0 ? settings.output : "");
  Job job{settings,
          team,
          console,
          output,
          load_hadrons(settings, console.warner()),
          settings.chosen_model(),
          settings.options};
  job.options.progress = [&console](double fraction) { console.progress(fraction); };

  commands.at(settings.command)(job);
  output.commit();
}

int failure(int status, const std::string& message) {
  std::cerr << "particlize: error: " + pz::printable(message) + "\n";
  return status;
}

}  // namespace

int run(int argc, const char* const* argv, const pz::Team& team) {
  try {
    if (const auto settings = parse_arguments(argc, argv, team.rank() == 0)) run_command(*settings, team);
    return 0;
  } catch (const UsageError& error) {
    return failure(2, error.what() + std::string(" (see --help)"));
  } catch (const std::bad_alloc&) {
    return failure(1, "out of memory");
  } catch (const std::exception& error) {
    return failure(1, error.what());
  }
}

}  // namespace driver
