#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/core/units.hpp"
#include "particlize/surface/eta_lattice.hpp"

// Defines the functions of surface/eta_lattice.hpp. A (3+1)d hydro code puts its cells on evenly spaced
// *planes* of constant eta, the *lattice*, which can show as a ripple in dN/dy. eta_step() finds the planes
// as spikes in a histogram of the cells' eta, and fits a step to them. spread_in_eta() removes the ripple: it
// cuts each cell into equal pieces, and boosts them evenly over one step.
// See "A coarse lattice in eta" in docs/formats.md.
namespace particlize {
namespace detail {

/// A value of eta, and the number of cells that lie at it.
struct Plane {
  double eta, cells;
};

/// The planes on which cells crowd, the fullest first. A surface finder moves most cells off the lattice, but
/// leaves on it those whose normal has no component along eta, so the planes are spikes in a fine histogram.
inline std::vector<Plane> crowded_planes(const Surface& surface) {
  constexpr double bin = 1e-3;
  constexpr double largest_eta = 20;
  constexpr long reach = 10;           // bins to either side, among which a plane is the fullest
  constexpr double least_share = 0.1;  // of the fullest bin
  const long middle = std::lround(largest_eta / bin) + reach;
  std::vector<double> counts(2 * middle + 1);
  std::vector<double> sums(counts.size());  // of eta
  for (const Cell& cell : surface) {
    if (std::abs(cell.position.eta) > largest_eta) continue;
    const long place = middle + std::lround(cell.position.eta / bin);
    counts[place] += 1;
    sums[place] += cell.position.eta;
  }
  const double least = max(least_share * *std::max_element(counts.begin(), counts.end()), 1);
  std::vector<Plane> planes;
  for (auto count = counts.begin() + reach; count != counts.end() - reach; ++count) {
    if (*count >= least && std::max_element(count - reach, count + reach + 1) == count)
      planes.push_back({sums[count - counts.begin()] / *count, *count});
  }
  std::stable_sort(planes.begin(), planes.end(),
                   [](const Plane& a, const Plane& b) { return a.cells > b.cells; });
  return planes;
}

/// The values origin + k step of eta, and the planes that lie at them.
struct EtaLattice {
  double origin, step;
  std::size_t planes = 0;
  double cells = 0;

  /// In steps: so far from the lattice, a plane or a cell still counts as on it.
  static constexpr double slack = 0.02;

  [[nodiscard]] bool holds(double eta) const {
    return std::abs(std::remainder(eta - origin, step)) < slack * step;
  }

