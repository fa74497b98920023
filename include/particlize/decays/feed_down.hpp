#pragma once

#include <memory>
#include <vector>

#include "particlize/cooper_frye/cooper_frye.hpp"
#include "particlize/decays/open_channels.hpp"

namespace particlize {
namespace detail {
class Descents;
}

/// Spectra and yields after the decays, without sampling:
///
///     const FeedDown feed_down(hadrons::urqmd_decays(), gas.hadrons());
///     const Spectra final = feed_down.spectra(emission, {211, 321, 2212}, pt);
///
/// `emission` is a CooperFrye of any policy. Its Options::tolerance holds for the final result, and results
/// of batches add. The species are any of OpenChannels::particles(); one that decays gives 0 and a warning.
///
/// What depends only on the channels is worked out once, so keep one object for all surfaces. Copies share
/// that work, and threads may share one.
class FeedDown {
 public:
  PARTICLIZE_INLINE explicit FeedDown(const OpenChannels& channels);
  FeedDown(const DecayTable& table, const HadronList& gas, const DecayOptions& options = {})
      : FeedDown(OpenChannels(table, gas, options)) {}

  /// As CooperFrye::spectra. Throws InputError for a massless species at pT = 0.
  [[nodiscard]] PARTICLIZE_INLINE Spectra spectra(const detail::Emission& emission, std::vector<int> species,
                                                  std::vector<double> pt, std::vector<double> y = {0}) const;

  /// As CooperFrye::yields and pseudorapidity_yields.
  [[nodiscard]] Yields yields(const detail::Emission& emission, const std::vector<int>& species,
                              const std::vector<double>& y = {0}) const {
    return yields_on(emission, {species, y}, Longitudinal::rapidity, /*as_total=*/false);
  }
  [[nodiscard]] Yields pseudorapidity_yields(const detail::Emission& emission,
                                             const std::vector<int>& species,
                                             const std::vector<double>& eta = {0}) const {
    return yields_on(emission, {species, eta}, Longitudinal::pseudorapidity, /*as_total=*/false);
  }

  /// As CooperFrye::total_yields.
  [[nodiscard]] Yields total_yields(const detail::Emission& emission, const std::vector<int>& species,
                                    const std::vector<double>& y = {0},
                                    Longitudinal longitudinal = Longitudinal::rapidity) const {
    return yields_on(emission, {species, y}, longitudinal, /*as_total=*/true);
  }

  [[nodiscard]] PARTICLIZE_INLINE OpenChannels channels() const;

  /// The operator, for the library's own use.
  [[nodiscard]] const detail::Descents& descents() const { return *descents_; }

 private:
  [[nodiscard]] PARTICLIZE_INLINE Yields yields_on(const detail::Emission& emission, const Axes& axes,
                                                   Longitudinal longitudinal, bool as_total) const;

  std::shared_ptr<const detail::Descents> descents_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/decays/detail/feed/feed_down_impl.hpp"
#endif
