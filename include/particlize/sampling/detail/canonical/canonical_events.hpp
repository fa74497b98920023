#pragma once

#include <cmath>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "particlize/cooper_frye/detail/report/visible_sizes.hpp"
#include "particlize/sampling/canonical_sampler.hpp"
#include "particlize/sampling/detail/canonical/conserving_parts.hpp"
#include "particlize/sampling/detail/canonical/ordered_hadrons.hpp"

// The work behind CanonicalSampler: events with fixed totals of B, S and Q. In the plain sampler the number
// of hadrons of each class is Poisson distributed. Here those numbers are drawn on the condition of the
// totals (ConditionedCounts), and then just so many hadrons are sampled from each class (OrderedHadrons).
// A *class* is all species with the same B, S and Q.
// A *batch* is a piece of the surface, as it was read.
// A *region* is a set of cells, which may span batches. A *part* has totals of its own: it is a region, or a
// slice in eta of a boost-invariant surface. A *proposal* is a trial hadron, which may be rejected.
// See "Conserved charges" in docs/sampling.md.
namespace particlize::detail {

/// Call add() for each batch, then finish_setup() once, and then make() for each event.
class CanonicalEvents {
 public:
  CanonicalEvents(const HadronList& list, double rapidity) : classes_(list), rapidity_(rapidity) {}

  /// Prepares one batch, and adds its charges and its mean numbers of hadrons to those of its regions.
  /// Returns the batch's report.
  CellReport add(const HadronGas& gas, const Surface& surface, const CanonicalOptions& options,
                 const Prepare& prepare) {
    const std::shared_ptr<PreparedSurface> cells = prepare(gas, surface, EventSource::with_cuts(options));
    // The region of each cell of the batch, also of the cells that are skipped.
    std::vector<std::int64_t> numbers;
    for (std::size_t i = 0; i < surface.size(); ++i) {
      RegionSums& sums = regions_[numbers.emplace_back(region_of(surface[i], surface.geometry(), options))];
      sums.flux += charge_flux(gas, surface, i, cells->options);
      sums.means.resize(classes_.size());
    }
    if (static_cast<double>(regions_.size()) > most_parts)
      throw InputError(text("the surface has more than ", most_parts, " parts"));
    // Number the regions in which this batch emits from 0 on. `places` maps a region's number to that place,
    // and `regions` has the place for each cell that emits.
    std::map<std::int64_t, std::size_t> places;
    std::vector<std::size_t> regions;
    for (const EmittingCell* cell : cells->cells)
      regions.push_back(places.emplace(numbers[cell->index], places.size()).first->second);

    // Integrate the means, build the batch's sampler, and enter it as a source of each of its regions.
    const auto means = class_means(*cells, classes_, regions);
    const OrderedHadrons& batch = batches_.emplace_back(cells, classes_, regions, surface.first_index());
    for (const auto& [number, place] : places) {
      Supply& supply = supplies_.try_emplace(number, classes_.size()).first->second;
      for (std::size_t k = 0; k < classes_.size(); ++k) {
        if (!(means[place][k] > 0 && batch.proposals(place, k) > 0)) continue;
        regions_[number].means[k] += means[place][k];
        supply.proposals[k] += batch.proposals(place, k);
        supply.by_class[k].add(supply.sources.size(), means[place][k]);
      }
      supply.sources.push_back({batches_.size() - 1, static_cast<std::uint32_t>(place)});
    }
    return cells->report;
  }

