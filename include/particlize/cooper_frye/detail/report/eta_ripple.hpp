#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/surface/eta_lattice.hpp"

// Estimates how far a surface's lattice in eta shows in dN/dy. Each (3+1)d cell emits a peak in y, and if the
// lattice's step is long beside those peaks, their sum ripples. Emitters calls this once for each surface,
// and CellReport::warnings() reports a large ripple. See "A coarse lattice in eta" in docs/formats.md.
namespace particlize::detail {

/// Takes the protons of cell i for a Gaussian in y, of width sigma_i around the flow's rapidity y_i. The
/// Fourier component of their sum at k = 2 pi/step then has the relative amplitude
///
///     2 |Sum V_i exp(i k y_i - k^2 sigma_i^2/2)| / Sum |V_i|,    V = u.dsigma.
///
/// Sets eta_step and eta_ripple in the report, unless the surface has no such lattice. All members of the
/// team of processes must call it.
inline void estimate_eta_ripple(const Surface& surface, PreparedSurface& prepared) {
  constexpr std::size_t fewest_cells = 8;  // fewer are single sources, and no surface
  const std::optional<double> step = surface.size() >= fewest_cells ? eta_step(surface) : std::nullopt;
  if (!step) return;
  constexpr double mass = 0.938;  // of the proton, in GeV
  const double k = 2 * pi / *step;
  std::vector<double> sums(3);  // the real and the imaginary part, and the volume
  for (const EmittingCell* cell : prepared.cells) {
    const double volume = cell->dsigma[0];
    sums[2] += std::abs(volume);
    // sigma = (spread of pz)/(mT gamma), where gamma is that of the transverse flow. In the rest frame the
    // spread of pz is along sqrt(m), and mT^2 = m^2 + <px^2 + py^2> = m^2 + 2 m across^2.
    const double sigma = cell->extent.along / std::sqrt(mass + 2 * square(cell->extent.across)) /
                         cell->frame.transverse_gamma();
    const double height = volume * std::exp(-square(k * sigma) / 2);
    sums[0] += height * std::cos(k * cell->frame.rapidity);
    sums[1] += height * std::sin(k * cell->frame.rapidity);
  }
  prepared.options.team->sum(sums);
  prepared.report.eta_step = *step;
  prepared.report.eta_ripple = sums[2] > 0 ? 2 * std::hypot(sums[0], sums[1]) / sums[2] : 0;
}

}  // namespace particlize::detail
