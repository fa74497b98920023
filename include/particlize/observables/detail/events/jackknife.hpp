#pragma once

#include <cmath>
#include <cstddef>
#include <valarray>
#include <vector>

// Statistical errors over events, for EventStatistics and analyze(). The jackknife evaluates a result m + 1
// times: for all m events, and without each event in turn. The spread of the latter values t_i gives the
// error,
//
//     error^2 = (m - 1)/m Sum (t_i - mean t)^2.
//
// A Jackknifed holds those m + 1 values, and arithmetic acts on each. So an observable is written once, as
// its formula. See "Classes, weights and errors" in docs/analysis.md.
namespace particlize::detail {

/// [0] is the value for all events, and [i + 1] that without event i. NaN stands for one that is not defined.
using Jackknifed = std::valarray<double>;

/// The sum of a term of each event. That without an event is the sum before it plus the sum after it. To
/// subtract the event from the whole would cancel, since one event may have nearly all of the weight.
inline Jackknifed jackknifed_sum(const std::vector<double>& terms) {
  Jackknifed sums(terms.size() + 1);
  for (std::size_t i = terms.size(); i > 0; --i) {
    sums[i] = sums[0];
    sums[0] += terms[i - 1];
  }
  double before = 0;
  for (std::size_t i = 0; i < terms.size(); before += terms[i++]) sums[i + 1] += before;
  return sums;
}

/// The weighted mean over some events. `of_event(event)` returns the weight times the value, and the weight.
/// The mean is NaN unless the weights add up to more than 0.
template <class Events, class OfEvent>
Jackknifed jackknifed_mean(const Events& events, const OfEvent& of_event) {
  std::vector<double> terms;
  std::vector<double> weights;
  terms.reserve(events.size());
  weights.reserve(events.size());
  for (const auto& event : events) {
    const auto [term, weight] = of_event(event);
    terms.push_back(term);
    weights.push_back(weight);
  }
  Jackknifed means = jackknifed_sum(terms);
  const Jackknifed total = jackknifed_sum(weights);
  for (std::size_t i = 0; i < means.size(); ++i) means[i] = total[i] > 0 ? means[i] / total[i] : std::nan("");
  return means;
}

/// One standard deviation; NaN for fewer than two events.
inline double jackknife_error(const Jackknifed& values) {
  const std::size_t events = values.size() - 1;
  if (events < 2) return std::nan("");
  const auto m = static_cast<double>(events);
  Jackknifed deviations = values[std::slice(1, events, 1)];
  deviations -= deviations.sum() / m;
  deviations *= deviations;
  return std::sqrt((m - 1) / m * deviations.sum());
}

/// The root of the modulus, with the sign of x. A cumulant can come out negative.
inline Jackknifed signed_root(Jackknifed x, int degree) {
  for (double& each : x) each = std::copysign(std::pow(std::abs(each), 1.0 / degree), each);
  return x;
}

}  // namespace particlize::detail
