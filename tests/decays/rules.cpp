// The laws and the kernel of the feed-down, against what an isotropic decay conserves.

#include <array>
#include <cmath>
#include <particlize/core/detail/numerics/gauss_legendre.hpp>
#include <particlize/decays/detail/feed/shell_kernel.hpp>
#include <particlize/decays/detail/laws/rapidity_laws.hpp>
#include <stdexcept>

#include "support/catch.hpp"

namespace {
namespace decay_rules {

using pz::detail::pi;

/// The sum of cosh^power of the rapidity, for particles with the rapidity b in a carrier with a.
double carried_moment(double a, double b, int power, double count = 1) {
  const pz::detail::RapidityLattice lattice(0.05);
  pz::detail::LatticeLaw outer;
  pz::detail::LatticeLaw inner;
  lattice.add(outer, std::sinh(a), 1, 1);
  lattice.add(inner, std::sinh(b), 1, count);
  pz::detail::CarriedLaws carried;
  carried.add(outer, 0, inner);
  const pz::detail::LatticeLaw law = carried.law(lattice.step());
  double sum = 0;
  for (std::size_t j = 0; j < law.size(); ++j)
    sum += law[j] * lattice.sinh_at(j) * std::pow(std::hypot(1, lattice.sinh_at(j)), power);
  return sum;
}

constexpr pz::detail::Columns columns{0};
constexpr double step = 0.06;
constexpr int velocities = 56;
constexpr double slope = 5;  // M/T

/// The integrals over pT and y of the daughters, with 1 and with pT^2. The parents have M^2 E dN/d^3p =
/// height exp(-slope cosh rho), in one row or spread over a few.
std::array<double, 2> daughters(double mass, double momentum, double y_step, double height = 1) {
  const int rows = y_step > 0 ? 49 : 1;
  pz::detail::SpectrumGrid parents(rows, columns, velocities);
  for (int i = 0; i < velocities; ++i)
    parents.at(rows / 2)[i] = height * std::exp(-slope * std::cosh((i + 0.5) * step));
  pz::detail::ShellKernel kernel({step, y_step, velocities}, columns);
  std::array<double, 2> moments{};
  for (const auto& [x, weight] : pz::detail::gauss_legendre(48, 0, 4)) {
    const double pt = 0.2 * std::sinh(x);
    const pz::detail::ShellWeights weights =
        pz::detail::ShellKernel::trimmed(kernel.weights(mass, pt, momentum));
    if (weights.empty()) continue;
    std::array<double, 3> sums{};
    for (int row = 0; row < rows; ++row) kernel.apply(weights, parents, row, sums.data());
    const double number = 2 * pi * pt * 0.2 * std::cosh(x) * weight * sums[0];
    moments = {moments[0] + number, moments[1] + number * pt * pt};
  }
  return moments;
}

TEST_CASE("on a carrier the cosh of the rapidity is uniform between its limits", "[feed-down]") {
  for (const auto& [a, b] : {std::pair(0.73, 1.31), {1.31, 0.73}, {0.9, 0.9}, {0.02, 2.5}}) {
    CAPTURE(a, b);
    const double mean = std::cosh(a) * std::cosh(b);
    const double half_width = std::sinh(a) * std::sinh(b);
    CHECK(relative(carried_moment(a, b, 0, 3), 3) < 1e-8);
    CHECK(relative(carried_moment(a, b, 1), mean) < 1e-8);
    CHECK(relative(carried_moment(a, b, 2), mean * mean + half_width * half_width / 3) < 1e-8);
  }
  CHECK(std::isnan(carried_moment(1, 1, 0, std::nan(""))));
  CHECK_THROWS_AS(carried_moment(30, 1, 0), std::out_of_range);  // beyond the lattice
}

TEST_CASE("a shell conserves the number of particles, and gives them the right pT", "[feed-down]") {
  constexpr double mass = 0.14;
  constexpr double momentum = 0.2;
  const double parents = 2 * pi * std::exp(-slope) * (slope + 1) / (slope * slope);
  const double u_squared = 2 * (slope * slope + 3 * slope + 3) / (slope * slope * (slope + 1));  // its mean
  const double pt_squared =
      (mass * mass + 4 * momentum * momentum / 3) * u_squared + 2 * momentum * momentum / 3;
  for (const double y_step : {0.0, 0.1}) {
    CAPTURE(y_step);
    const std::array<double, 2> moments = daughters(mass, momentum, y_step);
    CHECK(relative(moments[0], parents) < 1e-6);
    CHECK(relative(moments[1], parents * pt_squared) < 1e-6);
  }
  CHECK(std::isnan(daughters(mass, momentum, 0, std::nan(""))[0]));
  // No parent on the lattice is fast enough.
  CHECK(pz::detail::ShellKernel({step, 0, velocities}, columns).weights(mass, 20, momentum).empty());
}

}  // namespace decay_rules
}  // namespace
