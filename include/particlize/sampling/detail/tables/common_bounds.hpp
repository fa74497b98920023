#pragma once

#include <array>
#include <map>
#include <vector>

#include "particlize/sampling/detail/tables/proposal.hpp"

// A quick way to the bounds of a group of cells, for SamplingTables. In the ready-made shapes all species of
// a cell share one temperature and one bound on Z, and their mu/T is linear in B, S and Q. So a group need
// only keep the ranges of these few numbers, and its cells never visit each of hundreds of *kinds* of
// species. The *gap* of a species is m/T - mu/T. See "The bound" in docs/sampling.md.
namespace particlize::detail {

/// The lightest kind of boson for each B, S and Q. One of them has the least gap.
inline std::vector<const Hadron*> lightest_bosons(const Kinds& kinds) {
  std::map<std::array<int, 3>, const Hadron*> by_charges;
  for (const Hadron* h : kinds.representatives) {
    if (h->theta() > 0) continue;
    const Hadron*& lightest = by_charges[{h->baryon, h->strangeness, h->charge}];
    if (lightest == nullptr || h->mass < lightest->mass) lightest = h;
  }
  std::vector<const Hadron*> bosons;
  bosons.reserve(by_charges.size());
  for (const auto& entry : by_charges) bosons.push_back(entry.second);
  return bosons;
}

class CommonBounds {
 public:
  /// Adds a cell. `bound` has its height and temperature.
  void cover(KindBound bound, const Potentials& alpha, const std::vector<const Hadron*>& bosons) {
    const double beta = 1 / bound.temperature;
    bound.gap = infinity;
    for (const Hadron* boson : bosons) bound.gap = fast_min(bound.gap, beta * boson->mass - alpha.of(*boson));
    common_.cover(bound);
    const Array<3> values{alpha.baryon, alpha.strangeness, alpha.charge};
    for (int k = 0; k < 3; ++k) {
      least_[k] = fast_min(least_[k], values[k]);
      largest_[k] = fast_max(largest_[k], values[k]);
    }
  }

  /// Loosens the bound of one kind, so that it holds in all those cells.
  void extend(KindBound& bound, const Hadron& hadron) const {
    if (common_.temperature == 0) return;
    const Array<3> charges{1.0 * hadron.baryon, 1.0 * hadron.strangeness, 1.0 * hadron.charge};
    double alpha = 0;
    for (int k = 0; k < 3; ++k) alpha += max(charges[k] * least_[k], charges[k] * largest_[k]);
    bound.cover({common_.height, common_.temperature, alpha,
                 max(hadron.mass / common_.temperature - alpha, common_.gap)});
  }

 private:
  KindBound common_;  // its gap is the least of any boson
  Array<3> least_ = Array<3>::constant(infinity), largest_ = Array<3>::constant(-infinity);  // of mu/T
};

}  // namespace particlize::detail
