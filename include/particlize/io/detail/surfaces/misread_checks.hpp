#pragma once

#include <string>
#include <utility>
#include <vector>

#include "particlize/io/detail/surfaces/surface_audit.hpp"
#include "particlize/io/detail/surfaces/surface_file.hpp"

// Errors and warnings for files that have the columns of a layout, and may yet mean something else: a variant
// of vHLLE's file in other coordinates, a MUSIC file whose last column may be Pi or nB, and MUSIC surfaces of
// different switching densities that are given as one. SurfaceStream calls them with its *audit*, the
// statistics of the cells so far. The *layout* describes the file's columns, and is null without cells.
// See "Surfaces" in docs/formats.md.
namespace particlize::detail {

inline constexpr const char* doubtful_variant =
    "the flow along the beam does not follow eta, so this may be a variant of vHLLE's file; say --format "
    "vhlle-cartesian if the positions are t x y z, --format vhlle-milne if the tensors are in the Milne "
    "frame";

inline bool is_doubtful_variant(const SurfaceLayout* layout, const SurfaceAudit& audit) {
  return layout != nullptr && layout->format == "vhlle" && !audit.flow_follows_eta();
}

inline void refuse_doubtful_variant(const SurfaceLayout* layout, const SurfaceAudit& audit) {
  if (is_doubtful_variant(layout, audit))
    throw InputError(
        text(doubtful_variant, ", or --format vhlle if it is the usual one (ReadOptions::format)"));
}

/// The warning for a MUSIC file with one column after pi, which says whether that was taken as Pi or as nB.
inline std::string guess_of_lone_column(const SurfaceLayout& layout) {
  const bool is_bulk = layout.baryon_potential == SurfaceLayout::BaryonPotential::nowhere;
  return text("the column after pi is taken as ", is_bulk ? "Pi, as muB vanishes" : "nB, as there is a muB",
              "; if it is ", is_bulk ? "nB" : "Pi", ", say --format ",
              replace_all(layout.name, is_bulk ? "_bulk" : "_rhob", is_bulk ? "_rhob" : "_bulk"),
              " (ReadOptions::format), or put the run's music_input beside the file");
}

/// MUSIC writes one surface for each switching density, and their names differ little from those of the
/// parts of one.
class MixedSurfaceCheck {
 public:
  void add(const SurfaceAudit& cells) { of_file_ += cells.densities; }

  /// Throws InputError if the files so far, whose audit is `all`, hold several surfaces.
  void end_file(const SurfaceLayout* layout, const SurfaceAudit& all) {
    const std::vector<double> own = std::exchange(of_file_, {}).of_at_least(1);
    if (own.size() == 1) by_file_.add(own[0]);
    constexpr std::size_t many_cells = 20;  // if the files were joined
    for (const std::vector<double>& values :
         {by_file_.of_at_least(1), all.densities.of_at_least(many_cells)}) {
      if (values.size() > 1 && layout->is_of("music")) {
        throw InputError(text("the cells are of surfaces at different energy densities, ", values[0], " and ",
                              values[1],
                              " GeV/fm^3, which would count the hadrons twice; give those of one"));
      }
    }
  }

 private:
  SwitchingDensities of_file_, by_file_;
};

}  // namespace particlize::detail
