#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/pt/cell_sum.hpp"
#include "particlize/cooper_frye/harmonics.hpp"

namespace particlize::detail {

/// Integrates spectra over all pT, by adaptive Clenshaw-Curtis quadrature in rho = asinh(pT/m).
class YieldSolver {
 public:
  YieldSolver(const std::vector<Track>& tracks, double tolerance) : tracks_(tracks), tolerance_(tolerance) {}

  /// The yields, by track.
  [[nodiscard]] std::vector<Yield> solve(const CellSum& sum) const {
    const auto parts = split_off_narrow(sum);
    const CellSum& narrow = parts.second;
    std::vector<Yield> results = refine(parts.first, std::vector<double>(tracks_.size()), tolerance_);

    // Each narrow cell gets its own pieces around its peak, and a small part of the error of the sum.
    std::vector<double> floors;
    floors.reserve(results.size());
    for (const Yield& yield : results) floors.push_back(std::abs(yield.value()) / max(narrow.size(), 1));
    const Chunks chunks(narrow.cells().size(), 1, 64);
    std::vector<std::vector<Yield>> partial(chunks.count());
    parallel_for(chunks.count(), sum.options().threads, [&](std::size_t k) {
      for (std::size_t i = chunks.begin(k); i < chunks.end(k); ++i) {
        accumulate(partial[k], refine(narrow.only(narrow.cells()[i]), floors, tolerance_ / 8));
      }
    });
    std::vector<Yield> peaks(tracks_.size(), zero(sum));
    for (const auto& part : partial) accumulate(peaks, part);
    if (narrow.size() > 0) sum_over(*sum.options().team, peaks);
    accumulate(results, peaks);
    return results;
  }

 private:
  struct Piece {
    double from, to;  // rho
    Panel panel;
    Lanes measure;  // dN/(dy drho) over E dN/d^3p
    bool known = false;
    double error = 0;  // of the rule in rho
  };

  struct Integral {
    std::vector<Piece> pieces;
    Yield yield{};
    double gross = 0;
    double accuracy = 0;
    std::optional<double> equilibrium{};
    int rounds = 0;
  };

  static void accumulate(std::vector<Yield>& total, const std::vector<Yield>& part) {
    total.resize(std::max(total.size(), part.size()));
    for (std::size_t t = 0; t < part.size(); ++t) total[t].add(part[t]);
  }

  static Yield zero(const CellSum& sum) { return {{std::vector<double>(sum.columns().harmonics())}}; }

  static void sum_over(const Team& team, std::vector<Yield>& yields) {
    for (Yield& yield : yields) {
      team.sum(yield.sums);
      for (double* value : {&yield.pt_sum, &yield.error, &yield.floor})
        *value = detail::sum_over(team, *value);
    }
  }

  static Piece make_piece(const Track& track, double from, double to) {
    const double m = track.hadron->mass;
    Lanes pt = PanelRule::rule().nodes_in(from, to);
    Lanes measure;
    for (int i = 0; i < panel_size; ++i) {
      pt[i] = m * std::sinh(pt[i]);
      const double p = pt[i] * std::cosh(track.rapidity);
      measure[i] = 2 * pi * pt[i] * std::hypot(pt[i], m) *
                   (track.is_pseudorapidity ? p / std::hypot(p, m) : 1);  // dy/deta = p/E
    }
    return {from, to, Panel(track, pt, panel_size), measure};
  }

