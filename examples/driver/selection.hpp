#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "chemistry.hpp"
#include "settings.hpp"

namespace driver {

inline constexpr const char* default_species = "211,321,2212";

/// The pieces between the separators, without blanks at their ends.
std::vector<std::string> split(const std::string& text, char separator);

/// The codes that "211,K+,charged,@file" stands for in a list, each once. The others can be named too.
std::vector<int> select_species(const std::string& selection, const pz::HadronList& list,
                                const std::map<int, pz::Hadron>& others = {});

/// The gas and the decays that the command line asks for.
struct Hadrons {
  pz::HadronGas gas;
  pz::HadronList whole_list;  ///< before --drop and --only
  std::optional<pz::Decays> decays{};
  std::optional<pz::FeedDown> feed_down{};
  std::shared_ptr<TablesBeside> beside{};

  /// The gas for these cells: with the table of potentials that lies beside their file, unless the settings
  /// overrule it.
  [[nodiscard]] pz::HadronGas gas_for(const pz::Surface& cells, const Settings& settings) const;

  /// The emission after the decays, if there are any.
  [[nodiscard]] pz::Emission final(const pz::Emission& thermal) const {
    return feed_down ? (*feed_down)(thermal) : thermal;
  }

  /// The codes that a selection stands for. After decays its groups have the final hadrons, also those that
  /// are not in the gas, and on request the gas's unstable ones.
  [[nodiscard]] std::vector<int> select(const std::string& selection, bool with_unstable = false) const;

  /// The codes of one name, which the gas need not have.
  [[nodiscard]] std::vector<int> codes_named(const std::string& name) const;

  /// As select(), for the species of a result. An empty selection is default_species; finding none is an
  /// InputError.
  [[nodiscard]] std::vector<int> select_some(const std::string& selection, bool with_unstable = false) const;

  /// The same for the species of events; empty for all. It is an InputError if events could hold none of
  /// them.
  [[nodiscard]] std::vector<int> select_sampled(const std::string& selection) const;
};

/// The K0S and the K0L are the K0 under another name, unless the gas has them. Returns the species of a sum
/// without them if it has both K0 and anti-K0 and these have decayed; any other overlap is an InputError.
std::vector<int> without_double_kaons(std::vector<int> species, const Hadrons& hadrons);

Hadrons load_hadrons(const Settings& settings, const Warn& warn);

}  // namespace driver
