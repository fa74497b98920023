#pragma once

#include <algorithm>
#include <functional>
#include <optional>

#include "settings.hpp"

namespace driver {

/// Applies --spread-eta to the batches of one surface, for the driver and the Python package.
class Spreading {
 public:
  explicit Spreading(const Settings& settings) : is_on_(settings.spread_eta), step_(settings.eta_step) {}

  /// Passes the batch to `take`: as it is, or spread and in parts that are no larger than a reader's batches.
  void pass(const pz::Surface& batch, const std::function<void(const pz::Surface&)>& take) {
    if (!is_on_ || batch.empty()) return take(batch);
    if (batch.boost_invariant())
      throw pz::InputError("--spread-eta needs a (3+1)d surface, and this one is boost invariant");
    if (!step_) step_ = pz::eta_step(batch);
    if (!step_)
      throw pz::InputError("found no lattice in eta to spread the cells over; give its step with --eta-step");
    const std::size_t at_once = pz::SurfaceReader::default_batch / pz::pieces_in_eta(*step_);
    for (std::size_t first = 0; first < batch.size(); first += at_once)
      take(pz::spread_in_eta(batch.slice(first, std::min(first + at_once, batch.size())), *step_));
  }

  /// The step that was used, if any.
  [[nodiscard]] std::optional<double> step() const { return step_; }

 private:
  bool is_on_;
  std::optional<double> step_;
};

}  // namespace driver
