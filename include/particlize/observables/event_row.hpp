#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <vector>

#include "particlize/observables/named_window.hpp"
#include "particlize/observables/observables.hpp"

namespace particlize {

/// The highest n of the v_n in an analysis.
inline constexpr int analysis_harmonics = 5;

/// Sums over the particles of one hydro event in one window. Those of sampled events are divided by the
/// number of samples.
struct WindowRow {
  double number = 0;
  double pt = 0;                 ///< the sum of pT, in GeV
  double transverse_energy = 0;  ///< the sum of E sin(theta), in GeV
  /// The sum of exp(i n phi) is at [n - 1]. Smooth events need only n = 2 to 5; the others take out
  /// self-correlations.
  std::array<std::complex<double>, analysis_harmonics + 1> flow{};

  // Only sampled events need these, which take out the terms in which a particle is correlated with itself.
  double pt_squared = 0;                          ///< the sum of pT^2
  std::array<std::complex<double>, 2> pt_flow{};  ///< of pT exp(2 i phi) and pT exp(3 i phi)
  std::array<double, 3> in_gap{};  ///< of 1, pT and pT^2 over those that are in the window "gap" too

  /// Calls action(sum) for each of the real numbers above, in their order.
  template <class Action>
  void for_each_sum(const Action& action) {
    const auto both_parts = [&](std::complex<double>& sum) {
      for (double& part : reinterpret_cast<double(&)[2]>(sum))
        action(part);  // NOLINT(*-avoid-c-arrays): the standard's way
    };
    for (double* sum : {&number, &pt, &transverse_energy}) action(*sum);
    for (std::complex<double>& sum : flow) both_parts(sum);
    action(pt_squared);
    for (std::complex<double>& sum : pt_flow) both_parts(sum);
    for (double& sum : in_gap) action(sum);
  }
};

/// All that an analysis keeps of one hydro event.
struct EventRow {
  std::vector<WindowRow> windows;  ///< in the order of the analysis's windows
  std::uint64_t samples = 0;       ///< the sampled events that are pooled in it; 0 if it is smooth
};

/// Makes the smooth EventRow of one surface, which may come in batches.
class SmoothTally {
 public:
  /// Throws InputError unless check() accepts the windows.
  PARTICLIZE_INLINE explicit SmoothTally(std::vector<NamedWindow> windows);

  /// Adds a surface or a batch of it, before or after the decays; all windows share the parents' spectra.
  /// Each window meets the tolerance. Throws InputError if Options::harmonics is below analysis_harmonics, or
  /// if a window names a species that the emission does not know. Only the photon may be missing, as it is
  /// before the decays.
  PARTICLIZE_INLINE void add(const Emission& emission);

  [[nodiscard]] PARTICLIZE_INLINE EventRow row() const;

  /// What happened to the cells, and the largest estimated error, as for Results.
  [[nodiscard]] CellReport report() const { return report_; }
  [[nodiscard]] PARTICLIZE_INLINE double relative_error() const;

 private:
  std::vector<NamedWindow> windows_;
  std::vector<WindowYield> sums_;
  CellReport report_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/observables/detail/events/smooth_tally_impl.hpp"
#endif
