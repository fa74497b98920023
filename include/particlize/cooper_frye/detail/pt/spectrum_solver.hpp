#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/pt/pt_interpolation.hpp"

namespace particlize::detail {

/// Computes spectra on a set of tracks to a tolerance. It refines the stretches and tightens the cells'
/// accuracy until the estimated errors of the *sum* are small enough. A small sample of the cells goes first,
/// so that the whole surface is usually passed over once.
class SpectrumSolver {
 public:
  /// `pt` is sorted and has no value twice.
  SpectrumSolver(const std::vector<Track>& tracks, const std::vector<double>& pt, double tolerance)
      : tracks_(tracks), pt_(pt), tolerance_(tolerance) {}

  /// The spectra, by track and then by pT.
  [[nodiscard]] std::vector<Harmonics> solve(const CellSum& sum) const {
    std::vector<Harmonics> results(tracks_.size() * pt_.size(),
                                   {std::vector<double>(sum.columns().harmonics())});
    const auto [wide, narrow] = split_off_narrow(sum);
    // A cut puts kinks into a cell's spectrum, which the interpolant's error estimate can miss.
    const bool smooth = !sum.options().outflow_only && !sum.options().regulate;
    if (wide.size() > 0) collect(refine_by_samples(wide, cover(smooth)), wide.columns(), results);
    if (narrow.size() > 0) {
      // These are computed at every pT. Where they are a small part of the sum, a small part of its error is
      // theirs.
      const SpectrumSolver rest(tracks_, pt_, tolerance_ / 4, &results);
      collect(rest.refine_by_samples(narrow, cover(false)), narrow.columns(), results);
    }
    return results;
  }

 private:
  using Stretches = std::vector<Stretch>;

  SpectrumSolver(const std::vector<Track>& tracks, const std::vector<double>& pt, double tolerance,
                 const std::vector<Harmonics>* background)
      : tracks_(tracks), pt_(pt), tolerance_(tolerance), background_(background) {}

  [[nodiscard]] Stretches cover(bool interpolate) const {
    Stretches result;
    for (std::size_t t = 0; t < tracks_.size(); ++t) {
      Stretches pending{{tracks_[t], t, pt_, 0, pt_.size()}};
      while (!pending.empty()) {
        Stretch stretch = std::move(pending.back());
        pending.pop_back();
        if (stretch.interpolates() &&
            (!interpolate || stretch.length() > longest_panel(tracks_[t].hadron->mass))) {
          for (Stretch& half : stretch.halves(!interpolate)) pending.push_back(std::move(half));
        } else {
          stretch.panel.accuracy = quadrature_share * tolerance_;
          result.push_back(std::move(stretch));
        }
      }
    }
    return result;
  }

  [[nodiscard]] Stretches refine_by_samples(const CellSum& sum, Stretches stretches) const {
    constexpr double glance = 24;  // cells: enough for the size of the sums, too few for their shape
    const double cells = sum.size();
    if (cells >= 4 * glance) {
      const CellSum few = sum.sample(glance);
      for (Stretch& stretch : stretches) stretch.panel.accuracy = 0.03;
      few.evaluate(panels_of(stretches));
      for (Stretch& stretch : stretches) budget(stretch, stretch, few, sum, quadrature_share * tolerance_);
    }
    if (cells >= 2048) {
      const CellSum pilot = sum.sample(min(cells / 24, 1024));
      stretches = refine(pilot, sum, std::move(stretches));
      for (Stretch& stretch : stretches) {
        budget(stretch, stretch, pilot, sum, judge(stretch, sum.columns()).accuracy);
        stretch.tightenings = 0;
        stretch.remember_sample(pilot.size(), sum.columns());
      }
    }
    return refine(sum, sum, std::move(stretches));
  }

  /// `sum` is `whole`, or a sample of it.
  [[nodiscard]] Stretches refine(const CellSum& sum, const CellSum& whole, Stretches pending) const {
    Stretches done;
    while (!pending.empty()) {
      sum.evaluate(panels_of(pending));
      for (Stretch& stretch : pending) stretch.scale_equilibrium(sum.size(), sum.columns());
      find_equilibrium(sum, pending);
      Stretches next;
      for (Stretch& stretch : pending) {
        const Verdict verdict = judge(stretch, sum.columns());
        if (!verdict.quadrature_holds) {
          if (++stretch.tightenings > 5) fail(stretch);
          budget(stretch, stretch, sum, whole,
                 std::ldexp(min(verdict.accuracy, stretch.panel.accuracy), 1 - 2 * stretch.tightenings));
        }
        if (!verdict.interpolation_holds) {
          for (Stretch& half : stretch.halves()) {
            budget(half, stretch, sum, whole, min(verdict.accuracy, stretch.panel.accuracy));
            next.push_back(std::move(half));
          }
        } else {
          (verdict.quadrature_holds ? done : next).push_back(std::move(stretch));
        }
      }
      pending = std::move(next);
    }
    return done;
  }

