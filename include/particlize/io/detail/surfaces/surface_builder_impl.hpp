#pragma once

#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "particlize/io/detail/surfaces/surface_audit.hpp"
#include "particlize/io/surface_builder.hpp"

// Defines SurfaceBuilder (io/surface_builder.hpp). It adds cells from memory to a Surface, and passes them
// through the *audit* of the file readers, the checks of all cells together in surface_audit.hpp. It also
// warns if the given shear stress or diffusion current is far from its constraints: both must be transverse
// to the flow, and the shear stress traceless. See "Warnings" in docs/formats.md.
namespace particlize {
namespace detail {

/// How far the given components of a stress are from those that its constraints demand, summed over cells.
struct Misfit {
  double difference = 0, size = 0;

  template <class Tensor>
  void add(const Tensor& given, const Tensor& completed) {
    difference += (given - completed).norm();
    size += given.norm();
  }

  [[nodiscard]] bool is_large() const {
    constexpr double numerical = 0.1;  // hydro codes keep the constraints better than this
    return difference > numerical * size;
  }
};

struct CellsInMemory {
  Surface surface;
  SurfaceAudit audit{};
  Misfit shear{}, diffusion{};

  /// Adds a cell to the audit and the misfits. It must be the one that was last added to the surface.
  template <class GivenCell>
  void examine(const GivenCell& cell) {
    RawCell raw{cell, cell, surface[surface.size() - 1].position};
    if constexpr (std::is_same_v<GivenCell, MilneCell>) {
      scale_eta(raw, raw.position.tau);
      raw.observer = raw.position.eta;
    }
    if constexpr (std::is_same_v<GivenCell, OrthonormalCell>) raw.observer = cell.frame_rapidity();
    audit.add(raw);
    FluidTensors completed = static_cast<const FluidTensors&>(raw);
    complete_orthonormal(completed);
    shear.add(raw.shear, completed.shear);
    for (const auto current : diffusion_currents) diffusion.add(raw.*current, completed.*current);
  }

  [[nodiscard]] std::vector<std::string> warnings() const {
    SurfaceAudit rest = audit;
    if (shear.is_large()) rest.skewed_cells = 0;  // one warning about the shear stress is enough
    std::vector<std::string> result = rest.warnings("", surface.boost_invariant());
    if (shear.is_large())
      result.emplace_back(
          "the shear stress is far from transverse to the flow and traceless, and the rest is projected out; "
          "check its components");
    if (diffusion.is_large())
      result.emplace_back(
          "the diffusion current is far from transverse to the flow, and the rest is projected out; check "
          "its components");
    return result;
  }
};

}  // namespace detail

PARTICLIZE_INLINE SurfaceBuilder::SurfaceBuilder(Geometry geometry)
    : cells_(std::make_shared<detail::CellsInMemory>(detail::CellsInMemory{Surface(geometry)})) {}

PARTICLIZE_INLINE void SurfaceBuilder::add(const MilneCell& cell,
                                           const std::optional<Derivatives>& derivatives) {
  derivatives ? cells_->surface.add(cell, *derivatives) : cells_->surface.add(cell);
  cells_->examine(cell);
}

PARTICLIZE_INLINE void SurfaceBuilder::add(const CartesianCell& cell,
                                           const std::optional<Derivatives>& derivatives) {
  derivatives ? cells_->surface.add(cell, *derivatives) : cells_->surface.add(cell);
  cells_->examine(cell);
}

PARTICLIZE_INLINE void SurfaceBuilder::add(const OrthonormalCell& cell) {
  cells_->surface.add(cell);
  cells_->examine(cell);
}

PARTICLIZE_INLINE Surface SurfaceBuilder::finish(bool check_units) {
  if (check_units) cells_->audit.check_temperature_unit("check_units=False (SurfaceBuilder::finish(false))");
  const Geometry geometry = cells_->surface.geometry();
  detail::SurfaceAccess::describe(cells_->surface, geometry, 0, cells_->warnings());
  return std::exchange(*cells_, {Surface(geometry)}).surface;
}

}  // namespace particlize
