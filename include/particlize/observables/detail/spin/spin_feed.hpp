#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "particlize/decays/detail/feed/final_spectra.hpp"
#include "particlize/observables/detail/spin/shell_table.hpp"
#include "particlize/observables/detail/spin/spin_weight.hpp"
#include "particlize/observables/detail/weights/ring_averages.hpp"

// What decays add to the spectrum times the polarization of a final baryon, for FinalPolarization. There are
// two sources. A few thermal baryons pass on their own spin; the weighted integrals give their spectra times
// P. And the weak decay of any Xi, polarized or not, gives P = alpha n; the ordinary feed-down gives the
// spectrum of those. A *ring* is the baryons of one pT and y. See "The feed-down of spin" in
// docs/numerics.md.
namespace particlize::detail {

/// The components of a result: (x, y, z) of each SpinTerm and of the weak term, and then a number of hadrons.
struct SpinColumns {
  static constexpr std::size_t weak = 3 * spin_terms.size(), number = weak + 3, count = number + 1;
};

/// Its columns are the axes of a ParticleFrame, in the rest frame that a pure boost reaches from the lab.
inline Matrix3 axes_of_particle(const DaughterRing& ring, double phi) {
  const double denominator = 1 + std::cosh(ring.rho) * std::cosh(ring.y);
  const double c = (std::cosh(ring.rho) + std::cosh(ring.y)) / denominator;  // of the Wigner rotation
  const double s = std::sinh(ring.rho) * std::sinh(ring.y) / denominator;
  Matrix3 axes;
  axes.col(0) = Vector3(c * std::cos(phi), c * std::sin(phi), s);
  axes.col(1) = Vector3(-std::sin(phi), std::cos(phi), 0);
  axes.col(2) = Vector3(-s * std::cos(phi), -s * std::sin(phi), c);
  return axes;
}

/// c_n = <F exp(-i n phi)> for n from 0 up.
using FourierSeries = std::vector<Complex>;

inline FourierSeries series_of(const Harmonics& spectrum) {
  FourierSeries series{spectrum.value()};
  for (std::size_t k = 1; k < spectrum.sums.size(); k += 2)
    series.emplace_back(spectrum.sums[k], -spectrum.sums[k + 1]);
  return series;
}

inline double sum_at(const FourierSeries& series, double phi) {
  const Complex step = std::polar(1.0, phi);
  Complex sum = 0;
  for (std::size_t n = series.size(); n-- > 1;) sum = (sum + series[n]) * step;
  return series.empty() ? 0 : series[0].real() + 2 * sum.real();
}

/// The feed of one ring, in 1/GeV^2, with the vectors in the baryon's own axes. The number is that of the
/// baryons whose whole chain has passed on spin.
struct RingFeed {
  DaughterRing ring;
  std::array<FourierSeries, SpinColumns::count> columns{};
  /// The part of the weak term from Xi that came through a diluting decay. It has only the harmonics of the
  /// lattice.
  std::array<FourierSeries, 3> weak_of_diluted{};

  /// The columns at one azimuth, with the vectors in the axes of the surface.
  [[nodiscard]] std::array<double, SpinColumns::count> at(double phi) const {
    std::array<double, SpinColumns::count> values{};
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = sum_at(columns[k], phi);
    const Matrix3 axes = axes_of_particle(ring, phi);
    for (std::size_t k = 0; k < SpinColumns::number; k += 3) {
      const Vector3 vector = axes * Vector3(values[k], values[k + 1], values[k + 2]);
      std::copy_n(vector.data(), 3, &values[k]);
    }
    return values;
  }
};

class SpinFeed {
 public:
  /// The arguments must outlive this object. `final` is stable.
  SpinFeed(const Surface& surface, const Weigher& spin, const OpenChannels& channels, const HadronList& gas,
           const Hadron& final)
      : surface_(surface), spin_(spin), channels_(channels), final_(final) {
    std::vector<int> kept;
    for (const int parent : channels.descendants(gas)) {
      if (channels.is_stable(parent)) continue;
      for (const DecayChannel& channel : channels.channels().at(parent)) {
        const SpinTransfer rule = spin_transfer(parent, channel.daughters);
        if (rule.alpha == 0 || channel.daughters[rule.baryon] != final.pdg) continue;
        const double w =
            SpinLaws(channels, final.pdg, 1).rapidity_in(channel, rule, channels.particle(parent).mass);
        weak_decays_.push_back({kept.emplace_back(parent), w, channel.branching * rule.alpha});
      }
    }
    if (!kept.empty()) before_weak_decays_ = std::make_unique<DecayLaws>(channels.keeping(kept));
  }

