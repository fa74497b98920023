#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/core/detail/eigen.hpp"
#include "particlize/core/detail/numerics/lagrange.hpp"
#include "particlize/core/units.hpp"

// The arithmetic of decay laws, for Splittings, Chains and DecayLaws. A law is the distribution of a
// particle's rapidity eta = asinh(p/m) in the rest frame of a parent, in which the particle is isotropic.
// Laws are kept on an even lattice in eta, where they can be added, boosted (CarriedLaws) and interpolated in
// the parent's mass (LawOfMass). A count at any eta goes to the eight nodes around it, with the weights of
// Lagrange's interpolation, so that every smooth function keeps its sum. Some of these weights are negative.
// A carrier is a daughter that is, or decays into, the particle in question.
// See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// How fine the lattices and the quadrature rules of the feed-down are. The errors go as step^8, so each
/// level divides them by 14. FinalSolver raises the level until the results no longer change.
struct Fineness {
  static constexpr int last_level = 12;  // a safeguard against endless refinement

  // These are empirical. Wrong ones cost time, since each result is compared at two levels.
  static constexpr double step_at_level_0 = 0.08;
  static constexpr double step_ratio = 0.72;  // from one level to the next
  static constexpr double points_times_step = 1.2;
  static constexpr int fewest_points_with_widths = 4;

  int level;

  /// The step of the lattices, in rapidity and in ln m.
  [[nodiscard]] double step() const { return step_at_level_0 * std::pow(step_ratio, level); }

  /// The number of points of a Gauss-Legendre rule in a mass. It grows at every level, so that its error
  /// shows in the change. With widths it is smaller: line shapes need integrals within integrals, and cut
  /// their range into pieces that get a rule each.
  [[nodiscard]] int points(bool has_widths) const {
    return has_widths ? fewest_points_with_widths + level : static_cast<int>(points_times_step / step());
  }
};

using LawStencil = Stencil<8>;

/// The law of a particle's rapidity eta in the rest frame of a parent: its counts at eta = (j + 1/2) step,
/// each over sinh eta. It is empty if there are none.
using LatticeLaw = std::vector<double>;

/// Adds `factor` times a law, from the place `offset` on.
inline void add_to(LatticeLaw& sum, double factor, const LatticeLaw& law, std::size_t offset = 0) {
  if (sum.size() < offset + law.size()) sum.resize(offset + law.size());
  const auto size = static_cast<Eigen::Index>(law.size());
  Eigen::Map<Eigen::ArrayXd>(sum.data() + offset, size) +=
      factor * Eigen::Map<const Eigen::ArrayXd>(law.data(), size);
}

/// The nodes eta = (j + 1/2) step on which laws are kept.
class RapidityLattice {
 public:
  /// A massless particle gets this mass, in GeV, so that it has a rapidity. That changes an energy of 2 MeV
  /// by a relative 1e-7.
  static constexpr double least_mass = 1e-6;

  explicit RapidityLattice(double step) : step_(step) {
    constexpr double largest_rapidity = 24;  // of a photon of 1e4 GeV
    for (int j = 0; j * step < largest_rapidity; ++j) sinh_.push_back(std::sinh((j + 0.5) * step));
  }

  [[nodiscard]] double step() const { return step_; }

  /// p/m at node j.
  [[nodiscard]] double sinh_at(std::size_t j) const { return sinh_.at(j); }

  /// Adds `count` particles with this momentum and mass, in GeV, to a law.
  void add(LatticeLaw& law, double momentum, double mass, double count) const {
    const double rapidity = std::asinh(momentum / std::max(mass, least_mass));
    law.resize(std::max(law.size(), static_cast<std::size_t>(rapidity / step_) + LawStencil::size / 2 + 1));
    LawStencil::for_even(rapidity, step_,
                         [&](std::size_t j, double weight) { law[j] += count * weight / sinh_at(j); });
  }

 private:
  double step_;
  std::vector<double> sinh_;
};

