#pragma once

#include <memory>
#include <optional>

#include "particlize/surface/surface.hpp"

namespace particlize {

namespace detail {
struct CellsInMemory;
}

/// Makes a surface of cells in memory, with the checks that a SurfaceReader applies to a file. Surface::add()
/// judges each cell alone; this also looks at all together, for wrong units, signs and components.
class SurfaceBuilder {
 public:
  PARTICLIZE_INLINE explicit SurfaceBuilder(Geometry geometry);
  SurfaceBuilder(SurfaceBuilder&&) = default;
  SurfaceBuilder& operator=(SurfaceBuilder&&) = default;

  /// As Surface::add(). Either all cells have derivatives, or none.
  PARTICLIZE_INLINE void add(const MilneCell& cell, const std::optional<Derivatives>& derivatives = {});
  PARTICLIZE_INLINE void add(const CartesianCell& cell, const std::optional<Derivatives>& derivatives = {});
  PARTICLIZE_INLINE void add(const OrthonormalCell& cell);

  /// Hands over the cells, with their Surface::warnings(), and starts anew. Throws InputError if most have
  /// T >= 0.4, which is taken for 1/fm; without `check_units` that is a warning.
  [[nodiscard]] PARTICLIZE_INLINE Surface finish(bool check_units = true);

 private:
  std::shared_ptr<detail::CellsInMemory> cells_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/io/detail/surfaces/surface_builder_impl.hpp"
#endif
