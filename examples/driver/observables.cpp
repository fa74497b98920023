// The command `observables`.

#include "job.hpp"

namespace driver {
namespace {

/// The values of one surface, by row of the table: for each species, or for their total.
using Rows = std::vector<pz::WindowYield>;

Origin observe(const Job& job, const std::vector<int>& species, const std::vector<std::string>& files,
               const pz::Team& team, Rows& rows, pz::CellReport& report) {
  const std::vector<pz::Window> window{*job.settings.window};
  pz::Observables sum;
  Origin origin = job.integrate(files, team, [&](const Emission& emission) {
    sum += job.hadrons.feed_down ? pz::observables(emission, *job.hadrons.feed_down, species, window)
                                 : pz::observables(emission, species, window);
  });
  job.check_error(sum.relative_error());
  rows = job.settings.total ? Rows{sum.total()} : sum.values();
  pz::with_context([&] { return pz::Input(files[0]).name(); }, [&] { report += sum.report(); });
  return origin;
}

/// Gives every member of the team the events of the others.
void join_events(const Job& job, std::vector<Rows>& events, std::size_t rows) {
  for (Rows& event : events) {
    event.resize(rows);
    for (pz::WindowYield& row : event) {
      row.sums.resize(2 * job.options.harmonics + 1);
      job.team.sum(row.sums);
      for (double* sum : {&row.pt_sum, &row.transverse_energy}) *sum = pz::sum_over(job.team, *sum);
    }
  }
}

Table& add_values(Table& table, const pz::WindowYield& row) {
  return table.result(row.value()).result(row.mean_pt()).result(row.transverse_energy).flow(row);
}

void add_statistics_titles(Table& table, int harmonics) {
  table.field("N_error,mean_pT_error,ET_error,pT_fluctuation,pT_fluctuation_error");
  for (int n = 1; n <= harmonics; ++n) table.field(pz::text("v", n, "_2,v", n, "_2_error"));
  if (harmonics >= 2) table.field("v2_4,v2_4_error");
}

void add_statistics(Table& table, const Job& job, const pz::EventStatistics& statistics) {
  pz::WindowYield mean;
  for (const pz::WindowYield& event : statistics.events())
    mean.add(event, 1 / static_cast<double>(statistics.events().size()));
  add_values(table, mean)
      .result(statistics.number().error)
      .result(statistics.mean_pt().error)
      .result(statistics.transverse_energy().error);
  const auto add = [&](const pz::Estimate& estimate) { table.result(estimate.value).result(estimate.error); };
  add(statistics.pt_fluctuation());
  for (int n = 1; n <= job.options.harmonics; ++n) add(statistics.vn2(n));
  if (job.options.harmonics < 2) return;
  add(statistics.vn4(2));
  if (statistics.vn4(2).value < 0)
    job.console.warn({"v2{4}^4 is negative; v2_4 is minus the fourth root of its modulus"});
}

/// By row.
std::vector<pz::EventStatistics> statistics_of(const Job& job, const std::vector<Rows>& events,
                                               const std::vector<int>& codes) {
  std::vector<pz::EventStatistics> rows(
      codes.size(), pz::EventStatistics(job.settings.multiplicity_weights ? pz::EventWeights::multiplicity
                                                                          : pz::EventWeights::equal));
  for (std::size_t i = 0; i < events.size(); ++i) {
    for (std::size_t r = 0; r < codes.size(); ++r) {
      pz::with_context(
          [&] { return pz::text(pz::Input(job.settings.files[i]).name(), ", species ", codes[r]); },
          [&] { rows[r].add(events[i][r]); });
    }
  }
  return rows;
}

}  // namespace

void observables(const Job& job) {
  const Settings& s = job.settings;
  const std::vector<int> species = job.species();
  if (s.total && job.hadrons.decays && job.hadrons.decays->is_stable(311))
    without_double_kaons(species, job.hadrons);
  const std::vector<int> codes = s.total ? std::vector<int>{0} : species;
  const bool has_events = s.event_average || s.per_event;
  const bool averages = s.event_average && !s.per_event;
  std::vector<Rows> events(has_events ? s.files.size() : 1);
  pz::CellReport report;
  const Origin origin =
      !has_events ? observe(job, species, s.files, job.team, events[0], report)
                  : job.for_each_event([&](std::size_t i) {
                      return observe(job, species, {s.files[i]}, pz::Team::alone(), events[i], report);
                    });
  if (has_events) {
    report.sum_over(job.team);
    join_events(job, events, codes.size());
  }
  if (job.team.rank() != 0) return;
  const auto statistics = averages ? statistics_of(job, events, codes) : std::vector<pz::EventStatistics>();

  Table table = job.start_table(origin, report);
  job.note_window(table);
  if (s.total) table.note("sum_of", s.species.empty() ? default_species : s.species);
  if (has_events) table.note("events", events.size());
  if (averages) table.note("event_weights", s.multiplicity_weights ? "multiplicity" : "equal");
  table.field("pdg,N,mean_pT,ET").flow_titles(job.options.harmonics);
  if (s.per_event) table.field("event");
  if (averages) add_statistics_titles(table, job.options.harmonics);
  table.end_row();
  for (std::size_t i = 0; i < (averages ? 1 : events.size()); ++i) {
    for (std::size_t r = 0; r < codes.size(); ++r) {
      table.field(codes[r]);
      averages ? add_statistics(table, job, statistics[r]) : void(add_values(table, events[i][r]));
      if (s.per_event) table.field(i);
      table.end_row();
    }
  }
}

}  // namespace driver
