#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "settings.hpp"

// The matched charges and the potentials of the gas, for the driver and the Python package.
namespace driver {

/// Gives the list's decay channels at the pole masses. They take time to make, and are seldom needed.
using DecaysOfList = std::function<pz::DecayTable()>;

/// What the flags ask for.
pz::Chemistry chosen_chemistry(const Settings& settings, const pz::HadronList& list,
                               const DecaysOfList& decays);

/// Makes the gas for a surface that has a table of potentials beside it, and keeps it for the further
/// batches. Threads may share it.
class TablesBeside {
 public:
  explicit TablesBeside(DecaysOfList decays) : decays_(std::move(decays)) {}

  /// `plain` is the gas without potentials.
  pz::HadronGas gas_for(const pz::HadronGas& plain,
                        const std::shared_ptr<const pz::ExpectedPotentials>& table);

 private:
  DecaysOfList decays_;
  std::mutex mutex_;
  std::shared_ptr<const pz::ExpectedPotentials> last_table_;
  std::optional<pz::HadronGas> last_gas_;
};

/// The table beside a surface that these settings use; empty if there is none.
std::string table_beside(const pz::Surface& cells, const Settings& settings);

}  // namespace driver
