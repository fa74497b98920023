#pragma once

#include <cmath>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "particlize/io/analysis_tables.hpp"
#include "particlize/io/detail/text/titled_table.hpp"
#include "particlize/observables/detail/events/check_rows.hpp"

// The file of event rows that `analyze --per-event` writes and `analyze --rows` reads back. Users keep these
// files, so every layout that was ever written must stay readable: a change needs a new rows_layout, and
// tests/data keeps a file of each. See "Rows from separate jobs" in docs/analysis.md.
namespace particlize {
namespace detail {

inline constexpr int rows_layout = 1;

inline constexpr const char* window_titles = "window,species,cut,from,to,pT_from,pT_to";

/// A row under window_titles, from which read_windows() gives the same window.
inline std::string row_of(const NamedWindow& named) {
  std::string species = text(named.species.all ? " all" : "", named.species.charged ? " charged" : "");
  for (const int pdg : named.species.codes) species += text(" ", pdg);
  const Window& window = named.window;
  std::string row =
      text(named.name, ",", species.substr(1), window.longitudinal == Longitudinal::rapidity ? ",y" : ",eta");
  for (const double limit : {window.from, window.to, window.pt_from, window.pt_to})
    append_number(row += ',', limit);
  return row;
}

/// Calls column(title, sum, is_mean) for each column of a row. A column that is a mean holds the sum over the
/// number.
template <class Column>
void for_each_column(WindowRow& row, bool is_sampled, const Column& column) {
  const auto with_sine = [&](const std::string& title, std::complex<double>& sum) {
    double cosine = sum.real();
    double sine = sum.imag();
    column(title, cosine, true);
    column(title + "_sin", sine, true);
    sum = {cosine, sine};
  };
  column("N", row.number, false);
  column("mean_pT", row.pt, true);
  column("ET", row.transverse_energy, false);
  for (std::size_t n = 2; n <= analysis_harmonics; ++n)
    with_sine("v" + std::to_string(n), row.flow.at(n - 1));
  if (!is_sampled) return;
  with_sine("v1", row.flow.front());
  with_sine("v6", row.flow.back());
  column("mean_pT2", row.pt_squared, true);
  with_sine("pT_v2", row.pt_flow[0]);
  with_sine("pT_v3", row.pt_flow[1]);
  column("N_in_gap", row.in_gap[0], false);
  column("pT_in_gap", row.in_gap[1], false);
  column("pT2_in_gap", row.in_gap[2], false);
}

/// Collects the lines of one file. Those of an event follow each other, in any order of the windows.
class EventRowsReader {
 public:
  explicit EventRowsReader(std::vector<NamedWindow> usual_windows) : rows_{std::move(usual_windows)} {}

  void take_comment(std::string_view comment) {
    const std::size_t colon = comment.find(": ");
    if (colon == std::string_view::npos) return;
    const std::string key(comment.substr(0, colon));
    const std::string value(comment.substr(colon + 2));
    if (key == "rows_layout" && parse_integer(value) != rows_layout)
      throw InputError(text("the rows have the layout ", quoted_token(value),
                            ", and this release reads layout ", rows_layout));
    if (key == "window") {
      window_rows_ += value + "\n";
    } else {
      rows_.notes[key] = value;
    }
  }

  void take_row(const TitledRow& row) {
    if (rows_.events.empty() && !window_rows_.empty())
      rows_.windows =
          read_windows(Input::from_memory(text(window_titles, "\n", window_rows_), "its windows"));
    const std::size_t number = row.count("event");
    const std::size_t samples = row.has("samples") ? row.count("samples") : 0;
    if (samples == 0 && rows_.notes.count("rows_of_particles") != 0)
      throw InputError("rows from particles need all their columns, which take out the self-correlations");
    if (rows_.events.empty() || number != rows_.numbers.back()) start_event(number, samples);
    if (samples != rows_.events.back().samples)
      throw InputError("the lines of one event differ in their samples");
    const std::size_t w = place_of(rows_.windows, std::string(row.field("window")));
    if (w == rows_.windows.size())
      throw InputError("the window " + quoted_token(row.field("window")) +
                       " is not defined in the file's comments, nor by --windows");
    if (!windows_of_event_.insert(w).second)
      throw InputError(text("event ", number, " has the window ", rows_.windows[w].name, " twice"));
    WindowRow& sums = rows_.events.back().windows[w];
    for_each_column(sums, samples > 0, [&](const std::string& title, double& sum, bool is_mean) {
      sum = !is_mean ? row.number(title) : sums.number == 0 ? 0 : row.number(title) * sums.number;
    });
  }

