#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/cell_sum.hpp"
#include "particlize/cooper_frye/detail/cells/resolution.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/segment.hpp"

namespace particlize::detail {

/// Adds the spectra of a group of cells to the results. It splits the segments and tightens the cells'
/// accuracy until the estimated errors of the *sum* are within the budget. Small samples of the cells go
/// first, so that the whole group is usually passed over once.
class SpectrumSolver {
 public:
  /// `pt` is sorted and has no value twice. The results go by track and then by pT. Where they already hold
  /// more than these cells add, the tolerance is relative to that.
  SpectrumSolver(const CellSum& cells, const std::vector<double>& pt, Texture texture, ErrorBudget budget,
                 std::vector<Harmonics>& results)
      : cells_(cells),
        columns_(cells.columns()),
        pt_(pt),
        texture_(texture),
        budget_(budget),
        results_(results) {}

  void add(const std::vector<Track>& tracks) {
    if (cells_.size() == 0) return;
    // A kink can hide between the nodes of an interpolation, and those of many cells may all lie at one pT.
    Segments segments = cover(tracks, /*may_interpolate=*/texture_ == Texture::smooth);
    cells_.size() >= 4 * glance_cells ? glance(segments) : lean_on_earlier_groups(segments);
    if (cells_.size() >= fewest_for_a_pilot)
      segments =
          texture_ == Texture::kinked ? rehearse_kinks(std::move(segments)) : rehearse(std::move(segments));
    for (const Segment& segment : refine(cells_, std::move(segments))) collect(segment);
  }

 private:
  using Segments = std::vector<Segment>;

  // These sizes trade the cost of a sample against the chance of a second pass over all cells. They do not
  // enter the accuracy.
  static constexpr double glance_cells = 24;  // enough for the size of the sums, too few for their shape
  static constexpr double fewest_for_a_pilot = 2048;
  static constexpr double pilot_fraction = 1.0 / 24;
  static constexpr double most_pilot_cells = 1024;

  struct Verdict {
    double accuracy;  // that the cells need
    bool interpolation_holds = true;
    bool quadrature_holds = true;
    bool cancels = false;  // somewhere the sum is well below its gross
  };

  /// The fewest segments that can resolve the spectra.
  [[nodiscard]] Segments cover(const std::vector<Track>& tracks, bool may_interpolate) const {
    Segments result;
    for (std::size_t t = 0; t < tracks.size(); ++t) {
      const double longest = may_interpolate ? longest_panel(tracks[t].hadron->mass) : 0;
      Segments pending{{tracks[t], t, pt_, 0, pt_.size()}};
      while (!pending.empty()) {
        Segment segment = std::move(pending.back());
        pending.pop_back();
        if (segment.interpolates() && segment.length() >= longest) {
          for (Segment& half : may_interpolate ? segment.halves_by_length() : segment.halves_by_count())
            pending.push_back(std::move(half));
        } else {
          segment.panel.accuracy = budget_.accuracy();
          result.push_back(std::move(segment));
        }
      }
    }
    return result;
  }

  /// Finds the typical gross of a cell.
  void glance(Segments& segments) const {
    // The way of a cell with kinks depends on its part of the whole gross, which must then be known well.
    const CellSum few =
        cells_.sample(texture_ == Texture::kinked ? max(pilot_cells(), 8 * glance_cells) : glance_cells);
    for (Segment& segment : segments) segment.panel.accuracy = rough_accuracy;
    few.evaluate(panels_of(segments));
    // Regulation can leave far less than a tenth of equilibrium, without any cancellation.
    for (Segment& segment : segments) segment.wants_equilibrium = texture_ == Texture::kinked;
    if (texture_ == Texture::kinked) find_equilibrium(few, segments);
    for (Segment& segment : segments) {
      set_goal(segment, budget_.accuracy(), segment, few);
      segment.forget_equilibrium();
    }
  }

