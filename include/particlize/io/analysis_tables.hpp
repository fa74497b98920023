#pragma once

#include <functional>
#include <map>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include "particlize/io/input.hpp"
#include "particlize/observables/event_row.hpp"

// The files of an analysis: its windows, and the rows of its events, which separate jobs write and one job
// combines. docs/analysis.md has both layouts.
namespace particlize {

/// Gives the PDG codes that a name stands for, or throws InputError.
using SpeciesNames = std::function<std::vector<int>(const std::string&)>;

/// From words that blanks separate: PDG codes, "charged", "all", and whatever `names` knows.
PARTICLIZE_INLINE SpeciesGroup parse_species(const std::string& words, const SpeciesNames& names = {});

/// Reads a table with the columns window, species, cut, from, to, pT_from and pT_to, in any order. Errors are
/// InputError and name the file and the line.
PARTICLIZE_INLINE std::vector<NamedWindow> read_windows(const Input& input, const SpeciesNames& names = {});

/// The events of one job.
struct EventRows {
  std::vector<NamedWindow> windows;
  std::vector<EventRow> events{};
  std::vector<std::size_t> numbers{};          ///< of each event among the job's files
  std::map<std::string, std::string> notes{};  ///< the lines "# key: value" of a file that was read
};

/// The titles and the numbers of a window's row, as write_event_rows() prints them after the event and the
/// window. A mean over no particles is NaN.
PARTICLIZE_INLINE std::vector<std::pair<std::string, double>> columns_of(const WindowRow& row,
                                                                         std::uint64_t samples);

/// Writes the windows as comments, and then a line for each event and window. Every later release will read
/// it. The notes are not written. Throws OutputError if the stream fails.
PARTICLIZE_INLINE void write_event_rows(std::ostream& out, const EventRows& rows);

/// Reads such a file back. One without the comments, as a spreadsheet may save it, is taken to have those of
/// `usual_windows` that it names. Throws InputError, naming the file and the line, also for a file that is
/// cut off.
PARTICLIZE_INLINE EventRows
read_event_rows(const Input& input, const std::vector<NamedWindow>& usual_windows = default_windows());

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/io/detail/analysis/event_rows_impl.hpp"
#include "particlize/io/detail/analysis/windows_impl.hpp"
#endif
