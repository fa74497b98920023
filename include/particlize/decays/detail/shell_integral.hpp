#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/core/detail/fast_math.hpp"
#include "particlize/decays/detail/momentum_law.hpp"
#include "particlize/decays/detail/tiling.hpp"

// Tuned code. A shell of daughters with the mass m, the momentum p* and the energy E* turns the harmonics C_n
// of a parent of mass M into
//
//     c_n(pT, y) = M/(2 pi p*) Integral dY/sqrt(D) Integral_0^pi dz M_T cos(n Phi) C_n(P_T, y + Y)
//
// over mT |sinh Y| <= p*, where D = m^2 + (mT sinh Y)^2. ParentLine has the parent's momentum.
namespace particlize::detail {

/// The parents at one Y that can give the daughter. With a = mT cosh Y and q = sqrt(E*^2 - D),
///
///     M_T = M (E* a - pT q cos z)/D,   P_T cos Phi = M (E* pT - a q cos z)/D,   P_T sin Phi = M q sin
///     z/sqrt(D).
///
/// They are kept as their values at z = 0 plus multiples of sin^2(z/2), in which nothing cancels for D -> 0.
struct ParentLine {
  ParentLine(double M, double m, double pt, double momentum, double mt_sinh_y) : mass(M) {
    const double D = m * m + square(mt_sinh_y);
    const double E = std::sqrt(m * m + square(momentum));
    const double a = std::sqrt(D + pt * pt);
    const double q = std::sqrt((momentum - mt_sinh_y) * (momentum + mt_sinh_y));
    first_mt = M * (E * E + pt * pt) / (E * a + pt * q);
    first_px = M * (a * a - E * E) / (E * pt + a * q);
    mt_rise = 2 * M * pt * q / D;
    px_rise = 2 * M * a * q / D;
    py_height = M * q / std::sqrt(D);
    measure = M / (2 * pi * momentum * std::sqrt(D));
  }

  [[nodiscard]] double first_pt() const { return std::abs(first_px); }
  [[nodiscard]] double last_pt() const { return std::abs(first_px + px_rise); }

  /// The z at which P_T reaches a value.
  [[nodiscard]] double angle_at(double pt) const {
    const double rise = std::sqrt(pt * pt + mass * mass) - first_mt;
    if (rise < 0) return 0;
    return rise >= mt_rise ? pi : 2 * std::asin(std::sqrt(rise / mt_rise));
  }

  double mass, first_mt, first_px, mt_rise, px_rise, py_height;
  double measure;  // of dY dz M_T
};

/// What one parent gives to the daughter at one momentum.
struct Contribution {
  PointSums sums;           // the harmonics
  double gross = 0;         // the first one, with the modulus of the parent's spectrum
  double table_error = 0;   // from the flaws of the table
  double peak = -infinity;  // the highest level of the parent's spectrum, plus that of its shell
};

/// Sums the shells of one parent. Each thread needs its own.
class PARTICLIZE_SIMD_TAG ShellIntegrator {
 public:
  struct Task {
    const Tiling* parent;
    double parent_mass;
    double mass, pt, y;  // of the daughter
    int order;           // of the highest harmonic
    int rank_in_y, points_in_z;
    double least_level;  // the parent's spectrum is left out below this level,
    double e_folds;      // and so far below its peak
    ByFlaw* blame;       // gets the table's error
  };

  explicit ShellIntegrator(bool is_boost_invariant) : is_boost_invariant_(is_boost_invariant) {}

  Contribution operator()(const Task& task, const MomentumLaw& law) {
    task_ = task;
    result_ = {};
    const int columns = Columns{task.order}.harmonics();
    std::fill_n(sums_.begin(), columns, Real(0));
    gross_ = 0;
    const double mt = std::hypot(task.mass, task.pt);

    for (auto shell = law.rbegin(); shell != law.rend(); ++shell) {  // the peak is mostly on the fastest
      const double range = std::asinh(shell->momentum / mt);
      shell_level_ = std::log(static_cast<double>(law.size()) * shell->count * range /
                              (shell->momentum * std::hypot(shell->momentum, task.mass)));
      for (const QuadratureNode& node : half_rule(task.rank_in_y)) {
        const double Y = range * node.x;
        const ParentLine line(task.parent_mass, task.mass, task.pt, shell->momentum, mt * std::sinh(Y));
        const double weight = shell->count * range * node.weight * line.measure;
        if (is_boost_invariant_) {
          add_line(line, 0, 2 * weight);
        } else {
          for (const double y : {task.y - Y, task.y + Y}) add_line(line, y, weight);
        }
      }
    }
    for (int c = 0; c < columns; ++c) result_.sums[c] = sum_of_lanes(sums_[c]);
    result_.gross = sum_of_lanes(gross_);
    return result_;
  }

