#pragma once

#include <string>
#include <vector>

#include "particlize/observables/event_row.hpp"
#include "particlize/observables/event_statistics.hpp"

namespace particlize {

/// One observable in one centrality class. A value or an error that the events do not define is NaN.
struct ClassResult {
  double from, to;         ///< the class, in per cent
  std::string observable;  ///< such as "v2_2" or "dN_dy_K+"; docs/analysis.md defines them all
  Estimate estimate;       ///< its error is the jackknife's, over the events of the class
};

/// Throws InputError unless there are two edges or more, which rise from at least 0 to at most 100.
PARTICLIZE_INLINE void check_centrality(const std::vector<double>& edges);

/// Throws InputError if these windows cannot give these classes: all but 0 to 100 need the window
/// "centrality".
PARTICLIZE_INLINE void check_centrality(const std::vector<double>& edges,
                                        const std::vector<NamedWindow>& windows);

/// The table that is compared with data: yields, mean pT, transverse energy, flow and its correlations, by
/// centrality class. The events are ranked by the number in the window "centrality", and the classes lie
/// between the edges, in per cent of the events. An observable that lacks one of its windows is left out.
///
/// Rows come from a SmoothTally, a ParticleTally or read_event_rows(). Throws InputError for no event, for a
/// row that is not finite or has another number of windows, and if some rows are smooth and others sampled.
PARTICLIZE_INLINE std::vector<ClassResult> analyze(const std::vector<NamedWindow>& windows,
                                                   const std::vector<EventRow>& events,
                                                   const std::vector<double>& edges = {0, 100});

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/observables/detail/events/analysis_impl.hpp"
#endif
