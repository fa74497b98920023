#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/distributions/detail/local_properties.hpp"

// Measures the rounding error that a policy's own formula for f has in floats. CellIntegrator does so for
// each cell and species, and integrates in doubles if the error is too large. The rounding of the library's
// own kernels is known in advance, but a policy's formula may cancel, as (1 + a x)^(1/a) does for a small a.
// The *envelope* is the deformed thermal distribution with which the policy bounds its f.
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// The largest |f in floats - f in doubles|/(|f| + envelope) at seven momenta, whose kinetic energies go from
/// 0.3 T to about 15 T. An eighth momentum lies in the far tail, near where floats end. The result is
/// infinite if f has not become negligible there.
template <class Distribution>
[[gnu::flatten, gnu::noinline]] double float_error(const Distribution& f, const Envelope& envelope) {
  using Doubles = Batch<double>;
  using Floats = Batch<float>;
  constexpr int points = 8;
  constexpr double last_exponent = 60;       // E'/T - alpha of the last point; floats flush to 0 at 69
  constexpr double largest_log_growth = 15;  // of f/envelope there; a safeguard that keeps f below e^-45 Z g
  const Deformed& thermal = envelope.thermal;
  // The rest-frame momentum of point i, whose thermal kinetic energy is `kinetic` GeV. It is rounded to
  // floats, so that both evaluations get exactly the same argument.
  const auto momentum = [&](double kinetic, int i) {
    const double length = std::sqrt(kinetic * (kinetic + 2 * thermal.mass));
    // Unit vectors, one in each octant, that lie in no plane of symmetry.
    const Momentum<double> direction{i % 2 == 0 ? 0.48 : -0.48, i % 4 < 2 ? 0.6 : -0.6, i < 4 ? 0.64 : -0.64};
    const Momentum<double> p = (*thermal.map)(length * direction, kinetic + thermal.mass, thermal.charges());
    return Momentum<double>{static_cast<float>(p.x), static_cast<float>(p.y), static_cast<float>(p.z)};
  };
  double worst = 0;
  for (int first = 0; first < points; first += Doubles::size) {
    Momentum<Doubles> in_doubles{0, 0, 0};
    for (int lane = 0; lane < Doubles::size; ++lane) {
      const int i = first + lane;
      // In units of T. The last point lies at least 20 T out, even for a very heavy species.
      const double kinetic =
          i == points - 1 ? max(last_exponent - thermal.gap(), 20) : 0.3 * (i + 1) * (i + 1);
      const Momentum<double> p = momentum(kinetic * thermal.temperature, i);
      in_doubles.x.values[lane] = p.x;
      in_doubles.y.values[lane] = p.y;
      in_doubles.z.values[lane] = p.z;
    }
    // A register holds more floats than doubles, so the momenta repeat to fill it.
    Momentum<Floats> in_floats{0, 0, 0};
    for (int lane = 0; lane < Floats::size; ++lane) {
      in_floats.x.values[lane] = static_cast<float>(in_doubles.x[lane % Doubles::size]);
      in_floats.y.values[lane] = static_cast<float>(in_doubles.y[lane % Doubles::size]);
      in_floats.z.values[lane] = static_cast<float>(in_doubles.z[lane % Doubles::size]);
    }
    const Doubles exact = f(in_doubles);
    const Doubles bound = thermal(in_doubles);
    const Floats rounded = f(in_floats);
    for (int lane = 0; lane < Doubles::size; ++lane) {
      if (first + lane == points - 1) {
        if (!(std::abs(exact[lane]) <= std::exp(largest_log_growth) * bound[lane])) return infinity;
      } else if (bound[lane] > std::exp(-last_exponent) * thermal.weight) {
        worst = max(worst, std::abs(rounded[lane] - exact[lane]) / (std::abs(exact[lane]) + bound[lane]));
      }
    }
  }
  return worst;
}

}  // namespace particlize::detail
