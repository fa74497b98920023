#pragma once

#include <algorithm>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "particlize/cooper_frye/prepared_surface.hpp"
#include "particlize/sampling/candidates.hpp"
#include "particlize/sampling/particle.hpp"

namespace particlize {

/// The options of the integrator, and one more. The sampler always keeps p.dsigma > 0 only, and regulates.
struct SamplingOptions : Options {
  double rapidity = 2;  ///< a boost-invariant surface emits evenly in |y| < this
};

/// An event may need up to this many proposals, some 1.5 for each hadron.
inline constexpr double most_proposals = 1e8;

/// Samples events whose mean is exactly the Cooper-Frye integral with Options::outflow_only and
/// Options::regulate. The number of each species is Poisson distributed.
///
/// The constructor prepares every cell and keeps no reference to its arguments. After that an event costs
/// time in proportion to its hadrons. Copies are cheap, and threads may share an object.
template <class Policy>
class Sampler {
  using Checked = typename detail::RequirePolicy<Policy>::Type;
  using Prepared = detail::PreparedSurface<Checked>;

 public:
  /// Throws ModelError if the policy refuses a cell or gives no envelope without growth.
  Sampler(const HadronGas& gas, const Surface& surface, std::uint64_t seed,
          const SamplingOptions& options = {}, const Checked& policy = {})
      : tables_(std::make_shared<const Tables>(gas, surface, with_cuts(options), policy)),
        seed_(seed),
        rapidity_(options.rapidity),
        mean_proposals_(tables_->rates.total() * (surface.boost_invariant() ? 2 * rapidity_ : 1)) {
    if (!(mean_proposals_ <= most_proposals)) {
      throw ModelError(detail::text("an event would need ", mean_proposals_,
                                    " proposals, more than the limit of ", most_proposals));
    }
  }

  /// The event with this number. It depends on the seed and the number, and not on any other call.
  [[nodiscard]] Event event(std::uint64_t number) const {
    Event particles;
    event(number, particles);
    return particles;
  }

  /// The same into an existing vector, whose memory is reused.
  void event(std::uint64_t number, Event& particles) const {
    particles.clear();
    if (mean_proposals_ <= 0) return;
    detail::Random random(seed_, number, detail::Random::Use::sampling);
    long left = boost::random::poisson_distribution<long>(mean_proposals_)(random);
    particles.reserve(static_cast<std::size_t>(left));
    detail::Candidates candidates;
    for (; left > 0; left -= detail::Candidates::capacity) {
      const int count = static_cast<int>(std::min<long>(left, detail::Candidates::capacity));
      candidates.draw(count, tables_->sources, tables_->rates, tables_->kinds,
                      sizeof(typename Prepared::Emitter), random);
      thin(candidates, count, random, particles);
    }
  }

  /// The mean number of proposals in an event; over the mean multiplicity, it is the cost of rejection.
  [[nodiscard]] double mean_proposals() const { return mean_proposals_; }

  /// Which cells were skipped or fell back, and whether the hadron list fits the surface.
  [[nodiscard]] const CellReport& report() const { return tables_->surface.report(); }

 private:
  using Bounds = std::vector<detail::KindBound>;

  struct Tables {
    Tables(const HadronGas& gas, const Surface& cells, const Options& options, const Checked& policy)
        : surface(gas, cells, options, policy),
          kinds(surface.gas().hadrons(), surface.distinctions()),
          sources(surface.cells().size()) {
      const std::vector<std::size_t> group_of = detail::group_cells(surface.cells());
      for (const Bounds& bounds : bound_groups(group_of))
        groups.emplace_back(surface.gas().hadrons(), kinds, bounds);
      std::vector<double> weights;
      for (std::size_t i = 0; i < sources.size(); ++i) {
        sources[i].group = &groups[group_of[i]];
        weights.push_back(sources[i].scale * sources[i].flux_bound * sources[i].group->species.total());
      }
      rates = detail::AliasTable(weights);
    }

    /// Fills the sources. Maxima do not depend on the order in which the threads take them.
    std::vector<Bounds> bound_groups(const std::vector<std::size_t>& group_of) {
      const std::size_t count =
          group_of.empty() ? 0 : 1 + *std::max_element(group_of.begin(), group_of.end());
      std::vector<Bounds> result(count, Bounds(kinds.representatives.size()));
      std::vector<std::mutex> locks(count);
      const detail::Chunks chunks(sources.size(), 16, 128);
      detail::parallel_for(
          chunks.count(), surface.options().threads,
          [&](std::size_t chunk) {
            Bounds own(kinds.representatives.size());
            for (std::size_t i = chunks.begin(chunk); i < chunks.end(chunk); ++i) {
              const detail::EmittingCell& cell = *surface.cells()[i];
              sources[i] = Prepared::visit(
                  cell, [&](const auto& local) { return this->bound_cell(cell, local, own); });
              const std::lock_guard<std::mutex> lock(locks[group_of[i]]);
              for (std::size_t k = 0; k < own.size(); ++k) result[group_of[i]][k].cover(own[k]);
            }
          },
          surface.options().progress);
      return result;
    }

