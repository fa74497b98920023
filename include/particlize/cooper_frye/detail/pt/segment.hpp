#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/trend.hpp"

// The unit of work of SpectrumSolver: a run of consecutive requested pT, and the one panel that serves it. A
// run of up to 16 pT is computed as it is. A longer one is interpolated from 16 Chebyshev nodes in rho =
// asinh(pT/m), in which a spectrum is analytic. A segment that interpolates badly is cut in two.
//   track: a species at one rapidity, and perhaps one azimuth; pT varies along it
//   panel: 16 momenta on a track (the nodes), with columns of sums over the cells at each
//   gross: the sum of the moduli of the terms of a sum
// A segment may also hold a rough equilibrium spectrum, since the tolerance is relative to at least a tenth
// of equilibrium. See "The rule in pT" in docs/numerics.md.
namespace particlize::detail {

class Segment {
  /// A safeguard: an equilibrium spectrum that is scaled up from a sample is lowered by this factor, since
  /// too high a value would loosen the tolerance.
  static constexpr double equilibrium_caution = 0.8;
  /// A sample's spectrum within this factor of the threshold of cancellation may be below it for all cells.
  /// Empirical; a wrong value costs time.
  static constexpr double equilibrium_margin = 2;

 public:
  /// The sums at one requested pT.
  struct Point : TrendInterpolation::Point {
    double equilibrium = 0;  // the spectrum in local equilibrium; 0 unless it was needed
  };

  /// The run is pt[first] to pt[last - 1]. `pt` is sorted, and outlives the segment.
  Segment(const Track& track, std::size_t track_index, const std::vector<double>& pt, std::size_t first,
          std::size_t last)
      : panel(track, nodes(track, pt, first, last),
              static_cast<int>(std::min<std::size_t>(last - first, panel_size))),
        track_index_(track_index),
        pt_(&pt),
        first_(first),
        last_(last) {}

  /// The place of its first point among the results, which go by track and then by pT.
  [[nodiscard]] std::size_t first_result() const { return track_index_ * pt_->size() + first_; }
  [[nodiscard]] bool interpolates() const { return last_ - first_ > panel_size; }
  /// The distance from the first to the last node, in rho.
  [[nodiscard]] double length() const { return rho(panel.pt[panel.used - 1]) - rho(panel.pt[0]); }

  /// Two segments with about equally many points. The second holds a multiple of 16, so that a partly filled
  /// panel is left to low pT, which costs less than high pT.
  [[nodiscard]] std::vector<Segment> halves_by_count() const {
    const std::size_t panels = (last_ - first_ + panel_size - 1) / panel_size;
    return cut_at(last_ - panels / 2 * panel_size);
  }

  /// Two segments of about equal length in rho, unless cutting by count needs no more panels.
  [[nodiscard]] std::vector<Segment> halves_by_length() const {
    const double middle = mass() * std::sinh(rho(panel.pt[0]) + length() / 2);
    const double* above = std::upper_bound(pt_->data() + first_, pt_->data() + last_, middle);
    auto cut = static_cast<std::size_t>(above - pt_->data());
    // A first half of little more than 16 points is not worth interpolating, and gets exactly one panel.
    if (cut < first_ + panel_size * 3 / 2) cut = first_ + panel_size;
    return last_ - first_ <= 2 * std::size_t{panel_size} || cut >= last_ ? halves_by_count() : cut_at(cut);
  }

  /// Estimates at any pT (GeV) a quantity that is given at the nodes, by linear interpolation of its
  /// logarithm. It is constant beyond the end nodes, and 0 between nodes of opposite sign.
  [[nodiscard]] double log_interpolated(const Lanes& column, double pt) const {
    int i = 0;
    while (i + 1 < panel.used && panel.pt[i + 1] <= pt) ++i;
    if (i + 1 == panel.used || pt <= panel.pt[i]) return column[i];
    const double ratio = column[i + 1] / column[i];
    return ratio > 0 && std::isfinite(ratio)
               ? column[i] * std::pow(ratio, (pt - panel.pt[i]) / (panel.pt[i + 1] - panel.pt[i]))
               : 0;
  }

