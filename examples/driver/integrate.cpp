// The commands `spectra` and `yields`.

#include "job.hpp"

namespace driver {
namespace {

/// The axes, checked before any cell is read.
pz::Axes axes_of(const Job& job) {
  const Settings& s = job.settings;
  pz::Axes axes{select_species(s.species.empty() ? "211,321,2212" : s.species, job.hadrons.gas.hadrons()),
                s.y, s.pt, s.phi};
  if (axes.species.empty()) throw pz::InputError("the hadron list has none of the species " + s.species);
  pz::check(axes);
  return axes;
}

using Emission = pz::CooperFrye<pz::Model>;

/// The invariant ones if there are azimuths.
pz::Spectra spectra_on(const pz::Axes& axes, const Emission& emission) {
  if (axes.phi.empty()) return emission.spectra(axes.species, axes.pt, axes.y);
  const pz::InvariantSpectra full = emission.invariant_spectra(axes.species, axes.pt, axes.phi, axes.y);
  return {axes, full.values(), full.report()};
}

/// The sums over all batches of one surface. What has no axes is not computed.
struct Integrals {
  pz::Spectra spectra;
  pz::Yields yields;
  Origin origin;
};

Integrals integrate(const Job& job, const std::vector<std::string>& files, const pz::Team& team,
                    const pz::Axes& for_spectra, const pz::Axes& for_yields) {
  pz::Options options = job.options;
  options.team = &team;
  Integrals sum;
  sum.origin = job.stream(files, [&](const pz::Surface& cells) {
    if (job.hadrons.decays && !cells.boost_invariant()) {
      throw pz::InputError(
          "the feed-down to dN/dy is exact only for a boost-invariant surface; use `sample --decays`");
    }
    const Emission emission(job.hadrons.gas, cells, options, job.model);
    if (!for_spectra.species.empty()) sum.spectra += spectra_on(for_spectra, emission);
    if (for_yields.species.empty()) return;
    sum.yields += job.settings.pseudorapidity
                      ? emission.pseudorapidity_yields(for_yields.species, for_yields.y)
                      : emission.yields(for_yields.species, for_yields.y);
  });
  if (const double error = pz::max(sum.spectra.relative_error(), sum.yields.relative_error());
      error > options.tolerance) {
    job.console.warn({pz::text("the batches of this large surface cancel each other, so the error may reach ",
                               error, " at some points; lower --tolerance to make up for it")});
  }
  return sum;
}

Table start_table(const Job& job, const Origin& origin, const pz::CellReport& report) {
  job.console.clear_bar();
  Table table(job.output.stream());
  job.note_model(table);
  job.note_surface(table, origin);
  job.note_cells(table, report);
  return table;
}

void add_titles(Table& table, const Job& job, const pz::Axes& axes) {
  const bool eta = job.settings.pseudorapidity;
  table.field("pdg").field(eta ? "eta" : "y");
  if (!axes.phi.empty()) {
    table.field("phi,pT,dN_pTdpTdphidy");
    return;
  }
  table.field(!axes.pt.empty() ? "pT,dN_2pipTdpTdy" : eta ? "dN_deta,mean_pT" : "dN_dy,mean_pT");
  for (int n = 1; n <= job.options.harmonics; ++n) table.field(pz::text("v", n, ",v", n, "_sin"));
}

/// The place of result number `index` on the axes, and the result.
void add_result(Table& table, const pz::Axes& axes, std::size_t index, const pz::Harmonics& value,
                double mean_pt = 0) {
  const std::size_t pts = std::max<std::size_t>(axes.pt.size(), 1);
  const std::size_t points = pts * std::max<std::size_t>(axes.phi.size(), 1);
  table.field(axes.species[index / points / axes.y.size()]).field(axes.y[index / points % axes.y.size()]);
  if (!axes.phi.empty()) table.field(axes.phi[index % points / pts]);
  if (!axes.pt.empty()) table.field(axes.pt[index % pts]);
  table.result(value.value());
  if (axes.pt.empty()) table.result(mean_pt);
  for (int n = 1; n <= value.order(); ++n) table.result(value.vn(n)).result(value.vn_sin(n));
}

/// Each file is an event, and the members of a team share the files.
void average_events(const Job& job, const pz::Axes& axes) {
  const bool for_spectra = !axes.pt.empty();
  pz::EventAverage average(axes, job.options.harmonics);
  std::string formats;
  job.console.set_speaking(true);
  for (std::size_t i = 0; i < job.settings.files.size(); ++i) {
    if (!job.team.owns(i)) continue;
    const Integrals event = integrate(job, {job.settings.files[i]}, pz::Team::alone(),
                                      for_spectra ? axes : pz::Axes(), {axes.species, axes.y});
    pz::with_context([&] { return pz::Input(job.settings.files[i]).name(); },
                     [&] {
                       for_spectra ? average.add(event.spectra, event.yields)
                                   : average.add(event.yields, event.yields);
                     });
    formats += event.origin.format + (event.origin.boost_invariant ? " (2+1)d," : " (3+1)d,");
  }
  average.sum_over(job.team);
  std::set<std::string> kinds;
  for (const std::string& theirs : job.team.share(formats)) {
    for (const std::string& kind : split(theirs, ',')) kinds.insert(kind);
  }
  if (job.team.rank() != 0) return;

  Origin origin{"", true, job.settings.reading.temperature.has_value()};
  for (const std::string& kind : kinds) origin.format += (origin.format.empty() ? "" : ", ") + kind;
  origin.boost_invariant = origin.format.find("(3+1)d") == std::string::npos;
  Table table = start_table(job, origin, average.report());
  table.note("events", average.events());
  add_titles(table, job, axes);
  for (int n = 1; n <= job.options.harmonics; ++n) table.field(pz::text("v", n, "_2,v", n, "_rms"));
  table.end_row();
  for (std::size_t i = 0; i < axes.size(); ++i) {
    const pz::Yield mean = average.mean(i);
    add_result(table, axes, i, mean, mean.mean_pt());
    for (int n = 1; n <= job.options.harmonics; ++n)
      table.result(average.vn2(i, n)).result(average.vn_rms(i, n));
    table.end_row();
  }
}

/// dN/dy of some species together, after all decays.
double after_decays(const pz::Decays& decays, const pz::Yields& all, const std::vector<int>& species,
                    std::size_t y) {
  std::map<int, double> primordial;
  for (const int pdg : all.axes().species) primordial[pdg] = all(pdg, y).value();
  std::map<int, double> stable = decays.feed_down(primordial);
  double sum = 0;
  for (const int pdg : species) sum += stable[pdg];
  return sum;
}

}  // namespace

void spectra(const Job& job) {
  const pz::Axes axes = axes_of(job);
  if (job.settings.event_average) return average_events(job, axes);
  const Integrals sum = integrate(job, job.settings.files, job.team, axes, {});
  if (job.team.rank() != 0) return;
  Table table = start_table(job, sum.origin, sum.spectra.report());
  add_titles(table, job, axes);
  table.end_row();
  for (std::size_t i = 0; i < axes.size(); ++i) {
    add_result(table, axes, i, sum.spectra.values()[i]);
    table.end_row();
  }
}

void yields(const Job& job) {
  const pz::Axes axes = axes_of(job);
  if (job.settings.event_average) return average_events(job, axes);
  const std::optional<pz::Decays>& decays = job.hadrons.decays;
  const pz::Axes needed{decays ? job.hadrons.gas.hadrons().codes() : axes.species, axes.y};
  const Integrals sum = integrate(job, job.settings.files, job.team, {}, needed);
  if (job.team.rank() != 0) return;
  Table table = start_table(job, sum.origin, sum.yields.report());
  if (job.settings.total)
    table.note("sum_of", job.settings.species.empty() ? "211,321,2212" : job.settings.species);
  add_titles(table, job, axes);
  if (decays) table.field("dN_dy_after_decays");
  table.end_row();
  const pz::Axes shown{job.settings.total ? std::vector<int>{0} : axes.species, axes.y};
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const std::size_t y = i % axes.y.size();
    const std::vector<int> members =
        job.settings.total ? axes.species : std::vector<int>{axes.species[i / axes.y.size()]};
    pz::Yield yield;
    for (const int pdg : members) yield.add(sum.yields(pdg, y));
    add_result(table, shown, i, yield, yield.mean_pt());
    if (decays) table.result(after_decays(*decays, sum.yields, members, y));
    table.end_row();
  }
}

}  // namespace driver
