#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/thermal/coefficients.hpp"
#include "particlize/thermal/detail/equilibrium_sums.hpp"
#include "particlize/thermal/detail/families.hpp"
#include "particlize/thermal/detail/mass_sums.hpp"
#include "particlize/thermal/species_moments.hpp"

namespace particlize {
namespace detail {

/// Everything that is cached for a hadron list. The tables fill as they are used.
class GasTables {
 public:
  explicit GasTables(HadronList hadrons) : list_(std::move(hadrons)) {}

  [[nodiscard]] const HadronList& list() const { return list_; }
  [[nodiscard]] const EquilibriumSums& equilibrium() const { return equilibrium_; }
  [[nodiscard]] const SpeciesMoments& species() const { return species_; }

  /// The coarsest families whose members have the same alpha_n.
  [[nodiscard]] const std::vector<Family>& families(const Potentials& alpha) const {
    return only_baryon(alpha) ? by_baryon_ : by_charges_;
  }
  [[nodiscard]] const MassSums& mass_sums(const Potentials& alpha) const {
    return only_baryon(alpha) ? sums_by_baryon_ : sums_by_charges_;
  }

 private:
  static bool only_baryon(const Potentials& alpha) { return alpha.strangeness == 0 && alpha.charge == 0; }

  HadronList list_;
  std::vector<Family> by_baryon_ = split_into_families(list_, false);
  std::vector<Family> by_charges_ = split_into_families(list_, true);
  SpeciesMoments species_;
  EquilibriumSums equilibrium_{by_charges_, species_};
  MassSums sums_by_baryon_{by_baryon_};
  MassSums sums_by_charges_{by_charges_};
};

}  // namespace detail

/// An ideal gas of the hadrons in a list, with Bose and Fermi statistics. Its results are good to about 1e-10
/// at any T and mu. Copies are cheap and share their caches, and threads may share a gas.
class HadronGas {
 public:
  /// Throws InputError for an empty list.
  explicit HadronGas(HadronList list) {
    if (list.size() == 0) throw InputError("the hadron list " + list.name() + " is empty");
    tables_ = std::make_shared<const detail::GasTables>(std::move(list));
  }

  /// The species.
  [[nodiscard]] const HadronList& hadrons() const { return tables_->list(); }

  /// The state and all coefficients at T and mu, both in GeV. Throws ModelError if a boson condenses.
  [[nodiscard]] Coefficients coefficients(double temperature, const Potentials& mu = {}) const {
    if (!(temperature > 0) || !std::isfinite(temperature + mu.baryon + mu.strangeness + mu.charge)) {
      throw InputError(detail::text("the gas needs a finite mu and T > 0, but T = ", temperature,
                                    " GeV and muB = ", mu.baryon, " GeV"));
    }
    const Potentials alpha = mu / temperature;
    if (const Hadron* boson = condensing_boson(temperature, alpha)) {
      throw ModelError(detail::text("the boson ", boson->name, " (", boson->pdg, ") condenses: its mu = ",
                                    mu.of(*boson), " GeV reaches its mass of ", boson->mass, " GeV"));
    }
    const Coefficients c = detail::coefficients_from(tables_->equilibrium()(temperature, alpha), temperature);
    if (!std::isfinite(c.beta_Pi + c.c_T + c.c_V)) {
      throw ModelError(
          detail::text("the gas's coefficients are not representable at T = ", temperature, " GeV"));
    }
    return c;
  }

  /// The density of one species at T (GeV) and alpha_n = mu_n/T.
  [[nodiscard]] SpeciesDensity density(const Hadron& hadron, double temperature, double alpha) const {
    return tables_->species().density(hadron, temperature, alpha);
  }

  /// A boson with alpha_n >= m/T, or null if there is none.
  [[nodiscard]] const Hadron* condensing_boson(double temperature, const Potentials& alpha) const {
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
