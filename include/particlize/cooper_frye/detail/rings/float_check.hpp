#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/distributions/detail/local_properties.hpp"

// The rounding of the library's own kernels is known in advance. That of a policy's own formula, which may
// cancel as (1 + a x)^(1/a) does, is measured, by evaluating it in doubles too.
namespace particlize::detail {

/// The largest difference between floats and doubles over the envelope, at momenta from the peak out to about
/// 15 T. It is infinite if f has not become negligible where floats end.
template <class Distribution>
[[gnu::flatten, gnu::noinline]] double float_error(const Distribution& f, const Envelope& envelope) {
  using Wide = Batch<double>;
  using Narrow = Batch<float>;
  constexpr int points = 8;
  constexpr double last_exponent = 60;       // floats flush at 69
  constexpr double largest_log_growth = 15;  // at that exponent; it leaves the tail e^-45 of the weight
  const Deformed& thermal = envelope.thermal;
  const auto momentum = [&](double kinetic, int i) {
    const double length = std::sqrt(kinetic * (kinetic + 2 * thermal.mass));
    // Directions that lie in no plane of symmetry.
    const Momentum<double> direction{i % 2 == 0 ? 0.48 : -0.48, i % 4 < 2 ? 0.6 : -0.6, i < 4 ? 0.64 : -0.64};
    const Momentum<double> p = (*thermal.map)(length * direction, kinetic + thermal.mass, thermal.baryon);
    return Momentum<double>{static_cast<float>(p.x), static_cast<float>(p.y), static_cast<float>(p.z)};
  };
  double worst = 0;
  for (int first = 0; first < points; first += Wide::size) {
    Momentum<Wide> wide{0, 0, 0};
    for (int lane = 0; lane < Wide::size; ++lane) {
      const int i = first + lane;
      const double kinetic =
          i == points - 1 ? max(last_exponent - thermal.gap(), 20) : 0.3 * (i + 1) * (i + 1);
      const Momentum<double> p = momentum(kinetic * thermal.temperature, i);
      wide.x.values[lane] = p.x;
      wide.y.values[lane] = p.y;
      wide.z.values[lane] = p.z;
    }
    Momentum<Narrow> narrow{0, 0, 0};
    for (int lane = 0; lane < Narrow::size; ++lane) {
      narrow.x.values[lane] = static_cast<float>(wide.x[lane % Wide::size]);
      narrow.y.values[lane] = static_cast<float>(wide.y[lane % Wide::size]);
      narrow.z.values[lane] = static_cast<float>(wide.z[lane % Wide::size]);
    }
    const Wide exact = f(wide);
    const Wide bound = thermal(wide);
    const Narrow rounded = f(narrow);
    for (int lane = 0; lane < Wide::size; ++lane) {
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
