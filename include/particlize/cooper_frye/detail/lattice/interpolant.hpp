#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/trend_polynomial.hpp"

// The one interpolation of the lattice, in the mass, in y and in pT; see "The lattice" in docs/numerics.md.
// It chooses the nodes of a TrendPolynomial, and guards its result on cliffs and in far tails.
namespace particlize::detail {

/// The errors of the nodes are noise, which looks like structure. So only an interpolation's own error that
/// is this many times theirs calls for more nodes.
inline constexpr double noise_margin = 3;

class PARTICLIZE_SIMD_TAG Interpolant {
 public:
  using Real = Batch<double>;
  static constexpr int most_nodes = TrendPolynomial::most_nodes;

  /// At x, from the `places` of some `nodes`, in the order of Newton's series. With `begins_nearby`, the
  /// first few are the nearest, and may serve alone.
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
      along_line_[k - 2] = (offsets[k] - offsets[0]) / (offsets[1] - offsets[0]);
      has_line_ = true;
    }
    if (has_short_) short_ = {offsets, short_size, Trend::cubic, begins_nearby};
    if (size_ > 1) to_point_ = offsets[0] / (offsets[0] - offsets[1]);
  }

  /// At x between sorted nodes, from up to 16 around it that are no closer together than its neighbours.
  static Interpolant among(const std::vector<double>& nodes, double x, Trend trend) {
    constexpr std::size_t on_each_side = most_nodes / 2;
    if (nodes.size() == 1) return {nodes, {0}, nodes[0]};
    std::size_t above = std::clamp<std::size_t>(
        std::upper_bound(nodes.begin(), nodes.end(), x) - nodes.begin(), 1, nodes.size() - 1);
    std::size_t below = above - 1;
    const double spacing = 0.99 * (nodes[above] - nodes[below]);
    std::vector<std::size_t> places{below, above};
    // Near an end there are at most four more on one side, since more would magnify the nodes' errors.
    for (std::size_t k = 1, lopsided = 0; k < on_each_side && lopsided < 4; ++k) {
      const std::size_t before = places.size();
      const auto lower = std::upper_bound(nodes.begin(), nodes.end(), nodes[below] - spacing);
      if (lower != nodes.begin()) places.push_back(below = lower - nodes.begin() - 1);
      const auto upper = std::lower_bound(nodes.begin(), nodes.end(), nodes[above] + spacing);
      if (upper != nodes.end()) places.push_back(above = upper - nodes.begin());
      lopsided += before + 2 - places.size();
    }
    return {nodes, places, x, trend, /*begins_nearby=*/true};
  }

  /// At x from the first few of some nodes in Leja's order. Many are too many for one polynomial.
  static Interpolant among_first(const std::vector<double>& nodes, std::size_t count, double x) {
    constexpr std::size_t most_in_one = 12;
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

  [[nodiscard]] const std::size_t* begin() const { return places_.data(); }
  [[nodiscard]] const std::size_t* end() const { return places_.data() + size_; }

  /// Sets one register of points from those at `node_at(place)`. All have their columns `stride` apart.
  /// Returns what the interpolation has added to the error.
  template <class NodeAt>
  Real operator()(const NodeAt& node_at, LatticeColumns columns, std::size_t stride, double* point) const {
    TrendPolynomial::Nodes
        nodes;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled as far as it is used
    for (int k = 0; k < size_; ++k) nodes[k] = node_at(places_[k]);
    if (size_ > 1) return interpolate(nodes, columns, stride, point);
    for (int c = 0; c < columns.count(); ++c) Real::load(nodes[0] + c * stride).store(point + c * stride);
    return 0;
  }

  /// The same for all points of a panel, whose columns follow each other.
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

  /// On a cliff, where a spectrum falls by decades from node to node, no cubic follows it over 16 of them.
  static constexpr int short_size = 6;

  Real interpolate(const TrendPolynomial::Nodes& nodes, LatticeColumns columns, std::size_t stride,
                   double* point) const {
    Value value;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled as far as it is used
    long_(nodes, columns, stride, value);
    const auto at = [&](int k, int column) { return Real::load(nodes[k] + column * stride); };
    const auto replace_where_less = [&](Real a, Real b, const Value& other) {
      for (int c = 0; c < columns.harmonics(); ++c)
        value.harmonics[c] = if_less(a, b, other.harmonics[c], value.harmonics[c]);
      value.gross = if_less(a, b, other.gross, value.gross);
      value.carried = if_less(a, b, other.carried, value.carried);
      value.own = if_less(a, b, other.own, value.own);
    };
    const auto level = [&](int k) { return at(k, columns.log_size()); };
    constexpr double cliff = 8;  // e-folds over the short polynomial
    Real fall = has_short_ ? abs(level(short_size - 1) - level(short_size - 2)) : 0;
    if (has_line_) {
      // A level that bends by -c in a step bulges by c/8 between two nodes. From c = 2 on the polynomial
      // misses that.
      constexpr double resolved_bend = 2;
      Real bend = 0;
      for (int k = 2; k < std::min(size_, 4); ++k) {
        const double x = along_line_[k - 2];
        bend = fast_max(bend, (level(0) + x * (level(1) - level(0)) - level(k)) * (2 / (x * (x - 1))));
      }
      // Below that it still misses what a Gaussian of this bend has beyond the nodes' highest frequency. The
      // last terms of the series do not show that.
      constexpr double harmless_bend = 0.2;
      if (!all_at_most(bend, harmless_bend)) {
        const Real aliased = fast_exp(-pi * pi / 2 / fast_max(bend, harmless_bend));
        value.own =
            fast_max(value.own, 6 * std::abs(to_point_ * (1 - to_point_)) * aliased * abs(value.gross));
      }
      if (!all_at_most(bend, resolved_bend)) {
        value.own = fast_max(value.own, (abs(value.gross) + value.carried) *
                                            (fast_exp(fast_min(bend - resolved_bend, 800) / 8) - 1));
        if (has_short_) fall = if_less(bend, resolved_bend, fall, cliff);
      }
    }
    if (!all_at_most(if_less(fall, cliff, 0.0, value.own), value.carried)) {
      Value other;  // NOLINT(cppcoreguidelines-pro-type-member-init): as above
      short_(nodes, columns, stride, other);
      // A trend that noise has bent makes the value and its error too small alike. So the error grows unless
      // it is small beside the value, which must not lie below the straight line between the neighbours'
      // levels either.
      constexpr double converged = 5e-4;  // fitted to the true errors on such flanks
      const Real line = fast_exp(level(0) + to_point_ * (level(1) - level(0)));
      const Real unrest = fast_min(other.own / (abs(other.gross) + underflow), 1e3) * (1 / converged);
      other.own = fast_max(other.own * (1 + unrest), line - other.gross - other.carried);
      replace_where_less(if_less(fall, cliff, infinity, other.own + other.carried), value.own + value.carried,
                         other);
    }
    // In a far tail a polynomial can go wild. The value is then only known to be no larger than its
    // neighbours.
    const auto size_at = [&](int k) {
      return fast_max(at(k, columns.gross()), abs(at(k, 0))) + at(k, columns.error());
    };
    const Real bound = fast_max(size_at(neighbours_[0]), size_at(neighbours_[1]));
    constexpr double highest_peak = 4;  // between two nodes, over the larger
    const Real wildness = fast_max(value.own + value.carried, abs(value.gross) * (1 / highest_peak));
    if (!all_at_most(wildness, bound)) {
      const Real own = if_less(value.own, value.carried * noise_margin, 0.0, bound);
      replace_where_less(bound, wildness, {{}, 0, bound - own, own});
    }
    for (int c = 0; c < columns.harmonics(); ++c) value.harmonics[c].store(point + c * stride);
    fast_max(value.gross, gross_beside_equilibrium * abs(value.harmonics[0]))
        .store(point + columns.gross() * stride);
    (value.carried + value.own).store(point + columns.error() * stride);
    columns.set_log_size(point, stride);
    return value.own;
  }

  int size_ = 0;
  std::array<std::size_t, most_nodes> places_{};
  std::array<int, 2> neighbours_{-1, -1};  // the nearest node on each side
  TrendPolynomial long_, short_;
  bool has_short_ = false, has_line_ = false;
  // If the first two nodes are at 0 and 1, the next two are at these places, and the point at this one.
  std::array<double, 2> along_line_{};
  double to_point_ = 0;
};

}  // namespace particlize::detail
