#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/window.hpp"
#include "particlize/observables/detail/events/jackknife.hpp"

namespace particlize {

/// A value with its statistical error, which is one standard deviation.
struct Estimate {
  double value, error;
};

/// How much an event counts in a cumulant or a fluctuation.
enum class EventWeights {
  equal,
  multiplicity  ///< N^k for a correlation of k particles, as in experiments
};

/// Statistics over hydro events of the particles in one window. With V_n = v_n + i v_n_sin,
///
///     v_n{2}^2 = <|V_n|^2>,    v_n{4}^4 = 2 <|V_n|^2>^2 - <|V_n|^4>.
///
/// The events are smooth, so there is no self-correlation to remove, and no non-flow. Errors are the
/// jackknife's. Every result throws InputError for fewer than two events.
///
/// An event without particles counts in the means of the number and of the transverse energy, and has no
/// weight in a correlation. A value or an error that the other events do not define is NaN.
class EventStatistics {
 public:
  explicit EventStatistics(EventWeights weights = EventWeights::equal) : weights_(weights) {}

  /// Throws InputError, and changes nothing, unless the event's sums are finite.
  void add(const WindowYield& event) {
    double all = event.pt_sum + event.transverse_energy;
    for (const double sum : event.sums) all += sum;
    if (!std::isfinite(all))
      throw InputError("an event has a number, a mean pT or a flow that is not finite");
    events_.push_back(event);
  }

  /// The events without a positive number of particles.
  [[nodiscard]] std::size_t empty_events() const {
    return static_cast<std::size_t>(std::count_if(events_.begin(), events_.end(), is_empty));
  }

  /// The single events, in the order in which they were added.
  [[nodiscard]] const std::vector<WindowYield>& events() const& { return events_; }
  [[nodiscard]] std::vector<WindowYield> events() const&& { return events_; }

  /// The means over the events, which all count alike.
  [[nodiscard]] Estimate number() const {
    return estimate_of(
        detail::jackknifed_mean(events_, [](const WindowYield& e) { return std::pair(e.value(), 1.0); }));
  }
  [[nodiscard]] Estimate transverse_energy() const {
    return estimate_of(detail::jackknifed_mean(
        events_, [](const WindowYield& e) { return std::pair(e.transverse_energy, 1.0); }));
  }
  /// The mean pT of the particles of all events together, in GeV.
  [[nodiscard]] Estimate mean_pt() const {
    return estimate_of(detail::jackknifed_mean(
        events_, [](const WindowYield& e) { return std::pair(e.pt_sum, e.value()); }));
  }

  /// The standard deviation of the events' mean pT, over their mean. For equal weights its square has no
  /// bias.
  [[nodiscard]] Estimate pt_fluctuation() const {
    const double centre = mean_pt().value;
    const auto offset = [centre](const WindowYield& e) { return e.mean_pt() - centre; };
    const auto squared = [offset](const WindowYield& e) { return offset(e) * offset(e); };
    const detail::Jackknifed shift = mean(offset, 1);
    std::vector<double> has_particles;
    has_particles.reserve(events_.size());
    for (const WindowYield& event : events_) has_particles.push_back(is_empty(event) ? 0 : 1);
    const auto without_bias = [](double count) { return count / std::max(count - 1, 1.0); };
    const detail::Jackknifed variance = (mean(squared, 2) - 2.0 * shift * mean(offset, 2) + shift * shift) *
                                        detail::jackknifed_sum(has_particles).apply(without_bias);
    Estimate estimate =
        estimate_of(variance.apply([](double v) { return std::sqrt(std::max(v, 0.0)); }) / (centre + shift));
    // One event has no spread for the jackknife to compare, so two get the error of Gaussian ones.
    const std::size_t filled = events_.size() - empty_events();
    if (filled == 2) estimate.error = estimate.value / std::sqrt(2.0);
    if (filled < 2) estimate = {undefined, undefined};
    return estimate;
  }

  [[nodiscard]] Estimate vn2(int n) const { return estimate_of(std::sqrt(flow(n, 2))); }

  /// v_n{4}. Where its fourth power is negative, as for large fluctuations, it is minus the fourth root of
  /// the modulus.
  [[nodiscard]] Estimate vn4(int n) const {
    return estimate_of(detail::signed_root(2.0 * flow(n, 2) * flow(n, 2) - flow(n, 4), 4));
  }

 private:
  static constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

  static bool is_empty(const WindowYield& event) { return !(event.value() > 0); }

  /// The mean of a quantity that correlates so many particles, over the events that have any.
  [[nodiscard]] detail::Jackknifed mean(const std::function<double(const WindowYield&)>& quantity,
                                        int particles) const {
    return detail::jackknifed_mean(events_, [&](const WindowYield& event) {
      if (is_empty(event)) return std::pair(0.0, 0.0);
      const double weight = weights_ == EventWeights::equal ? 1 : std::pow(event.value(), particles);
      return std::pair(weight * quantity(event), weight);
    });
  }

  /// <|V_n|^power>.
  [[nodiscard]] detail::Jackknifed flow(int n, int power) const {
    return mean([=](const WindowYield& e) { return std::pow(std::hypot(e.vn(n), e.vn_sin(n)), power); },
                power);
  }

  [[nodiscard]] Estimate estimate_of(const detail::Jackknifed& values) const {
    if (events_.size() < 2)
      throw InputError(text("statistics need two events or more, but there are ", events_.size()));
    const Estimate estimate{values[0], detail::jackknife_error(values)};
    if (std::isinf(estimate.value) || std::isinf(estimate.error))
      throw InputError("the statistics of these events are not finite");
    return estimate;
  }

  EventWeights weights_;
  std::vector<WindowYield> events_;
};

}  // namespace particlize
