#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "particlize/cooper_frye/detail/emission.hpp"
#include "particlize/cooper_frye/detail/pt/pt_range.hpp"
#include "particlize/decays/detail/boxes/window_box.hpp"

namespace particlize::detail {

/// A range of pT in GeV, and one of rapidity.
struct Region {
  double pt_from, pt_to, y_from, y_to;
  double pt_unit;                  // the nodes are spread in asinh(pT/pt_unit)
  bool is_pseudorapidity = false;  // then the rapidities lie between 0 and these
};

/// Halves a rectangle in one direction, and returns the upper half.
template <class Rectangle>
Rectangle split_off(Rectangle& lower, Flaw direction) {
  Rectangle upper = lower;
  if (direction == along_pt) {
    upper.from = lower.to = (lower.from + lower.to) / 2;
  } else {
    upper.y_from = lower.y_to = (lower.y_from + lower.y_to) / 2;
  }
  return upper;
}

/// What the cells' envelopes say about the thermal spectra of some species, before any is computed. It is the
/// same on all members of a team.
class SourceShape {
 public:
  SourceShape(const Emission& emission, const std::vector<Hadron>& species) : emission_(emission) {
    for (const Hadron& hadron : species) {
      lightest_mass_ = min(lightest_mass_, hadron.mass);
      if (hadron.mass > heaviest_.mass) heaviest_ = hadron;
    }
    double volume = 0;
    for (const EmittingCell* cell : cells()) {
      volume += cell->dsigma.norm();
    }
    volume = sum_over(team(), volume);
    for (const EmittingCell* cell : cells()) {
      if (min(cell->extent.across, cell->extent.along) < 2 * narrow_width && volume > 0)
        narrow_.push_back({cell, cell->dsigma.norm() / volume});
    }
  }

  /// The pT in GeV from which on every cell has fallen by this many e-folds.
  [[nodiscard]] double last_pt(double e_folds) const {
    double pt = 0;
    for (const EmittingCell* cell : cells()) pt = max(pt, detail::last_pt(*cell, heaviest_, e_folds));
    return largest_over(team(), pt);
  }

  /// The direction in which a dozen nodes over the region could miss peaks that matter. Many small peaks that
  /// are missed and hit at random show in the estimates as noise; one large one, or many equal ones, do not.
  [[nodiscard]] std::optional<Flaw> hidden_peak(const Region& region, double tolerance) const {
    constexpr double longest_in_widths = 35;  // the nearest node is then within 2.5 widths of a peak
    constexpr double share_of_many = 0.01;
    constexpr double share_of_one = 3;  // in tolerances
    const double y_from = region.is_pseudorapidity ? min(region.y_from, 0) : region.y_from;
    const double y_to = region.is_pseudorapidity ? max(region.y_to, 0) : region.y_to;
    const double length =
        std::asinh(region.pt_to / region.pt_unit) - std::asinh(region.pt_from / region.pt_unit);
    std::vector<double> shares(2);
    for (const auto& [cell, share] : narrow_) {
      const double flow = std::hypot(cell->frame.ux, cell->frame.uy);
      const auto length_in_widths = [&,
                                     &extent = cell->extent](double mass) {  // at the highest pT of the peak
        const double width = extent.across * std::sqrt(mass);
        const double pt = min(mass * flow + extent.offset(heaviest_.at_mass(mass)) + 3 * width, region.pt_to);
        return length * std::hypot(pt, region.pt_unit) / width;
      };
      const double y_width = cell->extent.along / std::sqrt(heaviest_.mass);
      const double spread =
          3 * cell->extent.across * std::sqrt(heaviest_.mass) + cell->extent.offset(heaviest_);
      const double y_spread = 3 * cell->extent.along / std::sqrt(lightest_mass_) + cell->extent.drift;
      const double y = cell->frame.rapidity;
      if (region.pt_from > heaviest_.mass * flow + spread || region.pt_to < lightest_mass_ * flow - spread)
        continue;
      if (!emission_.is_boost_invariant() && (y_from > y + y_spread || y_to < y - y_spread)) continue;
      const double weight = share * max(1 / share_of_many, share > share_of_one * tolerance ? 2 / share : 0);
      const double whole =
          (region.pt_to - region.pt_from) / (cell->extent.across * std::sqrt(lightest_mass_));
      if (min(whole, max(length_in_widths(lightest_mass_), length_in_widths(heaviest_.mass))) >
          longest_in_widths)
        shares[0] += weight;
      if (!emission_.is_boost_invariant() && region.y_to - region.y_from > longest_in_widths * y_width)
        shares[1] += weight;
    }
    team().sum(shares);
    if (max(shares[0], shares[1]) <= 1) return std::nullopt;
    return shares[0] > 1 ? along_pt : along_y;
  }

 private:
  struct NarrowCell {
    const EmittingCell* cell;
    double share;  // of the volume
  };

  [[nodiscard]] const std::vector<const EmittingCell*>& cells() const { return emission_.surface().cells; }
  [[nodiscard]] const Team& team() const { return *emission_.options().team; }

  Emission emission_;
  Hadron heaviest_;
  double lightest_mass_ = infinity;
  std::vector<NarrowCell> narrow_;
};

}  // namespace particlize::detail
