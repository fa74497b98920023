#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/core/team.hpp"
#include "particlize/surface/surface.hpp"

namespace particlize {

/// What happened to the cells behind a result. Reports of separate batches add. Volumes are sums of
/// |u.dsigma| in fm^3.
struct CellReport {
  std::size_t cells = 0;            ///< all, the skipped ones included
  std::size_t cold_cells = 0;       ///< skipped for T <= 10 MeV
  std::size_t inflow_cells = 0;     ///< skipped on request for u.dsigma <= 0
  std::size_t condensed_cells = 0;  ///< skipped on request because a boson condenses
  std::size_t fallback_cells = 0;   ///< in which the policy broke down
  std::map<std::string, std::size_t, std::less<>> fallback_reasons;
  double volume = 0;           ///< of the cells that were not skipped
  double fallback_volume = 0;  ///< of the cells in which the policy broke down
  double surface_energy = 0;   ///< volume times the surface's own e, where it has one; GeV
  double gas_energy = 0;       ///< volume times the gas's e, in the same cells; GeV

  double hadrons = 0;                ///< volume times the gas's density
  double regulated_hadrons = 0;      ///< the number that regulation added or removed, to some 20 %
  std::size_t negative_results = 0;  ///< results below 0 beyond their error, or with an impossible mean pT

  std::optional<Geometry> geometry{};        ///< empty without cells
  std::set<std::string> models{};            ///< the policy with its switches; several in a mixed sum
  std::set<std::string> hadron_lists{};      ///< the lists' labels; several in a mixed sum
  std::set<std::string> surface_warnings{};  ///< Surface::warnings()

  /// After decays: which table, and what is odd about it.
  std::set<std::string> decays{};
  std::set<std::string> decay_warnings{};
  /// The channels that are left out as closed at the pole masses, with the number of decays that each would
  /// have had. That is estimated in equilibrium at the mean T and mu, and is per unit of y in (2+1)d.
  std::map<std::string, double> closed_channels{};

  double surface_baryons = 0;     ///< the flux of net B with the surface's own nB, in the cells that have one
  double gas_baryons = 0;         ///< the flux of net B with the gas's nB, in the same cells
  double temperature_shifts = 0;  ///< volume times the relative change of T by Options::rematch, in modulus
  double eta_step = 0;            ///< of the surface's lattice, or 0; see surface/eta_lattice.hpp
  double eta_ripple = 0;          ///< the estimated relative amplitude of that lattice in the protons' dN/dy

  std::size_t cells_with_own_potentials = 0;       ///< in a gas with partial chemical equilibrium
  double rows_of_potentials = 0;                   ///< OwnPotentials::cell_rows
  std::size_t cells_with_replaced_potentials = 0;  ///< whose own mu gave way to a chemical freeze-out's
  std::size_t unmatched_currents = 0;              ///< dropped, as the gas does not match their charge
  std::size_t cells_at_rematch_limits = 0;         ///< those of Options::rematching
  double fluid_strangeness = 0;                    ///< the flux of net S in equilibrium
  double fluid_charge = 0;                         ///< the same of Q
  double dragged_strangeness = 0;  ///< about what a delta f that matches only B adds to the first
  double dragged_charge = 0;       ///< and to the second

  /// The share of the volume in which the policy broke down.
  [[nodiscard]] double fallback_share() const { return volume > 0 ? fallback_volume / volume : 0; }

  /// The gas's energy density over the surface's own, minus 1; 0 if the surface has none.
  [[nodiscard]] double energy_mismatch() const {
    return surface_energy > 0 ? gas_energy / surface_energy - 1 : 0;
  }

  /// The share of the hadrons that regulation added or removed, in the rest frames of their cells.
  [[nodiscard]] double regulated_share() const { return hadrons > 0 ? regulated_hadrons / hadrons : 0; }

  /// What the user should be told. It is silent on what is too small to matter; "Warnings" in docs/driver.md
  /// has the limits.
  [[nodiscard]] PARTICLIZE_INLINE std::vector<std::string> warnings() const;

  /// Throws InputError, and changes nothing, if one is of (2+1)d cells and the other of (3+1)d ones, or
  /// if one is from before the decays and the other from after them.
  PARTICLIZE_INLINE CellReport& operator+=(const CellReport& other);

  /// Replaces the report of each member of a team by the sum of all.
  PARTICLIZE_INLINE void sum_over(const Team& team);
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/cooper_frye/detail/report/cell_report_impl.hpp"
#endif
