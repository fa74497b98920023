#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/trend_polynomial.hpp"

// The one interpolation of the lattice of thermal spectra, which serves the mass, y and pT. An Interpolant is
// set up for one point, and then applied to any spectra on its nodes. It chooses the nodes of a
// TrendPolynomial, which is Lagrange's polynomial through the ratio of the spectrum to a smooth trend. It
// then guards the result against peaks that the nodes barely resolve, cliffs, and overshoots in far tails.
//     gross     the sum of the moduli of the terms of a spectrum
//     log_size  ln(gross + error), to which the trend is fitted
//     carried   the error of a result that comes from the errors of the nodes
//     own       the error of the interpolation itself
//     cliff     a flank on which a spectrum falls by decades from node to node
// See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// The errors of the nodes are noise, which looks like structure. So more nodes are called for only where an
/// interpolation's own error is this many times the carried one. The value is empirical.
inline constexpr double noise_margin = 3;

class PARTICLIZE_SIMD_TAG Interpolant {
 public:
  using Real = Batch<double>;
  static constexpr int most_nodes = TrendPolynomial::most_nodes;

  /// Interpolates to x from nodes[places[0]], nodes[places[1]], ..., which is the order of Newton's series.
  /// With `begins_nearby`, the first two enclose x and the others lie ever further out, so that the first few
  /// may serve alone. If x is a node, the result is a copy of that node.
  Interpolant(const std::vector<double>& nodes, const std::vector<std::size_t>& places, double x,
              Trend trend = Trend::cubic, bool begins_nearby = false) {
    constexpr double rounding = 1e-11;
    TrendPolynomial::Numbers offsets{};
    for (const std::size_t place : places) {
      const double offset = nodes[place] - x;
      if (std::abs(offset) < rounding) {
        places_[0] = place;
        size_ = 1;
        return;
      }
      int& neighbour = neighbours_[offset < 0 ? 0 : 1];
      if (neighbour < 0 || std::abs(offset) < std::abs(offsets[neighbour])) neighbour = size_;
      places_[size_] = place;
      offsets[size_++] = offset;
    }
    for (int side = 0; side < 2; ++side)
      neighbours_[side] = neighbours_[neighbours_[side] < 0 ? 1 - side : side];
    long_ = {offsets, size_, trend, begins_nearby};
    has_short_ = begins_nearby && size_ > short_size;
    for (int k = 2; trend == Trend::line && k < std::min(size_, 4); ++k) {
      outer_positions_[k - 2] = (offsets[k] - offsets[0]) / (offsets[1] - offsets[0]);
      has_line_ = true;
    }
    if (has_short_) short_ = {offsets, short_size, Trend::cubic, begins_nearby};
    if (size_ > 1) point_position_ = offsets[0] / (offsets[0] - offsets[1]);
  }

  /// Interpolates to x between sorted nodes, from up to 16 around it. Nodes are skipped so that those used
  /// are no closer together than the two that enclose x.
  static Interpolant among(const std::vector<double>& nodes, double x, Trend trend) {
    constexpr std::size_t on_each_side = most_nodes / 2;
    if (nodes.size() == 1) return {nodes, {0}, nodes[0]};
    std::size_t above = std::clamp<std::size_t>(
        std::upper_bound(nodes.begin(), nodes.end(), x) - nodes.begin(), 1, nodes.size() - 1);
    std::size_t below = above - 1;
    const double spacing = 0.99 * (nodes[above] - nodes[below]);  // a little less, for rounding
    std::vector<std::size_t> places{below, above};
    // Pairs of nodes are added outwards. Near an end of the table only one side has any left.
    for (std::size_t k = 1, lopsided = 0; k < on_each_side && lopsided < most_unpaired_nodes; ++k) {
      const std::size_t before = places.size();
      const auto lower = std::upper_bound(nodes.begin(), nodes.end(), nodes[below] - spacing);
      if (lower != nodes.begin()) places.push_back(below = lower - nodes.begin() - 1);
      const auto upper = std::lower_bound(nodes.begin(), nodes.end(), nodes[above] + spacing);
      if (upper != nodes.end()) places.push_back(above = upper - nodes.begin());
      lopsided += before + 2 - places.size();
    }
    return {nodes, places, x, trend, /*begins_nearby=*/true};
  }