  /// Pieces from pT = 0 to where the envelopes of all cells, and equilibrium, are negligible.
  [[nodiscard]] std::vector<Piece> cover(const Track& track, const CellSum& sum) const {
    const double m = track.hadron->mass;
    double largest_pt = 0;
    for (const EmittingCell* cell : sum.cells()) {
      const double T = max(cell->envelope_temperature, cell->temperature);
      const double kinetic =
          T * (18 - std::log(tolerance_)) + max(0.0, T * cell->alpha.of(*track.hadron) - m);
      const double p = max(cell->stretch, 1.0) * std::sqrt(kinetic * (kinetic + 2 * m)) +
                       cell->offset * max(1, std::abs(track.hadron->baryon));
      const double ut2 = square(cell->frame.ux) + square(cell->frame.uy);
      largest_pt = max(largest_pt, p * std::sqrt(1 + ut2) + std::sqrt(ut2 * (p * p + m * m)));
    }
    const double end = std::asinh(largest_over(*sum.options().team, largest_pt) / m);
    const int count = static_cast<int>(std::ceil(end / min(longest_panel(m), 1.2)));
    std::vector<double> cuts;
    for (int i = 0; i <= count; ++i) cuts.push_back(end * i / count);
    if (sum.cells().size() == 1 && is_narrow(*sum.cells()[0])) cut_around_peak(*sum.cells()[0], m, end, cuts);
    std::sort(cuts.begin(), cuts.end());
    std::vector<Piece> pieces;
    for (std::size_t i = 0; i + 1 < cuts.size(); ++i)
      pieces.push_back(make_piece(track, cuts[i], cuts[i + 1]));
    return pieces;
  }

  /// A narrow cell emits hadrons that move with the fluid, give or take its offset.
  static void cut_around_peak(const EmittingCell& cell, double mass, double end, std::vector<double>& cuts) {
    const double peak = std::asinh(std::hypot(cell.frame.ux, cell.frame.uy));
    const double width = 4 * cell.transverse_width * std::sqrt(cell.envelope_temperature / mass);
    for (double distance = width; distance < 1;) {
      for (const double cut : {peak - distance, peak + distance}) {
        if (cut > 0 && cut < end) cuts.push_back(cut);
      }
      distance += distance < cell.offset / mass ? max(width, cell.offset / (50 * mass)) : 3 * distance;
    }
  }

  /// Evaluates the pieces that are not yet known, and adds all of them up.
  static void evaluate(const CellSum& sum, std::vector<Integral>& integrals) {
    std::vector<Panel*> panels;
    for (Integral& integral : integrals) {
      double range = 0;
      for (const Piece& piece : integral.pieces) range = max(range, piece.to);
      for (Piece& piece : integral.pieces) {
        if (std::exchange(piece.known, true)) continue;
        // The share is thinned out at high pT, where an error weighs more in the mean pT.
        const Lanes weight = piece.measure * (1 / 0.3 * piece.panel.pt + 1) + 1e-3 * piece.measure.largest();
        piece.panel.set_share(Lanes::constant(integral.gross / (sum.size() * range)) / weight);
        piece.panel.accuracy = integral.accuracy;
        panels.push_back(&piece.panel);
      }
    }
    sum.evaluate(panels);
    for (Integral& integral : integrals) add_up(integral, sum.columns());
  }

  static void add_up(Integral& integral, Columns columns) {
    const PanelRule& rule = PanelRule::rule();
    integral.yield = {{std::vector<double>(columns.harmonics())}};
    const auto over = [&](const Piece& piece, const Lanes& values) {
      return (piece.to - piece.from) / 2 * rule.weights.dot(piece.measure * values);
    };
    double gross_pt = 0;
    integral.gross = 0;
    for (const Piece& piece : integral.pieces) {
      const PanelSums& sums = piece.panel.sums;
      for (int k = 0; k < columns.harmonics(); ++k) integral.yield.sums[k] += over(piece, sums[k]);
      integral.yield.pt_sum += over(piece, piece.panel.pt * sums[0]);
      integral.gross += over(piece, sums[columns.gross()]);
      gross_pt += over(piece, piece.panel.pt * sums[columns.gross()]);
    }
    for (Piece& piece : integral.pieces) {
      // Errors count in proportion to pT/<pT> where that is above 1, which covers the mean pT.
      const Lanes emphasis = Lanes::generate(
          [&](int i) { return gross_pt > 0 ? max(piece.panel.pt[i] * integral.gross / gross_pt, 1) : 1; });
      integral.yield.error += over(piece, emphasis * piece.panel.sums[columns.error()]);
      piece.error = 0;
      for (int k = 0; k < columns.harmonics(); ++k) {
        piece.error = max(piece.error, rule.tail(piece.measure * piece.panel.sums[k]));
      }
      piece.error *= emphasis.largest() * (piece.to - piece.from) / 2;
    }
  }

