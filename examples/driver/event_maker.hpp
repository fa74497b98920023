#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include "job.hpp"

namespace driver {

/// Makes the events of the command `sample`, with their decays. Threads may share it.
class EventMaker {
 public:
  /// Reads the surface. An empty set of species stands for all.
  EventMaker(const Job& job, std::uint64_t seed, std::set<int> species);

  /// The spins stay empty without --spin.
  void make(std::uint64_t number, pz::Event& event, std::vector<pz::FourVector>& spins) const;

  [[nodiscard]] double mean_proposals() const;

  /// With --conserve.
  [[nodiscard]] const std::optional<pz::CanonicalSampler<pz::Model>>& canonical() const { return canonical_; }

  Origin origin;
  pz::CellReport report;

 private:
  /// With the birthplaces if there are spins.
  void sample(std::uint64_t number, pz::Event& event, std::vector<pz::Birthplace>& birthplaces) const;

  const Job& job_;
  std::uint64_t seed_;
  std::set<int> species_;
  pz::CanonicalOptions options_;
  std::vector<pz::Sampler<pz::Model>> samplers_;  // one for each batch, whose cells need not be kept
  std::optional<pz::CanonicalSampler<pz::Model>> canonical_;
  std::optional<pz::Spins> spins_;
};

}  // namespace driver
