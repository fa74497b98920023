#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/cell_sum.hpp"
#include "particlize/cooper_frye/detail/cells/resolution.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/segment.hpp"

// Computes the spectra of one group of cells at the requested pT, for solve_spectra() in request.hpp. It cuts
// the pT into segments, sums the cells on each, and checks the estimated errors of the *sum*. A segment that
// interpolates badly is halved; one whose cells are too inexact is summed again at a finer accuracy. Two
// samples of the cells go first, so that one pass over all cells usually suffices: a small one finds the
// typical gross, and a larger one, the pilot, settles the segments and accuracies.
//   track:    a species at one rapidity, and perhaps one azimuth; pT varies along it
//   segment:  a run of requested pT on a track, served by one panel of 16 momenta; see segment.hpp
//   gross:    the sum of the moduli of the terms of a sum; the typical gross is that of an average cell
//   accuracy: one cell may be wrong by accuracy * (its own gross + the typical gross)
//   scale:    what the tolerance is relative to; see tolerance_scale()
// See "The error budget" in docs/numerics.md.
namespace particlize::detail {

/// Adds the spectra of a group of cells of one Texture (smooth, kinked or narrow) to the results.
class SpectrumSolver {
 public:
  /// `pt` is sorted and has no value twice. The results go by track and then by pT. Where earlier groups have
  /// put more into them than these cells add, the tolerance is relative to that. All references must outlive
  /// the solver.
  SpectrumSolver(const CellSum& cells, const std::vector<double>& pt, Texture texture, ErrorBudget budget,
                 std::vector<Harmonics>& results)
      : cells_(cells),
        columns_(cells.columns()),
        pt_(pt),
        texture_(texture),
        budget_(budget),
        results_(results) {}

  /// Solves for these tracks, and adds to the results. Throws ConvergenceError if the budget cannot be met.
  void add(const std::vector<Track>& tracks) {
    if (cells_.size() == 0) return;
    // A kink can hide between the nodes of an interpolation, and those of many cells may all lie at one pT.
    Segments segments = first_segments(tracks, /*may_interpolate=*/texture_ == Texture::smooth);
    if (cells_.size() >= fewest_for_a_first_sample) {
      estimate_typical_gross(segments);
    } else {
      take_typical_from_earlier_groups(segments);
    }
    if (cells_.size() >= fewest_for_a_pilot)
      segments = texture_ == Texture::kinked ? run_kinked_pilot(std::move(segments))
                                             : run_pilot(std::move(segments));
    for (const Segment& segment : refine(cells_, std::move(segments))) collect(segment);
  }

 private:
  using Segments = std::vector<Segment>;

  // Fitted: the sizes of the samples, in cells. They trade the cost of a sample against the chance of a
  // second pass over all cells, and do not enter the accuracy.
  static constexpr double first_sample_cells = 24;  // enough for the sums' size, but not for their shape
  static constexpr double fewest_for_a_first_sample = 4 * first_sample_cells;
  static constexpr double fewest_in_a_kinked_sample = 8 * first_sample_cells;
  static constexpr double fewest_for_a_pilot = 2048;
  static constexpr double pilot_fraction = 1.0 / 24;
  static constexpr double most_pilot_cells = 1024;

  /// A safeguard: the pilot lowers a panel's roughness by no more than this factor, since other errors take
  /// over on coarser grids.
  static constexpr double least_roughness_factor = 0.25;
  /// After so many finer accuracies have failed, an interpolating segment is halved instead. Empirical.
  static constexpr int attempts_before_halving = 2;

  /// How the errors of a segment compare with the budget, over all its points.
  struct ErrorCheck {
    double accuracy;                  // that the cells need
    bool interpolation_holds = true;  // the error of the interpolation in pT is acceptable
    bool quadrature_holds = true;     // the error of the cells' quadratures in phi and eta is acceptable
    bool cancels = false;             // somewhere the sum is well below its gross
  };