  /// The feed of these rings at one fineness. The thermal baryons are summed at `azimuths` points of each
  /// ring, and `order` of their harmonics are kept. The Xi come from the lattice of `emission`, with its
  /// harmonics.
  [[nodiscard]] std::vector<RingFeed> operator()(const ThermalEmission& emission,
                                                 const std::vector<DaughterRing>& rings,
                                                 spin_tuning::Fineness fineness, int azimuths,
                                                 int order) const {
    std::vector<RingFeed> feeds;
    feeds.reserve(rings.size());
    for (const DaughterRing& ring : rings) feeds.push_back({ring});
    add_polarized_parents(emission, rings, fineness, azimuths, order, feeds);
    if (!weak_decays_.empty()) add_weak_decays(emission, rings, fineness, feeds);
    return feeds;
  }

 private:
  static constexpr std::size_t terms = SpinColumns::weak;
  /// The fields of the polarized parents: P with the weights T and L - T of their laws, and their number with
  /// the weights 1 and A.
  static constexpr std::size_t whole = 0, along = terms, passing = 2 * terms, weak = passing + 1;

  struct WeakDecay {
    int parent;
    double rapidity;
    double strength;  // the branching ratio times alpha
  };

  template <class Work>
  static void for_each_ring(const Options& options, std::vector<RingFeed>& feeds, const Work& work) {
    options.team->all_or_none([&] {
      parallel_for(
          feeds.size(), options.threads, [&](std::size_t i) { work(feeds[i]); }, options.progress);
    });
  }

  void add_polarized_parents(const ThermalEmission& emission, const std::vector<DaughterRing>& rings,
                             spin_tuning::Fineness fineness, int azimuths, int order,
                             std::vector<RingFeed>& feeds) const {
    const std::vector<PolarizedParent> parents =
        SpinLaws(channels_, final_.pdg, fineness.nodes(spin_tuning::laws))
            .parents(emission.hadrons(), emission.surface().distinctions);
    if (parents.empty()) return;
    double reach = 0;
    for (const PolarizedParent& parent : parents) {
      for (const SpinShell& shell : parent.law) reach = max(reach, shell.rapidity);
    }
    ShellTable table(rings, reach, weak + 1, order, fineness, emission.is_boost_invariant());
    for (const PolarizedParent& parent : parents)
      fill({emission, surface_, spin_, parent.hadron, fineness.tolerance}, parent.law, azimuths, order,
           table);
    table.take_out_trend();
    const std::size_t size = order + 1;
    for_each_ring(emission.options(), feeds, [&](RingFeed& feed) {
      for (FourierSeries& column : feed.columns) column.resize(size);
      table.integrate(feed.ring, final_.mass,
                      [&](const SpinTransport& t, const FourierSeries& factors, const Complex* fields) {
                        for (std::size_t n = 0; n < size; ++n) {
                          const auto dot = [&](std::size_t first, double x, double y, double z) {
                            return x * fields[first * size + n] + y * fields[(first + 1) * size + n] +
                                   z * fields[(first + 2) * size + n];
                          };
                          for (std::size_t k = 0; k < terms; k += 3) {
                            const Complex longitudinal =
                                dot(along + k, t.in_parent[0], t.in_parent[1], t.in_parent[2]);
                            for (int i = 0; i < 3; ++i)
                              feed.columns[k + i][n] +=
                                  factors[n] * (dot(whole + k, t.boost(i, 0), t.boost(i, 1), t.boost(i, 2)) +
                                                t.in_daughter[i] * longitudinal);
                          }
                          for (int i = 0; i < 3; ++i)
                            feed.columns[SpinColumns::weak + i][n] +=
                                t.in_daughter[i] * factors[n] * fields[weak * size + n];
                          feed.columns[SpinColumns::number][n] += factors[n] * fields[passing * size + n];
                        }
                      });
    });
  }

