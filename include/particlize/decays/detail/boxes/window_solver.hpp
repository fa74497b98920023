#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "particlize/decays/detail/boxes/box_spectra.hpp"
#include "particlize/decays/detail/boxes/source_shape.hpp"

namespace particlize::detail {

/// Integrates thermal spectra over windows. It halves the boxes and tightens the spectra until the estimated
/// errors of each window's sums are within the tolerance. So it follows kinks and narrow peaks, which the
/// lattice cannot afford to.
class WindowSolver {
 public:
  WindowSolver(const WantedSpecies& wanted, std::vector<Window> windows, double tolerance)
      : wanted_(wanted), windows_(std::move(windows)), spectra_(wanted), tolerance_(tolerance) {}

  /// Errors then need not be smaller than the tolerance times this number.
  void set_floor(double number) { floor_ = number; }

  /// By species and then by window.
  [[nodiscard]] std::vector<WindowYield> solve() {
    constexpr double e_folds = 8;  // of the fastest cell; the end is checked
    const double last_pt = SourceShape(wanted_.emission(), wanted_.thermal()).last_pt(e_folds);
    for (std::size_t w = 0; w < windows_.size(); ++w) cover(w, last_pt);
    for (int round = 0;; ++round) {
      constexpr int most_rounds = 40;
      constexpr std::size_t most_boxes = 500;  // for a window
      if (!wanted_.thermal().empty()) uncover_peaks(most_boxes);
      if (round > most_rounds || boxes_.size() > most_boxes * windows_.size()) {
        throw ConvergenceError(text("the integral over a window did not reach the tolerance ", tolerance_,
                                    ", as the spectra have too fine a structure; loosen it"));
      }
      spectra_.fill(boxes_);
      if (!mend()) break;
    }
    std::vector<WindowYield> results;
    for (std::size_t s = 0; s < wanted_.size(); ++s) {
      for (std::size_t w = 0; w < windows_.size(); ++w) results.push_back(total(s, w));
    }
    return results;
  }

 private:
  // These are fitted. A wrong value costs a second pass, and no accuracy.
  static constexpr double longest_in_u = 1.3;
  static constexpr double longest_in_y = 2;
  static constexpr double usual_pt =
      3;  // GeV above the window's start; beyond it the spectra are first computed roughly
  static constexpr double slack_at_high_pt = 30;

  void cover(std::size_t w, double last_pt) {
    const Window& window = windows_[w];
    const auto cut = [](double from, double to, int i, int parts) {
      return i == parts ? to : from + (to - from) * i / parts;
    };
    const int strips = std::max(static_cast<int>(std::ceil((window.to - window.from) / longest_in_y)), 1);
    for (int j = 0; j < strips; ++j) {
      WindowBox box{w,
                    window.longitudinal,
                    0,
                    0,
                    0,
                    cut(window.from, window.to, j, strips),
                    cut(window.from, window.to, j + 1, strips),
                    0};
      box.pt_unit = least_feature(box);
      const double first = box.u_of(window.pt_from);
      const double last = box.u_of(min(window.pt_to, max(last_pt, window.pt_from + usual_pt)));
      const int count = static_cast<int>(std::ceil((last - first) / longest_in_u));
      for (int i = 0; i < count; ++i) {
        box.from = cut(first, last, i, count);
        box.to = cut(first, last, i + 1, count);
        const double slack = box.pt_of(box.from) > window.pt_from + usual_pt ? slack_at_high_pt : 1;
        box.tolerance = min(slack * tolerance_, 0.1);
        boxes_.push_back(box);
      }
    }
  }

  /// In pT. Far forward in pseudorapidity, the particles of a cell at rest have pT = p/cosh(eta).
  [[nodiscard]] double least_feature(const WindowBox& box) const {
    constexpr double of_a_pion = 0.2;    // GeV
    constexpr double thermal_range = 3;  // GeV, of p
    if (box.longitudinal == Longitudinal::rapidity || wanted_.emission().is_boost_invariant())
      return of_a_pion;
    return min(of_a_pion, thermal_range / std::cosh(max(std::abs(box.y_from), std::abs(box.y_to))));
  }

  /// Halves the new boxes in which the thermal spectra could have peaks between the nodes.
  void uncover_peaks(std::size_t most_boxes) {
    const SourceShape shape(wanted_.emission(), wanted_.thermal());
    for (std::size_t i = 0; i < boxes_.size() && boxes_.size() <= most_boxes * windows_.size();) {
      const WindowBox& box = boxes_[i];
      Region region{box.pt_of(box.from), box.pt_of(box.to), box.y_from, box.y_to, box.pt_unit};
      region.is_pseudorapidity = box.longitudinal == Longitudinal::pseudorapidity;
      const std::optional<Flaw> hides =
          box.sums.empty() ? shape.hidden_peak(region, tolerance_) : std::nullopt;
      hides ? halve(i, *hides) : void(++i);
    }
  }