  /// Interpolates to x from the first `count` of some nodes in Leja's order, in which those are well spread.
  /// Up to most_in_one nodes give one polynomial; of more, those around x are taken.
  static Interpolant among_first(const std::vector<double>& nodes, std::size_t count, double x) {
    std::vector<std::size_t> places(count);
    std::iota(places.begin(), places.end(), 0);
    if (count <= most_in_one) return {nodes, places, x};
    std::sort(places.begin(), places.end(), [&](auto a, auto b) { return nodes[a] < nodes[b]; });
    std::vector<double> sorted(count);
    std::transform(places.begin(), places.end(), sorted.begin(), [&](auto k) { return nodes[k]; });
    Interpolant nearby = among(sorted, x, Trend::cubic);
    for (int k = 0; k < nearby.size_; ++k) nearby.places_[k] = places[nearby.places_[k]];
    return nearby;
  }

  /// The places of the nodes that are used.
  [[nodiscard]] const std::size_t* begin() const { return places_.data(); }
  [[nodiscard]] const std::size_t* end() const { return places_.data() + size_; }

  /// Interpolates one SIMD register of spectra, from the columns at `node_at(place)` to those at `point`. All
  /// columns are `stride` doubles apart. Returns the own error, which the error column includes.
  template <class NodeAt>
  Real operator()(const NodeAt& node_at, LatticeColumns columns, std::size_t stride, double* point) const {
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): filled as far as it is used
    TrendPolynomial::Nodes nodes;
    for (int k = 0; k < size_; ++k) nodes[k] = node_at(places_[k]);
    if (size_ > 1) return interpolate(nodes, columns, stride, point);
    for (int c = 0; c < columns.count(); ++c) Real::load(nodes[0] + c * stride).store(point + c * stride);
    return 0;
  }

  /// Interpolates the spectra at all 16 pT of a panel, whose columns follow each other. Returns the own
  /// error.
  template <class NodeAt>
  Lanes operator()(const NodeAt& node_at, LatticeColumns columns, Lanes* point) const {
    Lanes error;
    for (int i = 0; i < panel_size; i += Real::size)
      (*this)([&](std::size_t k) { return &node_at(k)[0][i]; }, columns, panel_size, &point[0][i])
          .store(&error[i]);
    return error;
  }

 private:
  using Value = TrendPolynomial::Value;

  // These constants enter the error estimate, so wrong ones cost accuracy. They are empirical unless an
  // origin is given.

  /// Safeguard: more nodes on one side only would magnify the nodes' errors.
  static constexpr std::size_t most_unpaired_nodes = 4;
  /// More nodes in Leja's order are too many for one polynomial.
  static constexpr std::size_t most_in_one = 12;
  /// No cubic trend follows a cliff over 16 nodes, so a short polynomial through this many is tried there.
  static constexpr int short_size = 6;
  /// A cliff is a change by so many e-folds over the short polynomial.
  static constexpr double cliff = 8;
  /// Below the first bend of log_size nothing is added to the error; from the second on, a peak is not
  /// resolved.
  static constexpr double harmless_bend = 0.2;
  static constexpr double resolved_bend = 2;
  /// The factor on the error from aliasing.
  static constexpr double aliasing_factor = 6;
  /// Fitted to the true errors on cliffs: the relative error below which the short polynomial's estimate
  /// holds.
  static constexpr double converged = 5e-4;
  /// The most by which a true peak between two nodes is taken to exceed the larger of them.
  static constexpr double highest_peak = 4;
  /// Safeguards against overflow.
  static constexpr double most_bend = 800;
  static constexpr double most_relative_error = 1e3;

  /// Evaluates the long polynomial, applies the three guards, and stores the point. Returns the own error.
  Real interpolate(const TrendPolynomial::Nodes& nodes, LatticeColumns columns, std::size_t stride,
                   double* point) const {
    Value value;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled as far as it is used
    long_(nodes, columns, stride, value);
    const auto at = [&](int k, int column) { return Real::load(nodes[k] + column * stride); };
    // Takes `other` for the value in the lanes where a < b.
    const auto replace_where_less = [&](Real a, Real b, const Value& other) {
      for (int c = 0; c < columns.harmonics(); ++c)
        value.harmonics[c] = if_less(a, b, other.harmonics[c], value.harmonics[c]);
      value.gross = if_less(a, b, other.gross, value.gross);
      value.carried = if_less(a, b, other.carried, value.carried);
      value.own = if_less(a, b, other.own, value.own);
    };
    const auto log_size = [&](int k) { return at(k, columns.log_size()); };
    // The change of log_size between the two ends of the short polynomial.
    Real fall = has_short_ ? abs(log_size(short_size - 1) - log_size(short_size - 2)) : 0;
    // Guard 1, in y: a peak about as narrow as a step does not show in the last terms of Newton's series. It
    // shows in the bend, which is minus the second derivative of log_size, in units of the step.
    if (has_line_) {
      Real bend = 0;
      for (int k = 2; k < std::min(size_, 4); ++k) {
        const double x = outer_positions_[k - 2];
        bend = fast_max(bend,
                        (log_size(0) + x * (log_size(1) - log_size(0)) - log_size(k)) * (2 / (x * (x - 1))));
      }
      // The polynomial misses what a Gaussian of this bend has beyond the nodes' highest frequency, which is
      // exp(-pi^2/(2 bend)). That error vanishes at the nodes.
      if (!all_at_most(bend, harmless_bend)) {
        const Real aliased = fast_exp(-pi * pi / 2 / fast_max(bend, harmless_bend));
        value.own = fast_max(value.own, aliasing_factor * std::abs(point_position_ * (1 - point_position_)) *
                                            aliased * abs(value.gross));
      }
      // A log_size with the bend c bulges by c/8 between two nodes. What is beyond resolved_bend counts as
      // error, and such a point is treated as a cliff.
      if (!all_at_most(bend, resolved_bend)) {
        value.own = fast_max(value.own, (abs(value.gross) + value.carried) *
                                            (fast_exp(fast_min(bend - resolved_bend, most_bend) / 8) - 1));
        if (has_short_) fall = if_less(bend, resolved_bend, fall, cliff);
      }
    }
    // Guard 2: on a cliff where the own error exceeds the carried one, the short polynomial is taken if its
    // error is less.
    if (!all_at_most(if_less(fall, cliff, 0.0, value.own), value.carried)) {
      Value other;  // NOLINT(cppcoreguidelines-pro-type-member-init): as above
      short_(nodes, columns, stride, other);
      // A trend that noise has bent makes the value and its error too small alike. So the error is inflated
      // unless it is small beside the value. It also covers any shortfall below `line`, the log-linear
      // interpolation of the two neighbours.
      const Real line = fast_exp(log_size(0) + point_position_ * (log_size(1) - log_size(0)));
      const Real inflation =
          fast_min(other.own / (abs(other.gross) + underflow), most_relative_error) * (1 / converged);
      other.own = fast_max(other.own * (1 + inflation), line - other.gross - other.carried);
      replace_where_less(if_less(fall, cliff, infinity, other.own + other.carried), value.own + value.carried,
                         other);
    }
    // Guard 3: in a far tail a polynomial can overshoot by far. The value is then only known to be no larger
    // than its neighbours, so it becomes 0 with that bound for its error. The bound counts as own error
    // unless the noise of the nodes is the cause.
    const auto size_at = [&](int k) {
      return fast_max(at(k, columns.gross()), abs(at(k, 0))) + at(k, columns.error());
    };
    const Real bound = fast_max(size_at(neighbours_[0]), size_at(neighbours_[1]));
    const Real overshoot = fast_max(value.own + value.carried, abs(value.gross) * (1 / highest_peak));
    if (!all_at_most(overshoot, bound)) {
      const Real own = if_less(value.own, value.carried * noise_margin, 0.0, bound);
      replace_where_less(bound, overshoot, {{}, 0, bound - own, own});
    }
    for (int c = 0; c < columns.harmonics(); ++c) value.harmonics[c].store(point + c * stride);
    fast_max(value.gross, gross_beside_equilibrium * abs(value.harmonics[0]))
        .store(point + columns.gross() * stride);
    (value.carried + value.own).store(point + columns.error() * stride);
    columns.set_log_size(point, stride);
    return value.own;
  }

  int size_ = 0;  // the number of nodes that are used
  std::array<std::size_t, most_nodes> places_{};
  std::array<int, 2> neighbours_{-1, -1};      // the nearest node on each side, as an index into places_
  TrendPolynomial long_, short_;               // through all nodes, and through the first short_size
  bool has_short_ = false, has_line_ = false;  // has_line_: the trend is a line, and the bend can be measured
  // In a coordinate that is 0 and 1 at the first two nodes: the positions of the next two, and that of the
  // point.
  std::array<double, 2> outer_positions_{};
  double point_position_ = 0;
};

}  // namespace particlize::detail