 private:
  using Real = Batch<double>;

  /// A patch that the line crosses.
  struct Crossing {
    std::size_t index;
    RapidityRule::Values y;  // the Chebyshev polynomials
    Lanes levels;
  };

  /// The parents at some z.
  struct Points {
    Real u, cos_phi, weight;
  };

  void add_line(const ParentLine& line, double y, double weight) {
    const double y_in_table = task_.parent->nearest(y);
    const std::vector<std::size_t>& slab = task_.parent->patches_at(y_in_table);
    crossings_.clear();
    for (const std::size_t index : slab) {
      const Patch& patch = task_.parent->patches[index];
      if (patch.pt[panel_size - 1] <= line.first_pt() && index != slab.back()) continue;
      if (patch.pt[0] > line.last_pt() && !crossings_.empty()) break;
      const RapidityRule::Values polynomials = patch.polynomials(y_in_table);
      crossings_.push_back({index, polynomials, patch.fit->levels(polynomials)});
    }
    const double peak = peak_on(line);
    result_.peak = max(result_.peak, peak + shell_level_);
    const double least_level = max(task_.least_level, result_.peak - task_.e_folds) - shell_level_;
    if (crossings_.back().index == slab.back()) judge_end(line, weight, least_level);
    if (!(peak > least_level)) return;

    // The integrand is even in z, and periodic or negligible at the end, which suits the midpoint rule.
    const double last_pt = last_pt_above(least_level);
    const double step = line.angle_at(last_pt) / task_.points_in_z;
    points_.clear();
    for (int first = 0; first < task_.points_in_z; first += Real::size)
      points_.push_back(points_on(line, first, step, weight));
    for (const Crossing& crossing : crossings_) {
      if (task_.parent->patches[crossing.index].pt[0] < last_pt) add_patch(crossing, y_in_table != y);
    }
  }

  [[nodiscard]] Points points_on(const ParentLine& line, int first, double step, double weight) const {
    static constexpr std::array<double, 8> middles{0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5};
    const Real place = Real::load(middles.data()) + first;
    const auto [cosine, sine] = cos_and_sin(fast_min(place * (step / 2), pi / 2));
    const Real px = line.first_px + line.px_rise * sine * sine;
    const Real py = 2 * line.py_height * sine * cosine;
    const Real pt = exact_sqrt(px * px + py * py + 1e-300);
    const Real scaled = pt * (1 / Patch::pt_unit);
    return {
        fast_log(scaled + exact_sqrt(1 + scaled * scaled)), px / pt,
        if_less(place, task_.points_in_z, weight * step * (line.first_mt + line.mt_rise * sine * sine), 0)};
  }

  /// Outside the table's rapidities, the spectrum at its edge is a bound, and all of that is error.
  void add_patch(const Crossing& crossing, bool is_outside) {
    const Patch& patch = task_.parent->patches[crossing.index];
    const PatchFit& fit = *patch.fit;
    const int columns = is_outside ? 0 : Columns{task_.order}.harmonics();
    Lanes log_trend;
    bool has_rows = false;
    Real total = 0;
    for (const Points& points : points_) {
      const Real weight = if_less(points.u, patch.from > 0 ? patch.from : -1, 0,
                                  if_less(points.u, patch.to, points.weight, 0));
      if (all_at_most(weight, 0)) continue;
      if (!std::exchange(has_rows, true)) {
        log_trend = fit.log_trend(crossing.y);
        for (int c = 0; c < columns; ++c) ratios_[c] = fit.ratio(c, crossing.y);
      }
      const Real x = (2 * points.u - (patch.from + patch.to)) * (1 / (patch.to - patch.from));
      const std::array<Real, panel_size> T = polynomials(fast_max(fast_min(x, 1), -1));
      const Real trend = weight * fast_exp(series<PatchFit::trend_terms>(log_trend, T));
      total += trend;
      if (is_outside) continue;
      const Real value = trend * series<panel_size>(ratios_[0], T);
      sums_[0] += value;
      gross_ += abs(value);
      Real before = trend;  // times cos((n - 1) Phi)
      Real present = trend * points.cos_phi;
      for (int c = 1; c < columns; c += 2) {
        sums_[c] += present * series<panel_size>(ratios_[c], T);
        sums_[c + 1] += present * series<panel_size>(ratios_[c + 1], T);
        before = std::exchange(present, 2 * points.cos_phi * present - before);
      }
    }
    if (!has_rows) return;
    const double size = sum_of_lanes(total);
    if (is_outside) return charge(crossing.index, outside_y, size);
    for (const Flaw flaw : {of_cells, along_pt, along_y})
      charge(crossing.index, flaw, size * fit.errors()[flaw]);
  }