  /// Cuts the surface into parts, and gives each its totals and the law of its counts. Fills the charges,
  /// parts, mean_proposals and warnings of `source`.
  void finish_setup(const CanonicalOptions& options, CanonicalSource& source) {
    parts_ = parts_of(regions_, source.report.geometry.value_or(Geometry::boost_invariant), options);
    const ChargeVector totals = share_totals(parts_, regions_, options.charges);
    source.charges = {totals[0], totals[1], totals[2]};
    Array<3> mean;  // of B, S and Q without the condition
    Array<3> variance;
    for (const Part& part : parts_) {
      for (std::size_t k = 0; k < classes_.size(); ++k) {
        const Array<3> q = as_reals(classes_.charges()[k]);
        mean.add(part.length * regions_.at(part.region).means[k], q);
        variance.add(part.length * regions_.at(part.region).means[k], q * q);
      }
    }
    const std::string free_means = text("without the condition the means are ", rounded(mean[0]), ", ",
                                        rounded(mean[1]), " and ", rounded(mean[2]));
    for (const Part& part : parts_) {
      source.parts.push_back({part.number, {part.totals[0], part.totals[1], part.totals[2]}});
      const auto where = [&] {
        if (parts_.size() == 1) return text(free_means);
        return text(free_means, "; in the ", part.slice ? "slice " : "part ", part.number,
                    " (if more flows into it than out, widen it, or try --skip-inflow-cells)");
      };
      source.mean_proposals += with_context(where, [&] { return add_law(part); });
    }
    warn_of_small_parts(source.report);
    warn_of_slopes(options, source.report);
    for (int c = 0; c < 3; ++c) {
      // Warn of totals that distort the yields. The condition multiplies the yield of a hadron with one unit
      // of the charge by about 1 + gap/variance. Totals that the user chose are meant to do that, so they get
      // a warning only if they are far from the mean.
      const double gap = std::abs(as_reals(totals)[c] - mean[c]);
      const bool is_far = gap > rounding_of_totals + far_in_sigmas * std::sqrt(variance[c]);
      if (!is_far && (options.charges || gap <= max(rounding_of_totals, visible_shift * variance[c])))
        continue;
      source.report.surface_warnings.insert(
          text("the totals B = ", totals[0], ", S = ", totals[1], " and Q = ", totals[2], " are ",
               is_far ? "far from" : "not", " what the cells emit, and shift the yields of hadrons with ",
               "BSQ"[c], " by about ", with_digits(100 * gap / variance[c], 2), " %: ", free_means,
               "; to keep those, give them rounded with --charges (CanonicalOptions::charges)"));
    }
  }

  /// Appends one event. For each part it draws the count of each class, and deals it out to the batches as
  /// Orders, one for each hadron. Then each batch samples its hadrons.
  void make(Random& random, double mean_proposals, Event& particles,
            std::vector<Birthplace>* birthplaces) const {
    std::vector<std::vector<Order>> orders(batches_.size());
    std::vector<std::int64_t> counts;
    for (std::size_t p = 0; p < parts_.size(); ++p) {
      const Supply& supply = supplies_.at(parts_[p].region);
      const EtaRange* slice = parts_[p].slice ? &*parts_[p].slice : nullptr;
      laws_[p].draw(random, counts);
      for (std::uint32_t k = 0; k < counts.size(); ++k) {
        supply.by_class[k].deal(counts[k], random, [&](std::size_t source, std::int64_t count) {
          const auto [batch, region] = supply.sources[source];
          orders[batch].insert(orders[batch].end(), static_cast<std::size_t>(count), {region, k, slice});
        });
      }
    }
    std::size_t hadrons = 0;
    for (const std::vector<Order>& each : orders) hadrons += each.size();
    particles.reserve(hadrons);
    const double most_tries = most_proposals + tries_per_mean_proposal * mean_proposals;
    for (std::size_t b = 0; b < batches_.size(); ++b)
      batches_[b].fill(orders[b], rapidity_, most_tries, random, particles, birthplaces);
  }

 private:
  // Thresholds of warnings, which change no event. They are empirical unless a reason is given.
  static constexpr double far_in_sigmas = 3;       // standard deviations between a total and its free mean
  static constexpr double rounding_of_totals = 1;  // units of charge that rounding the totals may explain
  static constexpr double visible_shift = 0.01;    // of a yield, by the condition
  static constexpr double visible_loss = 0.01;     // of dN/dy at y = 0, by the ends of the slices
  /// Fifty hadrons hold about five strange pairs, whose canonical suppression I_1(2z)/I_0(2z) is then 5 %.
  static constexpr double few_hadrons = 50;

  /// A safeguard against an event that never ends. A batch may use most_proposals, plus this many times the
  /// mean number of proposals.
  static constexpr double tries_per_mean_proposal = 10;

  /// The batches that have cells of one region.
  struct Supply {
    explicit Supply(std::size_t classes) : by_class(classes), proposals(classes) {}

    std::vector<std::pair<std::size_t, std::uint32_t>> sources;  // a batch, and the region's place in it
    std::vector<Multinomial> by_class;  // deals out a count to the sources, by their means
    // By class, the region's mean number of proposals in the plain sampler.
    std::vector<double> proposals;
  };

