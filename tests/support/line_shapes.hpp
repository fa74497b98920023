#pragma once

#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <particlize.hpp>
#include <vector>

#include "fixtures.hpp"
#include "plain_integrator.hpp"

namespace support {

/// tests/data/small_list.dat with the default line shapes.
inline const pz::HadronFile& small_list() {
  static const pz::HadronFile file = [] {
    pz::HadronFile read = pz::read_hadrons(data_file("small_list.dat"));
    read.decays = pz::with_widths(read.decays);
    read.hadrons = pz::with_widths(read.hadrons, read.decays);
    return read;
  }();
  return file;
}

inline const pz::HadronGas& broad_gas() {
  static const pz::HadronGas gas(small_list().hadrons);
  return gas;
}

/// The convention of docs/widths.md, written out, with Gauss-Legendre rules.
struct PlainShape {
  double pole, width, least;

  [[nodiscard]] double largest() const { return pole + 4 * width; }

  /// Masses between two, each with A dm up to a factor. The order is even, and the rule takes a root at
  /// either end.
  [[nodiscard]] std::vector<std::pair<double, double>> nodes(double from, double to, int order = 200) const {
    std::vector<std::pair<double, double>> result;
    static std::map<int, std::vector<std::pair<double, double>>> rules;
    if (rules.count(order) == 0) rules[order] = gauss_legendre(order);
    for (const auto& [x, w] : rules[order]) {
      const double m = from + (to - from) * (1 + std::sin(x * pi / 2)) / 2;
      const double G = width * std::sqrt((m - least) / (pole - least));
      result.emplace_back(m,
                          w * (to - from) * std::cos(x * pi / 2) * G / ((m - pole) * (m - pole) + G * G / 4));
    }
    return result;
  }

  template <class Function>
  [[nodiscard]] double sum(double from, double to, const Function& f) const {
    double total = 0;
    for (const auto& [m, weight] : nodes(from, to)) total += weight * f(m);
    return total;
  }

  /// Integral dm A(m) f(m) between two masses.
  template <class Function>
  [[nodiscard]] double integral(double from, double to, const Function& f) const {
    return sum(from, to, f) / sum(least, largest(), [](double) { return 1.0; });
  }
};

/// The density at mu = 0 by the Bessel series, in 1/fm^3.
inline double bessel_density(const pz::Hadron& h, double mass, double T) {
  double sum = 0;
  for (int k = 1; (k - 1) * mass / T < 40; ++k)
    sum += std::pow(-h.theta(), k - 1) * boost::math::cyl_bessel_k(2, k * mass / T) / k;
  return h.degeneracy * mass * mass * T * sum / (2 * pi * pi * std::pow(pz::hbarc, 3));
}

/// The momentum of the daughters when M decays into a and b.
inline double pair_momentum(double M, double a, double b) {
  return std::sqrt(std::max(std::pow((M * M + a * a - b * b) / (2 * M), 2) - a * a, 0.0));
}

}  // namespace support
