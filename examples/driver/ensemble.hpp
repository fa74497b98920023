#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "selection.hpp"

namespace driver {

/// The events of the command `analyze`, for the driver and the Python package. It spreads them over threads
/// and over the members of a team, and keeps one row for each. No result depends on that spreading.
class Ensemble {
 public:
  /// One event, and what is to be said of it.
  struct Observed {
    pz::EventRow row;
    pz::CellReport report{};
    std::string format{};
  };

  /// The arguments must outlive it. The windows are those of the settings' file, or the default ones.
  /// Progress goes to the settings' options.
  Ensemble(const Settings& settings, const Hadrons& hadrons, const pz::Team& team, Warn warn);

  /// Each file is a surface, a file of particles or one of rows, as the settings say. Unless bad files are to
  /// be skipped, all are checked before any is worked on.
  void add_files(const std::vector<std::string>& files);

  /// Adds observe(0) to observe(count - 1), which threads call at the same time.
  void add(std::size_t count, const std::function<Observed(std::size_t)>& observe);

  /// The events of another job. Throws InputError if it has other windows.
  void add_rows(const pz::EventRows& job, const std::string& name);

  /// For `add`: the event of a surface, and that of the samples which `next` gives until it returns false.
  [[nodiscard]] Observed of_surface(const pz::SurfaceBatches& batches) const;
  [[nodiscard]] Observed of_samples(const std::function<bool(pz::Event&)>& next) const;

  /// The number that the next event will get.
  [[nodiscard]] std::size_t next_number() const { return rows.events.size() + skipped_files; }

  /// After the last event: joins the reports of the team, and shows the warnings.
  void finish();

  /// After finish(): the table by centrality class.
  [[nodiscard]] std::vector<pz::ClassResult> classes() const;

  /// The events without particles in any window.
  [[nodiscard]] std::size_t empty_events() const;

  pz::EventRows rows;  ///< its notes are the settings of the jobs whose rows were added
  pz::CellReport report;
  std::set<std::string> formats;
  std::size_t skipped_files = 0;

 private:
  void check_files(const std::vector<std::string>& files) const;
  [[nodiscard]] Observed of_file(const std::string& file) const;
  void add_round(std::size_t first, std::size_t count, const std::function<Observed(std::size_t)>& observe,
                 const std::function<void(double)>& progress);
  void warn_of_rows() const;
  void take_report(const Observed& event, std::size_t number);

  const Settings& settings_;
  const Hadrons& hadrons_;
  const pz::Team& team_;
  Warn warn_;
  pz::Options options_;  // of one event
  pz::Model model_;
  std::size_t unsaid_warnings_ = 0;
};

}  // namespace driver