  [[gnu::always_inline]] static std::array<Real, panel_size> polynomials(Real x) {
    std::array<Real, panel_size> T;
    T[0] = 1;
    T[1] = x;
#pragma GCC unroll 16
    for (int k = 2; k < panel_size; ++k) T[k] = 2 * T[k / 2] * T[k - k / 2] - T[k % 2];
    return T;
  }

  template <int Terms>
  [[gnu::always_inline]] static Real series(const Lanes& coefficients,
                                            const std::array<Real, panel_size>& T) {
    std::array<Real, 2> sums{0, 0};  // two chains of additions run side by side
#pragma GCC unroll 16
    for (int k = 0; k < Terms; ++k) sums[k % 2] += coefficients[k] * T[k];
    return sums[0] + sums[1];
  }

  /// The highest level on the line, which is linear in pT between the nodes.
  [[nodiscard]] double peak_on(const ParentLine& line) const {
    double peak = -infinity;
    for (const Crossing& crossing : crossings_) {
      const Lanes& pt = task_.parent->patches[crossing.index].pt;
      const Lanes& level = crossing.levels;
      int i = 0;
      while (i < panel_size && pt[i] <= line.first_pt()) ++i;
      if (i > 0 && i < panel_size)
        peak = fast_max(
            peak, level[i] + (level[i - 1] - level[i]) * (pt[i] - line.first_pt()) / (pt[i] - pt[i - 1]));
      for (; i < panel_size && (i == 0 || pt[i - 1] < line.last_pt()); ++i) peak = fast_max(peak, level[i]);
    }
    return peak;
  }

  [[nodiscard]] double last_pt_above(double least_level) const {
    for (auto crossing = crossings_.rbegin(); crossing != crossings_.rend(); ++crossing) {
      const Lanes& pt = task_.parent->patches[crossing->index].pt;
      const Lanes& level = crossing->levels;
      if (level[panel_size - 1] > least_level) return pt[panel_size - 1];
      for (int i = panel_size - 2; i >= 0; --i) {
        if (level[i] > least_level)
          return pt[i] + (pt[i + 1] - pt[i]) * (level[i] - least_level) / (level[i] - level[i + 1]);
      }
    }
    return 0;
  }

  /// What lies above the table's last pT, if the spectrum went on falling half as steeply as it does there.
  void judge_end(const ParentLine& line, double weight, double least_level) {
    constexpr int last = panel_size - 1;
    constexpr int before = panel_size - 4;
    const Lanes& pt = task_.parent->patches[crossings_.back().index].pt;
    const Lanes& level = crossings_.back().levels;
    if (line.last_pt() <= pt[last] || level[last] < least_level) return;
    const double slope = max((level[before] - level[last]) / (pt[last] - pt[before]) / 2, 1 / pt[last]);
    const double from = max(line.first_pt(), pt[last]);
    const double arc = line.angle_at(from + 1 / slope) - line.angle_at(from);
    charge(crossings_.back().index, above_pt,
           weight * arc * std::hypot(from + 1 / slope, line.mass) *
               std::exp(level[last] - slope * (from - pt[last])));
  }

  void charge(std::size_t patch, Flaw flaw, double error) {
    result_.table_error += error;
    (*task_.blame)[patch][flaw] += error;
  }

  static constexpr int most_columns = 2 * most_harmonics + 1;

  bool is_boost_invariant_;
  Task task_{};
  Contribution result_;
  double shell_level_ = 0;  // about the logarithm of the present shell's weight, whatever their number
  std::vector<Crossing> crossings_;
  std::vector<Points> points_;
  std::array<Lanes, most_columns> ratios_;
  std::array<Real, most_columns> sums_{};
  Real gross_ = 0;
};

}  // namespace particlize::detail
