#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/cooper_frye.hpp"

namespace particlize {

/// A coordinate of the place of emission: the proper time or the distance from the beam axis in fm, or the
/// space-time rapidity.
enum class Place { tau, r, eta };

/// dN/dy in bins of the place of emission. A bin holds its lower edge, and a cell counts where its centre is.
/// The first bin is all below the edges and the last all above them, so the bins add up to
/// Emission::yields.
class EmissionProfile {
 public:
  /// Nothing yet: the start of a sum over batches.
  EmissionProfile() = default;
  EmissionProfile(Place place, std::vector<double> edges, std::vector<Yields> bins)
      : place_(place), edges_(std::move(edges)), bins_(std::move(bins)) {}

  /// The number of bins, which is one more than that of the edges.
  [[nodiscard]] std::size_t size() const { return bins_.size(); }

  /// The limits of a bin. The outer ones are infinite, but tau and r start at 0.
  [[nodiscard]] double from(Index bin) const {
    if (checked(bin) > 0) return edges_[bin - 1];
    return place_ == Place::eta ? -detail::infinity : min(edges_[0], 0.0);
  }
  [[nodiscard]] double to(Index bin) const {
    if (checked(bin) < edges_.size()) return edges_[bin];
    return detail::infinity;
  }

  /// What a bin emits, not divided by its width. Its report is that of the whole surface.
  [[nodiscard]] const Yields& operator[](Index bin) const& { return bins_[checked(bin)]; }
  [[nodiscard]] Yields operator[](Index bin) const&& { return bins_[checked(bin)]; }

  /// Adds the profile of another batch of cells, as Results do. The bins must be the same.
  EmissionProfile& operator+=(const EmissionProfile& other) {
    if (other.bins_.empty()) return *this;
    if (bins_.empty()) return *this = other;
    if (place_ != other.place_ || edges_ != other.edges_)
      throw InputError("profiles with different bins do not add");
    for (std::size_t i = 0; i < size(); ++i) bins_[i] += other.bins_[i];
    return *this;
  }

 private:
  [[nodiscard]] std::size_t checked(std::size_t bin) const {
    if (bin >= size()) throw InputError(text("bin ", bin, " was asked for, but there are ", size()));
    return bin;
  }

  Place place_ = Place::tau;
  std::vector<double> edges_;
  std::vector<Yields> bins_;
};

/// Throws InputError unless there are 2 to 10,001 edges, which are finite and rise.
inline void check_edges(const std::vector<double>& edges) {
  constexpr std::size_t most_edges = 10001;
  if (edges.size() < 2 || edges.size() > most_edges)
    throw InputError(text("the bins have ", edges.size(), " edges, expected 2 to ", most_edges));
  for (std::size_t i = 0; i < edges.size(); ++i) {
    detail::require_finite(edges[i], "an edge of the bins");
    if (i > 0 && edges[i] <= edges[i - 1])
      throw InputError(text("the edges of the bins must rise, but ", edges[i], " follows ", edges[i - 1]));
  }
}

/// The profile of the thermal hadrons, at each rapidity. Each bin meets the tolerance. The cells of a
/// boost-invariant surface extend over all eta, and the tolerance of a bin in eta is then relative to at
/// least a hundredth of the yield. Throws InputError for an emission after the decays.
PARTICLIZE_INLINE EmissionProfile emission_profile(const Emission& thermal, const std::vector<int>& species,
                                                   Place place, const std::vector<double>& edges,
                                                   const std::vector<double>& y = {0});

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/observables/detail/windows/emission_profile_impl.hpp"
#endif
