// The commands `spectra` and `yields`.

#include "job.hpp"
#include "rows.hpp"

namespace driver {
namespace {

/// The axes, checked before any cell is read.
pz::Axes axes_of(const Job& job, bool with_unstable = false) {
  const Settings& s = job.settings;
  pz::Axes axes{job.species(with_unstable), s.y, s.pt, s.phi};
  pz::check(axes);
  return axes;
}

void add_titles(Table& table, const Job& job, const pz::Axes& axes) {
  const bool eta = job.settings.pseudorapidity;
  table.field("pdg").field(eta ? "eta" : "y");
  if (!axes.phi.empty()) {
    table.field("phi,pT,dN_pTdpTdphidy");
    return;
  }
  table.field(!axes.pt.empty() ? "pT,dN_2pipTdpTdy" : eta ? "dN_deta,mean_pT" : "dN_dy,mean_pT");
  table.flow_titles(job.options.harmonics);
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
  if (axes.pt.empty()) table.mean(if_emitted(value, mean_pt));
  table.flow(value);
}

/// Each file is an event, and the members of a team share the files.
void average_events(const Job& job, const pz::Axes& axes) {
  const bool for_spectra = !axes.pt.empty();
  pz::EventAverage average(axes, job.options.harmonics);
  const Origin origin = job.for_each_event([&](std::size_t i) {
    pz::Spectra spectra;
    pz::Yields yields;
    Origin own = job.integrate({job.settings.files[i]}, pz::Team::alone(), [&](const pz::Emission& emission) {
      const pz::Emission final = job.hadrons.final(emission);
      if (for_spectra) spectra += spectra_on(axes, final);
      yields += yields_on(job.settings, axes.species, final);
    });
    job.check_error(pz::max(spectra.relative_error(), yields.relative_error()));
    pz::with_context([&] { return pz::Input(job.settings.files[i]).name(); },
                     [&] { for_spectra ? average.add(spectra, yields) : average.add(yields, yields); });
    return own;
  });
  average.sum_over(job.team);
  if (job.team.rank() != 0) return;

  Table table = job.start_table(origin, average.report());
  table.note("events", average.events()).note("empty_events", average.empty_events());
  job.console.warn(empty_event_warnings(average.empty_events(), average.events()));
  add_titles(table, job, axes);
  for (int n = 1; n <= job.options.harmonics; ++n) table.field(pz::text("v", n, "_2,v", n, "_rms"));
  table.end_row();
  for (std::size_t i = 0; i < axes.size(); ++i) {
    const pz::Yield mean = average.mean(i);
    add_result(table, axes, i, mean, mean.mean_pt());
    for (int n = 1; n <= job.options.harmonics; ++n) table.mean(average.vn2(i, n)).mean(average.vn_rms(i, n));
    table.end_row();
  }
}

/// That of a species, or of the total under the code 0. It is 0 for one that was not computed.
pz::Yield shown_result(const Job& job, const pz::Yields& yields, int pdg, std::size_t y) {
  const std::vector<int>& computed = yields.axes().species;
  if (std::find(computed.begin(), computed.end(), pdg) != computed.end()) return yields(pdg, y);
  return {{std::vector<double>(2 * job.options.harmonics + 1)}};
}

}  // namespace

void spectra(const Job& job) {
  const pz::Axes axes = axes_of(job);
  if (job.settings.event_average) return average_events(job, axes);
  pz::Spectra sum;
  const Origin origin = job.integrate(job.settings.files, job.team, [&](const pz::Emission& emission) {
    sum += spectra_on(axes, job.hadrons.final(emission));
  });
  job.check_error(sum.relative_error());
  if (job.team.rank() != 0) return;
  Table table = job.start_table(origin, sum.report());
  add_titles(table, job, axes);
  table.end_row();
  for (std::size_t i = 0; i < axes.size(); ++i) {
    add_result(table, axes, i, sum.values()[i]);
    table.end_row();
  }
}

void yields(const Job& job) {
  const pz::Axes axes = axes_of(job, /*with_unstable=*/true);
  if (job.settings.event_average) return average_events(job, axes);
  const std::optional<pz::FeedDown>& feed_down = job.hadrons.feed_down;
  // Without channels it gives the thermal yield also of a K0S, and 0 for what is not in the gas.
  std::optional<pz::FeedDown> no_decays;
  if (feed_down)
    no_decays.emplace(pz::DecayTable{job.hadrons.decays->particles(), {}, {}, {}}, job.hadrons.gas.hadrons());
  const std::vector<int> final_species =
      job.hadrons.select(job.settings.species.empty() ? default_species : job.settings.species);
  const std::vector<int> thermal_species =
      job.settings.total ? without_double_kaons(axes.species, job.hadrons) : axes.species;
  pz::Yields thermal;
  pz::Yields final;
  const Origin origin = job.integrate(job.settings.files, job.team, [&](const pz::Emission& emission) {
    thermal += yields_on(job.settings, thermal_species, no_decays ? (*no_decays)(emission) : emission);
    if (feed_down && !final_species.empty())
      final += yields_on(job.settings, final_species, (*feed_down)(emission));
  });
  job.check_error(pz::max(thermal.relative_error(), final.relative_error()));
  if (job.team.rank() != 0) return;

  job.console.warn(thermal.report().warnings());
  Table table = job.start_table(origin, (final.values().empty() ? thermal : final).report());
  if (job.settings.total)
    table.note("sum_of", job.settings.species.empty() ? default_species : job.settings.species);
  add_titles(table, job, axes);
  if (feed_down) {
    table.field(job.settings.pseudorapidity ? "dN_deta_after_decays" : "dN_dy_after_decays");
    table.field("mean_pT_after_decays").flow_titles(job.options.harmonics, "_after_decays");
  }
  table.end_row();
  const pz::Axes shown{job.settings.total ? std::vector<int>{0} : axes.species, axes.y};
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const auto result_in = [&](const pz::Yields& all) {
      return shown_result(job, all, shown.species[i / axes.y.size()], i % axes.y.size());
    };
    const pz::Yield before = result_in(thermal);
    add_result(table, shown, i, before, before.mean_pt());
    const pz::Yield after = result_in(final);
    if (feed_down) table.result(after.value()).mean_pt(after).flow(after);
    table.end_row();
  }
}

}  // namespace driver
