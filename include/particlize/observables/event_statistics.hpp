#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <vector>

#include "particlize/cooper_frye/window.hpp"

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
    return mean({[](const WindowYield& e) { return e.value(); }, 0});
  }
  [[nodiscard]] Estimate transverse_energy() const {
    return mean({[](const WindowYield& e) { return e.transverse_energy; }, 0});
  }
  /// The mean pT of the particles of all events together, in GeV.
  [[nodiscard]] Estimate mean_pt() const {
    return jackknife({{[](const WindowYield& e) { return e.pt_sum; }, 0}, {&WindowYield::value, 0}},
                     [](const Means& m, double) { return m[1] > 0 ? m[0] / m[1] : undefined; });
  }

  /// The standard deviation of the events' mean pT, over their mean. For equal weights its square has no
  /// bias.
  [[nodiscard]] Estimate pt_fluctuation() const {
    const double centre = mean_pt().value;
    const auto offset = [centre](const WindowYield& e) { return e.mean_pt() - centre; };
    const auto squared = [offset](const WindowYield& e) { return offset(e) * offset(e); };
    Estimate estimate =
        jackknife({{offset, 1}, {offset, 2}, {squared, 2}}, [centre](const Means& m, double count) {
          const double variance = (m[2] - 2 * m[0] * m[1] + m[0] * m[0]) * count / std::max(count - 1, 1.0);
          return std::sqrt(std::max(variance, 0.0)) / (centre + m[0]);
        });
    // One event has no spread for the jackknife to compare, so two get the error of Gaussian ones.
    const std::size_t filled = events_.size() - empty_events();
    if (filled == 2) estimate.error = estimate.value / std::sqrt(2.0);
    if (filled < 2) estimate = {undefined, undefined};
    return estimate;
  }

  [[nodiscard]] Estimate vn2(int n) const {
    return jackknife({flow(n, 2)}, [](const Means& m, double) { return std::sqrt(m[0]); });
  }

  /// v_n{4}. Where its fourth power is negative, as for large fluctuations, it is minus the fourth root of
  /// the modulus.
  [[nodiscard]] Estimate vn4(int n) const {
    return jackknife({flow(n, 2), flow(n, 4)}, [](const Means& m, double) {
      const double fourth_power = 2 * m[0] * m[0] - m[1];
      return std::copysign(std::pow(std::abs(fourth_power), 0.25), fourth_power);
    });
  }

 private:
  using Means = std::vector<double>;

  static constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

  static bool is_empty(const WindowYield& event) { return !(event.value() > 0); }

  /// Something that each event has, and the number of particles that it correlates.
  struct Quantity {
    std::function<double(const WindowYield&)> of;
    int particles;
  };

  /// |V_n|^power.
  static Quantity flow(int n, int power) {
    return {[n, power](const WindowYield& e) { return std::pow(std::hypot(e.vn(n), e.vn_sin(n)), power); },
            power};
  }

  [[nodiscard]] Estimate mean(const Quantity& quantity) const {
    return jackknife({quantity}, [](const Means& m, double) { return m[0]; });
  }

  /// Evaluates `result` for all events, and takes its error from the spread of its values with one event left
  /// out at a time. `result` is a function of the quantities' means and of the number of events that have
  /// particles.
  [[nodiscard]] Estimate jackknife(const std::vector<Quantity>& quantities,
                                   const std::function<double(const Means&, double)>& result) const {
    const std::size_t size = events_.size();
    if (size < 2) throw InputError(text("statistics need two events or more, but there are ", size));
    Means all;
    std::vector<Means> without(size);  // the means without event i
    for (const Quantity& quantity : quantities) {
      // The sum without an event is that before it plus that after it. Subtracting the event from the whole
      // sum would cancel, since one event may have nearly all of the weight.
      struct Sum {
        double weight = 0, weighted = 0;
      };
      const auto plus = [&](const Sum& sum, const WindowYield& event) {
        if (quantity.particles > 0 && is_empty(event)) return sum;
        const double weight =
            weights_ == EventWeights::equal ? 1 : std::pow(event.value(), quantity.particles);
        return Sum{sum.weight + weight, sum.weighted + weight * quantity.of(event)};
      };
      std::vector<Sum> after(size + 1);
      for (std::size_t i = size; i > 0; --i) after[i - 1] = plus(after[i], events_[i - 1]);
      all.push_back(after[0].weighted / after[0].weight);
      Sum before;
      for (std::size_t i = 0; i < size; before = plus(before, events_[i++]))
        without[i].push_back((before.weighted + after[i + 1].weighted) /
                             (before.weight + after[i + 1].weight));
    }
    const auto count = static_cast<double>(size);
    std::vector<double> values;
    double centre = 0;
    const auto filled = static_cast<double>(size - empty_events());
    for (std::size_t i = 0; i < size; ++i)
      centre += values.emplace_back(result(without[i], is_empty(events_[i]) ? filled : filled - 1)) / count;
    double variance = 0;
    for (const double value : values) variance += (value - centre) * (value - centre) * (count - 1) / count;
    const Estimate estimate{result(all, filled), std::sqrt(variance)};
    if (std::isinf(estimate.value) || std::isinf(estimate.error))
      throw InputError("the statistics of these events are not finite");
    return estimate;
  }

  EventWeights weights_;
  std::vector<WindowYield> events_;
};

}  // namespace particlize
