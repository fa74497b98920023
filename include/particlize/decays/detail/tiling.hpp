#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "particlize/decays/detail/patch_fit.hpp"
#include "particlize/decays/detail/source_shape.hpp"

namespace particlize::detail {

/// A rectangle in pT and y, with the thermal spectrum of one parent on it. In pT its variable is
/// u = asinh(pT/pt_unit), whatever the parent's mass, so that parents can be interpolated in the mass.
struct Patch {
  static constexpr double pt_unit = 1;  // GeV; the mass of a usual parent

  double from, to;  // u
  double y_from, y_to;
  double tolerance;
  Lanes pt{};  // the nodes
  std::optional<PatchFit> fit{};

  static double u_of(double pt) { return std::asinh(pt / pt_unit); }
  static double pt_of(double u) { return pt_unit * std::sinh(u); }

  /// The Chebyshev polynomials in y.
  [[nodiscard]] RapidityRule::Values polynomials(double y) const {
    return y_to > y_from ? RapidityRule::polynomials((2 * y - y_from - y_to) / (y_to - y_from))
                         : RapidityRule::Values{1};
  }
};

/// A number for each patch and flaw.
using ByFlaw = std::vector<std::array<double, flaw_count>>;

/// The patches of one parent. They come in strips of y, each from pT = 0 to where it is negligible.
class Tiling {
 public:
  /// Fitted, as are the next two: a wrong value costs a second pass, and no accuracy.
  static constexpr double strip_width = 1;
  /// In GeV. Parents above it matter little for the usual pT.
  static constexpr double usual_pt = 7;
  static constexpr double slack_at_high_pt = 16;

  /// The strips end at `last_pt` or above. Without `has_rapidity` there is only one, of no width.
  Tiling(double tolerance, double last_pt, bool has_rapidity)
      : tolerance_(tolerance), last_pt_(last_pt), has_rapidity_(has_rapidity) {}

  std::vector<Patch> patches;

  /// The nearest rapidity that it has.
  [[nodiscard]] double nearest(double y) const { return std::clamp(y, lowest_, highest_); }

  /// The patches at such a rapidity, by rising pT.
  [[nodiscard]] const std::vector<std::size_t>& patches_at(double y) const {
    return slabs_[std::upper_bound(y_cuts_.begin() + 1, y_cuts_.end() - 1, y) - y_cuts_.begin() - 1];
  }

  /// Adds strips until it reaches over these rapidities.
  void cover(double from, double to) {
    if (!has_rapidity_) return patches.empty() ? add_strip(0, 0) : void();
    if (patches.empty()) {
      lowest_ = highest_ = strip_width * (std::round(from / strip_width) - 0.5);
      widen(+1);
    }
    while (lowest_ > from) widen(-1);
    while (highest_ < to) widen(+1);
  }

  /// Mends the flaws that have a factor, by which the tolerance of the cells is to fall.
  void mend(const ByFlaw& factors) {
    bool widens_down = false;
    bool widens_up = false;
    for (std::size_t i = 0; i < factors.size(); ++i) {
      const auto& factor = factors[i];
      widens_down = widens_down || (factor[outside_y] > 0 && patches[i].y_from == lowest_);
      widens_up = widens_up || (factor[outside_y] > 0 && patches[i].y_to == highest_);
      if (factor[above_pt] > 0) extend(i);
      if (factor[of_cells] + factor[along_pt] + factor[along_y] == 0) continue;
      patches[i].fit.reset();
      patches[i].tolerance /= max(factor[of_cells], 1);
      if (factor[along_pt] > 0) halve(i, along_pt);
      if (factor[along_y] > 0 && factor[along_pt] > 0) halve(patches.size() - 1, along_y);
      if (factor[along_y] > 0) halve(i, along_y);
    }
    if (widens_down) widen(-1);
    if (widens_up) widen(+1);
  }

  void halve(std::size_t index, Flaw direction) { patches.push_back(split_off(patches[index], direction)); }

  /// To be called after a change, before patches_at().
  void sort_into_slabs() {
    y_cuts_.clear();
    for (const Patch& patch : patches) y_cuts_.insert(y_cuts_.end(), {patch.y_from, patch.y_to});
    std::sort(y_cuts_.begin(), y_cuts_.end());
    y_cuts_.erase(std::unique(y_cuts_.begin(), y_cuts_.end()), y_cuts_.end());
    if (y_cuts_.size() == 1) y_cuts_.push_back(y_cuts_[0]);
    slabs_.assign(y_cuts_.size() - 1, {});
    for (std::size_t k = 0; k < slabs_.size(); ++k) {
      for (std::size_t i = 0; i < patches.size(); ++i) {
        if (patches[i].y_from <= y_cuts_[k] && patches[i].y_to >= y_cuts_[k + 1]) slabs_[k].push_back(i);
      }
      std::sort(slabs_[k].begin(), slabs_[k].end(),
                [&](std::size_t a, std::size_t b) { return patches[a].from < patches[b].from; });
    }
  }

 private:
  void widen(int side) {
    double& edge = side > 0 ? highest_ : lowest_;
    const double next = edge + side * strip_width;
    add_strip(min(edge, next), max(edge, next));
    edge = next;
  }

  void add_strip(double y_from, double y_to) {
    patches.push_back({0, Patch::u_of(usual_pt), y_from, y_to, tolerance_});
    if (has_rapidity_) halve(patches.size() - 1, along_pt);  // one is hardly ever enough
    if (last_pt_ > usual_pt) extend(patches.size() - 1);
    while (patches.back().to < Patch::u_of(last_pt_)) extend(patches.size() - 1);
  }

  void extend(std::size_t last) {
    constexpr double step = 0.7;  // doubles pT
    const Patch& below = patches[last];
    patches.push_back({below.to, below.to + step, below.y_from, below.y_to, slack_at_high_pt * tolerance_});
  }

  double tolerance_, last_pt_;
  bool has_rapidity_;
  double lowest_ = 0, highest_ = 0;  // rapidity
  std::vector<double> y_cuts_;
  std::vector<std::vector<std::size_t>> slabs_;  // between the cuts
};

}  // namespace particlize::detail
