#pragma once

#include <Eigen/Eigenvalues>
#include <array>
#include <cmath>
#include <map>
#include <particlize.hpp>
#include <vector>

// Moments on a Cartesian grid in momentum, species by species. It knows nothing of velocities, envelopes or
// tables.
namespace support {

namespace pz = particlize;

struct BruteMoments : pz::Moments {
  double entropy = 0;
};

/// The trapezoid rule in t along each principal axis of the stress, with p = width sinh t. It is for states
/// without muS and muQ.
template <bool WithEntropy = false, class Local>
BruteMoments brute_moments(const Local& local, const pz::LocalState& state, double light_step) {
  using Real = pz::Batch<double>;
  const Eigen::SelfAdjointEigenSolver<pz::Matrix3> axes(state.shear +
                                                        pz::isotropic(state.coefficients.P + state.bulk));
  std::map<std::pair<double, int>, pz::Hadron> merged;
  for (const pz::Hadron& h : state.gas.hadrons()) {
    const auto [entry, is_new] = merged.try_emplace({h.mass, h.baryon}, h);
    if (!is_new) entry->second.degeneracy += h.degeneracy;
  }
  BruteMoments result;
  for (const auto& entry : merged) {
    const pz::Hadron& hadron = entry.second;
    const auto f = local.of(hadron);
    const double step =
        light_step * (hadron.mass < 1.2 ? 1 : 1.35);  // the heavy ones are rare, and nearly Gaussian
    std::array<std::vector<double>, 3> nodes;
    std::array<std::vector<double>, 3> weights;
    for (int i = 0; i < 3; ++i) {
      const double scale = std::sqrt(axes.eigenvalues()[i] / state.coefficients.P);
      const double width =
          std::min(scale, 1.0) * std::min(hadron.mass, 1.5 * std::sqrt(hadron.mass * state.temperature));
      const double kinetic =
          (hadron.mass < 1.2 ? 36 : 26) * state.temperature * std::max(scale, std::sqrt(scale));
      const int last =
          static_cast<int>(std::asinh(std::sqrt(kinetic * (kinetic + 2 * hadron.mass)) / width) / step);
      for (int j = -last; j <= last || (i == 2 && nodes[i].size() % Real::size != 0); ++j) {
        nodes[i].push_back(width * std::sinh(j * step));
        weights[i].push_back(width * std::cosh(j * step) * step / (6.283185307179586 * pz::hbarc));
      }
    }
    std::array<Real, 15> sums{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0};
    const pz::Matrix3& rotation = axes.eigenvectors();
    for (std::size_t ij = 0; ij < nodes[0].size() * nodes[1].size(); ++ij) {
      const std::size_t i = ij / nodes[1].size();
      const std::size_t j = ij % nodes[1].size();
      for (std::size_t k = 0; k < nodes[2].size(); k += Real::size) {
        const pz::Momentum<Real> p =
            rotation * pz::Momentum<Real>{nodes[0][i], nodes[1][j], Real::load(&nodes[2][k])};
        const Real energy = pz::on_shell_energy(hadron.mass, p);
        const Real volume = weights[0][i] * weights[1][j] * Real::load(&weights[2][k]);
        const Real value = f(p);
        const Real n = volume * value;
        const pz::Momentum<Real> flow = (n / energy) * p;
        sums = {sums[0] + n,
                sums[1] + flow.x,
                sums[2] + flow.y,
                sums[3] + flow.z,
                sums[4] + n * energy,
                sums[5] + n * p.x,
                sums[6] + n * p.y,
                sums[7] + n * p.z,
                sums[8] + flow.x * p.x,
                sums[9] + flow.x * p.y,
                sums[10] + flow.x * p.z,
                sums[11] + flow.y * p.y,
                sums[12] + flow.y * p.z,
                sums[13] + flow.z * p.z,
                sums[14]};
        if constexpr (WithEntropy) {
          const Real x = value / hadron.degeneracy;
          sums[14] -=
              volume * hadron.degeneracy *
              (x * pz::log(x) + hadron.theta() * (1 - hadron.theta() * x) * pz::log(1 - hadron.theta() * x));
        }
      }
    }
    for (int mu = 0, k = 4; mu < 4; ++mu) {
      result.baryon_current[mu] += hadron.baryon * pz::detail::sum_of_lanes(sums[mu]);
      for (int nu = mu; nu < 4; ++nu)
        result.stress(nu, mu) = result.stress(mu, nu) += pz::detail::sum_of_lanes(sums[k++]);
    }
    result.entropy += pz::detail::sum_of_lanes(sums[14]);
  }
  return result;
}

}  // namespace support
