// The command `observables`.

#include <algorithm>

#include "advice.hpp"
#include "job.hpp"
#include "rows.hpp"

namespace driver {
namespace {

/// The values of one surface, by row of the table: for each species, or for their total.
using Rows = std::vector<pz::WindowYield>;

Origin observe(const Job& job, const std::vector<int>& species, const std::vector<std::string>& files,
               const pz::Team& team, Rows& rows, pz::CellReport& report) {
  pz::Observables sum;
  Origin origin = job.integrate(files, team, [&](const pz::Emission& emission) {
    sum += observables_on(job.settings, species, job.hadrons.final(emission));
  });
  job.check_error(sum.relative_error());
  rows = sum.values();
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
  return table.result(row.value()).mean_pt(row).result(row.transverse_energy).flow(row);
}

bool is_empty(const Rows& event) {
  return std::none_of(event.begin(), event.end(), [](const pz::WindowYield& row) { return row.value() > 0; });
}

/// The titles, and a row for each code.
void add_statistics(Table& table, const Job& job, const std::vector<int>& codes,
                    const std::vector<pz::EventStatistics>& statistics) {
  for (std::size_t r = 0; r < codes.size(); ++r) {
    const Row row = statistics_row(statistics[r], job.console.warner());
    if (r == 0) table.field("pdg").titles(row).end_row();
    table.field(codes[r]).means(row).end_row();
  }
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
  job.console.warn(missing_photon_warnings(s, job.hadrons, species));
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
  if (has_events)
    table.note("events", events.size())
        .note("empty_events", std::count_if(events.begin(), events.end(), is_empty));
  if (averages) table.note("event_weights", s.multiplicity_weights ? "multiplicity" : "equal");
  if (averages) return add_statistics(table, job, codes, statistics);
  table.field("pdg,N,mean_pT,ET").flow_titles(job.options.harmonics);
  if (s.per_event) table.field("event");
  table.end_row();
  for (std::size_t i = 0; i < events.size(); ++i) {
    for (std::size_t r = 0; r < codes.size(); ++r) {
      add_values(table.field(codes[r]), events[i][r]);
      if (s.per_event) table.field(i);
      table.end_row();
    }
  }
}

}  // namespace driver
