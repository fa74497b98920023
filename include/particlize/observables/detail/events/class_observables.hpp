#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "particlize/observables/detail/events/correlators.hpp"
#include "particlize/observables/detail/events/jackknife.hpp"
#include "particlize/observables/event_statistics.hpp"

// The observables of one centrality class, each written as its formula, for analyze(). <X> is the mean of Re
// X over the events of the class. The windows have letters: F is "flow", C "fluctuation", A "gap" and B
// "mirror"; h is a species, and b one of its bins in pT. V_n is a window's flow and P its mean pT. Each value
// is a Jackknifed, and so carries its error along. See "The observables" in docs/analysis.md.
namespace particlize::detail {

class ClassObservables {
 public:
  using Add = std::function<void(const std::string& name, const Jackknifed&)>;

  /// The windows must outlive this object. It passes each observable to `add`.
  ClassObservables(const std::vector<NamedWindow>& windows, std::vector<const EventRow*> events, Add add)
      : windows_(windows), events_(std::move(events)), add_(std::move(add)) {}

  void add_all() {
    add_means();
    for (const EventWeights weights : {EventWeights::equal, EventWeights::multiplicity}) {
      weights_ = weights;
      if (const auto C = find("fluctuation")) add_pt_fluctuation(*C);
      if (const auto F = find("flow")) add_flow(*F);
      if (const auto A = find("gap"), B = find("mirror"); A && B) add_with_gap(*A, *B);
    }
  }

 private:
  using Place = std::size_t;  // of a window

  /// The observables in which all events count alike.
  void add_means() const {
    const auto per_unit = [&](Place w, double WindowRow::*sum) {
      const double width = windows_[w].window.to - windows_[w].window.from;
      return jackknifed_mean(events_,
                             [&](const EventRow* e) { return std::pair(e->windows[w].*sum / width, 1.0); });
    };
    const auto mean_pt = [&](Place w) {
      return jackknifed_mean(
          events_, [&](const EventRow* e) { return std::pair(e->windows[w].pt, e->windows[w].number); });
    };
    if (const auto w = find("centrality")) {
      add_("dNch_deta", per_unit(*w, &WindowRow::number));
      add_("ET_charged", per_unit(*w, &WindowRow::transverse_energy));
      add_("mean_pT_charged", mean_pt(*w));
    }
    if (const auto w = find("energy")) add_("dET_deta", per_unit(*w, &WindowRow::transverse_energy));
    for (Place h = 0; h < windows_.size(); ++h) {
      if (has_role(windows_[h]) || species_of_bin(windows_, h)) continue;
      add_("dN_dy_" + windows_[h].name, per_unit(h, &WindowRow::number));
      add_("mean_pT_" + windows_[h].name, mean_pt(h));
    }
  }

  void add_pt_fluctuation(Place C) const {
    const Jackknifed Cm = signed_root(pt_covariance(C, C), 2) / mean({P(C)});
    add_correlation("pT_Cm", Cm);
    std::vector<double> has_particles;
    has_particles.reserve(events_.size());
    for (const EventRow* event : events_) has_particles.push_back(event->windows[C].number > 0 ? 1 : 0);
    const auto without_bias = [](double k) { return std::sqrt(k / std::max(k - 1, 1.0)); };
    add_correlation("pT_fluctuation", Cm * jackknifed_sum(has_particles).apply(without_bias));
  }

  void add_flow(Place F) const {
    const auto V = [F](int n) { return Factor{F, n}; };  // V(-n) is the conjugate
    const auto c = [&](int n) { return mean({V(n), V(-n)}); };
    const auto S = [&](int m, int n) { return mean({V(m), V(-m), V(n), V(-n)}); };
    for (int n = 2; n <= analysis_harmonics; ++n) add_correlation(text("v", n, "_2"), signed_root(c(n), 2));
    for (const int n : {2, 3})
      add_correlation(text("v", n, "_4"), signed_root(2.0 * c(n) * c(n) - S(n, n), 4));
    for (const int m : {3, 4}) {
      const Jackknifed uncorrelated = c(m) * c(2);
      add_correlation(text("SC_", m, 2), S(m, 2) - uncorrelated);
      add_correlation(text("NSC_", m, 2), S(m, 2) / uncorrelated - 1.0);
    }
    for (const int n : {2, 3}) {
      const Jackknifed R = mean({V(2 + n), V(-2), V(-n)});
      add_correlation(text("chi_", 2 + n, 2, n), R / S(2, n));
      add_correlation(text("cos_", 2 + n, 2, n), R / std::sqrt(S(2, n) * c(2 + n)));
    }
    // With d_n = |V_n|^2 - c_n and dP = P - <P>, multiplied out. A factor 1 keeps the weight of the whole
    // tuple.
    const Factor one{F};
    for (const int n : {2, 3}) {
      const Jackknifed covariance = mean({V(n), V(-n), P(F)}) - c(n) * mean({one, one, P(F)}) -
                                    mean({P(F)}) * (mean({V(n), V(-n), one}) - c(n));
      const Jackknifed variance =
          without_rounding(S(n, n) - c(n) * (2.0 * mean({V(n), V(-n), one, one}) - c(n)), c(n) * c(n));
      add_correlation(text("rho_", n), covariance / std::sqrt(variance * pt_covariance(F, F)));
    }
  }