/// Boosts laws from the rest frame of a carrier to that of its parent, and sums them. If the carrier has the
/// rapidity a, and the particle b within the carrier, cosh eta is uniform between cosh(a - b) and cosh(a +
/// b). So the count over sinh eta is a box from |a - b| to a + b, of the height 1/(2 sinh a sinh b). Its
/// edges lie on whole multiples of the step, and add() only records them.
class CarriedLaws {
 public:
  /// Adds the carriers with the law `outer`, each of which gives particles with the law `inner`. The outer
  /// law lacks its `first` entries, which are zero.
  void add(const LatticeLaw& outer, std::size_t first, const LatticeLaw& inner) {
    if (inner.empty()) return;
    const std::size_t end = first + outer.size();
    if (end > origin_) differences_.insert(differences_.begin(), end - std::exchange(origin_, end), 0.0);
    for (std::size_t i = first; i < end; ++i) {
      add_to(sums_, outer[i - first], inner, i + 1);
      add_to(differences_, outer[i - first], inner, origin_ - i);
    }
  }

  /// The sum of all boxes, as a law on the nodes.
  [[nodiscard]] LatticeLaw law(double step) const {
    // A box weighs a smooth function by its mean over each step. In terms of the values at the nodes, with
    // the second difference D, that mean is
    //     1 + D/24 - 17 D^2/5760 + 367 D^3/967680 - 27859 D^4/464486400.
    // This operator is symmetric, so it is applied to the heights of the boxes instead.
    constexpr std::array<double, 5> series{1, 1.0 / 24, -17.0 / 5760, 367.0 / 967680, -27859.0 / 464486400};
    if (sums_.empty()) return {};
    // Upper edges count positive and lower ones negative. Summed from the top, they give the height in each
    // step.
    LatticeLaw heights = sums_;
    heights.resize(sums_.size() + series.size());
    for (std::size_t k = 0; k < differences_.size(); ++k)
      heights.at(k < origin_ ? origin_ - k : k - origin_) -= differences_[k];
    const auto lowest_edge =
        std::find_if(heights.begin(), heights.end(), [](double edge) { return edge != 0; });
    double height = 0;
    for (auto edge = heights.rbegin(); edge != heights.rend(); ++edge) height += std::exchange(*edge, height);
    std::fill(heights.begin(), lowest_edge, 0);  // only rounding is left there, which would cost shells
    LatticeLaw result;
    for (const double factor : series) {
      add_to(result, factor * step / 2, heights);
      double below = -heights[0];  // the function times sinh eta is odd
      for (std::size_t j = 0; j < heights.size(); ++j)
        below =
            std::exchange(heights[j], below - 2 * heights[j] + (j + 1 < heights.size() ? heights[j + 1] : 0));
    }
    while (!result.empty() && result.back() == 0) result.pop_back();
    return result;
  }

 private:
  LatticeLaw sums_;         // the upper edges, by (a + b)/step
  LatticeLaw differences_;  // the lower edges, by (b - a)/step + origin_
  std::size_t origin_ = 0;
};

/// A table of a law as a function of the parent's mass M. The law is even and smooth in u =
/// acosh(M/threshold), which near the threshold is about the daughters' rapidity, so the nodes are even in u.
/// compute(M) gives the law at a node when that is first needed.
class LawOfMass {
 public:
  LawOfMass(double threshold, Fineness fineness, std::function<LatticeLaw(double)> compute)
      : threshold_(threshold), step_(step_in_rapidities * fineness.step()), compute_(std::move(compute)) {}

  /// Adds `factor` times the law that is interpolated to this mass, in GeV.
  void add_to(LatticeLaw& sum, double factor, double mass) {
    const double u = std::acosh(std::max((mass + offset) / (threshold_ + offset), 1.0));
    LawStencil::for_even(u, step_, [&](std::size_t j, double weight) {
      if (nodes_.size() <= j) nodes_.resize(j + 1);
      if (!nodes_[j])
        nodes_[j] =
            compute_((threshold_ + offset) * std::cosh((static_cast<double>(j) + 0.5) * step_) - offset);
      detail::add_to(sum, factor * weight, *nodes_[j]);
    });
  }

 private:
  /// The step in u over that in rapidity. It is fitted, and below 1 since a light daughter is faster than u
  /// says.
  static constexpr double step_in_rapidities = 0.7;
  /// In GeV. It is added to M and the threshold, so that u exists for two photons, whose threshold is 0.
  static constexpr double offset = 0.02;

  double threshold_, step_;
  std::function<LatticeLaw(double)> compute_;
  std::vector<std::optional<LatticeLaw>> nodes_;
};

}  // namespace particlize::detail
