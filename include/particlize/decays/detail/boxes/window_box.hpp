#pragma once

#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <vector>

#include "particlize/decays/window.hpp"

namespace particlize::detail {

/// The sources of the error of a box.
enum Flaw { of_cells, along_pt, along_y, above_pt, flaw_count };

/// The 15-point Gauss-Kronrod rule on an interval. An interval without length is one point of weight 1.
struct KronrodRule {
  struct Node {
    double x, weight, gauss_weight;
  };
  std::vector<Node> nodes;  // rising

  KronrodRule(double from, double to) {
    using Kronrod = boost::math::quadrature::gauss_kronrod<double, 15>;
    using Gauss = boost::math::quadrature::gauss<double, 7>;
    const double half = (to - from) / 2;
    if (half == 0) nodes.push_back({from, 1, 1});
    for (int i = -7; half > 0 && i <= 7; ++i) {
      const int k = std::abs(i);
      nodes.push_back({from + half + std::copysign(half * Kronrod::abscissa()[k], i),
                       half * Kronrod::weights()[k], k % 2 == 0 ? half * Gauss::weights()[k / 2] : 0});
    }
  }

  /// The error of the rule, from its difference to the Gauss rule within it, as in QUADPACK.
  static double error(double difference, double gross) {
    return gross > 0 ? gross * std::min(1.0, std::pow(200 * difference / gross, 1.5)) : 0;
  }
};

/// A rectangle of a window, in u = asinh(pT/pt_unit) and in the window's y or eta:
///
///     N = Integral du dy 2 pi pT (dpT/du) <E dN/d^3p>,    and dy = (p/E) deta.
struct WindowBox {
  /// The sum for one species. Its error is that of the spectrum.
  struct Sum : WindowYield {
    std::array<double, 3> gross_of{};  // the number, the sum of pT and the transverse energy
    std::array<std::array<double, 3>, flaw_count> errors{};  // of those three
  };

  std::size_t window;
  Longitudinal longitudinal;
  double pt_unit;   // GeV
  double from, to;  // u
  double y_from, y_to;
  double tolerance;         // of the spectra
  std::vector<Sum> sums{};  // by species

  [[nodiscard]] double pt_of(double u) const { return pt_unit * std::sinh(u); }
  [[nodiscard]] double u_of(double pt) const { return std::asinh(pt / pt_unit); }

  /// A node, with what multiplies the spectrum there.
  struct Point {
    double y;
    std::array<double, 3> factors;  // for the number, the sum of pT and the transverse energy
  };

  [[nodiscard]] Point point(double mass, double u, double y_or_eta) const {
    const double pt = pt_of(u);
    const double mt = std::hypot(pt, mass);
    const bool is_eta = longitudinal == Longitudinal::pseudorapidity;
    const double pz = (is_eta ? pt : mt) * std::sinh(y_or_eta);
    const double velocity = std::hypot(pt, pz) / std::hypot(mt, pz);
    const double measure = 2 * pi * pt * std::hypot(pt, pt_unit) * (is_eta ? velocity : 1);
    return {std::asinh(pz / mt), {measure, measure * pt, measure * pt / velocity}};
  }

  /// `spectrum(j, i)` gives the harmonics at node j in y and node i in pT.
  template <class Spectrum>
  [[nodiscard]] Sum integrate(double mass, const Spectrum& spectrum) const {
    const KronrodRule in_pt(from, to);
    const KronrodRule in_y(y_from, y_to);
    std::array<WindowYield, 3> by_rule;  // Kronrod's, with Gauss's in pT, and with Gauss's in y
    Sum sum;
    for (std::size_t j = 0; j < in_y.nodes.size(); ++j) {
      for (std::size_t i = 0; i < in_pt.nodes.size(); ++i) {
        const KronrodRule::Node& a = in_pt.nodes[i];
        const KronrodRule::Node& b = in_y.nodes[j];
        const std::array<double, 3> factors = point(mass, a.x, b.x).factors;
        const Harmonics& value = spectrum(j, i);
        const std::array<double, 3> weights{a.weight * b.weight, a.gauss_weight * b.weight,
                                            a.weight * b.gauss_weight};
        for (std::size_t r = 0; r < 3; ++r) {
          by_rule[r].Harmonics::add(value, weights[r] * factors[0]);
          by_rule[r].pt_sum += weights[r] * factors[1] * value.value();
          by_rule[r].transverse_energy += weights[r] * factors[2] * value.value();
        }
        for (std::size_t q = 0; q < 3; ++q) {
          constexpr double tail_length = 0.5;  // in u; a safeguard, as a spectrum falls far faster
          sum.gross_of[q] += weights[0] * factors[q] * std::abs(value.value());
          sum.errors[of_cells][q] += weights[0] * factors[q] * value.error;
          if (i + 1 == in_pt.nodes.size())
            sum.errors[above_pt][q] += tail_length * b.weight * factors[q] * std::abs(value.value());
        }
      }
    }
    sum.WindowYield::add(by_rule[0]);
    for (const Flaw flaw : {along_pt, along_y}) {
      WindowYield change = by_rule[flaw];
      change.add(by_rule[0], -1);
      std::array<double, 3> differences{0, std::abs(change.pt_sum), std::abs(change.transverse_energy)};
      for (const double each : change.sums) differences[0] = max(differences[0], std::abs(each));
      for (std::size_t q = 0; q < 3; ++q)
        sum.errors[flaw][q] = min(differences[q], KronrodRule::error(differences[q], sum.gross_of[q]));
    }
    return sum;
  }
};

}  // namespace particlize::detail
