#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "particlize/cooper_frye/detail/cells/kept_cells.hpp"
#include "particlize/sampling/detail/events/candidates.hpp"

namespace particlize::detail {

/// Decides which proposals become hadrons. Most are decided by the bounds on their chance, and the rest by f.
class PARTICLIZE_SIMD_TAG Thinning {
 public:
  using Indices = std::array<int, Candidates::capacity>;

  Thinning(const HadronList& list, const SamplingTables& tables, const KeptCells& cells)
      : list_(list), tables_(tables), cells_(cells) {}

  /// Lists the proposals that are kept, and returns their number. It checks that no chance is above 1.
  int operator()(const Candidates& c, Indices& kept) const {
    Indices undecided;
    int sure = 0;
    int open = 0;
    float largest = 0;
    for (int i = 0; i < c.size; ++i) {  // without branches: each is written, and counted if it belongs
      kept[sure] = undecided[open] = i;
      const int below_low = c.threshold[i] < c.low[i] ? 1 : 0;
      sure += below_low;
      open += (c.threshold[i] < c.high[i] ? 1 : 0) - below_low;
      largest = std::max(largest, c.low[i]);
    }
    if (largest > 1) refuse();
    for (int k = 0; k < open; ++k) cells_.prefetch(c.cell[undecided[k]]);
    for (int k = 0; k < open; ++k) {
      const int i = kept[sure] = undecided[k];
      sure += c.threshold[i] < chance(c, i) ? 1 : 0;
    }
    return sure;
  }

 private:
  /// From f itself.
  [[nodiscard]] double chance(const Candidates& c, int i) const {
    const Hadron& hadron = list_[c.species[i]];
    const CellRecord& record = tables_.record(c.cell[i]);
    const auto density_of = [&](const Hadron& sharp) {
      return cells_.density(c.cell[i], sharp, {c.x[i], c.y[i], c.z[i]});
    };
    const KeptCells::Density density =
        hadron.line_shape ? density_of(hadron.at_mass(c.exact_mass[i])) : density_of(hadron);
    const double per_density =
        density.is_over_thermal
            ? c.thermal_chance[i]
            : c.per_f[i] / tables_.group(record).energies[tables_.species(c.entry[i]).kind].amplitude();
    const double result = density.value * per_density / (double{record.scale} * hadron.degeneracy);
    constexpr double rounding = 1e-3;  // of the bounds, which are floats
    if (!std::isfinite(result)) refuse_non_finite(hadron.pdg);
    if (result < (1 - rounding) * c.low[i] || result > std::min(1.0, (1 + rounding) * c.high[i])) refuse();
    return result;
  }

  [[noreturn]] static void refuse() {
    throw ModelError(
        "the policy's distribution is negative or above its envelope, or not smooth in a resonance's mass, "
        "so it cannot be sampled");
  }

  const HadronList& list_;
  const SamplingTables& tables_;
  const KeptCells& cells_;
};

}  // namespace particlize::detail
