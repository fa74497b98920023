#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "particlize/decays/feed_down.hpp"
#include "particlize/decays/window.hpp"

namespace particlize {

/// The number, mean pT, transverse energy and v_n of some species in some windows. Batches of cells add.
class Observables : private Results<WindowYield> {
 public:
  /// Nothing yet: the start of a sum over batches.
  Observables() = default;

  /// The values are ordered by species and then by window.
  Observables(std::vector<int> species, std::vector<Window> windows, std::vector<WindowYield> values,
              CellReport report)
      : Results({std::move(species), std::vector<double>(windows.size())}, std::move(values),
                std::move(report)),
        windows_(std::move(windows)) {}

  using Results::relative_error;
  using Results::report;
  using Results::values;

  [[nodiscard]] std::vector<int> species() const { return axes().species; }
  [[nodiscard]] std::vector<Window> windows() const { return windows_; }

  /// By PDG code and by the index into windows().
  [[nodiscard]] WindowYield operator()(int pdg, Index window = 0) const { return at(pdg, window, 0, 0); }

  /// The sum over all species, and over some of them.
  [[nodiscard]] WindowYield total(Index window = 0) const { return sum_of(axes().species, window); }
  [[nodiscard]] WindowYield sum_of(const std::vector<int>& some, Index window = 0) const {
    WindowYield sum;
    for (const int pdg : some) sum.add(at(pdg, window, 0, 0));
    return sum;
  }

  /// As for Results, and the windows must be the same.
  Observables& operator+=(const Observables& other) {
    if (!windows_.empty() && !other.windows_.empty() && windows_ != other.windows_)
      throw InputError("results in different windows do not add");
    Results::operator+=(other);
    if (windows_.empty()) windows_ = other.windows_;
    return *this;
  }

 private:
  std::vector<Window> windows_;
};

/// Of the thermal hadrons of a CooperFrye, to its tolerance. Several windows cost little more than one on a
/// boost-invariant surface. Throws InputError for an empty window.
PARTICLIZE_INLINE Observables observables(const detail::Emission& emission, const std::vector<int>& species,
                                          const std::vector<Window>& windows);

/// The same after the decays.
PARTICLIZE_INLINE Observables observables(const detail::Emission& emission, const FeedDown& feed_down,
                                          const std::vector<int>& species,
                                          const std::vector<Window>& windows);

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/observables/detail/observables_impl.hpp"
#endif
