#pragma once

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "particlize/core/detail/numerics/chebyshev.hpp"
#include "particlize/core/detail/sort_unique.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/core/grid.hpp"
#include "particlize/hadrons/spectral_function.hpp"

// Defines SpectralFunction (hadrons/spectral_function.hpp), the normalized line shape A(m) of a resonance.
// The variable is t = sqrt((m - least)/(largest - least)), in which the square root at a threshold is smooth.
// The range 0 <= t <= 1 is cut into *pieces*, which are halved until a Chebyshev series fits the shape on
// each. A piece has its own variable x in [-1, 1] and two series in it: `value` is A, and `share` is the
// integral of A from the least mass. See "The line shape" in docs/widths.md.
namespace particlize {

PARTICLIZE_INLINE SpectralFunction::SpectralFunction(double least, double largest,
                                                     const std::function<double(double)>& shape,
                                                     const std::vector<double>& features, double accuracy)
    : least_(least), largest_(largest) {
  if (!(least >= 0 && least < largest && std::isfinite(largest)))
    throw InputError(text("a line shape reaches from ", least, " to ", largest,
                          " GeV, expected a finite range of masses"));
  if (!(accuracy > 0))
    throw InputError(text("a line shape's accuracy is ", accuracy, ", expected a positive number"));
  constexpr std::size_t first_pieces = 6;  // with them, no gap between two nodes is above 4 % of the range
  std::vector<double> cuts = linspace(0, 1, first_pieces + 1);
  for (const double mass : features) {
    if (mass > least && mass < largest) cuts.push_back(t_at(mass));
  }
  fit(shape, std::move(cuts), accuracy);
  normalize();
}

PARTICLIZE_INLINE SpectralFunction SpectralFunction::breit_wigner(double pole, double width,
                                                                  double threshold) {
  constexpr double reach = 4;  // in widths, as in frzout
  if (!(width > 0 && threshold < pole))
    throw InputError(text("a Breit-Wigner shape at ", pole,
                          " GeV needs a positive width and a lower threshold, not ", width, " and ",
                          threshold, " GeV"));
  const double least = std::max(pole - reach * width, threshold);
  const auto shape = [=](double m) {
    const double G = width * std::sqrt((m - least) / (pole - least));
    return G / (detail::square(m - pole) + G * G / 4);
  };
  return {least, pole + reach * width, shape};
}

/// Halves each piece until its polynomial is good relative to its own values, or until it is so short that
/// its error does not matter, as at a kink or a step.
PARTICLIZE_INLINE void SpectralFunction::fit(const std::function<double(double)>& shape,
                                             std::vector<double> cuts, double accuracy) {
  constexpr std::size_t most_pieces = 4000;
  const auto& rule = detail::Chebyshev<terms>::rule();
  const auto at = [&](double t) {
    const double value = shape(mass_at(t));
    if (!(value >= 0 && std::isfinite(value)))
      throw InputError(
          text("a line shape is ", value, " at ", mass_at(t), " GeV, expected a finite number of 0 or more"));
    return value;
  };
  detail::sort_unique(cuts);
  std::reverse(cuts.begin(), cuts.end());
  double area = 0;  // of the pieces so far
  while (cuts.size() > 1) {
    const double from = cuts.back();
    const double to = cuts[cuts.size() - 2];
    const Series t = rule.nodes_in(from, to);
    const Series values = Series::generate([&](int j) { return at(t[j]); });
    const double error = rule.tail(values);
    // What the rounding of a mass does to a root at the threshold. It also ends the halving at a step.
    constexpr double mass_noise = 1e-14;
    const double rounding = mass_noise * largest_ / ((largest_ - least_) * t[1] * to);
    if (error <= (accuracy + rounding) * values.largest() || error * (to - from) <= accuracy * area ||
        (to - from) <= rounding * to) {
      pieces_.push_back({from, to, rule.series(values)});
      area += (to - from) / 2 * rule.weights.dot(values);
      cuts.pop_back();
    } else {
      cuts.insert(cuts.end() - 1, (from + to) / 2);
    }
    if (pieces_.size() > most_pieces)
      throw InputError(
          text("a line shape has too fine a structure or too much noise near ", mass_at(from), " GeV"));
  }
}

PARTICLIZE_INLINE void SpectralFunction::normalize() {
  const auto& rule = detail::Chebyshev<terms>::rule();
  double total = 0;
  for (Piece& piece : pieces_) {
    // A dm/dx, and its integral: Integral T_k = T_(k+1)/(2 (k + 1)) - T_(k-1)/(2 (k - 1)).
    const Series c = rule.series((largest_ - least_) * (piece.to - piece.from) *
                                 rule.nodes_in(piece.from, piece.to) * rule.at_nodes(piece.value));
    for (int k = 1; k < terms; ++k)
      piece.share[k] = ((k == 1 ? 2 : 1) * c[k - 1] - (k + 1 < terms ? c[k + 1] : 0)) / (2 * k);
    piece.share[0] = total - piece.share.dot(rule.at_node[0]);
    total = piece.share.sum();
  }
  if (!(total > 0))
    throw InputError("a line shape is zero at all masses that were tried; name those of its peaks");
  for (Piece& piece : pieces_) {
    piece.value *= 1 / total;
    piece.share *= 1 / total;
  }
}

PARTICLIZE_INLINE double SpectralFunction::t_at(double mass) const {
  return std::sqrt(std::clamp((mass - least_) / (largest_ - least_), 0.0, 1.0));
}

PARTICLIZE_INLINE const SpectralFunction::Piece& SpectralFunction::piece_at(double t) const {
  return *std::partition_point(pieces_.begin(), pieces_.end() - 1, [t](const Piece& p) { return p.to < t; });
}

PARTICLIZE_INLINE double SpectralFunction::operator()(double mass) const {
  if (mass < least_ || mass > largest_) return 0;
  const double t = t_at(mass);
  const Piece& piece = piece_at(t);
  return std::max(detail::Chebyshev<terms>::value(piece.value, piece.x(t)), 0.0);
}

PARTICLIZE_INLINE double SpectralFunction::share_below(double mass) const {
  const double t = t_at(mass);
  const Piece& piece = piece_at(t);
  return std::clamp(detail::Chebyshev<terms>::value(piece.share, piece.x(t)), 0.0, 1.0);
}

PARTICLIZE_INLINE double SpectralFunction::quantile(double share) const {
  if (!(share >= 0 && share <= 1)) throw InputError(text("the share is ", share, ", expected 0 to 1"));
  const Piece& piece = *std::partition_point(pieces_.begin(), pieces_.end() - 1,
                                             [&](const Piece& p) { return p.share.sum() < share; });
  const auto excess = [&](double t) {
    return detail::Chebyshev<terms>::value(piece.share, piece.x(t)) - share;
  };
  const double at_start = excess(piece.from);
  const double at_end = excess(piece.to);
  if (at_start >= 0 || at_end <= 0) return mass_at(at_start >= 0 ? piece.from : piece.to);
  std::uintmax_t steps = 100;
  const auto is_resolved = [](double low, double high) { return high - low <= 1e-12; };
  const auto [low, high] =
      boost::math::tools::toms748_solve(excess, piece.from, piece.to, at_start, at_end, is_resolved, steps);
  return mass_at((low + high) / 2);
}

PARTICLIZE_INLINE std::vector<double> SpectralFunction::edges() const {
  std::vector<double> masses{least_};
  for (const Piece& piece : pieces_) masses.push_back(mass_at(piece.to));
  return masses;
}

/// The bounds are the value in the middle, plus and minus what the largest slope allows. By Markov's
/// inequality, |dT_k/dx| <= k^2.
PARTICLIZE_INLINE std::pair<double, double> SpectralFunction::bounds(double from, double to) const {
  const double middle = (t_at(from) + t_at(to)) / 2;
  const Piece& piece = piece_at(middle);
  double slope = 0;
  for (int k = 1; k < terms; ++k) slope += k * k * std::abs(piece.value[k]);
  const double centre = detail::Chebyshev<terms>::value(piece.value, piece.x(middle));
  const double spread = slope * (piece.x(t_at(to)) - piece.x(middle));
  return {std::max(centre - spread, 0.0), std::max(centre + spread, 0.0)};
}

PARTICLIZE_INLINE bool SpectralFunction::operator==(const SpectralFunction& other) const {
  const auto are_equal = [](const Piece& a, const Piece& b) {
    return a.to == b.to && (a.value - b.value).norm() == 0;
  };
  return least_ == other.least_ && largest_ == other.largest_ &&
         std::equal(pieces_.begin(), pieces_.end(), other.pieces_.begin(), other.pieces_.end(), are_equal);
}

}  // namespace particlize
