#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/surface/eta_lattice.hpp"

// Finds the lattice in eta of a surface, and spreads cells over its step. See "A coarse lattice in eta" in
// docs/formats.md.
namespace particlize {
namespace detail {

/// The values of eta at which many cells lie, rising. A surface finder moves most cells off the lattice, but
/// leaves on it those whose normal has no component along eta, so the planes are spikes in a fine histogram.
inline std::vector<double> crowded_planes(const Surface& surface) {
  constexpr double bin = 1e-3;
  constexpr double largest_eta = 20;
  constexpr long reach = 10;           // bins to either side, among which a plane is the fullest
  constexpr double least_share = 0.2;  // of the fullest bin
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
  std::vector<double> planes;
  for (auto count = counts.begin() + reach; count != counts.end() - reach; ++count) {
    if (*count >= least && std::max_element(count - reach, count + reach + 1) == count)
      planes.push_back(sums[count - counts.begin()] / *count);
  }
  return planes;
}

}  // namespace detail

PARTICLIZE_INLINE std::optional<double> eta_step(const Surface& surface) {
  constexpr std::size_t fewest_planes = 4;
  constexpr double slack = 0.02;  // in steps: so far from a plane, a cell still counts as on it
  if (surface.boost_invariant() || surface.size() < fewest_planes) return std::nullopt;
  const std::vector<double> planes = detail::crowded_planes(surface);
  if (planes.size() < fewest_planes) return std::nullopt;

  // Some planes may be missing or false. So the step is first the median gap, and then fitted to all gaps
  // that are whole multiples of that.
  std::vector<double> gaps;
  for (std::size_t i = 1; i < planes.size(); ++i) gaps.push_back(planes[i] - planes[i - 1]);
  std::vector<double> sorted = gaps;
  std::sort(sorted.begin(), sorted.end());
  const double usual = sorted[(sorted.size() - 1) / 2];
  double length = 0;
  double steps = 0;
  std::vector<double> on_lattice;  // the planes above those gaps
  for (std::size_t i = 0; i < gaps.size(); ++i) {
    const double multiple = std::round(gaps[i] / usual);
    if (multiple == 0 || std::abs(gaps[i] / usual - multiple) > slack) continue;
    length += gaps[i];
    steps += multiple;
    on_lattice.push_back(planes[i + 1]);
  }
  if (on_lattice.size() + 1 < fewest_planes || 2 * on_lattice.size() <= gaps.size()) return std::nullopt;
  const double step = length / steps;

  constexpr double least_share = 0.2;  // of the cells; scattered ones would give 2 slack, and real files 0.35
  const auto is_on_a_plane = [&, origin = on_lattice[on_lattice.size() / 2]](const Cell& cell) {
    const double place = (cell.position.eta - origin) / step;
    return std::abs(place - std::round(place)) < slack;
  };
  const auto cells = static_cast<double>(std::count_if(surface.begin(), surface.end(), is_on_a_plane));
  return cells >= least_share * static_cast<double>(surface.size()) ? std::optional(step) : std::nullopt;
}

PARTICLIZE_INLINE std::size_t pieces_in_eta(double step) {
  constexpr double largest_step = 2;
  constexpr double widest_piece = 0.1;  // a thermal peak of a proton is four times as wide in y
  constexpr double fewest_pieces = 4;
  if (!(step > 0 && step <= largest_step))
    throw InputError(
        text("the step in eta is ", step, ", expected a number above 0 and up to ", largest_step));
  constexpr double rounding = 0.01;  // so that a measured step and its round value give the same pieces
  return static_cast<std::size_t>(max(std::ceil(step / widest_piece - rounding), fewest_pieces));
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
    }
  }
  return spread;
}

}  // namespace particlize