  /// Marks what must be computed anew, and says whether there is anything.
  static bool improve(Integral& integral, double allowed) {
    double error = 0;
    for (const Piece& piece : integral.pieces) error += piece.error;
    if (integral.yield.error > 0.4 * allowed) {
      integral.accuracy = max(min(integral.accuracy / 3, 0.1 * allowed / integral.gross), 1e-14);
      for (Piece& piece : integral.pieces) piece.known = false;
      return true;
    }
    if (error <= 0.4 * allowed) {
      integral.yield.error += error;
      return false;
    }
    const std::size_t count = integral.pieces.size();
    for (std::size_t i = 0; i < count; ++i) {
      const Piece piece = integral.pieces[i];
      if (piece.error * static_cast<double>(count) <= 0.4 * allowed) continue;
      const double middle = (piece.from + piece.to) / 2;
      integral.pieces[i] = make_piece(piece.panel.track, piece.from, middle);
      integral.pieces.push_back(make_piece(piece.panel.track, middle, piece.to));
    }
    return true;
  }

  /// The tolerance is relative to at least `floors`.
  [[nodiscard]] std::vector<Yield> refine(const CellSum& sum, const std::vector<double>& floors,
                                          double tolerance) const {
    std::vector<Integral> integrals(tracks_.size());
    if (sum.size() == 0) return {tracks_.size(), zero(sum)};
    for (std::size_t t = 0; t < tracks_.size(); ++t) {
      integrals[t] = {cover(tracks_[t], sum), {}, floors[t], 0.03};
    }
    const CellSum pilot = sum.sample(max(24, sum.size() / 64));
    evaluate(pilot, integrals);  // only for the size of the sums
    for (std::size_t t = 0; t < tracks_.size(); ++t) {
      integrals[t].gross = 0.7 * integrals[t].gross * sum.size() / pilot.size() + floors[t];
      integrals[t].accuracy = quadrature_share * tolerance / 2;
      for (Piece& piece : integrals[t].pieces) piece.known = false;
    }
    for (bool more = true; more;) {
      evaluate(sum, integrals);
      more = false;
      for (std::size_t t = 0; t < tracks_.size(); ++t)
        more = check(sum, integrals[t], floors[t], tolerance) || more;
    }
    std::vector<Yield> results;
    results.reserve(integrals.size());
    for (const Integral& integral : integrals) results.push_back(integral.yield);
    return results;
  }

  static bool check(const CellSum& sum, Integral& integral, double floor, double tolerance) {
    if (!integral.equilibrium && std::abs(integral.yield.value()) < 0.1 * integral.gross) {
      std::vector<Integral> copy{integral};
      copy[0].accuracy = 0.01;
      for (Piece& piece : copy[0].pieces) piece.known = false;
      evaluate(sum.in_equilibrium(), copy);
      integral.equilibrium = max(0.0, std::abs(copy[0].yield.value()) - 0.05 * copy[0].gross);
    }
    integral.yield.floor = tolerance_scale(0, integral.equilibrium.value_or(0), integral.gross);
    const double scale = std::max({std::abs(integral.yield.value()), integral.yield.floor, floor});
    integral.gross += floor;
    if (!improve(integral, tolerance * scale + 1e-280)) return false;
    if (++integral.rounds > 40) {
      const Track& track = integral.pieces[0].panel.track;
      throw ConvergenceError(text("the yield of ", track.hadron->pdg, " at the rapidity ", track.rapidity,
                                  " did not reach the tolerance ", tolerance));
    }
    return true;
  }

  const std::vector<Track>& tracks_;
  double tolerance_;
};

}  // namespace particlize::detail
