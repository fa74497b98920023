#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "event_maker.hpp"

// From an EventMaker to an event file, for the command `sample` and for Python.
namespace driver {

/// Throws, or warns, if the program that reads the chosen format does not know the hadrons of the events.
void check_format(const Settings& settings, const Hadrons& hadrons, const Warn& warn);

/// With --for smash: about hadrons that it can read, but probably should not get.
std::vector<std::string> smash_warnings(const Settings& settings, const Hadrons& hadrons);

/// The totals of --conserve, as "B,S,Q".
std::string charges_of(const EventMaker& maker);

/// Null for the format "none". `eta_step` is that over which the cells were spread.
std::unique_ptr<pz::EventWriter> open_writer(const Settings& settings, const EventMaker& maker,
                                             std::optional<double> eta_step, std::ostream& out);

struct Tally {
  double particles = 0;
  double latest_time = 0;  // fm
};

/// Makes the events of the settings a round at a time, so that memory stays flat. Only the first member of
/// the team may have a writer, which is then finished.
Tally generate(const Settings& settings, const EventMaker& maker, const pz::Team& team,
               pz::EventWriter* writer, const std::function<void(double)>& progress);

/// What SMASH must be told to read these events.
std::vector<std::string> notes_for_smash(const Settings& settings, const Tally& tally);

}  // namespace driver