  struct Verdict {
    bool interpolation_holds = true;
    bool quadrature_holds = true;
    bool cancels = false;  // somewhere the sum is well below its gross
    double accuracy;       // that the cells need, given that cancellation
  };

  [[nodiscard]] double background(const Stretch& stretch, std::size_t point) const {
    if (background_ == nullptr) return 0;
    const Harmonics& h = (*background_)[stretch.track_index() * pt_.size() + stretch.first() + point];
    return max(std::abs(h.value()), h.floor);
  }

  [[nodiscard]] Verdict judge(const Stretch& stretch, Columns columns) const {
    const auto points = stretch.points(columns);
    Verdict verdict{!points.empty(), true, false, quadrature_share * tolerance_};
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto& point = points[i];
      const double gross = std::abs(point.sums[columns.gross()]);
      const double scale =
          max(tolerance_scale(point.sums[0], point.equilibrium, gross), background(stretch, i));
      const double allowed = 0.7 * tolerance_ * scale + 1e-280;  // the errors are estimates
      const double quadrature_error = point.sums[columns.error()];
      if (point.interpolation_error + quadrature_error > allowed) {
        verdict.interpolation_holds =
            verdict.interpolation_holds && point.interpolation_error <= 0.5 * allowed;
        verdict.quadrature_holds = verdict.quadrature_holds && quadrature_error <= 0.5 * allowed;
      }
      verdict.cancels = verdict.cancels || std::abs(point.sums[0]) < 0.1 * gross;
      if (gross > 0)
        verdict.accuracy = min(verdict.accuracy, 2.5 * quadrature_share * tolerance_ * scale / gross);
    }
    return verdict;
  }

  /// The equilibrium spectrum only sets the scale where a sum cancels, so it is computed there, and roughly.
  void find_equilibrium(const CellSum& sum, Stretches& stretches) const {
    std::vector<Stretch*> needy;
    Stretches copies;
    for (Stretch& stretch : stretches) {
      const Verdict verdict = judge(stretch, sum.columns());
      if (stretch.equilibrium || !verdict.cancels) continue;
      needy.push_back(&stretch);
      copies.push_back(stretch);
      copies.back().panel.accuracy = 0.02;
    }
    if (needy.empty()) return;
    sum.in_equilibrium().evaluate(panels_of(copies));
    for (std::size_t i = 0; i < needy.size(); ++i) {
      const PanelSums& sums = copies[i].panel.sums;
      needy[i]->equilibrium = Lanes::generate([&](int j) {
        return std::copysign(max(std::abs(sums[0][j]) - sums[sum.columns().error()][j], 0.0), sums[0][j]);
      });
    }
  }

  /// Sets the accuracy and the share of `stretch` from the gross that `known` has over the cells of `sum`.
  void budget(Stretch& stretch, const Stretch& known, const CellSum& sum, const CellSum& whole,
              double accuracy) const {
    const Lanes& gross = known.panel.sums[sum.columns().gross()];
    Lanes share;
    for (int i = 0; i < panel_size; ++i) {
      share[i] =
          0.7 * known.roughly(gross, stretch.panel.pt[i]) / sum.size() +
          background(stretch, static_cast<std::size_t>(std::min(i, stretch.panel.used - 1))) / whole.size();
    }
    stretch.panel.set_share(share);
    stretch.panel.accuracy = max(accuracy, 1e-14);
  }

  void collect(const Stretches& stretches, Columns columns, std::vector<Harmonics>& results) const {
    for (const Stretch& stretch : stretches) {
      std::size_t index = stretch.track_index() * pt_.size() + stretch.first();
      for (auto point : stretch.points(columns)) {
        if (point.sums[columns.gross()] < 1e-275) point = {};  // underflow
        results[index++].add({{point.sums.values, point.sums.values + columns.harmonics()},
                              point.sums[columns.error()] + point.interpolation_error,
                              tolerance_scale(0, point.equilibrium, point.sums[columns.gross()])});
      }
    }
  }

  static std::vector<Panel*> panels_of(Stretches& stretches) {
    std::vector<Panel*> panels;
    for (Stretch& stretch : stretches) panels.push_back(&stretch.panel);
    return panels;
  }

  [[noreturn]] void fail(const Stretch& stretch) const {
    throw ConvergenceError(text("the spectrum of ", stretch.panel.track.hadron->pdg,
                                " at y = ", stretch.panel.track.rapidity, " and pT >= ", stretch.panel.pt[0],
                                " GeV did not reach the tolerance ", tolerance_));
  }

  const std::vector<Track>& tracks_;
  const std::vector<double>& pt_;
  double tolerance_;
  const std::vector<Harmonics>* background_ = nullptr;  // the sum over other cells, to which this one adds
};

}  // namespace particlize::detail
