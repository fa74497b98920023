#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "particlize/observables/detail/weights/tuning.hpp"
#include "particlize/observables/detail/weights/window_grid.hpp"

// The weighted integral over a window for *squeezed* cells, whose distribution is so narrow in some direction
// that its peak would slip through the WindowGrid. WindowPart calls it. Each cell gets quasi-random points in
// its own thermal momentum p', in which the peak is broad, and those that fall into the window add up to
//     Integral d^3p' det(dp/dp') p.dsigma f W/E.
// A *column* is a boost-invariant cell. A *source* is the species in one cell. The *level* counts refinements
// from 0, and the *team* is the processes that share the surface.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// An object is the work space of one task of integrate().
class PARTICLIZE_SIMD_TAG SqueezedCells {
 public:
  /// The number of points that each cell gets at this level.
  static std::size_t points(int level) {
    return static_cast<std::size_t>(weight_tuning::first_quasi_random_points *
                                    std::pow(Refinement::density(level), 3));
  }

  /// The integral over the sources of the whole team, at one level. Its error is only that of rounding.
  static Average integrate(const Weighing& weighing, const Window& window,
                           const std::vector<SpeciesInCell>& sources, int level) {
    const Options& options = weighing.options();
    const Chunks chunks(sources.size(), 1, 64);
    std::vector<AverageOfPoints> parts(chunks.count(), AverageOfPoints(weighing.weigher, options.harmonics));
    options.team->all_or_none([&] {
      parallel_for(
          parts.size(), options.threads,
          [&](std::size_t k) {
            const auto rule = std::make_unique<SqueezedCells>(weighing, window);
            for (std::size_t i = chunks.begin(k); i < chunks.end(k); ++i)
              rule->add(sources[i], level, parts[k]);
          },
          options.progress);
    });
    for (std::size_t k = 1; k < parts.size(); ++k) parts[0].add(parts[k]);
    parts[0].sum_over(*options.team);
    return std::move(parts[0]).result();
  }

  SqueezedCells(const Weighing& weighing, const Window& window)
      : weighing_(weighing), window_(window), block_(weighing), sums_(1, weighing.weigher) {}

 private:
  /// The steps of Roberts's quasi-random sequence in four dimensions: the powers of 1/x, where x^5 = x + 1.
  static constexpr std::array<double, 4> strides{0.8566748838545029, 0.7338918566271260, 0.6287067210378087,
                                                 0.5385972572236101};

  /// The tent map of [0, 1] onto itself. It keeps u uniform and makes a function of u periodic, for which the
  /// sequence converges faster.
  static double folded(double u) { return std::abs(2 * u - 1); }

  /// Adds the points of one cell. The four numbers u give |p'|, cos theta, phi and, for a column, the
  /// rapidity.
  void add(const SpeciesInCell& source, int level, AverageOfPoints& total) {
    const Deformed& thermal = source.envelope.thermal;
    // |p'| is exponentially distributed with this mean, in GeV. A gas whose mu exceeds the mass reaches
    // further.
    const double scale = weight_tuning::stretch_of_radii *
                         std::sqrt(source.temperature() *
                                   (thermal.mass + source.temperature() * (2 + max(-thermal.gap(), 0.0))));
    const std::size_t count = points(level);
    const FourTensor basis = source.cell->frame.basis(source.cell->frame.rapidity);
    // Each cell and level starts the sequence at its own random point, so that the errors average out.
    std::array<double, 4> u{};
    for (std::size_t d = 0; d < 4; ++d)
      u[d] = hashed_uniform(source.cell->index, 4 * static_cast<std::size_t>(level) + d);
    for (std::size_t n = 0; n < count; ++n) {
      for (std::size_t d = 0; d < 4; ++d) u[d] = u[d] + strides[d] - std::floor(u[d] + strides[d]);
      const double length = -scale * std::log1p(-u[0]);
      const double z = 2 * folded(u[1]) - 1;
      const double across = length * std::sqrt(1 - z * z);
      const Momentum<double> p_thermal{across * std::cos(2 * pi * u[2]), across * std::sin(2 * pi * u[2]),
                                       length * z};
      const double thermal_energy = on_shell_energy(thermal.mass, p_thermal);
      const Momentum<double> p = source.map()(p_thermal, thermal_energy, thermal.charges());
      const double energy = on_shell_energy(weighing_.hadron.mass, p);
      // d^3p over the density of the points.
      const double volume =
          4 * pi * length * length * scale / (1 - u[0]) * source.map().jacobian(p_thermal, thermal_energy);
      add_point(*source.cell, basis * FourVector(energy, p.x, p.y, p.z),
                volume / energy / static_cast<double>(count), folded(u[3]), total);
    }
  }

  /// Adds one point with the `measure` d^3p/E, if it is in the window. p is in the frame that moves along z
  /// with the cell's flow. A column is boosted so that y lies at the fraction `place` of the window's range.
  void add_point(const EmittingCell& cell, const FourVector& p, double measure, double place,
                 AverageOfPoints& total) {
    const double mass = weighing_.hadron.mass;
    const double pt = std::sqrt(p[1] * p[1] + p[2] * p[2]);
    if (!(pt > window_.pt_from && pt < window_.pt_to)) return;
    const bool is_in_eta = window_.longitudinal == Longitudinal::pseudorapidity;
    const double from = is_in_eta ? rapidity_at(window_.from, pt, mass) : window_.from;
    const double to = is_in_eta ? rapidity_at(window_.to, pt, mass) : window_.to;
    const double own_rapidity = cell.frame.rapidity + std::asinh(p[3] / std::sqrt(mass * mass + pt * pt));
    const bool is_column = weighing_.emission.is_boost_invariant();
    if (!is_column && !(own_rapidity > from && own_rapidity < to)) return;
    momenta_.rapidity = is_column ? from + place * (to - from) : own_rapidity;
    momenta_.points.assign(1, {p[1], p[2]});
    block_.start(momenta_);
    block_.add(cell, momenta_.rapidity - own_rapidity, is_column ? to - from : 1);
    std::fill(sums_.all().begin(), sums_.all().end(), 0);
    block_.flush(sums_);
    finish_points(weighing_, momenta_, sums_);
    total.add(sums_[0], measure, p[1] / pt, p[2] / pt);
  }

  const Weighing& weighing_;
  Window window_;
  BlockSum<double> block_;
  WeightedSums sums_;
  Momenta momenta_{0};
};

}  // namespace particlize::detail
