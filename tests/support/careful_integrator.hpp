#pragma once

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <complex>
#include <functional>
#include <queue>
#include <vector>

#include "plain_integrator.hpp"
#include "random_cells.hpp"

// The Cooper-Frye formula for one cell and one momentum, by scalar adaptive Gauss-Lobatto rules. It resolves
// the kinks and thin ridges that defeat the plain integrator, and shares only the distributions with the
// library.
namespace support {

using NineSums = Eigen::Array<double, 9, 1>;  // as Harmonics::sums, up to v_4

/// Bisects the interval with the largest error until all add up to `tolerance` times the integral's size. The
/// rule has nodes at the ends, so that it sees a peak at a cut, and a kink anywhere.
inline NineSums lobatto_integral(const std::function<NineSums(double)>& f, const std::vector<double>& cuts,
                                 double tolerance) {
  const auto rule = [&](double a, double b) -> NineSums {
    const double inner = std::sqrt(5.0 / 11 - 2.0 / 11 * std::sqrt(5.0 / 3));
    const double outer = std::sqrt(5.0 / 11 + 2.0 / 11 * std::sqrt(5.0 / 3));
    const auto pair = [&](double x) -> NineSums {
      return f((a + b - x * (b - a)) / 2) + f((a + b + x * (b - a)) / 2);
    };
    return (b - a) / 2 *
           (256.0 / 525 * f((a + b) / 2) + (124 + 7 * std::sqrt(15)) / 350 * pair(inner) +
            (124 - 7 * std::sqrt(15)) / 350 * pair(outer) + pair(1) / 21);
  };
  struct Piece {
    double a, b, error;
    NineSums left, right;
    bool operator<(const Piece& other) const { return error < other.error; }
  };
  std::priority_queue<Piece> pieces;
  NineSums total = NineSums::Zero();
  double error = 0;
  double size = 0;
  const auto count = [&](const Piece& piece, double sign) {
    total += sign * (piece.left + piece.right);
    error += sign * piece.error;
    size += sign * (piece.left.abs() + piece.right.abs()).maxCoeff();
  };
  const auto add = [&](double a, double b, const NineSums& whole) {
    Piece piece{a, b, 0, rule(a, (a + b) / 2), rule((a + b) / 2, b)};
    piece.error = (piece.left + piece.right - whole).abs().maxCoeff();
    count(piece, 1);
    pieces.push(piece);
  };
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) add(cuts[i], cuts[i + 1], rule(cuts[i], cuts[i + 1]));
  while (error > tolerance * size + 1e-280) {
    if (pieces.size() > 5000) return NineSums::Constant(std::nan(""));
    const Piece piece = pieces.top();
    pieces.pop();
    count(piece, -1);
    add(piece.a, (piece.a + piece.b) / 2, piece.left);
    add((piece.a + piece.b) / 2, piece.b, piece.right);
  }
  return total;
}

/// Where a function has its local minima in about [from, to], with their values. One that is sharp may be two
/// crossings of a ridge, and is scanned again more closely.
inline std::vector<std::pair<double, double>> minima(const std::function<double(double)>& f, double from,
                                                     double to, int zooms = 2) {
  constexpr int points = 64;
  constexpr double sharp = 0.02;  // GeV
  const double step = (to - from) / points;
  std::vector<std::pair<double, double>> found;
  std::array<double, 3> values{0, f(from - step), f(from)};
  for (int i = 0; i <= points; ++i) {
    const double x = from + i * step;
    values = {values[1], values[2], f(x + step)};
    if (!(values[1] <= values[0] && values[1] < values[2])) continue;
    if (zooms > 0 && values[0] + values[2] - 2 * values[1] > sharp) {
      for (const auto& closer : minima(f, x - 3 * step, x + 3 * step, zooms - 1)) found.push_back(closer);
    } else {
      found.push_back(boost::math::tools::brent_find_minima(f, x - step, x + step, 22));
    }
  }
  return found;
}

/// Even pieces, and further cuts where the thermal energy is least.
inline std::vector<double> cuts_for(const std::function<double(double)>& energy, double from, double to,
                                    int pieces) {
  std::vector<double> cuts = pz::linspace(from, to, pieces + 1);
  for (const auto& minimum : minima(energy, from, to)) cuts.push_back(std::clamp(minimum.first, from, to));
  std::sort(cuts.begin(), cuts.end());
  return cuts;
}

/// Adds cuts that close in on the zeros of a + b cos phi + c sin phi, beside which a sliver may be all that
/// emits.
inline void cut_towards_zeros(double a, double b, double c, std::vector<double>& cuts) {
  if (std::abs(a) >= std::hypot(b, c)) return;
  const double centre = (cuts.front() + cuts.back()) / 2;
  for (const double side : {-1, 1}) {
    for (const double inside : {0.0, 1e-4, 1e-3, 1e-2, 1e-1}) {
      const double phi = std::atan2(c, b) + side * (std::acos(-a / std::hypot(b, c)) - inside);
      cuts.push_back(centre + std::remainder(phi - centre, 2 * pi));
    }
  }
  std::sort(cuts.begin(), cuts.end());
}

