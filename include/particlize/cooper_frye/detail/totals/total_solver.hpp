#pragma once

#include <vector>

#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/totals/pooled_total.hpp"
#include "particlize/cooper_frye/detail/totals/totals.hpp"

namespace particlize::detail {

PARTICLIZE_INLINE std::vector<Yield> solve_totals(const Emission& emission, const Query& query) {
  const auto one_by_one = [&](Query part) {
    return despite_cancellation(query.tolerance, [&](double aim) {
      part.tolerance = aim;
      return sum_of_species(emission, part);
    });
  };
  // Unless mu_S or mu_Q tell the species apart, the interpolation in the mass is as fast as a pool.
  const Distinctions& by = emission.surface().distinctions;
  if (!by.strangeness_and_charge || !by.is_smooth_in_mass) return one_by_one(query);

  std::vector<Yield> totals = PooledTotal(emission, query).sum();
  Query missed = query;
  missed.axes.y.clear();
  std::vector<Yield*> places;
  for (std::size_t y = 0; y < totals.size(); ++y) {
    if (totals[y].relative_error() <= query.tolerance) continue;
    missed.axes.y.push_back(query.axes.y[y]);
    places.push_back(&totals[y]);
  }
  if (places.empty()) return totals;
  const std::vector<Yield> again = one_by_one(missed);
  for (std::size_t i = 0; i < places.size(); ++i) *places[i] = again[i];
  return totals;
}

}  // namespace particlize::detail
