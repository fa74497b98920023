#include "chemistry.hpp"

#include <algorithm>

namespace driver {

pz::Chemistry chosen_chemistry(const Settings& settings, const pz::HadronList& list,
                               const DecaysOfList& decays) {
  if (!settings.has_potentials()) return {settings.matched};
  const pz::DecayTable table = decays();
  if (!settings.freeze_out)
    return {settings.matched,
            pz::tabulated_potentials(list, table, pz::read_potentials(settings.potentials_file))};
  const auto is_resonance = [](const pz::Hadron& h) { return h.width >= pz::largest_frozen_width; };
  if (table.channels.empty() && std::any_of(list.begin(), list.end(), is_resonance))
    throw pz::InputError(
        "the list " + settings.hadrons +
        " has no decay channels, which --pce needs; give --channels the decay file that belongs to it");
  return {settings.matched, pz::partial_equilibrium(list, table, *settings.freeze_out,
                                                    settings.freeze_out_mu.value_or(pz::Potentials()))};
}

pz::HadronGas TablesBeside::gas_for(const pz::HadronGas& plain,
                                    const std::shared_ptr<const pz::ExpectedPotentials>& table) {
  const std::lock_guard<std::mutex> lock(mutex_);
  if (table != last_table_) {
    last_gas_ = pz::HadronGas(plain.hadrons(), {plain.chemistry().matched,
                                                pz::tabulated_potentials(plain.hadrons(), decays_(),
                                                                         pz::read_potentials(table->file))});
    last_table_ = table;
  }
  return last_gas_.value();
}

std::string table_beside(const pz::Surface& cells, const Settings& settings) {
  const bool is_overruled = settings.has_potentials() || !settings.options.chemical_potentials;
  return cells.expected_potentials() && !is_overruled ? cells.expected_potentials()->file : "";
}

}  // namespace driver