  /// The fewest segments that can resolve the spectra: each either has at most 16 points, or is so short that
  /// no cell's peak can hide between its nodes.
  [[nodiscard]] Segments first_segments(const std::vector<Track>& tracks, bool may_interpolate) const {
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

  /// Sets the typical gross of each segment from a rough pass over a small sample of the cells.
  void estimate_typical_gross(Segments& segments) const {
    // The rule for a cell with kinks depends on its share of the whole gross, which must then be known well.
    const CellSum few = cells_.sample(
        texture_ == Texture::kinked ? max(pilot_cells(), fewest_in_a_kinked_sample) : first_sample_cells);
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

  /// For a group that is too small to sample. Takes the typical gross from the results of the earlier groups,
  /// since a few cells beside many others need only be accurate relative to the whole.
  void take_typical_from_earlier_groups(Segments& segments) const {
    for (Segment& segment : segments) {
      const Lanes typical = earlier_share(segment);
      if (typical.least() > 0) segment.panel.set_typical(typical);
    }
  }

  /// Solves the problem on a pilot sample, whose segments and accuracies will mostly serve all cells.
  [[nodiscard]] Segments run_pilot(Segments segments) const {
    const CellSum pilot = cells_.sample(pilot_cells());
    segments = refine(pilot, std::move(segments));
    for (Segment& segment : segments) {
      set_goal(segment, check_errors(segment).accuracy, segment, pilot);
      segment.failed_attempts = 0;
      segment.remember_sample(pilot.size(), columns_);
    }
    return segments;
  }

  /// The pilot for cells with kinks, whose shifted rules have random errors. It measures their variance, and
  /// sets each panel's roughness, which decides how fine the grids in phi and eta must be.
  [[nodiscard]] Segments run_kinked_pilot(Segments segments) const {
    const CellSum pilot = cells_.sample(pilot_cells());
    // A cell's random error may be accuracy * sqrt(cells), so this gives the pilot the grids of the full
    // pass.
    for (Segment& segment : segments)
      segment.panel.accuracy = std::sqrt(cells_.size() / pilot.size()) * budget_.accuracy();
    pilot.evaluate(panels_of(segments));
    find_equilibrium(pilot, segments);
    for (Segment& segment : segments) {
      pilot.calibrate(segment.panel, ErrorBudget::random_aim(/*is_interpolated=*/false),
                      least_roughness_factor);
      segment.panel.accuracy = budget_.accuracy();
      segment.forget_equilibrium();
    }
    return segments;
  }

  /// The size of the pilot. With kinks it has enough cells for their errors to be treated as random.
  [[nodiscard]] double pilot_cells() const {
    return min(
        max(pilot_fraction * cells_.size(), texture_ == Texture::kinked ? 2 * fewest_kinked_to_average : 0),
        most_pilot_cells);
  }

  /// Sums the cells on the segments, and halves or repeats them until all are within the budget. `sum` is the
  /// whole group, or a sample of it.
  [[nodiscard]] Segments refine(const CellSum& sum, Segments pending) const {
    Segments done;
    while (!pending.empty()) {
      sum.evaluate(panels_of(pending));
      for (Segment& segment : pending) segment.scale_equilibrium(sum.size(), columns_);
      find_equilibrium(sum, pending);
      Segments next;
      for (Segment& segment : pending) {
        const ErrorCheck outcome = check_errors(segment);
        double accuracy = min(outcome.accuracy, segment.panel.accuracy);
        // An interpolation carries the error of each node to all points. Where the scale of the tolerance
        // lies far above the spectrum at some nodes only, no accuracy makes up for that, but shorter segments
        // do.
        const bool spreads_errors = !outcome.quadrature_holds && segment.interpolates() &&
                                    segment.failed_attempts >= attempts_before_halving;
        // If the cells were too inexact, tighten their rules for the next pass.
        if (!outcome.quadrature_holds && !spreads_errors) {
          if (++segment.failed_attempts > ErrorBudget::most_attempts) fail(segment);
          sum.calibrate(segment.panel, ErrorBudget::random_aim(segment.interpolates()), 1);
          accuracy = ErrorBudget::tightened(accuracy, segment.failed_attempts);
          set_goal(segment, accuracy, segment, sum);
        }
        // The segment is finished, or is repeated as it is, or else is replaced by its halves.
        if (outcome.interpolation_holds && !spreads_errors) {
          (outcome.quadrature_holds ? done : next).push_back(std::move(segment));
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

  /// A point passes if its two errors together are within the budget. If they are not, each error that
  /// exceeds its own half of the budget is marked.
  [[nodiscard]] ErrorCheck check_errors(const Segment& segment) const {
    const auto points = segment.points(columns_);
    ErrorCheck outcome{budget_.accuracy(), !points.empty()};
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Segment::Point& point = points[i];
      const double gross = std::abs(point.sums[columns_.gross()]);
      const double scale =
          max(tolerance_scale(point.sums[0], point.equilibrium, gross), earlier_scale(segment, i));
      const double quadrature_error = point.sums[columns_.error()];
      if (point.interpolation_error + quadrature_error > budget_.allowed(scale)) {
        if (point.interpolation_error > budget_.allowed_each(scale)) outcome.interpolation_holds = false;
        if (quadrature_error > budget_.allowed_each(scale)) outcome.quadrature_holds = false;
      }
      if (std::abs(point.sums[0]) < cancellation * gross) outcome.cancels = true;
      outcome.accuracy = min(outcome.accuracy, budget_.accuracy(scale, gross));
    }
    return outcome;
  }

  /// The tolerance_scale() of what earlier groups of cells have added to a point of the segment.
  [[nodiscard]] double earlier_scale(const Segment& segment, std::size_t point) const {
    const Harmonics& earlier = results_[segment.first_result() + point];
    return earlier.scale();
  }

  /// earlier_scale() at the panel's nodes, divided among this group's cells. Only the first group is
  /// interpolated, and its earlier results are zero; in all other groups the nodes are the points.
  [[nodiscard]] Lanes earlier_share(const Segment& segment) const {
    return Lanes::generate([&](int i) {
      return earlier_scale(segment, static_cast<std::size_t>(std::min(i, segment.panel.used - 1))) /
             cells_.size();
    });
  }

  /// Gives an equilibrium spectrum to the segments that lack one and either cancel or ask for it. It only
  /// sets the scale of the tolerance, so it is computed roughly, and its error is taken off to err low.
  void find_equilibrium(const CellSum& sum, Segments& segments) const {
    std::vector<Segment*> lacking;
    Segments copies;
    for (Segment& segment : segments) {
      if (segment.equilibrium || !(segment.wants_equilibrium || check_errors(segment).cancels)) continue;
      lacking.push_back(&segment);
      copies.emplace_back(segment).panel.accuracy = rough_accuracy;
    }
    if (lacking.empty()) return;
    sum.in_equilibrium().evaluate(panels_of(copies));
    for (std::size_t i = 0; i < lacking.size(); ++i) {
      const Lanes& value = copies[i].panel.sums[0];
      const Lanes& error = copies[i].panel.sums[columns_.error()];
      lacking[i]->equilibrium = Lanes::generate(
          [&](int j) { return std::copysign(max(std::abs(value[j]) - error[j], 0.0), value[j]); });
    }
  }

  /// Sets a segment's accuracy and typical gross. The gross comes from `known`, the segment itself or its
  /// parent, which holds sums over the cells of `sum`. It counts as at least a tenth of equilibrium.
  void set_goal(Segment& segment, double accuracy, const Segment& known, const CellSum& sum) const {
    Panel& panel = segment.panel;
    Lanes gross = known.panel.sums[columns_.gross()];
    for (int i = 0; known.equilibrium && i < panel_size; ++i)
      gross[i] = max(gross[i], cancellation * std::abs((*known.equilibrium)[i]));
    panel.set_typical(Lanes::generate([&](int i) {
                        return sample_caution * known.log_interpolated(gross, panel.pt[i]) / sum.size();
                      }) +
                      earlier_share(segment));
    panel.accuracy = accuracy;
  }

  /// Adds the values, errors and floors of a finished segment to the results.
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
