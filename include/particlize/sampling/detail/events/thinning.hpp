#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "particlize/cooper_frye/detail/cells/kept_cells.hpp"
#include "particlize/sampling/detail/events/candidates.hpp"

// The rejection step of the sampler, for EventSource and OrderedHadrons. Candidates has drawn *proposals*
// (trial hadrons) from a bound on the distribution f, each with a uniform random threshold. A proposal is
// kept if its threshold is below its *chance*, the true density over the proposed one. Cheap lower and upper
// bounds on the chance decide most proposals, and f is evaluated only between them. The *envelope* is the
// policy's promised bound on f. See "The bound" in docs/sampling.md.
namespace particlize::detail {

/// Decides which proposals become hadrons. It refers to the arguments of its constructor.
class PARTICLIZE_SIMD_TAG Thinning {
 public:
  using Indices = std::array<int, Candidates::capacity>;

  Thinning(const HadronList& list, const SamplingTables& tables, const KeptCells& cells)
      : list_(list), tables_(tables), cells_(cells) {}

  /// Writes the indices of the proposals that are kept to `kept`, and returns their number. Throws ModelError
  /// if it finds a chance above 1 or outside its bounds.
  int operator()(const Candidates& c, Indices& kept) const {
    Indices undecided;
    int kept_count = 0;
    int undecided_count = 0;
    float largest = 0;
    // To avoid branches, each index is written to both lists, and a list grows only if the index belongs
    // there.
    for (int i = 0; i < c.size; ++i) {
      kept[kept_count] = undecided[undecided_count] = i;
      const int below_low = c.threshold[i] < c.low[i] ? 1 : 0;
      kept_count += below_low;
      undecided_count += (c.threshold[i] < c.high[i] ? 1 : 0) - below_low;
      largest = std::max(largest, c.low[i]);
    }
    if (largest > 1) refuse_envelope();
    for (int k = 0; k < undecided_count; ++k) cells_.prefetch(c.cell[undecided[k]]);
    for (int k = 0; k < undecided_count; ++k) {
      const int i = kept[kept_count] = undecided[k];
      kept_count += c.threshold[i] < chance(c, i) ? 1 : 0;
    }
    return kept_count;
  }

 private:
  /// A safeguard against false alarms: the relative error allowed to the bounds, which are floats.
  static constexpr double rounding = 1e-3;

  /// The chance of proposal i, from f itself.
  [[nodiscard]] double chance(const Candidates& c, int i) const {
    const Hadron& hadron = list_[c.species[i]];
    const CellRecord& record = tables_.record(c.cell[i]);
    const auto density_of = [&](const Hadron& sharp) {
      return cells_.density(c.cell[i], sharp, {c.x[i], c.y[i], c.z[i]});
    };
    const KeptCells::Density density =
        hadron.line_shape ? density_of(hadron.at_mass(c.exact_mass[i])) : density_of(hadron);
    // The density is f det A, or only its factor Z g det A where Candidates has computed the thermal rest.
    const double per_density =
        density.is_over_thermal
            ? c.thermal_chance[i]
            : c.per_f[i] / tables_.group(record).energies[tables_.species(c.entry[i]).kind].amplitude();
    const double result = density.value * per_density / (double{record.scale} * hadron.degeneracy);
    if (!std::isfinite(result)) refuse_non_finite(hadron.pdg);
    if (result < (1 - rounding) * c.low[i] || result > std::min(1.0, (1 + rounding) * c.high[i]))
      refuse_envelope();
    return result;
  }

  [[noreturn]] static void refuse_envelope() {
    throw ModelError(
        "the policy's distribution is negative or above its envelope, or not smooth in a resonance's mass, "
        "so it cannot be sampled");
  }

  const HadronList& list_;
  const SamplingTables& tables_;
  const KeptCells& cells_;
};

}  // namespace particlize::detail
