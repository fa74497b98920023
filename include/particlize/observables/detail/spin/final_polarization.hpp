#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include "particlize/decays/detail/feed/window_sums.hpp"
#include "particlize/observables/averages.hpp"
#include "particlize/observables/detail/spin/spin_feed.hpp"

// The polarization of one species after the decays, for polarization(). Its number comes from the ordinary
// feed-down. The number times P is that of the *primary* hadrons, from the weighted integrals, plus the
// *feed* of SpinFeed, whose rules are refined *level* by level until the result stops changing. The last
// component of a result is the number of *diluted* hadrons, whose chain has a step that passes on no spin.
// See "The feed-down of spin" in docs/numerics.md.
namespace particlize::detail {

class FinalPolarization {
 public:
  /// `thermal` and `spin` must outlive this object, and so must the laws.
  FinalPolarization(const Emission& thermal, const DecayLaws& laws, const Weigher& spin, int pdg)
      : thermal_(thermal),
        emission_(EmissionAccess::thermal(thermal, "")),
        surface_(thermal.surface()),
        laws_(laws),
        spin_(spin),
        final_(laws.channels().particle(pdg)),
        tolerance_(emission_.options().tolerance),
        feed_(surface_, spin, laws.channels(), emission_.hadrons(), final_) {}

  /// The results by y, phi and pT. `lattice` is for_points() of the emission.
  [[nodiscard]] std::vector<Average> at_points(const Axes& axes, const ThermalEmission& lattice) const {
    const std::size_t of_one_y = axes.phi.size() * axes.pt.size();
    std::vector<Average> results(axes.y.size() * of_one_y, nothing(0));
    if (!laws_.channels().is_stable(final_.pdg)) return results;
    std::vector<std::size_t> rising(axes.y.size());
    std::iota(rising.begin(), rising.end(), 0);
    std::stable_sort(rising.begin(), rising.end(), [&](auto a, auto b) { return axes.y[a] < axes.y[b]; });
    // Distant rapidities are solved apart, so that a tail is not measured against the peak.
    for (std::size_t first = 0, end = 0; first < rising.size(); first = end) {
      Axes slab{{final_.pdg}, {}, axes.pt, axes.phi};
      for (; end < rising.size() && axes.y[rising[end]] < axes.y[rising[first]] + spin_tuning::widest_slab;
           ++end)
        slab.y.push_back(axes.y[rising[end]]);
      const std::vector<Average> part = in_slab(slab, lattice);
      for (std::size_t i = 0; i < part.size(); ++i)
        results[rising[first + i / of_one_y] * of_one_y + i % of_one_y] = part[i];
    }
    return results;
  }

  /// `lattice` is for_windows() of the emission.
  [[nodiscard]] Average in_window(const Window& window, const ThermalEmission& lattice) const {
    const int order = emission_.options().harmonics;
    if (!laws_.channels().is_stable(final_.pdg)) return nothing(order);
    Average base =
        has_primaries() ? widened(weigh_windows(thermal_, spin_, {final_.pdg}, {window})[0]) : nothing(order);
    const Harmonics number = final_sums(lattice, laws_, {final_.pdg}, {window})[0];
    if (number.value() == 0) return nothing(order);
    base.weighted[SpinColumns::number * base.sums.size()] = number.value() - base.value();
    std::copy_n(number.sums.begin(), base.sums.size(), base.sums.begin());
    base.floor = number.floor;
    const Window reached = within_reach(window);
    Average result = refined({base}, /*least_share=*/1, [&](spin_tuning::Fineness fineness) {
      return std::vector{feed_in(reached, lattice, fineness)};
    })[0];
    result.error = max(result.error, number.error);
    return result;
  }

  /// Views of an emission with a lattice of their own. A spectrum at one azimuth needs all harmonics, and a
  /// margin where it is below its mean. A mean of P_x or P_y needs harmonic 1 of P in the hadron's own axes.
  static ThermalEmission for_points(const ThermalEmission& emission) {
    constexpr double margin = 3;
    return emission.with_accuracy(emission.options().tolerance / margin, most_harmonics);
  }
  static ThermalEmission for_windows(const ThermalEmission& emission) {
    return emission.options().harmonics > 0 ? emission
                                            : emission.with_accuracy(emission.options().tolerance, 1);
  }

 private:
  [[nodiscard]] bool has_primaries() const { return emission_.hadrons().contains(final_.pdg); }

