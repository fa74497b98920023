#pragma once

#include <optional>

#include "particlize/thermal/detail/gas/equilibrium_sums.hpp"

// Below a chemical freeze-out a gas has some hundred different potentials, which makes the sums of
// equilibrium_sums.hpp slow. But all of them follow from T, so HadronGas::coefficients() reads the sums from
// a table in T over that of the freeze-out. See "Partial chemical equilibrium" in docs/chemistry.md.
namespace particlize::detail {

class FrozenSums {
 public:
  /// Both must outlive this object.
  FrozenSums(const EquilibriumSums& gas, const OwnPotentials& own)
      : own_(own), table_(densities + 1, [this, &gas](double x, std::size_t which) {
          const double T = x * own_.freeze_out;
          const GasMoments<3> all = gas.sums<3>(T, potentials_at(T) / T);
          if (which == densities) return MomentRows{all.strangeness_density, all.charge_density};
          return which == 0           ? all.plain
                 : which < first_pair ? all.once.at(which - 1)
                                      : all.twice.at(which - first_pair);
        }) {}

  /// Nothing outside the table, or for other potentials than those of this T.
  template <int Charges>
  [[nodiscard]] std::optional<GasMoments<Charges>> sums(double temperature,
                                                        const SpeciesPotentials& mu) const {
    constexpr double coldest = 0.625;  // below it the pions are too near condensation for a polynomial
    const double x = temperature / own_.freeze_out;
    if (!(x >= coldest && x < 1 && mu == potentials_at(temperature))) return std::nullopt;
    GasMoments<Charges> found{table_(x, 0), {}, {}};
    for (std::size_t k = 0; k < found.once.size(); ++k) found.once[k] = table_(x, 1 + k);
    for (std::size_t k = 0; k < found.twice.size(); ++k) found.twice[k] = table_(x, first_pair + k);
    const MomentRows flavours = table_(x, densities);
    found.strangeness_density = flavours[0];
    found.charge_density = flavours[1];
    return found;
  }

 private:
  /// The functions of the table are the members of GasMoments<3>, in their order.
  static constexpr std::size_t first_pair = 4, densities = 10;

  [[nodiscard]] SpeciesPotentials potentials_at(double temperature) const {
    SpeciesPotentials mu = own_.replacement.value_or(Potentials());
    if (const auto place = own_.place(temperature, std::nullopt, 0))
      mu.own = SpeciesPotentials::Own::at(own_, *place);
    return mu;
  }

  const OwnPotentials& own_;
  LazyTable<row::count> table_;
};

}  // namespace particlize::detail