  /// Sums the cells for one parent at the nodes of the table, and adds it to the shells by its law.
  static void fill(const Weighing& weighing, const std::vector<SpinShell>& law, int azimuths, int order,
                   ShellTable& table) {
    const double M = weighing.hadron.mass;
    std::vector<Array<4>> weights(table.shells.size());  // of the four kinds of fields
    for (const SpinShell& shell : law) {
      const std::vector<double> shares = table.shares_of(shell.rapidity);
      for (std::size_t s = 0; s < shares.size(); ++s) {
        const double count = M * M * shell.count * shares[s];
        weights[s].add(count, {shell.transverse, shell.longitudinal - shell.transverse, 1,
                               shell.weak * shell.rapidity / table.shells[s]});
      }
    }
    const auto azimuth = [&](int j) { return 2 * pi * j / azimuths; };
    std::vector<Momenta::Point> directions(azimuths);
    for (int j = 0; j < azimuths; ++j) directions[j] = {std::cos(azimuth(j)), std::sin(azimuth(j))};
    std::vector<RingOfPoints> nodes;
    for (const double y : table.ys) {
      for (const double rho : table.rho) nodes.push_back({y, M * std::sinh(rho), &directions});
    }
    const std::vector<SpeciesInCell> sources = weighing.sources();
    const std::vector<Average> points = RingAverages(weighing, sources, nodes).solve();

    const std::size_t size = order + 1;
    FourierSeries own((terms + 1) * size);  // of P in the parent's axes, and of the number
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      std::fill(own.begin(), own.end(), 0);
      for (int j = 0; j < azimuths; ++j) {
        const Average& point = points[node * azimuths + j];
        const Matrix3 axes =
            axes_of_particle({table.rho[node % table.rho.size()], nodes[node].y}, azimuth(j));
        for (std::size_t k = 0; k <= terms; ++k) {
          const double value =
              k < terms ? axes.col(static_cast<Eigen::Index>(k % 3)).dot(Vector3(&point.weighted[k - k % 3]))
                        : point.value();
          for (std::size_t n = 0; n < size; ++n) {
            const auto [cosine, sine] = directions[n * j % azimuths];
            own[k * size + n] += value / azimuths * Complex(cosine, -sine);
          }
        }
        table.size(node) += point.scale() / azimuths;
      }
      for (std::size_t s = 0; s < weights.size(); ++s) {
        Complex* const fields = table.fields(s, node);
        for (std::size_t i = 0; i < terms * size; ++i) {
          fields[whole * size + i] += weights[s][0] * own[i];
          fields[along * size + i] += weights[s][1] * own[i];
        }
        for (std::size_t n = 0; n < size; ++n) {
          fields[passing * size + n] += weights[s][2] * own[terms * size + n];
          fields[weak * size + n] += weights[s][3] * own[terms * size + n];
        }
      }
    }
  }

  /// Replaces those harmonics of the weak term that the lattice has by the ones of all Xi.
  void add_weak_decays(const ThermalEmission& emission, const std::vector<DaughterRing>& rings,
                       spin_tuning::Fineness fineness, std::vector<RingFeed>& feeds) const {
    double reach = 0;
    for (const WeakDecay& decay : weak_decays_) reach = max(reach, decay.rapidity);
    const int order = emission.options().harmonics;
    ShellTable table(rings, reach, 1, order, fineness, emission.is_boost_invariant());
    for (const WeakDecay& decay : weak_decays_) {
      const Hadron& parent = channels_.particle(decay.parent);
      Axes axes{{parent.pdg}, table.ys};
      for (const double rho : table.rho) axes.pt.push_back(parent.mass * std::sinh(rho));
      const std::vector<Harmonics> spectra = FinalSpectra::solve(
          WantedSpecies(emission, *before_weak_decays_, {{parent}}, emission.options().tolerance), axes);
      const std::vector<double> shares = table.shares_of(decay.rapidity);
      for (std::size_t node = 0; node < spectra.size(); ++node) {
        const FourierSeries series = series_of(spectra[node]);
        table.size(node) += std::abs(spectra[node].value());
        for (std::size_t s = 0; s < shares.size(); ++s) {
          const double weight =
              square(parent.mass) * decay.strength * shares[s] * decay.rapidity / table.shells[s];
          for (int n = 0; n <= order; ++n) table.fields(s, node)[n] += weight * series[n];
        }
      }
    }
    table.take_out_trend();
    for_each_ring(emission.options(), feeds, [&](RingFeed& feed) {
      std::array<FourierSeries, 3> of_all;
      of_all.fill(FourierSeries(order + 1));
      table.integrate(feed.ring, final_.mass,
                      [&](const SpinTransport& t, const FourierSeries& factors, const Complex* fields) {
                        for (int i = 0; i < 3; ++i) {
                          for (int n = 0; n <= order; ++n)
                            of_all[i][n] += t.in_daughter[i] * factors[n] * fields[n];
                        }
                      });
      for (int i = 0; i < 3; ++i) {
        FourierSeries& column = feed.columns[SpinColumns::weak + i];
        column.resize(std::max(column.size(), of_all[i].size()));
        for (int n = 0; n <= order; ++n)
          feed.weak_of_diluted[i].push_back(of_all[i][n] - std::exchange(column[n], of_all[i][n]));
      }
    });
  }

  const Surface& surface_;
  const Weigher& spin_;
  const OpenChannels& channels_;
  const Hadron& final_;
  std::vector<WeakDecay> weak_decays_;
  std::unique_ptr<DecayLaws> before_weak_decays_;  // the decays that leave their parents
};

}  // namespace particlize::detail
