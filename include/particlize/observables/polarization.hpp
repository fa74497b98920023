#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "particlize/observables/averages.hpp"
#include "particlize/observables/spin_terms.hpp"

namespace particlize {

/// The polarization P = S*/s of hadrons of spin s, in their rest frames, by term. value() is E dN/d^3p at a
/// point, and the number of hadrons in a window. The error of P is the tolerance times the larger of 0.1 and
/// |P|.
struct Polarization : Average {
  /// For each term, the reason why the surface or the hadron does not have it, or null if it is there.
  std::array<const char*, spin_terms.size()> missing{};
  SpinVariant variant = SpinVariant::thermal;

  [[nodiscard]] bool has(SpinTerm term) const {
    return missing.at(static_cast<std::size_t>(term)) == nullptr;
  }

  /// <P>. Throws InputError, with the reason, for a term that is missing.
  [[nodiscard]] Vector3 operator()(SpinTerm term) const {
    const std::size_t k = first_component(term);
    return {mean(k), mean(k + 1), mean(k + 2)};
  }

  /// <P cos n phi> and <P sin n phi> in a window.
  [[nodiscard]] Vector3 cos(SpinTerm term, Index n) const {
    const std::size_t k = first_component(term);
    return {mean_cos(k, n), mean_cos(k + 1, n), mean_cos(k + 2, n)};
  }
  [[nodiscard]] Vector3 sin(SpinTerm term, Index n) const {
    const std::size_t k = first_component(term);
    return {mean_sin(k, n), mean_sin(k + 1, n), mean_sin(k + 2, n)};
  }

  /// The part of <P> that weak decays give even to the daughters of unpolarized parents; 0 before the decays.
  [[nodiscard]] Vector3 weak() const {
    return is_final() ? Vector3(mean(first_final), mean(first_final + 1), mean(first_final + 2))
                      : Vector3::Zero();
  }

  /// The share of the hadrons that came through a decay that passes on no spin; 0 before the decays.
  [[nodiscard]] double diluted_share() const { return is_final() ? mean(first_final + 3) : 0; }

  /// Adds `weight` times another one. The sum lacks what either does.
  void add(const Polarization& other, double weight = 1) {
    if (!sums.empty() && variant != other.variant)
      throw InputError("thermal and isothermal polarizations do not add");
    Average::add(other, weight);
    variant = other.variant;
    for (std::size_t k = 0; k < missing.size(); ++k)
      missing[k] = missing[k] != nullptr ? missing[k] : other.missing[k];
  }

 private:
  static constexpr std::size_t first_final = 3 * spin_terms.size();  // of the components that the decays add

  [[nodiscard]] bool is_final() const { return components() > first_final; }

  [[nodiscard]] std::size_t first_component(SpinTerm term) const {
    const auto k = static_cast<std::size_t>(term);
    if (!has(term)) throw InputError(text("there is no term ", name_of(term), ": ", missing[k]));
    return 3 * k;
  }
};

/// The polarization of the thermal or the final hadrons, at each pT, azimuth and rapidity. Throws InputError
/// if the surface has no gradients, and for a hadron without spin.
PARTICLIZE_INLINE AtPoints<Polarization> polarization(const Emission& emission,
                                                      const std::vector<int>& species,
                                                      const std::vector<double>& pt,
                                                      const std::vector<double>& phi,
                                                      const std::vector<double>& y = {0},
                                                      SpinVariant variant = SpinVariant::thermal);

/// The polarization averaged over all those hadrons in each window.
PARTICLIZE_INLINE InWindows<Polarization> polarization(const Emission& emission,
                                                       const std::vector<int>& species,
                                                       const std::vector<Window>& windows,
                                                       SpinVariant variant = SpinVariant::thermal);

// The forms of release 1.2.
inline AtPoints<Polarization> polarization(const Emission& thermal, const Surface& surface,
                                           const std::vector<int>& species, const std::vector<double>& pt,
                                           const std::vector<double>& phi, const std::vector<double>& y = {0},
                                           SpinVariant variant = SpinVariant::thermal) {
  return polarization(detail::EmissionAccess::with_surface(thermal, surface), species, pt, phi, y, variant);
}
inline InWindows<Polarization> polarization(const Emission& thermal, const Surface& surface,
                                            const std::vector<int>& species,
                                            const std::vector<Window>& windows,
                                            SpinVariant variant = SpinVariant::thermal) {
  return polarization(detail::EmissionAccess::with_surface(thermal, surface), species, windows, variant);
}

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/observables/detail/spin/polarization_impl.hpp"
#endif
