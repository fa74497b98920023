#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "particlize/observables/analysis.hpp"
#include "particlize/observables/detail/events/check_rows.hpp"
#include "particlize/observables/detail/events/class_observables.hpp"

// analyze(): it checks the rows, ranks the events by their multiplicity, cuts them into centrality classes,
// and passes each class to ClassObservables. See "Classes, weights and errors" in docs/analysis.md.
namespace particlize {
namespace detail {

/// floor(percent events/100). It works in whole numbers, since a decimal such as 0.29 has no exact double.
inline std::ptrdiff_t rank_at(double percent, std::size_t events) {
  constexpr std::uint64_t parts_of_a_percent = 100000000;
  const auto parts = static_cast<std::uint64_t>(std::llround(percent * parts_of_a_percent));
  return static_cast<std::ptrdiff_t>(parts * events / (100 * parts_of_a_percent));
}

}  // namespace detail

PARTICLIZE_INLINE void check_centrality(const std::vector<double>& edges) {
  if (edges.size() < 2) throw InputError("centrality classes need two edges or more, such as 0,5,10");
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (!(edges[i] >= 0 && edges[i] <= 100))
      throw InputError(text("a centrality is ", edges[i], ", expected 0 to 100 per cent"));
    if (i > 0 && edges[i] <= edges[i - 1])
      throw InputError(text("the edges of the classes must rise, but ", edges[i], " follows ", edges[i - 1]));
  }
}

PARTICLIZE_INLINE void check_centrality(const std::vector<double>& edges,
                                        const std::vector<NamedWindow>& windows) {
  check_centrality(edges);
  if (place_of(windows, "centrality") == windows.size() && edges != std::vector<double>{0, 100})
    throw InputError("classes need a window with the name centrality, by which the events are ranked");
}

PARTICLIZE_INLINE std::vector<ClassResult> analyze(const std::vector<NamedWindow>& windows,
                                                   const std::vector<EventRow>& events,
                                                   const std::vector<double>& edges) {
  check(windows);
  check_centrality(edges, windows);
  detail::check_rows(events, windows.size());
  std::vector<const EventRow*> ranked;
  ranked.reserve(events.size());
  for (const EventRow& event : events) ranked.push_back(&event);
  if (const std::size_t w = place_of(windows, "centrality"); w < windows.size()) {
    std::stable_sort(ranked.begin(), ranked.end(), [w](const EventRow* a, const EventRow* b) {
      return a->windows[w].number > b->windows[w].number;
    });
  }
  std::vector<ClassResult> table;
  for (std::size_t k = 1; k < edges.size(); ++k) {
    const std::vector<const EventRow*> members(ranked.begin() + detail::rank_at(edges[k - 1], ranked.size()),
                                               ranked.begin() + detail::rank_at(edges[k], ranked.size()));
    table.push_back({edges[k - 1], edges[k], "events", {static_cast<double>(members.size()), std::nan("")}});
    const auto add = [&](const std::string& name, const detail::Jackknifed& values) {
      const auto if_finite = [&](double x) {
        return std::isfinite(x) && std::isfinite(values[0]) ? x : std::nan("");
      };
      table.push_back(
          {edges[k - 1], edges[k], name, {if_finite(values[0]), if_finite(detail::jackknife_error(values))}});
    };
    detail::ClassObservables(windows, members, add).add_all();
  }
  return table;
}

}  // namespace particlize