  static Average nothing(int order) {
    const std::size_t harmonics = 2 * order + 1;
    return {{std::vector<double>(harmonics)},
            std::vector<double>(SpinColumns::count * harmonics),
            std::vector<double>(SpinColumns::count)};
  }

  /// A thermal result with the further columns.
  static Average widened(Average primary) {
    primary.weighted.resize(SpinColumns::count * primary.sums.size());
    primary.sizes.resize(SpinColumns::count);
    return primary;
  }

  /// Adds feeds(fineness) to the results, at the first level at which all meet the tolerance. The smallest
  /// result is `least_share` of its mean over the azimuth.
  template <class Feeds>
  [[nodiscard]] std::vector<Average> refined(const std::vector<Average>& bases, double least_share,
                                             const Feeds& feeds) const {
    // The rounding of floats is a tenth of the tolerance, while the rule in eta of columns may use all of it.
    const double of_cells =
        tolerance_ * (emission_.is_boost_invariant() ? least_share / 3 : min(10 * least_share, 1.0));
    const Hadron sharp = final_.at_mass(final_.mass);
    const Weighing weighing{emission_, surface_, spin_, has_primaries() ? sharp : emission_.hadrons()[0],
                            tolerance_};
    std::vector<Refinement> rules(bases.size(), Refinement(weighing.is_smooth(weighing.sources())));
    for (int level = 0; level <= spin_tuning::last_level; ++level) {
      std::vector<Average> results = bases;
      const std::vector<Average> added = feeds(spin_tuning::Fineness{level, of_cells});
      bool is_done = true;
      for (std::size_t i = 0; i < results.size(); ++i) {
        Average& result = results[i];
        rules[i].add(added[i]);
        if (result.value() == 0) continue;  // it has underflowed
        result.add(added[i]);
        for (std::size_t k = 0; k < SpinColumns::count; ++k)
          result.sizes[k] =
              max((k == SpinColumns::number ? 1 : spin_.typical) * result.scale(), std::abs(result.sum(k)));
        result.error += rules[i].error(result);
        is_done = is_done && result.relative_error() <= tolerance_;
      }
      if (is_done) return results;
    }
    refuse("the spectra of its parents have too fine a structure");
  }

  [[noreturn]] void refuse(const std::string& reason) const {
    throw ConvergenceError(text("the polarization of species ", final_.pdg,
                                " after the decays did not reach the tolerance ", tolerance_, ", as ", reason,
                                "; loosen it, or sample"));
  }

  /// An estimate of the sum of all harmonics beyond the last, from how the last four fall.
  static double tail_of(const FourierSeries& series) {
    constexpr double slowest_fall = 0.75;  // over two harmonics
    if (series.size() < 4) return 0;
    const auto pair = [&](std::size_t back) {
      return 2 * (std::abs(series[series.size() - back]) + std::abs(series[series.size() - back - 1]));
    };
    const double fall = pair(1) < slowest_fall * pair(3) ? pair(1) / pair(3) : slowest_fall;
    return pair(1) * fall / (1 - fall);
  }

  /// The place among the rings, which go by y and then by pT, and the azimuth of a point.
  static std::pair<std::size_t, double> ring_of(std::size_t point, const Axes& axes) {
    const std::size_t pts = axes.pt.size();
    return {point / (pts * axes.phi.size()) * pts + point % pts, axes.phi[point / pts % axes.phi.size()]};
  }

