#pragma once

#include <array>
#include <cmath>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "particlize/cooper_frye/cell_report.hpp"

namespace particlize {
namespace detail {

inline constexpr std::array report_counts{&CellReport::cells,          &CellReport::cold_cells,
                                          &CellReport::inflow_cells,   &CellReport::condensed_cells,
                                          &CellReport::fallback_cells, &CellReport::negative_results};
inline constexpr std::array report_sums{&CellReport::volume,         &CellReport::fallback_volume,
                                        &CellReport::surface_energy, &CellReport::gas_energy,
                                        &CellReport::hadrons,        &CellReport::regulated_hadrons};
inline constexpr std::array report_texts{&CellReport::models, &CellReport::hadron_lists,
                                         &CellReport::surface_warnings, &CellReport::decays,
                                         &CellReport::decay_warnings};

[[noreturn]] inline void refuse_mixed_geometry() {
  throw InputError(
      "results of a boost-invariant surface, which are per unit of eta, do not add to those of a (3+1)d one");
}

inline std::string percent(double share) { return text(std::round(1000 * share) / 10, " %"); }

/// To two digits.
inline double roughly(double x) {
  const double unit = std::pow(10, std::floor(std::log10(x)) - 1);
  return unit > 0 ? std::round(x / unit) * unit : x;
}

inline std::string listed(const std::set<std::string>& items) {
  std::string result;
  for (const std::string& item : items) result += (result.empty() ? "" : "; ") + item;
  return result;
}

/// The texts of all members of a team.
inline std::vector<std::string> texts_of_all(const Team& team, const std::set<std::string>& own) {
  std::string packed;
  for (const std::string& item : own) packed += item + '\0';
  std::vector<std::string> all;
  for (const std::string& theirs : team.share(packed)) {
    std::istringstream in(theirs);
    for (std::string item; std::getline(in, item, '\0');) all.push_back(item);
  }
  return all;
}

/// Replaces numbers with names by their sums over a team.
template <class Map>
void sum_by_name(const Team& team, Map& numbers) {
  std::set<std::string> names;
  for (const auto& entry : numbers) names.insert(entry.first);
  for (const std::string& name : texts_of_all(team, names)) numbers.try_emplace(name);
  for (auto& entry : numbers)
    entry.second = static_cast<typename Map::mapped_type>(sum_over(team, static_cast<double>(entry.second)));
}

}  // namespace detail

PARTICLIZE_INLINE std::vector<std::string> CellReport::warnings() const {
  using detail::percent;
  std::vector<std::string> result(surface_warnings.begin(), surface_warnings.end());
  if (std::abs(energy_mismatch()) > 0.05) {
    result.push_back(
        text("the hadron list does not fit the hydro equation of state: the gas's energy density is ",
             percent(std::abs(energy_mismatch())), energy_mismatch() > 0 ? " above" : " below",
             " the surface's; re-solve T and muB with --rematch (Options::rematch), or, unless an "
             "afterburner needs this list, choose another"));
  }
  if (fallback_share() > 0.05) {
    result.push_back(text("the model breaks down in ", fallback_cells, " cells with ",
                          percent(fallback_share()), " of the volume"));
  }
  if (cold_cells > 0) result.push_back(text("skipped ", cold_cells, " cells with T <= 10 MeV"));
  if (condensed_cells > 0)
    result.push_back(text("skipped ", condensed_cells, " cells in which a boson condenses"));
  if (regulated_share() > 0.01)
    result.push_back(
        text("regulating delta f adds or removes about ", percent(regulated_share()), " of the hadrons"));
  if (negative_results > 0) {
    result.push_back(text("a spectrum or a yield is negative at ", negative_results,
                          " points, from inflow or a large linear correction; see --outflow-only, --regulate "
                          "and --on-breakdown "
                          "(Options::outflow_only, regulate and on_breakdown)"));
  }
  if (models.size() > 1) result.push_back("the sum mixes different models: " + detail::listed(models));
  if (hadron_lists.size() > 1)
    result.push_back("the sum mixes different hadron lists: " + detail::listed(hadron_lists));
  if (decays.size() > 1) result.push_back("the sum mixes different decays: " + detail::listed(decays));
  result.insert(result.end(), decay_warnings.begin(), decay_warnings.end());
  if (!closed_channels.empty()) {
    auto largest = closed_channels.begin();
    double all = 0;
    for (auto channel = largest; channel != closed_channels.end(); ++channel) {
      all += channel->second;
      if (channel->second > largest->second) largest = channel;
    }
    result.push_back(text("the closed channels that are left out would have had about ", detail::roughly(all),
                          " decays, most of them ", largest->first, " with ",
                          detail::roughly(largest->second)));
  }
  return result;
}

PARTICLIZE_INLINE CellReport& CellReport::operator+=(const CellReport& other) {
  if (geometry && other.geometry && geometry != other.geometry) detail::refuse_mixed_geometry();
  if (geometry && other.geometry && decays.empty() != other.decays.empty())
    throw InputError("results from before the decays do not add to those from after them");
  if (other.geometry) geometry = other.geometry;
  for (const auto count : detail::report_counts) this->*count += other.*count;
  for (const auto sum : detail::report_sums) this->*sum += other.*sum;
  for (const auto texts : detail::report_texts) {
    for (const std::string& item : other.*texts) (this->*texts).insert(item);
  }
  for (const auto& [reason, count] : other.fallback_reasons) fallback_reasons[reason] += count;
  for (const auto& [channel, count] : other.closed_channels) closed_channels[channel] += count;
  return *this;
}

PARTICLIZE_INLINE void CellReport::sum_over(const Team& team) {
  if (team.size() == 1) return;
  const auto occurs = [&](Geometry kind) { return particlize::sum_over(team, geometry == kind ? 1 : 0) > 0; };
  const bool has_columns = occurs(Geometry::boost_invariant);
  const bool has_points = occurs(Geometry::three_dimensional);
  if (has_columns && has_points) detail::refuse_mixed_geometry();
  if (has_columns || has_points)
    geometry = has_columns ? Geometry::boost_invariant : Geometry::three_dimensional;
  for (const auto count : detail::report_counts)
    this->*count = static_cast<std::size_t>(particlize::sum_over(team, static_cast<double>(this->*count)));
  for (const auto sum : detail::report_sums) this->*sum = particlize::sum_over(team, this->*sum);
  for (const auto texts : detail::report_texts) {
    for (const std::string& item : detail::texts_of_all(team, this->*texts)) (this->*texts).insert(item);
  }
  detail::sum_by_name(team, fallback_reasons);
  detail::sum_by_name(team, closed_channels);
}

}  // namespace particlize