  /// With only the windows that the events have.
  EventRows finish() && {
    if (rows_.events.empty()) throw InputError("the file has no rows of events");
    end_event();
    if (!window_rows_.empty() && windows_of_all_.size() != rows_.windows.size())
      throw InputError("the events lack some of the windows that the comments name; the file may be cut off");
    if (const auto said = rows_.notes.find("rows_of_events");
        said != rows_.notes.end() && said->second != std::to_string(rows_.events.size()))
      throw InputError(text("the file has ", rows_.events.size(), " events, but its comments say ",
                            said->second, "; it may be cut off"));
    const auto keep_named = [&](auto& by_window) {
      std::decay_t<decltype(by_window)> kept;
      for (const std::size_t w : windows_of_all_) kept.push_back(by_window[w]);
      by_window = std::move(kept);
    };
    keep_named(rows_.windows);
    for (EventRow& event : rows_.events) keep_named(event.windows);
    return std::move(rows_);
  }

 private:
  void start_event(std::size_t number, std::size_t samples) {
    if (!rows_.events.empty()) end_event();
    if (!numbers_.insert(number).second)
      throw InputError(text("event ", number,
                            " comes a second time; keep the lines of an event together, and give the file of "
                            "each job by itself"));
    rows_.events.push_back({std::vector<WindowRow>(rows_.windows.size()), samples});
    rows_.numbers.push_back(number);
  }

  void end_event() {
    if (rows_.events.size() == 1) windows_of_all_ = windows_of_event_;
    if (std::exchange(windows_of_event_, {}) != windows_of_all_)
      throw InputError(text("event ", rows_.numbers.back(),
                            " has other windows than the first event; the file may be cut off"));
  }

  EventRows rows_;
  std::string window_rows_;  // from the comments
  std::set<std::size_t> numbers_, windows_of_event_, windows_of_all_;
};

}  // namespace detail

PARTICLIZE_INLINE std::vector<std::pair<std::string, double>> columns_of(const WindowRow& row,
                                                                         std::uint64_t samples) {
  std::vector<std::pair<std::string, double>> columns;
  WindowRow sums = row;
  detail::for_each_column(sums, samples > 0, [&](const std::string& title, double sum, bool is_mean) {
    columns.emplace_back(title, !is_mean ? sum : row.number != 0 ? sum / row.number : std::nan(""));
  });
  if (samples > 0) columns.emplace_back("samples", static_cast<double>(samples));
  return columns;
}

PARTICLIZE_INLINE void write_event_rows(std::ostream& out, const EventRows& rows) {
  check(rows.windows);
  detail::check_rows(rows.events, rows.windows.size());
  if (rows.numbers.size() != rows.events.size()) throw InputError("each event needs its number");
  std::string lines =
      text("# rows_layout: ", detail::rows_layout, "\n# rows_of_events: ", rows.events.size(), "\n");
  if (rows.events[0].samples > 0) lines += "# rows_of_particles: true\n";
  for (const NamedWindow& window : rows.windows) lines += "# window: " + detail::row_of(window) + "\n";
  lines += "event,window";
  for (const auto& column : columns_of({}, rows.events[0].samples)) lines += "," + column.first;
  out << lines << '\n';
  for (std::size_t i = 0; i < rows.events.size(); ++i) {
    lines.clear();
    for (std::size_t w = 0; w < rows.windows.size(); ++w) {
      lines += std::to_string(rows.numbers[i]) + "," + rows.windows[w].name;
      for (const auto& column : columns_of(rows.events[i].windows[w], rows.events[i].samples)) {
        lines += ',';
        if (!std::isnan(column.second))
          append_number(lines, column.second + 0.0);  // + 0.0 drops the sign of -0
      }
      lines += '\n';
    }
    out << lines;
  }
  if (!out) throw OutputError("the rows of the events could not be written");
}

PARTICLIZE_INLINE EventRows read_event_rows(const Input& input,
                                            const std::vector<NamedWindow>& usual_windows) {
  return with_context(
      [&] { return input.name(); },
      [&] {
        detail::EventRowsReader reader(usual_windows);
        const bool ends_its_last_line = detail::TitledRow::read(
            input, [&](std::string_view comment) { reader.take_comment(comment); },
            [&](const detail::TitledRow& row) { reader.take_row(row); });
        EventRows rows = std::move(reader).finish();
        if (!ends_its_last_line && rows.notes.count("rows_layout") != 0)
          throw InputError("the file may be cut off in its last number; if that is whole, end the line");
        return rows;
      });
}

}  // namespace particlize
