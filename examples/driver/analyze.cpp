// The command `analyze`.

#include "ensemble.hpp"
#include "job.hpp"

namespace driver {
namespace {

Table start_analysis(const Job& job, const Ensemble& ensemble) {
  const Settings& s = job.settings;
  job.console.clear_bar();
  Table table(job.output.stream());
  if (s.from_particles || s.from_rows) {
    table.note("version", pz::version).note("command", s.command);
    for (const auto& [key, value] : ensemble.rows.notes) table.note(key, value);
  } else {
    job.note_model(table);
    table.note("boost_invariant", ensemble.report.geometry != pz::Geometry::three_dimensional);
    if (s.reading.temperature) table.note("temperature", *s.reading.temperature);
    if (s.spread_eta) table.note("spread_eta", true);
    job.note_cells(table, ensemble.report);
  }
  for (const std::string& format : ensemble.formats) table.note("format", format);
  for (std::size_t i = 0; s.per_event && !s.from_rows && i < s.files.size(); ++i)
    table.note(pz::text("file ", i), s.files[i]);
  table.note("events", ensemble.rows.events.size())
      .note("empty_events", ensemble.empty_events())
      .note("skipped_files", ensemble.skipped_files);
  return table;
}

}  // namespace

void analyze(const Job& job) {
  Settings s = job.settings;
  s.options = job.options;
  job.console.stage("events");
  // Each member of a team names the files that it skips, and only the first has a bar.
  Console own(job.team.rank() != 0 && !s.from_rows);
  Ensemble ensemble(s, job.hadrons, job.team, job.team.rank() == 0 ? job.console.warner() : own.warner());
  ensemble.add_files(s.files);
  ensemble.finish();
  if (job.team.rank() != 0) return;
  if (s.per_event) {
    start_analysis(job, ensemble);
    return pz::write_event_rows(job.output.stream(), ensemble.rows);
  }
  const std::vector<pz::ClassResult> results = ensemble.classes();
  Table table = start_analysis(job, ensemble);
  if (!s.windows_file.empty()) table.note("windows", s.windows_file);
  table.field("class_from,class_to,observable,value,error").end_row();
  for (const auto& [from, to, observable, estimate] : results)
    table.field(from).field(to).field(observable).mean(estimate.value).mean(estimate.error).end_row();
}

}  // namespace driver