  /// The observables that correlate a window with A, and are normalized by the correlation of A and B.
  void add_with_gap(Place A, Place B) const {
    const auto with_A = [&](Place w, int n) { return mean({{w, n}, {A, -n}}); };
    for (int n = 2; n <= analysis_harmonics; ++n)
      add_correlation(text("v", n, "_2_gap"), signed_root(with_A(B, n), 2));
    for (Place w = 0; w < windows_.size(); ++w) {
      if (has_role(windows_[w])) continue;
      for (const int n : {2, 3})
        add_correlation(text("v", n, "_SP_", windows_[w].name), with_A(w, n) / std::sqrt(with_A(B, n)));
      const std::optional<Place> h = species_of_bin(windows_, w);
      if (!h) continue;
      // x = N_b/N_h is a sum over the particles of the bin b, divided by the tuples of h.
      const Jackknifed x = mean({{w}}, {{*h}});
      const Jackknifed covariance = mean({{w}, P(A)}, {{*h}, {A}}) - x * mean({{*h}, P(A)}) -
                                    mean({P(A)}) * (mean({{w}, {A}}, {{*h}, {A}}) - x);
      add_correlation("v0_" + windows_[w].name, covariance / (x * std::sqrt(pt_covariance(B, A))));
    }
  }

  static Factor P(Place w) { return {w, 0, 1}; }

  /// <dP_v dP_w>, where dP = P - <P>.
  [[nodiscard]] Jackknifed pt_covariance(Place v, Place w) const {
    const Jackknifed of_v = mean({P(v)});
    const Jackknifed of_w = mean({P(w)});
    return without_rounding(mean({P(v), P(w)}) - of_v * mean({{v}, P(w)}) - of_w * (mean({P(v), {w}}) - of_v),
                            of_v * of_w);
  }

  /// A variance is 0 where it is only the rounding of terms of this size, as for one smooth event. A ratio to
  /// it is then undefined, and not noise over noise.
  static Jackknifed without_rounding(Jackknifed variance, const Jackknifed& size) {
    constexpr double rounding = 1e-12;
    for (std::size_t i = 0; i < variance.size(); ++i)
      variance[i] = std::abs(variance[i]) < rounding * size[i] ? 0 : variance[i];
    return variance;
  }

  /// <X>, where an event's X is the sum over its tuples divided by their number, or by that of the tuples
  /// `counted`. An event without a tuple has no weight. Any other has the weight 1, or that number.
  [[nodiscard]] Jackknifed mean(Tuple tuple, const Tuple& counted = {}) const {
    return jackknifed_mean(events_, [&](const EventRow* event) {
      const double count = tuple_count(*event, counted.empty() ? tuple : counted);
      if (count == 0) return std::pair(0.0, 0.0);
      const double sum = tuple_sum(*event, tuple, tuple.size()).real();
      return weights_ == EventWeights::equal ? std::pair(sum / count, 1.0) : std::pair(sum, count);
    });
  }

  void add_correlation(const std::string& name, const Jackknifed& value) const {
    add_(weights_ == EventWeights::equal ? name : name + "_weighted", value);
  }

  [[nodiscard]] std::optional<Place> find(const std::string& name) const {
    const Place place = place_of(windows_, name);
    return place < windows_.size() ? std::optional(place) : std::nullopt;
  }

  const std::vector<NamedWindow>& windows_;
  std::vector<const EventRow*> events_;
  Add add_;
  EventWeights weights_ = EventWeights::equal;
};

}  // namespace particlize::detail
