#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <vector>

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/cooper_frye/detail/cells/policy_steps.hpp"
#include "particlize/cooper_frye/options.hpp"
#include "particlize/thermal/hadron_gas.hpp"

// A surface after the policy has been called for each cell, in a form that names no policy. It is the input
// of the solvers, the moments and the samplers. Emitters<Policy> derives from it and owns the cells. A *team*
// is the set of processes that share the cells. See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

/// Each EmittingCell is the base of an Emitters<Policy>::Emitter, which also holds the policy's distribution
/// in that cell. Only the `steps` can reach that distribution.
struct PreparedSurface {
  HadronGas gas;
  Options options;
  Geometry geometry;
  bool has_momentum_forms;                   // the policy's local distribution is a LinearizedLocal<>
  std::vector<const EmittingCell*> cells{};  // those of this member of the team
  CellReport report{};                       // of the cells of the whole team
  Distinctions distinctions{};               // which species differ on this surface
  PolicySteps steps{};

  /// What one question has computed and the next can use: the lattice of thermal spectra for the decays.
  struct Memo {
    std::mutex mutex;
    std::shared_ptr<void> lattice;  // a Lattice; the type is hidden since not every file needs its code
  };
  std::shared_ptr<Memo> memo = std::make_shared<Memo>();
};

/// The mean T and mu/T over the volume of a surface.
struct MeanState {
  double volume;       // fm^3
  double temperature;  // GeV
  SpeciesPotentials alpha;
};

/// Weighs the cells by |u.dsigma|. All members of the team must call it.
inline MeanState mean_state(const PreparedSurface& surface) {
  std::vector<double> sums(7);
  for (const EmittingCell* cell : surface.cells) {
    const SpeciesPotentials::Own& own = cell->alpha.own;
    const double place = own.piece != nullptr ? static_cast<double>(own.piece->index) + own.fraction : 0;
    const std::array<double, 7> state{1,
                                      cell->temperature,
                                      cell->alpha.baryon,
                                      cell->alpha.strangeness,
                                      cell->alpha.charge,
                                      place,
                                      own.piece != nullptr ? own.factor : 0};
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += std::abs(cell->dsigma[0]) * state[k];
  }
  surface.options.team->sum(sums);
  constexpr double usual_temperature = 0.15;  // GeV; stands in where the surface has no volume
  if (sums[0] == 0) return {0, usual_temperature, {}};
  MeanState mean{sums[0], sums[1] / sums[0], Potentials{sums[2], sums[3], sums[4]} / sums[0]};
  constexpr double inwards = 1 - 1e-9;  // so that rounding does not lead beyond the last place
  if (sums[6] > 0)
    mean.alpha.own = SpeciesPotentials::Own::at(*surface.gas.chemistry().potentials,
                                                inwards * sums[5] / sums[0], sums[6] / sums[0]);
  return mean;
}

}  // namespace particlize::detail