  /// What the tolerance is relative to, for the number, the sum of pT and the transverse energy.
  [[nodiscard]] std::array<double, 3> scales(std::size_t s, std::size_t w) const {
    const WindowYield sum = total(s, w);
    std::array<double, 3> result{std::abs(sum.value()), std::abs(sum.pt_sum),
                                 std::abs(sum.transverse_energy)};
    std::array<double, 3> gross{};
    for (const WindowBox& box : boxes_) {
      for (std::size_t q = 0; box.window == w && !box.sums.empty() && q < 3; ++q)
        gross[q] += box.sums[s].gross_of[q];
    }
    for (std::size_t q = 0; q < 3; ++q)
      result[q] = max(result[q], gross[0] > 0 ? sum.floor * gross[q] / gross[0] : sum.floor);
    return result;
  }

  [[nodiscard]] WindowYield total(std::size_t s, std::size_t w) const {
    WindowYield sum;
    double gross = 0;
    for (const WindowBox& box : boxes_) {
      if (box.window != w || box.sums.empty()) continue;
      sum.add(box.sums[s]);
      gross += box.sums[s].gross_of[0];
      for (const Flaw flaw : {along_pt, along_y, above_pt}) sum.error += error_of(box, s, flaw)[0];
    }
    sum.floor = std::max({sum.floor, cancellation * gross, floor_});
    return sum;
  }

  [[nodiscard]] std::array<double, 3> error_of(const WindowBox& box, std::size_t s, Flaw flaw) const {
    const auto is_above = [&](const WindowBox& other) {
      return other.window == box.window && other.to > box.to &&
             (box.y_from == box.y_to || min(other.y_to, box.y_to) > max(other.y_from, box.y_from));
    };
    if (flaw != above_pt) return box.sums[s].errors[flaw];
    const bool ends_early =
        box.to < box.u_of(windows_[box.window].pt_to) && std::none_of(boxes_.begin(), boxes_.end(), is_above);
    return ends_early ? box.sums[s].errors[flaw] : std::array<double, 3>{};
  }

  /// Mends the largest errors of each sum that has too much, and says whether there were any.
  bool mend() {
    std::map<std::size_t, std::array<bool, flaw_count>> flaws;  // by box
    for (std::size_t s = 0; s < wanted_.size(); ++s) {
      for (std::size_t w = 0; w < windows_.size(); ++w) {
        const std::array<double, 3> scale = scales(s, w);
        std::vector<std::tuple<double, std::size_t, Flaw>> errors;
        double rest = 0;
        for (std::size_t i = 0; i < boxes_.size(); ++i) {
          if (boxes_[i].window != w) continue;
          for (const Flaw flaw : {of_cells, along_pt, along_y, above_pt}) {
            const std::array<double, 3> error = error_of(boxes_[i], s, flaw);
            rest += std::get<0>(errors.emplace_back(
                std::max({error[0] / scale[0], error[1] / scale[1], error[2] / scale[2]}), i, flaw));
          }
        }
        if (rest <= tolerance_) continue;
        std::sort(errors.rbegin(), errors.rend());
        constexpr double caution = 0.8;
        for (auto entry = errors.begin(); entry != errors.end() && rest > caution * tolerance_; ++entry) {
          const auto& [error, box, flaw] = *entry;
          flaws[box][flaw] = true;
          rest -= error;
        }
      }
    }
    for (const auto& [i, has] : flaws) {
      constexpr double tightening = 4;
      if (has[above_pt]) extend(i);
      if (has[of_cells]) boxes_[i].tolerance /= tightening;
      if (has[of_cells]) boxes_[i].sums.clear();
      if (has[along_pt]) halve(i, along_pt);
      if (has[along_y] && has[along_pt]) halve(boxes_.size() - 1, along_y);
      if (has[along_y]) halve(i, along_y);
    }
    return !flaws.empty();
  }

  void extend(std::size_t last) {
    constexpr double step = 0.7;  // doubles pT
    WindowBox next = boxes_[last];
    next.from = next.to;
    next.to = min(next.to + step, next.u_of(windows_[next.window].pt_to));
    next.sums.clear();
    boxes_.push_back(next);
  }

  void halve(std::size_t index, Flaw direction) {
    boxes_[index].sums.clear();
    boxes_.push_back(split_off(boxes_[index], direction));
  }

  const WantedSpecies& wanted_;
  std::vector<Window> windows_;
  BoxSpectra spectra_;
  double tolerance_;
  double floor_ = least_result;
  std::vector<WindowBox> boxes_;
};

}  // namespace particlize::detail