  /// Counts the planes that lie on the lattice, and fits the step to them by least squares. `outwards` is
  /// sorted by the distance from the origin, so the step improves before it is tried on far planes.
  void fit(const std::vector<Plane>& outwards) {
    double lever = 0;    // Sum cells k (eta - origin)
    double inertia = 0;  // Sum cells k^2
    for (const Plane& plane : outwards) {
      if (!holds(plane.eta)) continue;
      ++planes;
      cells += plane.cells;
      const double k = std::round((plane.eta - origin) / step);
      lever += plane.cells * k * (plane.eta - origin);
      inertia += plane.cells * k * k;
      if (inertia > 0) step = lever / inertia;
    }
  }
};

/// The lattices through the fullest plane and each of the next fullest ones or the nearest ones.
inline std::vector<EtaLattice> candidate_lattices(const std::vector<Plane>& planes) {
  constexpr std::size_t neighbours = 12;
  const double origin = planes[0].eta;
  std::vector<Plane> outwards = planes;
  std::stable_sort(outwards.begin(), outwards.end(), [&](const Plane& a, const Plane& b) {
    return std::abs(a.eta - origin) < std::abs(b.eta - origin);
  });
  std::vector<EtaLattice> lattices;
  for (std::size_t i = 1; i < std::min(planes.size(), neighbours + 1); ++i) {
    for (const Plane& other : {planes[i], outwards[i]})
      lattices.emplace_back(EtaLattice{origin, std::abs(other.eta - origin)}).fit(outwards);
  }
  return lattices;
}

/// Whether every other plane has far fewer cells around it. MUSIC puts its initial-time cells half a step
/// beside the others, and the lattice of both is then twice as fine as that of the hydro code.
inline bool is_staggered(const Surface& surface, const EtaLattice& lattice) {
  double excess = 0;  // of the cells near even planes over those near odd ones
  for (const Cell& cell : surface)
    excess += std::cos(pi * (cell.position.eta - lattice.origin) / lattice.step);
  const auto cells = static_cast<double>(surface.size());
  // Without staggering the excess is at most one plane's cells, or noise.
  const double plane = 2 * cells / static_cast<double>(lattice.planes);
  const double noise = 3 * std::sqrt(cells);
  return std::abs(excess) > max(plane, noise);
}

}  // namespace detail

PARTICLIZE_INLINE std::optional<double> eta_step(const Surface& surface) {
  constexpr std::size_t fewest_planes = 4;
  if (surface.boost_invariant() || surface.size() < fewest_planes) return std::nullopt;
  const std::vector<detail::Plane> planes = detail::crowded_planes(surface);
  if (planes.size() < fewest_planes) return std::nullopt;

  // Half the true step holds all planes too, and some cells between them; twice the step holds half of them.
  // So the lattice is the coarsest that holds nearly as many cells as any.
  constexpr double nearly_all = 0.7;
  const std::vector<detail::EtaLattice> lattices = detail::candidate_lattices(planes);
  double most_cells = 0;
  for (const detail::EtaLattice& lattice : lattices) most_cells = max(most_cells, lattice.cells);
  detail::EtaLattice best{0, 0};
  for (const detail::EtaLattice& lattice : lattices) {
    if (lattice.cells >= nearly_all * most_cells && lattice.step > best.step) best = lattice;
  }

  constexpr double least_share = 0.2;  // of the cells; scattered ones would give 2 slack, and real files 0.35
  const auto cells = std::count_if(surface.begin(), surface.end(),
                                   [&](const Cell& cell) { return best.holds(cell.position.eta); });
  // Any two cells make a lattice, and of a few scattered ones some more lie on it by chance.
  const auto all = static_cast<double>(surface.size());
  const double by_chance = 2 * detail::EtaLattice::slack * all;
  const bool is_lattice =
      best.planes >= fewest_planes &&
      static_cast<double>(cells) >= max(least_share * all, 2 + by_chance + 4 * std::sqrt(by_chance));
  if (!is_lattice) return std::nullopt;
  return detail::is_staggered(surface, best) ? 2 * best.step : best.step;
}

PARTICLIZE_INLINE std::size_t pieces_in_eta(double step) {
  constexpr double largest_step = 2;
  constexpr double widest_piece = 0.1;  // a thermal peak of a proton is four times as wide in y
  constexpr double fewest_pieces = 4;
  if (!(step > 0 && step <= largest_step))
    throw InputError(
        text("the step in eta is ", step, ", expected a number above 0 and up to ", largest_step));
  constexpr double rounding = 0.01;  // so that a measured step and its round value give the same pieces
  // With an even number none stays on the plane, which is often the edge of a bin or a slice.
  return static_cast<std::size_t>(max(2 * std::ceil(step / (2 * widest_piece) - rounding), fewest_pieces));
}

PARTICLIZE_INLINE Surface spread_in_eta(const Surface& surface, double step) {
  const std::size_t pieces = pieces_in_eta(step);
  if (surface.boost_invariant() && !surface.empty())
    throw InputError("a boost-invariant surface has no lattice in eta to spread its cells over");
  Surface spread = surface.slice(0, 0);
  detail::SurfaceAccess::describe(spread, surface.geometry(), pieces * surface.first_index(),
                                  surface.warnings());
  detail::SurfaceAccess::cells(spread).reserve(pieces * surface.size());
  for (std::size_t i = 0; i < surface.size(); ++i) {
    for (std::size_t k = 0; k < pieces; ++k) {
      // The normal, the stresses and the gradients are held in the rest frame, where a boost leaves them
      // alone.
      const double boost = step * ((static_cast<double>(k) + 0.5) / static_cast<double>(pieces) - 0.5);
      Cell piece = surface[i];
      piece.position.eta += boost;
      piece.frame.rapidity += boost;
      piece.dsigma /= static_cast<double>(pieces);
      surface.gradients().empty() ? spread.add(piece) : spread.add(piece, surface.gradients()[i]);
      spread.set_currents(spread.size() - 1, surface.currents(i));
    }
  }
  return spread;
}

}  // namespace particlize
