#pragma once

#include <vector>

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/cooper_frye/options.hpp"
#include "particlize/thermal/hadron_gas.hpp"

namespace particlize::detail {

/// A surface whose cells a policy has prepared, as the integrator, the moments and the sampler see it. Each
/// cell is the head of an Emitter, which holds its local distribution.
struct PreparedSurface {
  HadronGas gas;
  Options options;
  Geometry geometry;
  bool has_momentum_forms;                   // the policy's local distribution is a LinearizedLocal<>
  std::vector<const EmittingCell*> cells{};  // those of this member of the team
  CellReport report{};
  Distinctions distinctions{};
};

}  // namespace particlize::detail
