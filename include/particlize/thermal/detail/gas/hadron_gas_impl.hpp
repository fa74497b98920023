#pragma once

#include <cmath>
#include <memory>
#include <utility>

#include "particlize/thermal/detail/gas/matching_conditions.hpp"
#include "particlize/thermal/hadron_gas.hpp"

// Defines the larger members of HadronGas (thermal/hadron_gas.hpp): the densities and coefficients of the gas
// at T and mu, and the density of one species. The numbers come from GasTables. This file checks the
// arguments, and refuses a state in which a boson condenses (its mu reaches its mass) or a result is not
// finite. T and mu are in GeV, and alpha is mu/T. See "The hadron gas" in docs/models.md.
namespace particlize {

PARTICLIZE_INLINE HadronGas::HadronGas(HadronList list, Chemistry chemistry) {
  if (list.size() == 0) throw InputError("the hadron list " + list.name() + " is empty");
  tables_ = std::make_shared<const detail::GasTables>(std::move(list), std::move(chemistry));
}

PARTICLIZE_INLINE Coefficients HadronGas::coefficients(double temperature,
                                                       const SpeciesPotentials& given) const {
  if (!(temperature > 0) || !std::isfinite(temperature + given.baryon + given.strangeness + given.charge)) {
    throw InputError(text("the gas needs a finite mu and T > 0, but T = ", temperature,
                          " GeV and muB = ", given.baryon, " GeV"));
  }
  check(given);
  const SpeciesPotentials mu = given.own.piece != nullptr ? given : potentials({temperature, given});
  const SpeciesPotentials alpha = mu / temperature;
  if (const Hadron* boson = condensing_boson(temperature, alpha)) {
    throw ModelError(text("the boson ", boson->name, " (", boson->pdg, ") condenses: its mu = ",
                          mu.of(*boson), " GeV reaches its mass of ", boson->mass, " GeV"));
  }
  using detail::MatchingConditions;
  Coefficients c = chemistry().matched == MatchedCharges::B
                       ? MatchingConditions<1>::solve(tables_->sums<1>(temperature, mu), temperature,
                                                      tables_->is_matched())
                       : MatchingConditions<3>::solve(tables_->sums<3>(temperature, mu), temperature,
                                                      tables_->is_matched());
  if (!std::isfinite(c.beta_Pi + c.beta_V + c.c_T + c.c_B + c.c_E + c.c_V + c.c_Q + c.c_pi + c.c_pi_exact +
                     c.charges.inverse_beta_V.sum()))
    throw ModelError(text("the gas's coefficients are not representable at T = ", temperature, " GeV"));
  return c;
}

PARTICLIZE_INLINE std::vector<std::string> HadronGas::warnings() const {
  const HadronList sharp =
      hadrons().where([](const Hadron& h) { return h.width > largest_sharp_width && !h.line_shape; });
  std::vector<std::string> result;
  if (chemistry().potentials) result = chemistry().potentials->warnings;
  if (hadrons().has_widths() && sharp.size() > 0)
    result.push_back(text(sharp.size(), " resonances keep their pole mass, such as the ", sharp[0].name, " (",
                          sharp[0].pdg, ")"));
  return result;
}

PARTICLIZE_INLINE SpeciesDensity HadronGas::density(const Hadron& hadron, double temperature,
                                                    double alpha) const {
  detail::check_species_state(hadron, temperature, alpha);
  const SpeciesDensity result = hadron.line_shape
                                    ? tables_->species().mean_density(hadron, temperature, alpha)
                                    : tables_->species().density(hadron, temperature, alpha);
  if (!std::isfinite(result.scaled_n + result.J10_per_n + result.J20_per_n +
                     (result.gap < 0 ? result.n() : 0)))
    throw ModelError(
        text("the density of ", hadron.pdg, " is not representable at T = ", temperature, " GeV"));
  return result;
}

}  // namespace particlize
