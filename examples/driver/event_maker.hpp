#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include "selection.hpp"
#include "settings.hpp"

namespace driver {

/// Makes the events of the command `sample`, with their decays. Threads may share it.
class EventMaker {
 public:
  using Batches = pz::CanonicalSampler<pz::Model>::Batches;

  /// Goes once through the batches of a surface. The settings and the hadrons must outlive it.
  /// With --conserve the gas must be known before that, from first_cells().
  EventMaker(const Settings& settings, const Hadrons& hadrons, const Batches& batches,
             const std::function<pz::Surface()>& first_cells, std::uint64_t seed,
             const std::function<void(double)>& progress, const Warn& warn);

  /// The extras stay empty without --spin and --parentage.
  void make(std::uint64_t number, pz::Event& event, pz::EventExtras& extras) const;

  /// With --net-flux: the mean thermal number of a species, per unit of rapidity in (2+1)d.
  [[nodiscard]] double net_yield(int pdg) const;

  /// How many a thread should make in a round, so that memory stays flat.
  [[nodiscard]] std::size_t events_at_once() const;

  [[nodiscard]] std::uint64_t seed() const { return seed_; }
  /// It differs between batches too.
  [[nodiscard]] std::uint64_t seed_of_decays() const { return canonical_ ? seed_ : samplers_[0].seed(); }
  [[nodiscard]] bool boost_invariant() const { return boost_invariant_; }

  /// With --conserve.
  [[nodiscard]] const std::optional<pz::CanonicalSampler<pz::Model>>& canonical() const { return canonical_; }

  pz::CellReport report;

 private:
  [[nodiscard]] double mean_proposals() const;

  /// With the birthplaces if there are spins.
  void sample(std::uint64_t number, pz::Event& event, std::vector<pz::Birthplace>& birthplaces) const;

  /// Decays carry hadrons over the ends of a flat range in rapidity, so a wider one is sampled, and cut
  /// afterwards. That would break up families, and the totals of --conserve.
  [[nodiscard]] bool has_margin() const {
    return hadrons_.decays && boost_invariant_ && !settings_.conserve && !settings_.parentage;
  }

  /// Keeps the wanted species inside the wanted range, and moves that range to its centre.
  void select(pz::Event& event, pz::EventExtras& extras) const;

  const Settings& settings_;
  const Hadrons& hadrons_;
  std::uint64_t seed_;
  std::set<int> species_;  // empty for all
  bool boost_invariant_ = true;
  pz::CanonicalOptions options_;
  std::vector<pz::Sampler<pz::Model>> samplers_;  // one for each batch, whose cells need not be kept
  std::optional<pz::CanonicalSampler<pz::Model>> canonical_;
  std::optional<pz::Spins> spins_;
  pz::Event spectators_;
};

}  // namespace driver