  /// To two decimals, for messages. Adding 0 turns -0 into 0.
  static double rounded(double x) { return std::round(100 * x) / 100 + 0.0; }

  /// With slices, a boost-invariant surface ends at |eta| = Y. Massless hadrons spread as 1/cosh^2(y - eta),
  /// and others less, so dN/dy at y = 0 is at least tanh(Y) of an endless surface's.
  static void warn_of_slopes(const CanonicalOptions& options, CellReport& report) {
    const double loss = 1 - std::tanh(options.rapidity);
    if (options.slice_width == 0 || report.geometry != Geometry::boost_invariant || loss <= visible_loss)
      return;
    report.surface_warnings.insert(
        text("with slices, a boost-invariant surface emits from |eta| < ", options.rapidity,
             " only, so dN/dy is not flat, and at y = 0 is low by up to ", with_digits(100 * loss, 2),
             " %; make --rapidity (SamplingOptions::rapidity) ", slope_of_slices,
             " more than the largest |y| that you need"));
  }

  /// Warns if there are several parts, and more than half of the hadrons are in small ones.
  void warn_of_small_parts(CellReport& report) const {
    double all = 0;
    double in_small_parts = 0;
    for (const Part& part : parts_) {
      const double hadrons = hadrons_of(part, regions_);
      all += hadrons;
      in_small_parts += hadrons < few_hadrons ? hadrons : 0;
    }
    if (parts_.size() == 1 || 2 * in_small_parts <= all) return;
    report.surface_warnings.insert(
        text("most hadrons are in slices or parts of fewer than ", few_hadrons,
             ", so canonical suppression and the rounding of each one's charges change the yields"));
  }

  /// Appends the law of the part's counts to laws_, and returns the mean number of proposals that the part
  /// needs. Throws ModelError if its totals cannot be reached, or if it needs too many proposals.
  double add_law(const Part& part) {
    const std::vector<double>& of_region = regions_.at(part.region).means;
    const auto proposals = [&](const std::vector<double>& means) {
      double sum = 0;
      for (std::size_t k = 0; k < means.size(); ++k)
        sum += means[k] > 0 ? means[k] * supplies_.at(part.region).proposals[k] / of_region[k] : 0;
      check_proposals(sum);
      return sum;
    };
    std::vector<double> means = of_region;
    for (double& mean : means) mean *= part.length;
    proposals(means);  // only for its check, before the law is built
    return proposals(laws_.emplace_back(classes_.charges(), means, part.totals).means());
  }

  ChargeClasses classes_;
  double rapidity_;
  std::deque<OrderedHadrons> batches_;
  std::map<std::int64_t, RegionSums> regions_;
  std::map<std::int64_t, Supply> supplies_;  // by region
  std::vector<Part> parts_;
  std::vector<ConditionedCounts> laws_;  // by part
};

PARTICLIZE_INLINE CanonicalSource::CanonicalSource(const HadronGas& gas, const SurfaceBatches& batches,
                                                   std::uint64_t user_seed, const CanonicalOptions& options,
                                                   const Prepare& prepare)
    : seed(Random::seed_of_part(user_seed, options.batch, 0)) {
  check(EventSource::with_cuts(options));
  check_partition(options);
  if (options.net_flux) throw InputError("--net-flux (net_flux) does not go with conserved charges");
  const auto all = std::make_shared<CanonicalEvents>(gas.hadrons(), options.rapidity);
  batches([&](const Surface& surface) {
    // The seed depends on where the first batch starts in the whole surface.
    if (report.cells == 0) seed = Random::seed_of_part(user_seed, options.batch, surface.first_index());
    report += all->add(gas, surface, options, prepare);
  });
  all->finish_setup(options, *this);
  check_proposals(mean_proposals);
  events = all;
}

PARTICLIZE_INLINE void CanonicalSource::make(std::uint64_t number, Event& particles,
                                             std::vector<Birthplace>* birthplaces) const {
  particles.clear();
  if (birthplaces != nullptr) birthplaces->clear();
  Random random(seed, number, Random::Use::sampling);
  events->make(random, mean_proposals, particles, birthplaces);
}

}  // namespace particlize::detail