  /// A few cells beside many others need only be accurate relative to those.
  void lean_on_earlier_groups(Segments& segments) const {
    for (Segment& segment : segments) {
      const Lanes typical = earlier_share(segment);
      if (typical.least() > 0) segment.panel.set_typical(typical);
    }
  }

  /// Solves the problem on a pilot sample, whose segments and accuracies will mostly serve all cells.
  [[nodiscard]] Segments rehearse(Segments segments) const {
    const CellSum pilot = cells_.sample(pilot_cells());
    segments = refine(pilot, std::move(segments));
    for (Segment& segment : segments) {
      set_goal(segment, judge(segment).accuracy, segment, pilot);
      segment.failed_attempts = 0;
      segment.remember_sample(pilot.size(), columns_);
    }
    return segments;
  }

  /// With kinks, the pilot gets the grids that all cells will have, and tells how fine they must be.
  [[nodiscard]] Segments rehearse_kinks(Segments segments) const {
    constexpr double least_factor = 0.25;  // on coarser grids, other errors take over
    const CellSum pilot = cells_.sample(pilot_cells());
    for (Segment& segment : segments)
      segment.panel.accuracy = std::sqrt(cells_.size() / pilot.size()) * budget_.accuracy();
    pilot.evaluate(panels_of(segments));
    find_equilibrium(pilot, segments);
    for (Segment& segment : segments) {
      pilot.calibrate(segment.panel, ErrorBudget::random_aim(/*is_interpolated=*/false), least_factor);
      segment.panel.accuracy = budget_.accuracy();
      segment.forget_equilibrium();
    }
    return segments;
  }

  [[nodiscard]] double pilot_cells() const {
    return min(
        max(pilot_fraction * cells_.size(), texture_ == Texture::kinked ? 2 * fewest_kinked_to_average : 0),
        most_pilot_cells);
  }

  /// `sum` is the group, or a sample of it.
  [[nodiscard]] Segments refine(const CellSum& sum, Segments pending) const {
    Segments done;
    while (!pending.empty()) {
      sum.evaluate(panels_of(pending));
      for (Segment& segment : pending) segment.scale_equilibrium(sum.size(), columns_);
      find_equilibrium(sum, pending);
      Segments next;
      for (Segment& segment : pending) {
        const Verdict verdict = judge(segment);
        double accuracy = min(verdict.accuracy, segment.panel.accuracy);
        // An interpolation carries the error of each node to all points. Where the scale of the tolerance
        // lies far above the spectrum at some nodes only, no accuracy makes up for that, but shorter segments
        // do.
        constexpr int attempts_before_halving = 2;
        const bool spreads_errors = !verdict.quadrature_holds && segment.interpolates() &&
                                    segment.failed_attempts >= attempts_before_halving;
        if (!verdict.quadrature_holds && !spreads_errors) {
          if (++segment.failed_attempts > ErrorBudget::most_attempts) fail(segment);
          sum.calibrate(segment.panel, ErrorBudget::random_aim(segment.interpolates()), 1);
          accuracy = ErrorBudget::tightened(accuracy, segment.failed_attempts);
          set_goal(segment, accuracy, segment, sum);
        }
        if (verdict.interpolation_holds && !spreads_errors) {
          (verdict.quadrature_holds ? done : next).push_back(std::move(segment));
          continue;
        }
        for (Segment& half : segment.halves_by_length()) {
          set_goal(half, accuracy, segment, sum);
          next.push_back(std::move(half));
        }
      }
      pending = std::move(next);
    }
    return done;
  }

  [[nodiscard]] Verdict judge(const Segment& segment) const {
    const auto points = segment.points(columns_);
    Verdict verdict{budget_.accuracy(), !points.empty()};
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Segment::Point& point = points[i];
      const double gross = std::abs(point.sums[columns_.gross()]);
      const double scale =
          max(tolerance_scale(point.sums[0], point.equilibrium, gross), earlier_scale(segment, i));
      const double quadrature_error = point.sums[columns_.error()];
      if (point.interpolation_error + quadrature_error > budget_.allowed(scale)) {
        if (point.interpolation_error > budget_.allowed_each(scale)) verdict.interpolation_holds = false;
        if (quadrature_error > budget_.allowed_each(scale)) verdict.quadrature_holds = false;
      }
      if (std::abs(point.sums[0]) < cancellation * gross) verdict.cancels = true;
      verdict.accuracy = min(verdict.accuracy, budget_.accuracy(scale, gross));
    }
    return verdict;
  }

