// The command `sample`.

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <limits>
#include <random>

#include "event_output.hpp"
#include "job.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace driver {
namespace {

std::uint64_t agree_on_seed(const Job& job) {
  if (job.settings.seed) return *job.settings.seed;
  std::random_device device;
  const std::uint64_t own = std::uint64_t{device()} << 31U ^ device();
  return std::stoull(job.team.share(std::to_string(own))[0]);
}

/// A look at the start of the surface. Standard input and pipes cannot be read twice, and have no files
/// beside them.
pz::Surface first_cells(const Settings& settings) {
  pz::Surface cells(pz::Geometry::boost_invariant);
  std::error_code ignored;
  if (std::all_of(settings.files.begin(), settings.files.end(),
                  [&](const auto& file) { return std::filesystem::is_regular_file(file, ignored); }))
    pz::SurfaceReader({settings.files.begin(), settings.files.end()}, settings.reading).next(cells, 1);
  return cells;
}

/// The rule of --particles-needed: iSS takes an event for six times its pi+, and makes ten times as many in
/// (3+1)d.
std::uint64_t events_needed(const Settings& s, double pions, bool boost_invariant) {
  constexpr double hadrons_for_a_pion = 6;
  const double events =
      std::floor(*s.particles_needed / (hadrons_for_a_pion * pions)) * (boost_invariant ? 1 : 10);
  return events < static_cast<double>(s.events)
             ? std::min(s.events, static_cast<std::uint64_t>(std::max(events, 1.0)))
             : s.events;
}

/// Each batch of cells frees some 100 MB that the next one needs again. Left alone, glibc hands them back to
/// the system, whose clearing of the pages is then a third of the set-up.
void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_MAX, 0);  // NOLINT(concurrency-mt-unsafe): no threads yet
  mallopt(M_TRIM_THRESHOLD, std::numeric_limits<int>::max());  // NOLINT(concurrency-mt-unsafe)
#endif
}

}  // namespace

void sample(const Job& job) {
  keep_freed_memory();
  check_format(job.settings, job.hadrons, job.console.warner());
  const std::uint64_t seed = agree_on_seed(job);
  Origin origin;
  const EventMaker maker(
      job.settings, job.hadrons, [&](const auto& take) { origin = job.stream(job.settings.files, take); },
      [&] { return first_cells(job.settings); }, seed, job.options.progress, job.console.warner());
  const pz::CellReport& report = maker.report;
  Settings run = job.settings;
  const double pions = run.particles_needed ? maker.net_yield(211) : 0;
  if (run.particles_needed) run.events = events_needed(run, pions, origin.boost_invariant);
  job.console.warn(smash_warnings(job.settings, job.hadrons));
  job.console.clear_bar();
  const auto writer =
      job.team.rank() == 0 ? open_writer(job.settings, maker, origin.eta_step, job.output.stream()) : nullptr;
  if (writer) {  // an event file has no room for these
    job.console.note(pz::text("seed: ", seed, ", format: ", origin.format,
                              origin.boost_invariant ? ", (2+1)d" : ", (3+1)d", ", cells: ", report.cells,
                              ", fallback_cells: ", report.fallback_cells, ", with ",
                              100 * report.fallback_share(), " % of the volume"));
    if (run.particles_needed)
      job.console.note(pz::text("events: ", run.events, ", for a net pi+ yield of ", pions));
    if (!origin.potentials.empty()) job.console.note("the chemical potentials are from " + origin.potentials);
    if (job.settings.conserve) job.console.note("every event has B,S,Q = " + charges_of(maker));
    const double flat = job.options.rapidity - pz::slope_of_slices;
    if (job.settings.slice_width && origin.boost_invariant && flat > 0)
      job.console.note(pz::text("with slices, dN/dy is flat only in |y| < ", flat));
  }
  Tally tally;
  try {
    job.console.stage("events");
    const bool shares_terminal = writer && job.settings.output.empty() && isatty(STDOUT_FILENO) != 0;
    tally = generate(run, maker, job.team, writer.get(), [&](double done) {
      if (!shares_terminal) job.console.progress(done);
    });
  } catch (const pz::OutputError&) {
    job.output.check();  // it knows the file and the reason
    throw;
  }
  if (writer) {
    for (const std::string& note : notes_for_smash(run, tally)) job.console.note(note);
    return job.console.warn(writer->warnings());
  }
  if (job.team.rank() != 0) return;
  Table table = job.start_table(origin, report);
  table.note("seed", seed).note("first_event", job.settings.first_event).note("events", run.events);
  if (run.options.net_flux && job.hadrons.gas.hadrons().contains(211))
    table.note("net_pi+", maker.net_yield(211));
  if (origin.boost_invariant) table.note("rapidity", job.options.rapidity);
  if (job.settings.conserve) table.note("charges", charges_of(maker));
  if (job.settings.slice_width) table.note("slices", *job.settings.slice_width);
  Table(job.output.stream(), "").note("hadrons", static_cast<std::uint64_t>(tally.particles));
}

}  // namespace driver