  /// The sums at the requested pT. The vector is empty if they cannot be interpolated, because the gross has
  /// underflowed at a node.
  [[nodiscard]] std::vector<Point> points(Columns columns) const {
    std::vector<Point> result;
    if (!interpolates()) {
      for (int i = 0; i < panel.used; ++i) result.push_back({{lane_of(panel.sums, i)}});
    } else if (const auto interpolation = TrendInterpolation::of(panel.sums, columns, /*has_kinks=*/false)) {
      const double from = rho(panel.pt[0]);
      const double to_x = 2 / length();
      for (std::size_t i = first_; i < last_; ++i)
        result.push_back({interpolation->at((rho((*pt_)[i]) - from) * to_x - 1)});
    }
    for (std::size_t i = 0; equilibrium && i < result.size(); ++i)
      result[i].equilibrium = log_interpolated(*equilibrium, (*pt_)[first_ + i]);
    return result;
  }

  /// Notes that the panel's present sums are over a sample of so many cells, for scale_equilibrium().
  void remember_sample(double cells, Columns columns) { sample_ = {cells, panel.sums[columns.gross()]}; }

  /// Once the panel holds the sums over all `cells`, scales the remembered sample's equilibrium spectrum up
  /// to them. To err low, it grows as the number of cells or as the gross, whichever grows less.
  void scale_equilibrium(double cells, Columns columns) {
    for (int j = 0; sample_ && equilibrium && j < panel_size; ++j) {
      const double gross_ratio = panel.sums[columns.gross()][j] / (sample_->gross[j] + 1e-300);
      (*equilibrium)[j] *= equilibrium_caution * min(gross_ratio, cells / sample_->cells);
    }
    sample_.reset();
  }

  /// Drops the equilibrium spectrum of a sample. If the sample's own spectrum is near or below a tenth of it
  /// at some node, notes that the equilibrium spectrum of all cells is wanted.
  void forget_equilibrium() {
    wants_equilibrium =
        equilibrium &&
        (panel.sums[0].moduli() - equilibrium_margin * cancellation * equilibrium->moduli()).least() < 0;
    equilibrium.reset();
  }

  Panel panel;
  std::optional<Lanes> equilibrium;  // the equilibrium spectrum at the nodes
  bool wants_equilibrium = false;    // compute `equilibrium` even if the sum does not cancel
  int failed_attempts = 0;           // passes in which the cells' quadratures missed their budget

 private:
  struct Sample {
    double cells;
    Lanes gross;
  };

  /// The segments before pt[cut] and from it on. Both inherit the equilibrium spectrum and the roughness.
  [[nodiscard]] std::vector<Segment> cut_at(std::size_t cut) const {
    std::vector<Segment> halves{{panel.track, track_index_, *pt_, first_, cut},
                                {panel.track, track_index_, *pt_, cut, last_}};
    for (Segment& half : halves) {
      half.wants_equilibrium = wants_equilibrium;
      if (equilibrium)
        half.equilibrium =
            Lanes::generate([&](int i) { return log_interpolated(*equilibrium, half.panel.pt[i]); });
      half.panel.set_roughness(
          Lanes::generate([&](int i) { return log_interpolated(panel.roughness(), half.panel.pt[i]); }));
    }
    return halves;
  }

  [[nodiscard]] double mass() const { return panel.track.hadron->mass; }
  [[nodiscard]] double rho(double pt) const { return std::asinh(pt / mass()); }

  /// The panel's pT in GeV: Chebyshev nodes for a run of more than 16 points, and otherwise the points
  /// themselves, with the last one repeated in the spare lanes.
  static Lanes nodes(const Track& track, const std::vector<double>& pt, std::size_t first, std::size_t last) {
    const double m = track.hadron->mass;
    const Lanes rho = PanelRule::rule().nodes_in(std::asinh(pt[first] / m), std::asinh(pt[last - 1] / m));
    Lanes result;
    for (int i = 0; i < panel_size; ++i) {
      result[i] = last - first > panel_size ? m * std::sinh(rho[i]) : pt[std::min(first + i, last - 1)];
    }
    return result;
  }

  std::optional<Sample> sample_;
  std::size_t track_index_;
  const std::vector<double>* pt_;
  std::size_t first_, last_;
};

}  // namespace particlize::detail
