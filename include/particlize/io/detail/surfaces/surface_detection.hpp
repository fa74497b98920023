#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "particlize/io/detail/surfaces/ccake.hpp"
#include "particlize/io/detail/surfaces/clvisc.hpp"
#include "particlize/io/detail/surfaces/is3d.hpp"
#include "particlize/io/detail/surfaces/music.hpp"
#include "particlize/io/detail/surfaces/named_table.hpp"
#include "particlize/io/detail/surfaces/osu_hydro.hpp"
#include "particlize/io/detail/surfaces/vhlle.hpp"

// The list of all surface layouts, and the choice of the one that a file has, for SurfaceFile. A *layout* is
// one hydro code's arrangement of columns, and a *family* is the layouts under one name of --format. The
// first rows are read in each layout that has their shape. A row is *possible* if it breaks no hard rule,
// such as u.u = 1, and *typical* if it also looks like hadronic matter. best_fit() narrows the candidates
// down by one test after another, and throws unless exactly one is left. See "Surfaces" in docs/formats.md.
namespace particlize::detail {

inline const std::vector<SurfaceLayout>& surface_layouts() {
  static const std::vector<SurfaceLayout> all = [] {
    std::vector<SurfaceLayout> layouts;
    for (const auto add : {add_is3d_layouts, add_music_layouts, add_vhlle_layouts, add_osu_layouts,
                           add_vish_layouts, add_clvisc_layouts, add_ccake_layouts})
      add(layouts);
    return layouts;
  }();
  return all;
}

/// The layouts of a family or of one name; all of them for an empty format.
inline std::vector<const SurfaceLayout*> layouts_named(const std::string& format) {
  std::vector<const SurfaceLayout*> found;
  const auto consider = [&](const SurfaceLayout& layout) {
    if (format.empty() ? !layout.is_only_by_name : layout.format == format || layout.name == format)
      found.push_back(&layout);
  };
  for (const SurfaceLayout& layout : surface_layouts()) consider(layout);
  consider(named_layout());
  if (found.empty()) {
    throw InputError(text(
        "unknown surface format '", format,
        "', expected vah, music, music-jetscape, vhlle, vhlle-cartesian, vhlle-milne, osu, vish, beshydro, "
        "gpuvh, hic-eventgen, clvisc, ccake, table or the name of a layout"));
  }
  return found;
}

inline bool has_proper_shear(const RawCell& cell) {
  constexpr double slack = 0.1;
  const FourTensor& t = cell.shear;
  const double trace = t(0, 0) - t(1, 1) - t(2, 2) - t(3, 3);
  return skewness(cell) < slack && std::abs(trace) <= slack * t.cwiseAbs().maxCoeff();
}

/// How well the first rows of a file fit a layout.
struct LayoutFit {
  const SurfaceLayout* layout;
  std::size_t rows = 0;
  std::size_t possible = 0;
  std::size_t typical = 0;
  std::size_t transverse = 0;  // typical rows whose pi is transverse to u and traceless
  bool has_baryons = false;
  bool leaves_bytes = false;  // the file does not end with a record
  std::string first_objection{};

  void add(const Rows& sample) {
    const char* unit = layout->shape.bytes_per_value == 0 ? "line " : "record ";
    for (std::size_t i = 0; i < sample.size(); ++i) {
      const double* row = sample[i];
      constexpr std::size_t music_baryon_potential = 14;
      if (layout->baryon_potential != SurfaceLayout::BaryonPotential::any)
        has_baryons = has_baryons || has_baryon_potential(hbarc * row[music_baryon_potential]);
      if (rows >= 500) continue;
      ++rows;
      // A field that is no number is reported later, with the name of its column.
      const bool is_text = layout->shape.bytes_per_value == 0;
      constexpr std::size_t enough_to_give_up = 64;  // records; an objection is slow to write
      if (!is_text && rows > enough_to_give_up && 4 * possible < rows) return;
      const bool complete = !layout->first_gap(row, sample.columns);
      const std::string objection = layout->objection(row);
      if (objection.empty() || (is_text && !complete)) ++possible;
      if (objection.empty() && layout->is_typical(row)) {
        ++typical;
        if (complete && (row[0] > 0 || !layout->starts_with_tau) && has_proper_shear(layout->convert(row)))
          ++transverse;
      }
      if (first_objection.empty() && !objection.empty())
        first_objection = text(unit, sample.places[i], ": ", objection);
    }
  }

  [[nodiscard]] bool is_possible() const { return 2 * possible > rows; }
  [[nodiscard]] bool is_typical() const { return 2 * typical > rows; }
  [[nodiscard]] bool agrees_on_baryons() const {
    using Need = SurfaceLayout::BaryonPotential;
    return layout->baryon_potential == Need::any ||
           has_baryons == (layout->baryon_potential == Need::somewhere);
  }
};

/// Keeps the fits that pass the test, unless none does.
inline void prefer(std::vector<LayoutFit>& fits, const std::function<bool(const LayoutFit&)>& test) {
  if (std::any_of(fits.begin(), fits.end(), test))
    fits.erase(std::remove_if(fits.begin(), fits.end(), std::not_fn(test)), fits.end());
}

/// The one layout that fits. A few bad rows do not matter here; reading them gives the error.
inline LayoutFit best_fit(std::vector<LayoutFit> fits) {
  prefer(fits, &LayoutFit::agrees_on_baryons);
  for (const LayoutFit& fit : fits) {
    if (fit.layout->refusal != nullptr && fit.is_typical()) throw InputError(fit.layout->refusal);
  }
  fits.erase(std::remove_if(fits.begin(), fits.end(),
                            [](const LayoutFit& fit) { return fit.layout->refusal != nullptr; }),
             fits.end());
  if (std::none_of(fits.begin(), fits.end(), std::mem_fn(&LayoutFit::is_possible))) {
    std::string reasons;
    for (const LayoutFit& fit : fits)
      reasons +=
          text("; as ", fit.layout->name, ", ", fit.rows == 0 ? "record 1 is cut off" : fit.first_objection);
    throw InputError("the content fits no surface format" + reasons);
  }
  prefer(fits, &LayoutFit::is_possible);
  prefer(fits, &LayoutFit::is_typical);
  prefer(fits, [](const LayoutFit& fit) { return !fit.leaves_bytes; });
  // Two short records in a row pass for a long one, but no long record passes for two short ones.
  const std::vector<LayoutFit> all = fits;
  prefer(fits, [&](const LayoutFit& fit) {
    return std::none_of(all.begin(), all.end(), [&](const LayoutFit& other) {
      return other.rows >= fit.rows && fit.layout->shape.columns == 2 * other.layout->shape.columns;
    });
  });
  if (std::none_of(fits.begin(), fits.end(),
                   [](const LayoutFit& fit) { return fit.layout->completes_shear; }))
    prefer(fits, [](const LayoutFit& fit) { return 2 * fit.transverse > fit.rows; });
  if (fits.size() > 1) {
    std::string names = fits[0].layout->name;
    for (std::size_t i = 1; i < fits.size(); ++i) names += " and " + fits[i].layout->name;
    throw InputError(text("the content can be read as ", names,
                          fits[0].is_typical() ? "" : ", though none looks like hadronic matter",
                          "; choose one with --format (ReadOptions::format)"));
  }
  return fits[0];
}

}  // namespace particlize::detail
