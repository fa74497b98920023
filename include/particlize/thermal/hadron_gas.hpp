#pragma once

#include <memory>

#include "particlize/core/errors.hpp"
#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/surface/cell.hpp"
#include "particlize/thermal/coefficients.hpp"
#include "particlize/thermal/detail/gas/gas_tables.hpp"
#include "particlize/thermal/species_moments.hpp"

namespace particlize {

/// An ideal gas of the hadrons in a list, with Bose and Fermi statistics. Its results are good to about 1e-10
/// at any T and mu, and are averaged over the line shapes that the hadrons have. Copies are cheap and share
/// their caches, and threads may share a gas.
class HadronGas {
 public:
  /// Throws InputError for an empty list, or for potentials that were made for another one.
  PARTICLIZE_INLINE explicit HadronGas(HadronList list, Chemistry chemistry = {});

  /// The species.
  [[nodiscard]] const HadronList& hadrons() const& { return tables_->list(); }
  [[nodiscard]] HadronList hadrons() const&& { return tables_->list(); }

  /// Its matched charges, and the own potentials of its species.
  [[nodiscard]] const Chemistry& chemistry() const { return tables_->chemistry(); }

  /// The mu of every species, in GeV, in a cell with this state and index. Only a table of potentials may
  /// need the state's e, or the index. The result refers to the gas.
  [[nodiscard]] SpeciesPotentials potentials(const FluidScalars& state, std::size_t cell = 0) const {
    const OwnPotentials* own = chemistry().potentials.get();
    if (own == nullptr) return state.mu;
    SpeciesPotentials mu = own->replacement.value_or(state.mu);
    if (const auto place = own->place(state.temperature, state.energy_density, cell))
      mu.own = SpeciesPotentials::Own::at(*own, *place);
    return mu;
  }

  /// The state and all coefficients at T and mu, both in GeV. Throws InputError unless T > 0 and check(mu)
  /// passes, and ModelError if a boson condenses. A plain mu is first completed by potentials().
  [[nodiscard]] PARTICLIZE_INLINE Coefficients coefficients(double temperature,
                                                            const SpeciesPotentials& mu = {}) const;

  /// The density of one species at T (GeV) and alpha_n = mu_n/T. It throws as coefficients() does.
  [[nodiscard]] PARTICLIZE_INLINE SpeciesDensity density(const Hadron& hadron, double temperature,
                                                         double alpha) const;

  /// Names the resonances that keep their pole mass in a list with widths, and species that lack a potential.
  [[nodiscard]] PARTICLIZE_INLINE std::vector<std::string> warnings() const;

  /// A boson with alpha_n >= m/T, or null if there is none.
  [[nodiscard]] const Hadron* condensing_boson(double temperature, const SpeciesPotentials& alpha) const {
    for (const detail::Family& family : tables_->families(alpha)) {
      const Hadron& lightest = family.front();
      if (lightest.theta() < 0 && alpha.of(lightest) * temperature >= lightest.mass) return &lightest;
    }
    return nullptr;
  }

  /// The caches, for the library's own solvers; not part of the interface.
  [[nodiscard]] const detail::GasTables& tables() const { return *tables_; }

 private:
  std::shared_ptr<const detail::GasTables> tables_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/thermal/detail/gas/hadron_gas_impl.hpp"
#endif
