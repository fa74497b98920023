#pragma once

#include <algorithm>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>
#include <cstdint>
#include <memory>

#include <vector>

#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/sampling/detail/placement.hpp"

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
      : surface_(std::make_shared<const Prepared>(gas, surface, with_cuts(options), policy)),
        tables_(std::make_shared<const detail::SamplingTables>(
            surface_->gas().hadrons(), surface_->distinctions(), surface_->cells(), surface.geometry(),
            surface_->options(), describe, std::is_same_v<detail::LocalOf<Checked>, LinearizedLocal<>>)),
        seed_(seed),
        rapidity_(options.rapidity),
        mean_proposals_(tables_->rates().total() * (surface.boost_invariant() ? 2 * rapidity_ : 1)) {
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
    const auto next_block = [&] {
      const long count = std::min<long>(left, detail::Candidates::capacity);
      left -= count;
      return static_cast<int>(count);
    };
    detail::Candidates candidates(*tables_, random);
    detail::Placement place(*tables_, surface_->gas().hadrons(), rapidity_);
    candidates.draw(next_block());
    candidates.draw(next_block());
    for (candidates.draw(next_block()); candidates.size > 0; candidates.draw(next_block())) {
      Indices kept;
      place(candidates, kept, thin(candidates, kept), random, particles);
    }
  }

  /// The mean number of proposals in an event; over the mean multiplicity, it is the cost of rejection.
  [[nodiscard]] double mean_proposals() const { return mean_proposals_; }

  /// Which cells were skipped or fell back, and whether the hadron list fits the surface.
  [[nodiscard]] const CellReport& report() const { return surface_->report(); }

 private:
  using Indices = std::array<int, detail::Candidates::capacity>;

  static Options with_cuts(SamplingOptions options) {
    if (!(options.rapidity > 0 && options.rapidity <= 20)) {
      throw InputError(detail::text("the rapidity range is ", options.rapidity,
                                    ", expected a number above 0 and up to 20"));
    }
    options.outflow_only = options.regulate = true;
    options.team = &Team::alone();
    return static_cast<const Options&>(options);
  }

  static void describe(const detail::EmittingCell& cell, const detail::Kinds& kinds,
                       detail::CellEnvelopes& envelopes) {
    Prepared::visit(cell, [&](const auto& local) { envelopes.fill(cell, local, kinds); });
  }

  /// The chance of a proposal, from f itself.
  template <class Distribution>
  [[nodiscard, gnu::flatten]] double chance(const Distribution& f, const Hadron& hadron,
                                            const detail::Candidates& c, int i) const {
    const Deformation& map = *f.envelope().thermal.map;
    const Momentum<double> thermal{c.x[i], c.y[i], c.z[i]};
    const detail::CellRecord& record = tables_->record(c.cell[i]);
    const double amplitude = tables_->group(record).energies[tables_->species(c.species[i]).kind].amplitude;
    return f(map(thermal, on_shell_energy(hadron.mass, thermal), hadron.baryon)) *
           (c.per_f[i] * map.det() / (amplitude * record.scale * hadron.degeneracy));
  }

  /// Lists the proposals that are kept, and returns their number. It checks that no chance is above 1.
  int thin(const detail::Candidates& c, Indices& kept) const {
    Indices undecided;
    int sure = 0;
    int open = 0;
    float largest = 0;
    for (int i = 0; i < c.size; ++i) {
      kept[sure] = undecided[open] = i;
      const int below_low = c.threshold[i] < c.low[i] ? 1 : 0;
      sure += below_low;
      open += (c.threshold[i] < c.high[i] ? 1 : 0) - below_low;
      largest = std::max(largest, c.low[i]);
    }
    const auto cell = [&](int k) { return surface_->cells()[c.cell[undecided[k]]]; };
    for (int k = 0; k < open; ++k) {
      for (std::size_t offset = sizeof(detail::EmittingCell);
           offset < sizeof(typename Prepared::Emitter) + 63; offset += 64) {
        __builtin_prefetch(
            reinterpret_cast<const char*>(cell(k)) + std::min(offset, sizeof(typename Prepared::Emitter) - 1),
            0, 2);
      }
    }
    bool valid = largest <= 1;
    for (int k = 0; k < open; ++k) {
      const int i = kept[sure] = undecided[k];
      const Hadron& hadron = surface_->gas().hadrons()[c.species[i]];
      const double p = Prepared::visit(
          *cell(k), [&](const auto& local) { return this->chance(local.of(hadron), hadron, c, i); });
      valid = valid && p >= 0.999 * c.low[i] && p <= std::min(1.0, 1.001 * c.high[i]);
      sure += c.threshold[i] < p ? 1 : 0;
    }
    if (!valid)
      throw ModelError(
          "the policy's distribution is negative or above its envelope, so it cannot be sampled");
    return sure;
  }

  std::shared_ptr<const Prepared> surface_;
  std::shared_ptr<const detail::SamplingTables> tables_;
  std::uint64_t seed_;
  double rapidity_;
  double mean_proposals_;
};

}  // namespace particlize
