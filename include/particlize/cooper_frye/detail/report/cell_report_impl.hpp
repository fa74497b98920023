#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/detail/report/visible_sizes.hpp"

// The large members of CellReport, which cell_report.hpp declares: the warnings that a user is shown, and the
// sums of reports over batches of cells and over a *team*, the processes that share the cells.
// See "Warnings" in docs/driver.md.
namespace particlize {
namespace detail {

/// The members of a CellReport, by how two reports combine: counts and sums add, maxima keep the larger, and
/// sets of texts are joined. A new member must be listed here, or operator+= and sum_over() will ignore it.
inline constexpr std::array report_counts{&CellReport::cells,
                                          &CellReport::cold_cells,
                                          &CellReport::inflow_cells,
                                          &CellReport::condensed_cells,
                                          &CellReport::fallback_cells,
                                          &CellReport::negative_results,
                                          &CellReport::cells_with_own_potentials,
                                          &CellReport::cells_with_replaced_potentials,
                                          &CellReport::unmatched_currents,
                                          &CellReport::cells_at_rematch_limits};
inline constexpr std::array report_sums{&CellReport::volume,
                                        &CellReport::fallback_volume,
                                        &CellReport::surface_energy,
                                        &CellReport::gas_energy,
                                        &CellReport::hadrons,
                                        &CellReport::regulated_hadrons,
                                        &CellReport::surface_baryons,
                                        &CellReport::gas_baryons,
                                        &CellReport::temperature_shifts,
                                        &CellReport::fluid_strangeness,
                                        &CellReport::fluid_charge,
                                        &CellReport::dragged_strangeness,
                                        &CellReport::dragged_charge};
inline constexpr std::array report_maxima{&CellReport::eta_step, &CellReport::eta_ripple,
                                          &CellReport::rows_of_potentials};
inline constexpr std::array report_texts{&CellReport::models, &CellReport::hadron_lists,
                                         &CellReport::surface_warnings, &CellReport::decays,
                                         &CellReport::decay_warnings};

[[noreturn]] inline void refuse_mixed_geometry() {
  throw InputError(
      "results of a boost-invariant surface, which are per unit of eta, do not add to those of a (3+1)d one");
}

/// The items, separated by semicolons.
inline std::string listed(const std::set<std::string>& items) {
  std::string result;
  for (const std::string& item : items) result += (result.empty() ? "" : "; ") + item;
  return result;
}

/// The texts of all members of a team, by rank and with repeats. Each member must call it.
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

/// Replaces a map from names to numbers by its sum over a team, whose members may hold different names.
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
  const char* const remedy =
      cells_with_own_potentials > 0
          ? "take the chemical freeze-out (--pce, --pce-mu) or the table of the hydro code"
          : "re-solve T and muB with --rematch (Options::rematch)";
  if (std::abs(energy_mismatch()) > detail::visible_energy_mismatch) {
    result.push_back(
        text("the hadron list does not fit the hydro equation of state: the gas's energy density is ",
             percent(std::abs(energy_mismatch())), energy_mismatch() > 0 ? " above" : " below",
             " the surface's; ", remedy,
             ", or, unless an "
             "afterburner needs this list, choose another or the other setting of --widths, which is worth "
             "some 6 %"));
  }
  if (detail::charges_differ(gas_baryons, surface_baryons, hadrons)) {
    result.push_back(text("the gas carries a net baryon number of ", detail::with_digits(gas_baryons, 4),
                          " where the surface has ", detail::with_digits(surface_baryons, 4), "; ", remedy,
                          ", or take the hadron list "
                          "and the setting of --widths that the hydro equation of state has"));
  }
  if (detail::charges_differ(fluid_strangeness + dragged_strangeness, fluid_strangeness, hadrons) ||
      detail::charges_differ(fluid_charge + dragged_charge, fluid_charge, hadrons)) {
    const auto both = [rounding = 1e-12 * hadrons](double S, double Q) {
      return text(detail::with_digits(std::abs(S) > rounding ? S : 0, 2), " and ",
                  detail::with_digits(std::abs(Q) > rounding ? Q : 0, 3));
    };
    result.push_back(text("the model emits a net strangeness and electric charge of about ",
                          both(fluid_strangeness + dragged_strangeness, fluid_charge + dragged_charge),
                          " where the fluid has ", both(fluid_strangeness, fluid_charge), "; ",
                          detail::match_three_charges));
  }
  if (cells_at_rematch_limits > 0)
    result.push_back(text(cells_at_rematch_limits,
                          " cells reach a limit of the rematching, and do not get their e and nB"));
  if (unmatched_currents > 0)
    result.push_back(text(
        "the diffusion current of a charge that is not matched is not used; strangeness and electric charge "
        "need --match-charges BSQ (MatchedCharges::BSQ), which still leaves out a charge that follows from "
        "the others in the whole gas"));
  if (rows_of_potentials > static_cast<double>(cells))
    result.push_back(text("the table of potentials has a row for each of ", rows_of_potentials,
                          " cells, but there are only ", cells, "; it may belong to another surface"));
  if (cells_with_replaced_potentials > 0)
    result.push_back(text("the muB, muS and muQ of ", cells_with_replaced_potentials,
                          " cells are replaced by those of the chemical freeze-out; see --pce-mu"));
  if (temperature_shifts > detail::visible_temperature_shift * volume) {
    result.push_back(
        text("rematching changes T by ", percent(temperature_shifts / volume),
             " on average; check that the surface has e in GeV/fm^3, and that the hadron list is whole"));
  }
  if (eta_ripple > detail::visible_eta_ripple) {
    result.push_back(text("the surface has a coarse lattice in eta, with steps of ",
                          detail::with_digits(eta_step, 2),
                          ", which this model's peaks in y resolve: the protons' dN/dy ripples by roughly ",
                          detail::with_digits(100 * eta_ripple, 1),
                          " %; spread each cell over its step with --spread-eta (spread_in_eta)"));
  }
  if (fallback_share() > detail::visible_fallback_share) {
    result.push_back(text("the model breaks down in ", fallback_cells, " cells with ",
                          percent(fallback_share()), " of the volume",
                          fallback_reasons.size() == 1 ? ": " + fallback_reasons.begin()->first : ""));
  }
  if (cold_cells > 0) result.push_back(text("skipped ", cold_cells, " cells with T <= 10 MeV"));
  if (condensed_cells > 0)
    result.push_back(text("skipped ", condensed_cells, " cells in which a boson condenses"));
  if (regulated_share() > detail::visible_regulated_share)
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
  double closed_decays = 0;
  for (const auto& channel : closed_channels) closed_decays += channel.second;
  if (closed_decays > detail::visible_share_of_hadrons * hadrons) {
    const auto largest = std::max_element(closed_channels.begin(), closed_channels.end(),
                                          [](const auto& a, const auto& b) { return a.second < b.second; });
    result.push_back(text("the closed channels that are left out would have had about ",
                          detail::with_digits(closed_decays, 2), " decays, most of them ", largest->first,
                          " with ", detail::with_digits(largest->second, 2),
                          "; --widths (with_widths) opens those that a resonance's tail reaches"));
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
  for (const auto largest : detail::report_maxima) this->*largest = max(this->*largest, other.*largest);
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
  const bool has_boost_invariant = occurs(Geometry::boost_invariant);
  const bool has_three_dimensional = occurs(Geometry::three_dimensional);
  if (has_boost_invariant && has_three_dimensional) detail::refuse_mixed_geometry();
  if (has_boost_invariant || has_three_dimensional)
    geometry = has_boost_invariant ? Geometry::boost_invariant : Geometry::three_dimensional;
  for (const auto count : detail::report_counts)
    this->*count = static_cast<std::size_t>(particlize::sum_over(team, static_cast<double>(this->*count)));
  for (const auto sum : detail::report_sums) this->*sum = particlize::sum_over(team, this->*sum);
  for (const auto largest : detail::report_maxima) this->*largest = largest_over(team, this->*largest);
  for (const auto texts : detail::report_texts) {
    for (const std::string& item : detail::texts_of_all(team, this->*texts)) (this->*texts).insert(item);
  }
  detail::sum_by_name(team, fallback_reasons);
  detail::sum_by_name(team, closed_channels);
}

}  // namespace particlize