  /// The tolerance_scale() of what other groups have added to a point.
  [[nodiscard]] double earlier_scale(const Segment& segment, std::size_t point) const {
    const Harmonics& earlier = results_[segment.first_result() + point];
    return earlier.scale();
  }

  /// The same at the nodes, for each cell. Only the first group is interpolated, so the nodes are points.
  [[nodiscard]] Lanes earlier_share(const Segment& segment) const {
    return Lanes::generate([&](int i) {
      return earlier_scale(segment, static_cast<std::size_t>(std::min(i, segment.panel.used - 1))) /
             cells_.size();
    });
  }

  /// The equilibrium spectrum only sets the scale where a sum is small, so it is computed there, roughly, and
  /// erring low.
  void find_equilibrium(const CellSum& sum, Segments& segments) const {
    std::vector<Segment*> needy;
    Segments copies;
    for (Segment& segment : segments) {
      if (segment.equilibrium || !(segment.wants_equilibrium || judge(segment).cancels)) continue;
      needy.push_back(&segment);
      copies.emplace_back(segment).panel.accuracy = rough_accuracy;
    }
    if (needy.empty()) return;
    sum.in_equilibrium().evaluate(panels_of(copies));
    for (std::size_t i = 0; i < needy.size(); ++i) {
      const Lanes& value = copies[i].panel.sums[0];
      const Lanes& error = copies[i].panel.sums[columns_.error()];
      needy[i]->equilibrium = Lanes::generate(
          [&](int j) { return std::copysign(max(std::abs(value[j]) - error[j], 0.0), value[j]); });
    }
  }

  /// Sets a segment's accuracy, and its typical gross from what `known` has over the cells of `sum`.
  void set_goal(Segment& segment, double accuracy, const Segment& known, const CellSum& sum) const {
    Panel& panel = segment.panel;
    Lanes gross = known.panel.sums[columns_.gross()];
    for (int i = 0; known.equilibrium && i < panel_size; ++i)
      gross[i] = max(gross[i], cancellation * std::abs((*known.equilibrium)[i]));
    panel.set_typical(Lanes::generate([&](int i) {
                        return sample_caution * known.roughly(gross, panel.pt[i]) / sum.size();
                      }) +
                      earlier_share(segment));
    panel.accuracy = accuracy;
  }

  void collect(const Segment& segment) {
    std::size_t index = segment.first_result();
    for (Segment::Point point : segment.points(columns_)) {
      if (point.sums[columns_.gross()] < least_gross) point = {};
      results_[index++].add({{point.sums.values, point.sums.values + columns_.harmonics()},
                             point.sums[columns_.error()] + point.interpolation_error,
                             tolerance_scale(0, point.equilibrium, point.sums[columns_.gross()])});
    }
  }

  static std::vector<Panel*> panels_of(Segments& segments) {
    std::vector<Panel*> panels;
    for (Segment& segment : segments) panels.push_back(&segment.panel);
    return panels;
  }

  [[noreturn]] void fail(const Segment& segment) const {
    throw ConvergenceError(text("the spectrum of ", segment.panel.track.hadron->pdg,
                                " at y = ", segment.panel.track.rapidity, " and pT >= ", segment.panel.pt[0],
                                " GeV did not reach the tolerance ", budget_.tolerance()));
  }

  const CellSum& cells_;
  Columns columns_;
  const std::vector<double>& pt_;
  Texture texture_;
  ErrorBudget budget_;
  std::vector<Harmonics>& results_;
};

}  // namespace particlize::detail
