#pragma once

#include <boost/math/special_functions/legendre.hpp>
#include <cmath>
#include <complex>
#include <particlize.hpp>
#include <utility>
#include <variant>
#include <vector>

// The Cooper-Frye formula as the paper evaluates it: scalar, on fixed grids, with lab-frame four-vectors. It
// shares only the distributions with the library, and serves as a check in the tests and a baseline in the
// benchmarks.
namespace support {

namespace pz = particlize;

/// Nodes and weights on [-1, 1], for an even n.
inline std::vector<std::pair<double, double>> gauss_legendre(int n) {
  std::vector<std::pair<double, double>> rule;
  for (const double x : boost::math::legendre_p_zeros<double>(n)) {
    const double weight = 2 / ((1 - x * x) * std::pow(boost::math::legendre_p_prime(n, x), 2));
    rule.insert(rule.end(), {{x, weight}, {-x, weight}});
  }
  return rule;
}

/// Calls the action with the policy's local distribution, or with its stand-in's.
template <class Policy, class Action>
void with_local(const pz::LocalState& state, const Action& action, const Policy& policy = {}) {
  const auto prepared = policy.prepare(state);
  if constexpr (pz::detail::can_break_down<Policy>) {
    prepared.index() == 0 ? action(std::get<0>(prepared))
                          : action(pz::detail::StandInOf<Policy>().prepare(state));
  } else {
    action(prepared);
  }
}

class PlainIntegrator {
 public:
  PlainIntegrator(int rapidities, int azimuths, const pz::Options& cuts = {})
      : azimuths_(azimuths), cuts_(cuts) {
    for (const auto& [x, w] : gauss_legendre(rapidities)) {  // sinh(eta) = x/(1 - x^2)
      eta_grid_.emplace_back(std::asinh(x / (1 - x * x)),
                             w * (1 + x * x) / ((1 - x * x) * std::sqrt(1 - x * x + std::pow(x, 4))));
    }
  }

  /// By species and then pT, with harmonics up to 4. With `azimuth`, the grid in phi starts there.
  template <class Policy>
  [[nodiscard]] std::vector<pz::Harmonics> spectra(const pz::HadronGas& gas, const pz::Surface& surface,
                                                   const std::vector<int>& species,
                                                   const std::vector<double>& pts, double y = 0,
                                                   double azimuth = 0) const {
    std::vector<pz::Harmonics> result(species.size() * pts.size(), {std::vector<double>(9)});
    for (const pz::Cell& cell : surface) {
      // NOLINTNEXTLINE(performance-unnecessary-value-param): some are changed
      with_local<Policy>(pz::LocalState(gas, cell.state, surface.geometry()), [&](auto local) {
        if constexpr (pz::detail::can_regulate<decltype(local)>) {
          if (cuts_.regulate) local.regulate();
        }
        for (std::size_t s = 0; s < species.size(); ++s) {
          this->add_cell(local.of(gas.hadrons().at(species[s])), cell, surface.boost_invariant(), pts, y,
                         azimuth, &result[s * pts.size()]);
        }
      });
    }
    return result;
  }

 private:
  template <class Distribution>
  void add_cell(const Distribution& f, const pz::Cell& cell, bool boost_invariant,
                const std::vector<double>& pts, double y, double azimuth, pz::Harmonics* sums) const {
    const pz::Deformed thermal = f.envelope().thermal;
    const double width =
        thermal.map->det() / std::pow(thermal.map->matrix().trace() / 3,
                                      2);  // of the distribution in eta, relative to equilibrium
    std::vector<std::pair<double, double>> grid{{y - cell.position.eta, 1}};
    if (boost_invariant) grid = eta_grid_;
    const double scale = boost_invariant ? width : 1;
    const pz::FourTensor metric = pz::FourVector(1, -1, -1, -1).asDiagonal();
    const pz::FourTensor to_rest = metric * cell.frame.basis(cell.position.eta).transpose() * metric;
    std::vector<double> ring(azimuths_);
    std::vector<std::pair<double, double>> directions;
    directions.reserve(azimuths_);
    for (int j = 0; j < azimuths_; ++j)
      directions.emplace_back(std::cos(azimuth + turn * j / azimuths_),
                              std::sin(azimuth + turn * j / azimuths_));
    for (const double pt : pts) {
      std::fill(ring.begin(), ring.end(), 0);
      const double mt = std::hypot(thermal.mass, pt);
      for (const auto& [rapidity, weight] : grid) {
        const double energy = mt * std::cosh(scale * rapidity);
        const double pz_milne = mt * std::sinh(scale * rapidity);
        for (int j = 0; j < azimuths_; ++j) {
          const pz::FourVector p =
              to_rest * pz::FourVector(energy, pt * directions[j].first, pt * directions[j].second, pz_milne);
          const double flux = p.dot(cell.dsigma);
          if (flux > 0 || !cuts_.outflow_only)
            ring[j] += scale * weight * flux * f(pz::Momentum<double>{p[1], p[2], p[3]});
        }
      }
      add_harmonics(ring, directions, *sums++);
    }
  }

  void add_harmonics(const std::vector<double>& ring,
                     const std::vector<std::pair<double, double>>& directions, pz::Harmonics& sum) const {
    for (int j = 0; j < azimuths_; ++j) {
      std::complex<double> term = ring[j] / (azimuths_ * std::pow(turn * pz::hbarc, 3));
      sum.sums[0] += term.real();
      for (std::size_t n = 1; n <= 4; ++n) {
        term *= std::complex<double>(directions[j].first, directions[j].second);
        sum.sums[2 * n - 1] += term.real();
        sum.sums[2 * n] += term.imag();
      }
    }
  }

  static constexpr double turn = 6.283185307179586;
  std::vector<std::pair<double, double>> eta_grid_;
  int azimuths_;
  pz::Options cuts_;
};

}  // namespace support
