#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/cooper_frye.hpp"
#include "particlize/decays/open_channels.hpp"

namespace particlize {

namespace detail {
class DecayLaws;
}

/// The resonance decays without sampling. It turns a thermal Emission into that of the final particles, which
/// answers the same calls:
///
///     const FeedDown feed_down(hadrons::urqmd_decays(), gas.hadrons());
///     const Spectra spectra = feed_down(thermal).spectra({211, 321, 2212}, pt);
///
/// Options::tolerance of the thermal emission holds for the final results, and those of batches add.
///
/// What depends only on the channels is worked out once, so keep one object for all surfaces. Copies share
/// that work, and threads may share one.
class FeedDown {
 public:
  PARTICLIZE_INLINE explicit FeedDown(const OpenChannels& channels);
  FeedDown(const DecayTable& table, const HadronList& gas, const DecayOptions& options = {})
      : FeedDown(OpenChannels(table, gas, options)) {}

  /// Neither this object nor `thermal` need outlive the result. Throws InputError if `thermal` is after the
  /// decays already, or if the table lacks a species of its gas.
  [[nodiscard]] PARTICLIZE_INLINE Emission operator()(const Emission& thermal) const;

  [[nodiscard]] PARTICLIZE_INLINE OpenChannels channels() const;

  // The forms of release 1.2.
  [[nodiscard]] Spectra spectra(const Emission& thermal, std::vector<int> species, std::vector<double> pt,
                                std::vector<double> y = {0}) const {
    return (*this)(thermal).spectra(std::move(species), std::move(pt), std::move(y));
  }
  [[nodiscard]] Yields yields(const Emission& thermal, const std::vector<int>& species,
                              const std::vector<double>& y = {0}) const {
    return (*this)(thermal).yields(species, y);
  }
  [[nodiscard]] Yields pseudorapidity_yields(const Emission& thermal, const std::vector<int>& species,
                                             const std::vector<double>& eta = {0}) const {
    return (*this)(thermal).pseudorapidity_yields(species, eta);
  }
  [[nodiscard]] Yields total_yields(const Emission& thermal, const std::vector<int>& species,
                                    const std::vector<double>& y = {0},
                                    Longitudinal longitudinal = Longitudinal::rapidity) const {
    return (*this)(thermal).total_yields(species, y, longitudinal);
  }

 private:
  std::shared_ptr<const detail::DecayLaws> laws_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/decays/detail/feed/feed_down_impl.hpp"
#endif