/// `tolerance` is relative to about the sum of the moduli of the terms.
inline pz::Harmonics careful_integral(const std::function<double(const pz::Momentum<double>&)>& f,
                                      const pz::Deformed& thermal, const pz::Cell& cell, bool boost_invariant,
                                      double pt, double y, const pz::Options& cuts, double tolerance) {
  const pz::FourTensor metric = pz::FourVector(1, -1, -1, -1).asDiagonal();
  const pz::FourTensor to_rest =
      metric * cell.frame.basis(boost_invariant ? cell.frame.rapidity : y).transpose() * metric;
  const double mt = std::hypot(thermal.mass, pt);
  const int pieces = cuts.outflow_only || cuts.regulate ? 24 : 4;  // a sliver can hide between two kinks
  const double against_flow = std::atan2(-cell.frame.uy, -cell.frame.ux);
  const auto on_axis = [&](double eta) -> pz::FourVector {
    return mt * (std::cosh(eta) * to_rest.col(0) + std::sinh(eta) * to_rest.col(3));
  };
  const auto energy_on_ring = [&](double eta) {
    return [&, centre = on_axis(eta)](double phi) {
      const pz::FourVector p =
          centre + pt * (std::cos(phi) * to_rest.col(1) + std::sin(phi) * to_rest.col(2));
      return thermal.map->thermal_energy(pz::Momentum<double>{p[1], p[2], p[3]}, thermal.mass,
                                         thermal.baryon);
    };
  };
  const auto ring = [&](double eta) {
    const auto integrand = [&, centre = on_axis(eta)](double phi) {
      const std::complex<double> turn = std::polar(1.0, phi);
      const pz::FourVector p = centre + pt * (turn.real() * to_rest.col(1) + turn.imag() * to_rest.col(2));
      const double flux = cuts.outflow_only ? std::max(p.dot(cell.dsigma), 0.0) : p.dot(cell.dsigma);
      std::complex<double> term = flux * f(pz::Momentum<double>{p[1], p[2], p[3]});
      NineSums sums = NineSums::Constant(term.real());
      for (int k = 1; k < 9; k += 2) {
        term *= turn;
        sums.segment<2>(k) << term.real(), term.imag();
      }
      return sums;
    };
    // The ring is cut open where the thermal energy is high.
    std::vector<double> cuts_in_phi =
        cuts_for(energy_on_ring(eta), against_flow, against_flow + 2 * pi, pieces);
    if (cuts.outflow_only) {
      const pz::FourVector normal = to_rest.transpose() * cell.dsigma;
      cut_towards_zeros(on_axis(eta).dot(cell.dsigma), pt * normal[1], pt * normal[2], cuts_in_phi);
    }
    return lobatto_integral(integrand, cuts_in_phi, tolerance / 4);
  };
  const auto least_energy = [&](double eta) {
    double least = energy_on_ring(eta)(0);
    for (const auto& minimum : minima(energy_on_ring(eta), 0, 2 * pi))
      least = std::min(least, minimum.second);
    return least;
  };
  double end = 0.01;
  while (boost_invariant &&
         std::min(least_energy(end), least_energy(-end)) < least_energy(0) + 45 * thermal.temperature)
    end *= 1.3;
  const NineSums sums =
      (boost_invariant ? lobatto_integral(ring, cuts_for(least_energy, -end, end, pieces), tolerance)
                       : ring(0)) /
      (2 * pi * std::pow(2 * pi * pz::hbarc, 3));
  return {{sums.begin(), sums.end()}};
}

/// The same for a surface and a policy, at each pT.
template <class Policy>
std::vector<pz::Harmonics> careful_spectra(const pz::HadronGas& gas, const pz::Surface& surface, int pdg,
                                           const std::vector<double>& pts, double y, const pz::Options& cuts,
                                           double tolerance, const Policy& policy = {}) {
  std::vector<pz::Harmonics> totals(pts.size());
  for (const pz::Cell& cell : surface) {
    const auto add = [&](auto local) {  // NOLINT(performance-unnecessary-value-param): some are changed
      if constexpr (pz::detail::can_regulate<decltype(local)>) {
        if (cuts.regulate) local.regulate();
      }
      const auto f = local.of(gas.hadrons().at(pdg));
      for (std::size_t i = 0; i < pts.size(); ++i)
        totals[i].add(careful_integral(std::cref(f), f.envelope().thermal, cell, surface.boost_invariant(),
                                       pts[i], y, cuts, tolerance));
    };
    with_local<Policy>(pz::LocalState(gas, cell.state, surface.geometry()), add, policy);
  }
  return totals;
}

}  // namespace support