  /// The part of the spectra that is not primary, by ring. It is tightened until it is good enough at each
  /// azimuth, where the primary hadrons are these.
  [[nodiscard]] std::vector<Harmonics> secondaries(const Axes& axes, const std::vector<Average>& primaries,
                                                   ThermalEmission& lattice) const {
    const Axes rings{axes.species, axes.y, axes.pt};
    for (;;) {
      const auto solve = [&](const WantedSpecies& wanted) { return FinalSpectra::solve(wanted, rings); };
      std::vector<Harmonics> spectra =
          solve_for_species<Harmonics>(lattice, laws_, rings.species, rings.size(), solve);
      if (has_primaries()) {
        const std::vector<Harmonics> own = lattice.spectra(query_of(lattice.surface(), rings));
        for (std::size_t r = 0; r < spectra.size(); ++r) {
          for (std::size_t k = 0; spectra[r].value() != 0 && k < own[r].sums.size(); ++k)
            spectra[r].sums[k] -= own[r].sums[k];
        }
      }
      double excess = 0;  // of the error over the half of the tolerance that it may have
      double worst_pt = 0;
      for (std::size_t i = 0; i < primaries.size(); ++i) {
        const auto [r, phi] = ring_of(i, axes);
        const double scale =
            max(std::abs(primaries[i].value() + sum_at(series_of(spectra[r]), phi)), primaries[i].floor);
        const double own = spectra[r].error > 0 ? 2 * spectra[r].error / (tolerance_ * scale) : 0;
        if (own > excess) worst_pt = axes.pt[i % axes.pt.size()];
        excess = max(excess, own);
      }
      if (excess <= 1) return spectra;
      constexpr double tightest = 1e-8;
      if (!(lattice.options().tolerance / (2 * excess) > tightest))
        refuse(text("at pT = ", worst_pt,
                    " GeV its spectrum at some azimuth is far below the mean, which a lower pT or a window "
                    "would avoid"));
      lattice = lattice.with_accuracy(lattice.options().tolerance / (2 * excess), most_harmonics);
    }
  }

  /// The lattice gives only most_harmonics of the spectrum. So the primary hadrons and those of the feed,
  /// which have the finest structure in the azimuth, are counted by themselves, and the series is used only
  /// for the diluted ones.
  [[nodiscard]] std::vector<Average> in_slab(const Axes& axes, ThermalEmission lattice) const {
    std::vector<Average> bases =
        has_primaries() ? weigh_points(thermal_, spin_, axes) : std::vector(axes.size(), nothing(0));
    const std::vector<Harmonics> others = secondaries(axes, bases, lattice);
    double least_share = 1;
    int order = 4;  // the harmonics that matter, roughly
    for (std::size_t i = 0; i < bases.size(); ++i) {
      const auto [r, phi] = ring_of(i, axes);
      const FourierSeries series = series_of(others[r]);
      bases[i] = std::abs(bases[i].value()) + std::abs(others[r].value()) > least_result ? widened(bases[i])
                                                                                         : nothing(0);
      bases[i].sums[0] += bases[i].weighted[SpinColumns::number] = sum_at(series, phi);
      if (others[r].value() != 0)
        least_share = min(least_share, bases[i].scale() / std::abs(others[r].value()));
      for (int n = order + 1; n <= most_harmonics; ++n)
        order = std::abs(series[n]) > tolerance_ * bases[i].scale() ? n : order;
    }
    std::vector<DaughterRing> rings;
    for (const double y : axes.y) {
      for (const double pt : axes.pt) rings.push_back({std::asinh(pt / final_.mass), y});
    }
    std::vector<RingFeed> feeds;
    std::vector<Average> results = refined(bases, least_share, [&](spin_tuning::Fineness fineness) {
      const int kept = fineness.grown(order + spin_tuning::spare_harmonics);
      feeds = feed_(lattice, rings, fineness, 2 * kept + 1, kept);
      std::vector<Average> added(bases.size(), nothing(0));
      for (std::size_t i = 0; i < added.size(); ++i) {
        const auto [r, phi] = ring_of(i, axes);
        const auto values = feeds[r].at(phi);
        std::copy(values.begin(), values.end(), added[i].weighted.begin());
        added[i].weighted[SpinColumns::number] = -sum_at(on_lattice(feeds[r]), phi);
        added[i].sums[0] = values[SpinColumns::number] + added[i].weighted[SpinColumns::number];
      }
      return added;
    });
    for (std::size_t i = 0; i < results.size(); ++i) {
      const std::size_t r = ring_of(i, axes).first;
      if (results[i].value() != 0)
        results[i].error = max(results[i].error, error_of_series(others[r], feeds[r]));
      if (results[i].relative_error() > tolerance_)
        refuse(text("at pT = ", axes.pt[i % axes.pt.size()], " GeV its spectrum needs more than ",
                    most_harmonics, " harmonics, which a lower pT or a window would not"));
    }
    return results;
  }

  /// The harmonics of the feed's number that the lattice has too.
  static FourierSeries on_lattice(const RingFeed& feed) {
    FourierSeries series = feed.columns[SpinColumns::number];
    series.resize(most_harmonics + 1);
    return series;
  }

