// From the files of `analyze` to the rows of their events.

#include "ensemble.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <utility>

#include "rows.hpp"
#include "spreading.hpp"

namespace driver {
namespace {

/// A file cannot be read. Only this may be skipped: to drop the events that a model fails on would bias the
/// rest.
class BadFile : public pz::InputError {
 public:
  using InputError::InputError;
};

template <class Step>
auto while_reading(const Step& step) {
  try {
    return step();
  } catch (const pz::InputError& error) {
    throw BadFile(error.what());
  }
}

/// Passes the batches of a surface file to `take`. Returns the name of its format.
std::string read_batches(const std::string& file, const pz::ReadOptions& options,
                         const std::function<void(const pz::Surface&)>& take) {
  pz::SurfaceReader reader({file}, options);
  for (pz::Surface batch(pz::Geometry::boost_invariant); while_reading([&] { return reader.next(batch); });)
    take(batch);
  return reader.format();
}

/// The notes of a job that change the physics of its rows.
const std::set<std::string>& notes_of_physics() {
  static const std::set<std::string> keys{"hadron_list",
                                          "drop",
                                          "only",
                                          "widths",
                                          "decays",
                                          "after",
                                          "stable",
                                          "unstable",
                                          "df",
                                          "exact_shear",
                                          "shear",
                                          "bulk",
                                          "diffusion",
                                          "mu",
                                          "rematch",
                                          "skip_inflow_cells",
                                          "skip_condensed",
                                          "outflow_only",
                                          "regulate",
                                          "on_breakdown",
                                          "temperature",
                                          "spread_eta",
                                          "boost_invariant"};
  return keys;
}

}  // namespace

Ensemble::Ensemble(const Settings& settings, const Hadrons& hadrons, const pz::Team& team, Warn warn)
    : rows{settings.windows_file.empty()
               ? pz::default_windows()
               : pz::read_windows(settings.windows_file,
                                  [&](const std::string& name) { return hadrons.codes_named(name); })},
      settings_(settings),
      hadrons_(hadrons),
      team_(team),
      warn_(std::move(warn)),
      options_(settings.options),
      model_(settings.chosen_model()) {
  options_.harmonics = pz::analysis_harmonics;
  options_.progress = {};
  if (!settings.from_rows && !settings.per_event) pz::check_centrality(settings.centrality, rows.windows);
}

void Ensemble::add_files(const std::vector<std::string>& files) {
  if (!settings_.from_rows) {
    if (!settings_.skip_bad_files) check_files(files);
    return add(files.size(), [&](std::size_t i) { return of_file(files[i]); });
  }
  for (const std::string& file : files) {
    try {
      add_rows(while_reading([&] { return pz::read_event_rows(file, rows.windows); }),
               pz::Input(file).name());
    } catch (const BadFile& error) {
      if (!settings_.skip_bad_files) throw;
      warn_({pz::text("skipped ", error.what())});
      ++skipped_files;
    }
  }
}

/// A surface is read whole, which costs little beside its work. For particles the reading is the work, so
/// only the first event of each file is read. A pipe can be read only once, and is left out.
void Ensemble::check_files(const std::vector<std::string>& files) const {
  if (files.size() == 1) return;
  std::vector<double> dimensions(files.size());  // 2 or 3 for a surface with cells
  const auto check_file = [&](std::size_t i) {
    std::error_code missing;
    if (!team_.owns(i) || files[i] == "-" || std::filesystem::is_other(files[i], missing)) return;
    if (options_.checkpoint) options_.checkpoint();
    if (pz::Event event; settings_.from_particles)
      return static_cast<void>(pz::EventReader(files[i]).next(event));
    read_batches(files[i], settings_.reading, [&](const pz::Surface& batch) {
      if (!batch.empty()) dimensions[i] = batch.boost_invariant() ? 2 : 3;
    });
  };
  team_.all_or_none(
      [&] { pz::parallel_for(files.size(), options_.threads, check_file, settings_.options.progress); });
  team_.sum(dimensions);
  const auto first_with = [&](double count) {
    return static_cast<std::size_t>(std::find(dimensions.begin(), dimensions.end(), count) -
                                    dimensions.begin());
  };
  if (std::max(first_with(2), first_with(3)) < files.size())
    throw pz::InputError(files[first_with(2)] + " is boost invariant and " + files[first_with(3)] +
                         " is (3+1)d; analyze them apart");
}

Ensemble::Observed Ensemble::of_file(const std::string& file) const {
  const auto name = [&] { return pz::Input(file).name(); };
  Observed event;
  if (settings_.from_particles) {
    pz::EventReader reader = while_reading([&] { return pz::EventReader(file); });
    event = of_samples([&](pz::Event& sample) { return while_reading([&] { return reader.next(sample); }); });
    event.format = reader.format();
    return event;
  }
  std::string format;
  Spreading spreading(settings_);
  event = of_surface([&](const auto& take) {
    format = read_batches(file, settings_.reading, [&](const pz::Surface& batch) {
      pz::with_context(name, [&] { spreading.pass(batch, take); });
    });
  });
  event.format = format;
  return event;
}

Ensemble::Observed Ensemble::of_surface(const pz::SurfaceBatches& batches) const {
  pz::SmoothTally tally(rows.windows);
  batches([&](const pz::Surface& cells) {
    tally.add(hadrons_.final({hadrons_.gas_for(cells, settings_), cells, options_, model_}));
  });
  Observed event{tally.row(), tally.report()};
  for (const std::string& warning : settings_.error_warnings(tally.relative_error()))
    event.report.surface_warnings.insert(warning);
  return event;
}

Ensemble::Observed Ensemble::of_samples(const std::function<bool(pz::Event&)>& next) const {
  pz::ParticleTally tally(rows.windows);
  for (pz::Event sample; next(sample); tally.add(sample)) {
    if (options_.checkpoint) options_.checkpoint();
  }
  Observed event{tally.row()};
  for (const std::string& warning : tally.warnings()) event.report.surface_warnings.insert(warning);
  return event;
}

/// The events go in rounds, so that only the reports of one round are held.
void Ensemble::add(std::size_t count, const std::function<Observed(std::size_t)>& observe) {
  constexpr std::size_t events_for_a_thread = 64;  // so that little time is lost waiting for a round's last
  const auto threads = static_cast<std::size_t>(pz::largest_over(team_, pz::thread_count(options_.threads)));
  const std::size_t round = events_for_a_thread * threads * team_.size();
  for (std::size_t first = 0; first < count; first += round) {
    const std::size_t size = std::min(round, count - first);
    add_round(first, size, observe, [&](double done) {
      if (settings_.options.progress)
        settings_.options.progress((static_cast<double>(first) + done * static_cast<double>(size)) /
                                   static_cast<double>(count));
    });
  }
}

void Ensemble::add_round(std::size_t first, std::size_t count,
                         const std::function<Observed(std::size_t)>& observe,
                         const std::function<void(double)>& progress) {
  std::vector<std::optional<Observed>> events(count);
  std::vector<std::string> faults(count);
  const auto observe_one = [&](std::size_t i) {
    if (!team_.owns(i)) return;
    try {
      events[i] = observe(first + i);
    } catch (const BadFile& error) {
      if (!settings_.skip_bad_files) throw;
      faults[i] = error.what();
    }
  };
  // Fewer surfaces than threads are taken one by one, and the threads then share the cells of each.
  const bool shares_cells =
      !settings_.from_particles && count < team_.size() * pz::thread_count(options_.threads);
  options_.progress = count == 1 ? progress : nullptr;
  team_.all_or_none([&] {
    pz::parallel_for(count, shares_cells ? 1 : options_.threads, observe_one, progress);
    for (std::size_t i = 0; i < count; ++i) {
      if (!faults[i].empty()) warn_({"skipped " + faults[i]});
      if (events[i]) take_report(*events[i], next_number() + i);
    }
  });
  options_.progress = {};

  // Every member gets every row. The others add zeros to it, so the sum is exact.
  for (std::optional<Observed>& event : events) {
    pz::EventRow row =
        event ? std::move(event->row) : pz::EventRow{std::vector<pz::WindowRow>(rows.windows.size())};
    std::vector<double> numbers{event ? 1.0 : 0.0, static_cast<double>(row.samples)};
    for (pz::WindowRow& window : row.windows)
      window.for_each_sum([&](double sum) { numbers.push_back(sum); });
    team_.sum(numbers);
    if (numbers[0] == 0) {
      ++skipped_files;
      continue;
    }
    row.samples = static_cast<std::uint64_t>(numbers[1]);
    auto next = numbers.begin() + 2;
    for (pz::WindowRow& window : row.windows) window.for_each_sum([&](double& sum) { sum = *next++; });
    rows.numbers.push_back(next_number());
    rows.events.push_back(std::move(row));
  }
}

/// Warnings that count the cells of their file differ from event to event. Only the first few are kept.
void Ensemble::take_report(const Observed& event, std::size_t number) {
  constexpr std::size_t most_warnings = 20;
  pz::CellReport own = event.report;
  for (const std::string& warning : std::exchange(own.surface_warnings, {})) {
    if (report.surface_warnings.size() < most_warnings) report.surface_warnings.insert(warning);
    unsaid_warnings_ += 1 - report.surface_warnings.count(warning);
  }
  pz::with_context([&] { return pz::text("event ", number); }, [&] { report += own; });
  if (!event.format.empty() && (settings_.from_particles || own.cells > 0)) formats.insert(event.format);
}

void Ensemble::add_rows(const pz::EventRows& job, const std::string& name) {
  const std::string mixed = "mixed";  // a setting that differs among the jobs
  const bool is_first = rows.events.empty();
  if (is_first && settings_.windows_file.empty()) rows.windows = job.windows;
  if (job.windows != rows.windows)
    throw pz::InputError(name + ": its windows are not those of " +
                         (is_first ? settings_.windows_file : "the rows before it"));
  for (const std::string& key : notes_of_physics()) {
    const auto value_in = [&](const pz::EventRows& some) {
      return some.notes.count(key) != 0 ? some.notes.at(key) : "none";
    };
    if (is_first && job.notes.count(key) != 0) rows.notes[key] = value_in(job);
    if (value_in(job) != value_in(rows))
      warn_({pz::text("the rows are of jobs with different settings: ", key, " is ", value_in(rows),
                      " in the first, and ", value_in(job), " in another")});
    if (value_in(job) == mixed) warn_({pz::text("the rows are of jobs with different settings of ", key)});
    if (value_in(job) != value_in(rows)) rows.notes[key] = mixed;
  }
  if (const auto skipped = job.notes.find("skipped_files"); skipped != job.notes.end())
    skipped_files += static_cast<std::size_t>(std::max(pz::parse_integer(skipped->second).value_or(0), 0));
  for (const pz::EventRow& event : job.events) {
    rows.numbers.push_back(rows.events.size());
    rows.events.push_back(event);
  }
}

std::size_t Ensemble::empty_events() const {
  return static_cast<std::size_t>(
      std::count_if(rows.events.begin(), rows.events.end(), [](const pz::EventRow& event) {
        return std::none_of(event.windows.begin(), event.windows.end(),
                            [](const pz::WindowRow& w) { return w.number > 0; });
      }));
}

void Ensemble::warn_of_rows() const {
  std::set<std::pair<double, double>> seen;
  for (const pz::EventRow& event : rows.events) {
    const pz::WindowRow& first = event.windows[0];
    if (first.number != 0 && !seen.insert({first.number, first.pt}).second)
      warn_({"some events are there more than once; the errors over events are then too small"});
  }
  if (empty_events() == rows.events.size()) return;
  for (std::size_t w = 0; w < rows.windows.size(); ++w) {
    if (std::all_of(rows.events.begin(), rows.events.end(),
                    [w](const pz::EventRow& e) { return e.windows[w].number == 0; }))
      warn_({"no event has a particle in the window " + rows.windows[w].name});
  }
}

std::vector<pz::ClassResult> Ensemble::classes() const {
  std::vector<pz::ClassResult> results = pz::analyze(rows.windows, rows.events, settings_.centrality);
  for (const auto& [from, to, observable, estimate] : results) {
    if (observable == "events" && estimate.value < 3)
      warn_({pz::text("the class from ", from, " to ", to,
                      " % has fewer than three events, too few for fluctuations and their errors")});
  }
  return results;
}

void Ensemble::finish() {
  report.sum_over(team_);
  std::string own;
  for (const std::string& format : formats) own += format + ",";
  for (const std::string& theirs : team_.share(own)) {
    for (const std::string& format : split(theirs, ',')) formats.insert(format);
  }
  formats.erase("");
  if (rows.events.empty())
    throw pz::InputError(skipped_files > 0 ? "all files were skipped" : "there is no event");
  if (const double unsaid = pz::sum_over(team_, static_cast<double>(unsaid_warnings_)); unsaid > 0)
    report.surface_warnings.insert(pz::text("there are ", unsaid, " more warnings about single events"));
  if (team_.rank() != 0) return;
  warn_(report.warnings());
  warn_(pz::window_warnings(rows.windows));
  warn_of_rows();
  warn_(empty_event_warnings(empty_events(), rows.events.size()));
  if (skipped_files > 0)
    warn_({pz::text("skipped ", skipped_files, " bad files; the classes are per cents of the others")});
}

}  // namespace driver