    template <class Local>
    detail::Source bound_cell(const detail::EmittingCell& cell, const Local& local, Bounds& bounds) const {
      double scale = 0;
      bool drifts = false;
      for (std::size_t k = 0; k < bounds.size(); ++k) {
        const Hadron& hadron = *kinds.representatives[k];
        const Envelope envelope = local.of(hadron).envelope();
        const Deformed& f = envelope.thermal;
        if (envelope.growth != 0 || !(f.weight >= 0))
          throw ModelError("sampling needs an envelope that is positive and has no growth");
        bounds[k] = {f.weight * f.map->det() * (1 + f.map->drift()) / hadron.degeneracy, f.temperature,
                     f.alpha, f.gap()};
        scale = max(scale, bounds[k].height);
        drifts = drifts || f.map->offset(f.mass, f.baryon) > 0;
      }
      for (detail::KindBound& bound : bounds) bound.height *= scale > 0 ? 1 / scale : 0;
      return {
          &cell, nullptr, scale, detail::pair_flux_bound(cell.dsigma, drifts), {cell, surface.geometry()}};
    }

    Prepared surface;
    detail::Kinds kinds;
    std::vector<detail::Source> sources;
    std::vector<detail::ProposalGroup> groups;
    detail::AliasTable rates;
  };

  struct Trial {
    Momentum<double> p;  // in the rest frame
    double energy;
    double probability;
    int candidate;
  };

  static Options with_cuts(SamplingOptions options) {
    if (!(options.rapidity > 0 && options.rapidity <= 20)) {
      throw InputError(detail::text("the rapidity range is ", options.rapidity,
                                    ", expected a number above 0 and up to 20"));
    }
    options.outflow_only = options.regulate = true;
    options.team = &Team::alone();
    return static_cast<const Options&>(options);
  }

  /// Picks p' or -p' by their fluxes, or neither, and returns the probability with which the pick is kept.
  template <class Distribution>
  [[gnu::flatten]] static Trial try_candidate(const Distribution& f, const Hadron& hadron,
                                              const detail::Candidates& c, int i, double uniform) {
    const detail::Source& source = *c.source[i];
    const Deformed thermal = f.envelope().thermal;
    const FourVector& dsigma = source.cell->dsigma;
    const auto image = [&](double sign) {
      const Momentum<double> p = (*thermal.map)(Momentum<double>{sign * c.x[i], sign * c.y[i], sign * c.z[i]},
                                                c.energy[i], thermal.baryon);
      const double energy = on_shell_energy(hadron.mass, p);
      return Trial{p, energy,
                   max(dsigma[0] + (dsigma[1] * p.x + dsigma[2] * p.y + dsigma[3] * p.z) / energy, 0.0), i};
    };
    const std::array<Trial, 2> pair{image(1), image(-1)};
    const double pick = 2 * source.flux_bound * uniform;
    const int side = pick < pair[0].probability ? 0 : 1;
    const double sign = 1 - 2 * side;
    const double jacobian =
        thermal.map->jacobian(Momentum<double>{sign * c.x[i], sign * c.y[i], sign * c.z[i]}, c.energy[i]);
    const detail::EnergyProposal& e = *c.proposal[i];
    const double bound =
        source.scale * hadron.degeneracy * e.amplitude * c.boltzmann[i] * (e.a + e.b * c.kinetic[i]);
    const double flux = pair[0].probability + pair[1].probability;
    Trial trial = pair[side];
    trial.probability = f(trial.p) * jacobian * c.length[i] / bound;
    if (!(trial.probability <= 1 + 1e-8 && trial.probability >= 0 &&
          flux <= (2 + 1e-8) * source.flux_bound)) {
      throw ModelError(detail::text("the distribution of the ", hadron.name, " is ", trial.probability,
                                    " times its envelope, expected 0 to 1"));
    }
    trial.probability *= pick < flux ? 1 : 0;
    return trial;
  }

  void thin(const detail::Candidates& candidates, int count, detail::Random& random, Event& particles) const {
    const HadronList& list = tables_->surface.gas().hadrons();
    std::array<Trial, detail::Candidates::capacity> kept;
    int accepted = 0;
    for (int i = 0; i < count; ++i) {
      const Hadron& hadron = list[candidates.species[i]];
      const double uniform = random.uniform();
      kept[accepted] = Prepared::visit(*candidates.source[i]->cell, [&](const auto& local) {
        return try_candidate(local.of(hadron), hadron, candidates, i, uniform);
      });
      accepted += random.uniform() < kept[accepted].probability ? 1 : 0;
    }
    const bool boost_invariant = tables_->surface.geometry() == Geometry::boost_invariant;
    for (int k = 0; k < accepted; ++k) {
      const Trial& trial = kept[k];
      const detail::Source& source = *candidates.source[trial.candidate];
      const detail::Array<3> offset{random.uniform() - 0.5, random.uniform() - 0.5, random.uniform() - 0.5};
      // A column has no offset in eta, so the third number is free to give the rapidity.
      const double boost = boost_invariant ? std::exp(2 * rapidity_ * offset[2]) : 1;
      particles.push_back(source.placement(*source.cell, list[candidates.species[trial.candidate]],
                                           trial.energy, trial.p, offset, boost));
    }
  }

  std::shared_ptr<const Tables> tables_;
  std::uint64_t seed_;
  double rapidity_;
  double mean_proposals_;
};

}  // namespace particlize