  /// The error of what a point has from the lattice: the diluted hadrons, and their weak term.
  [[nodiscard]] double error_of_series(const Harmonics& secondaries, const RingFeed& feed) const {
    FourierSeries diluted = series_of(secondaries);
    const FourierSeries passing = on_lattice(feed);
    for (std::size_t n = 0; n < diluted.size(); ++n) diluted[n] -= passing[n];
    double error = secondaries.error + tail_of(diluted);
    for (const FourierSeries& weak : feed.weak_of_diluted) error = max(error, tail_of(weak) / spin_.typical);
    return error;
  }

  /// The window without the pT at which no cell emits enough to count.
  [[nodiscard]] Window within_reach(Window window) const {
    constexpr double spare_e_folds = 7;  // for the powers of p in the phase space, and for a large P
    const Hadron sharp = final_.at_mass(final_.mass);
    double last_pt = window.pt_from + 1;
    for (const SpeciesInCell& source :
         Weighing{emission_, surface_, spin_, has_primaries() ? sharp : emission_.hadrons()[0], tolerance_}
             .sources())
      last_pt =
          max(last_pt, source.pt_reach(final_.mass, window.pt_from, spare_e_folds - std::log(tolerance_)));
    window.pt_to = min(window.pt_to, largest_over(*emission_.options().team, last_pt));
    return window;
  }

  /// Gauss rules in y or eta, and in asinh(pT/unit). At a pseudorapidity the unit is the pT at which p = m.
  [[nodiscard]] Average feed_in(const Window& window, const ThermalEmission& lattice,
                                spin_tuning::Fineness fineness) const {
    const double m = final_.mass;
    const bool is_eta = window.longitudinal == Longitudinal::pseudorapidity;
    const double unit = is_eta ? m / std::cosh(max(std::abs(window.from), std::abs(window.to))) : m;
    const double from = std::asinh(window.pt_from / unit);
    const double to = std::asinh(window.pt_to / unit);
    const int along =
        fineness.nodes(emission_.is_boost_invariant() ? spin_tuning::along_columns : spin_tuning::window_in_y,
                       window.to - window.from);
    std::vector<DaughterRing> rings;
    std::vector<double> measures;  // d^3p/E over dphi
    for (const auto [u, du] :
         gauss_legendre(fineness.nodes(spin_tuning::window_in_pt, to - from), from, to)) {
      const double pt = unit * std::sinh(u);
      const double mt = std::hypot(m, pt);
      for (const auto [x, dx] : gauss_legendre(along, window.from, window.to)) {
        const double y = rings
                             .emplace_back(DaughterRing{std::asinh(pt / m),
                                                        is_eta ? std::asinh(pt / mt * std::sinh(x)) : x})
                             .y;
        measures.push_back(pt * unit * std::cosh(u) * du * dx *
                           (is_eta ? pt * std::cosh(x) / (mt * std::cosh(y)) : 1));
      }
    }
    // The axes of the hadron turn with it, which costs one harmonic. Further azimuths keep higher ones from
    // aliasing.
    const int order = emission_.options().harmonics;
    constexpr int spare_azimuths = 6;
    const std::vector<RingFeed> feeds =
        feed_(lattice, rings, fineness, fineness.grown(2 * (order + 1) + spare_azimuths), order + 1);
    Average sum = nothing(order);
    const int azimuths = 2 * order + 3;  // exact for these harmonics
    for (std::size_t i = 0; i < rings.size() * azimuths; ++i) {
      const double phi = 2 * pi * static_cast<double>(i % azimuths) / azimuths;
      auto values = feeds[i / azimuths].at(phi);
      values[SpinColumns::number] *= -1;
      for (int h = 0; h <= 2 * order; ++h) {
        const int n = (h + 1) / 2;
        const double factor = 2 * pi / azimuths * measures[i / azimuths] *
                              (h % 2 == 1 || h == 0 ? std::cos(n * phi) : std::sin(n * phi));
        for (std::size_t k = 0; k < (h == 0 ? SpinColumns::count : SpinColumns::weak); ++k)
          sum.weighted[k * sum.sums.size() + h] += factor * values[k];
      }
    }
    return sum;
  }

  const Emission& thermal_;
  const ThermalEmission& emission_;
  Surface surface_;
  const DecayLaws& laws_;
  const Weigher& spin_;
  const Hadron& final_;
  double tolerance_;
  SpinFeed feed_;
};

}  // namespace particlize::detail
