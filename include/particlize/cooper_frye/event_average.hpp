#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "particlize/cooper_frye/options.hpp"
#include "particlize/cooper_frye/results.hpp"
#include "particlize/core/team.hpp"

namespace particlize {

/// Averages spectra or yields over hydro events, each with the same weight, and forms two-particle flow.
///
/// With V_n = v_n + i v_n_sin, v_n{2} = <Re V_n R_n*> / sqrt(<|R_n|^2>). The reference R_n is the
/// pT-integrated flow of all requested species together, at the same rapidity. Results are indexed as
/// Results::values().
///
/// An event counts in mean() at every point, and in vn2() and vn_rms() only where it has hadrons.
class EventAverage {
 public:
  /// For results on these axes, with v_1 up to this order.
  EventAverage(Axes axes, int harmonics)
      : axes_(std::move(axes)), order_(static_cast<std::size_t>(harmonics)) {
    detail::check_harmonics(harmonics);
    if (axes_.species.empty() || axes_.y.empty())
      throw InputError("an average needs a species and a rapidity");
    sums_.resize(axes_.size() * width() + 2);
  }

  /// Adds one event: its spectra or yields, and the yields that give the reference flow. Throws InputError,
  /// and changes nothing, for another grid, or if it would mix dN/dy with dN/deta or (2+1)d with (3+1)d.
  template <class Value>
  void add(const Results<Value>& event, const Yields& reference) {
    if (!(event.axes() == axes_) || reference.axes().y != axes_.y)
      throw InputError("events on different grids cannot be averaged");
    if (std::min(event.values().front().order(), reference.total().order()) < static_cast<int>(order_))
      throw InputError("an event has fewer harmonics than the average");
    if (reference.longitudinal() != event.longitudinal() ||
        longitudinal_.value_or(event.longitudinal()) != event.longitudinal())
      refuse_mixed_longitudinal();
    static_cast<void>(CellReport(event.report()) += reference.report());  // throws for another geometry
    report_ += event.report();
    report_.models.insert(reference.report().models.begin(), reference.report().models.end());
    report_.hadron_lists.insert(reference.report().hadron_lists.begin(),
                                reference.report().hadron_lists.end());
    longitudinal_ = event.longitudinal();
    const std::size_t points = axes_.size() / (axes_.species.size() * axes_.y.size());
    for (std::size_t y = 0; y < axes_.y.size(); ++y) {
      const Yield flow = reference.total(y);
      for (std::size_t k = 0; k < axes_.species.size() * points; ++k) {
        const std::size_t index = (k / points * axes_.y.size() + y) * points + k % points;
        add_point(&sums_[index * width()], event.values()[index], flow);
      }
    }
    const auto is_zero = [](const Value& value) { return value.value() == 0; };
    sums_[sums_.size() - 2] += std::all_of(event.values().begin(), event.values().end(), is_zero) ? 1 : 0;
    sums_.back() += 1;
  }

  /// Joins the events that the members of a team have added.
  void sum_over(const Team& team) {
    const auto occurs = [&](Longitudinal kind) {
      return particlize::sum_over(team, longitudinal_ == kind ? 1 : 0) > 0;
    };
    const bool has_rapidity = occurs(Longitudinal::rapidity);
    const bool has_pseudorapidity = occurs(Longitudinal::pseudorapidity);
    if (has_rapidity && has_pseudorapidity) refuse_mixed_longitudinal();
    report_.sum_over(team);
    team.sum(sums_);
    if (has_rapidity || has_pseudorapidity)
      longitudinal_ = has_rapidity ? Longitudinal::rapidity : Longitudinal::pseudorapidity;
  }

  /// The sum of the events' reports. It warns if they come from different models or hadron lists.
  [[nodiscard]] const CellReport& report() const& { return report_; }
  [[nodiscard]] CellReport report() const&& { return report_; }

  /// The number of events so far.
  [[nodiscard]] std::size_t events() const { return static_cast<std::size_t>(sums_.back()); }

  /// The number of events that have no hadron at any point.
  [[nodiscard]] std::size_t empty_events() const { return static_cast<std::size_t>(sums_[sums_.size() - 2]); }

  /// The mean over events. Its vn() is the flow of all events' hadrons together, in the lab's plane.
  [[nodiscard]] Yield mean(Index index) const {
    const double* point = point_at(index);
    Yield result;
    result.add(
        {{{point, point + 2 * order_ + 1}, point[width() - 2], point[width() - 1]}, point[2 * order_ + 1]},
        1 / std::max(sums_.back(), 1.0));
    return result;
  }

  /// v_n{2}; 0 if there is no reference flow, and NaN if no event has hadrons at the point.
  [[nodiscard]] double vn2(Index index, int n) const {
    const double* flow = correlations(index, n);
    const double* counts = point_at(index) + place_of_counts();
    if (counts[0] == 0) return std::nan("");
    return flow[1] > 0 ? flow[0] / counts[0] / std::sqrt(flow[1] / counts[1]) : 0;
  }

  /// sqrt(<|V_n|^2>), which is v_n{2} with both hadrons from the same point; NaN if no event has any there.
  [[nodiscard]] double vn_rms(Index index, int n) const {
    return std::sqrt(correlations(index, n)[2] / point_at(index)[place_of_counts()]);
  }

 private:
  [[noreturn]] static void refuse_mixed_longitudinal() {
    throw InputError("results in rapidity and in pseudorapidity cannot be averaged together");
  }

  /// The number of entries of sums_ for each point. They are, in order: the 2 order + 1 harmonics; the sum of
  /// pT; for each n the sums of Re V R*, |R|^2 and |V|^2; the numbers of events that have a V and an R; and
  /// the error and the floor.
  [[nodiscard]] std::size_t width() const { return 5 * order_ + 6; }
  [[nodiscard]] std::size_t place_of_counts() const { return width() - 4; }

  [[nodiscard]] const double* point_at(std::size_t index) const {
    if (index >= axes_.size()) throw InputError(text("no result ", index, " among ", axes_.size()));
    return &sums_[index * width()];
  }

  [[nodiscard]] const double* correlations(std::size_t index, int n) const {
    if (n < 1 || static_cast<std::size_t>(n) > order_) throw InputError(text("v_", n, " was not computed"));
    return point_at(index) + 2 * order_ + 3 * static_cast<std::size_t>(n) - 1;
  }

  void add_point(double* point, const Harmonics& value, const Harmonics& flow) const {
    for (std::size_t k = 0; k <= 2 * order_; ++k) point[k] += value.sums[k];
    point[width() - 2] += value.error;
    point[width() - 1] += value.floor;
    point[place_of_counts()] += value.value() != 0 ? 1 : 0;
    point[place_of_counts() + 1] += flow.value() != 0 ? 1 : 0;
    point += 2 * order_ + 2;
    for (int n = 1; n <= static_cast<int>(order_); ++n) {
      *point++ += value.vn(n) * flow.vn(n) + value.vn_sin(n) * flow.vn_sin(n);
      *point++ += flow.vn(n) * flow.vn(n) + flow.vn_sin(n) * flow.vn_sin(n);
      *point++ += value.vn(n) * value.vn(n) + value.vn_sin(n) * value.vn_sin(n);
    }
  }

  void add_point(double* point, const Yield& value, const Harmonics& flow) const {
    add_point(point, static_cast<const Harmonics&>(value), flow);
    point[2 * order_ + 1] += value.pt_sum;
  }

  Axes axes_;
  std::size_t order_;
  std::vector<double> sums_;  // by point; the last two count the empty events and all
  CellReport report_;
  std::optional<Longitudinal> longitudinal_;
};

}  // namespace particlize
