#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "particlize/cooper_frye/emitting_cell.hpp"
#include "particlize/sampling/particle.hpp"

namespace particlize::detail {

/// Takes the hadrons of one cell to the lab frame, and spreads them over the cell.
///
/// Surface files do not hold a cell's corners. A hadron is put uniformly into a cube around the centre that
/// lies in the cell's hyperplane and has the cell's size, both measured in (tau, x, y, tau eta) with a
/// Euclidean metric. For a boost-invariant cell it is a square in (tau, x, y). The edge is 0.001 to 1 fm, and
/// at most tau/2.
class Placement {
 public:
  Placement() = default;
  Placement(const EmittingCell& cell, Geometry geometry)
      : boost_invariant_(geometry == Geometry::boost_invariant),
        flow_boost_(std::exp(cell.frame.rapidity)),
        pull_(1 / (1 + cell.frame.transverse_gamma())) {
    const FourTensor basis = cell.frame.basis(cell.position.eta);
    for (int k = 0; k < 16; ++k) {  // the normal in the Milne frame, by the inverse boost
      mirror_[k / 4] += ((k / 4 == 0) == (k % 4 == 0) ? 1 : -1) * basis(k / 4, k % 4) * cell.dsigma[k % 4];
    }
    if (boost_invariant_) mirror_[3] = 0;
    const double size = mirror_.norm();
    const double tau = cell.position.tau;
    edge_ =
        std::min(std::clamp(boost_invariant_ ? std::sqrt(size / tau) : std::cbrt(size), 1e-3, 1.0), tau / 2);
    // The Householder reflection that turns the tau axis into the normal.
    mirror_[0] += std::copysign(size > 0 ? size : 1, mirror_[0]);
    mirror_ *= std::sqrt(2.0) / mirror_.norm();
  }

  /// `offset` is uniform in (-1/2, 1/2). For a boost-invariant cell, the hadron gets the rapidity ln(boost).
  [[nodiscard]] Particle operator()(const EmittingCell& cell, const Hadron& hadron, double energy,
                                    const Momentum<double>& p, const Array<3>& offset, double boost) const {
    const double along_flow = cell.frame.ux * p.x + cell.frame.uy * p.y;
    const double push = energy + pull_ * along_flow;
    const double px = p.x + cell.frame.ux * push;
    const double py = p.y + cell.frame.uy * push;
    const double mt2 = hadron.mass * hadron.mass + px * px + py * py;
    // The light-cone components E +- pz of the comoving frame, the smaller one without cancellation.
    const double larger = (1 / pull_ - 1) * energy + along_flow + std::abs(p.z);
    const std::array<double, 2> cone{larger, mt2 / larger};
    double plus = cone[p.z < 0 ? 1 : 0] * flow_boost_;

    Array<4> shift{0, offset[0], offset[1], boost_invariant_ ? 0 : offset[2]};
    shift.add(-mirror_.dot(shift), mirror_);
    const double tau = cell.position.tau + edge_ * shift[0];
    const double eta = cell.position.eta + edge_ * shift[3] / cell.position.tau;
    double exp_eta = eta == 0 ? 1 : std::exp(eta);
    if (boost_invariant_) {
      const double wanted = std::sqrt(mt2) * boost;
      exp_eta *= wanted / plus;
      plus = wanted;
    }
    const double minus = mt2 / plus;
    const double backward = tau / exp_eta;
    return {hadron.pdg, hadron.charge, hadron.mass,
            FourVector((tau * exp_eta + backward) / 2, cell.position.x + edge_ * shift[1],
                       cell.position.y + edge_ * shift[2], (tau * exp_eta - backward) / 2),
            FourVector((plus + minus) / 2, px, py, (plus - minus) / 2)};
  }

 private:
  bool boost_invariant_ = false;
  double flow_boost_ = 1;  // e^y_flow
  double pull_ = 0;        // 1/(1 + gamma)
  double edge_ = 0;        // fm
  Array<4> mirror_;
};

}  // namespace particlize::detail
