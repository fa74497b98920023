#pragma once

#include <cmath>
#include <vector>

#include "particlize/observables/event_row.hpp"

// What analyze() and write_event_rows() demand of the rows of an ensemble. See "In C++" in docs/analysis.md.
namespace particlize::detail {

/// Throws InputError unless there are events, which are finite, have so many windows, and are all smooth or
/// all sampled.
inline void check_rows(const std::vector<EventRow>& events, std::size_t windows) {
  if (events.empty()) throw InputError("there is no event");
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (events[i].windows.size() != windows)
      throw InputError(text("event ", i, " has ", events[i].windows.size(), " windows, expected ", windows));
    if ((events[i].samples == 0) != (events[0].samples == 0))
      throw InputError("some events are smooth and others sampled; analyze them apart");
    for (WindowRow window : events[i].windows) {
      window.for_each_sum([&](double sum) {
        if (!std::isfinite(sum)) throw InputError(text("event ", i, " has a sum that is not finite"));
      });
    }
  }
}

}  // namespace particlize::detail
