#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include "particlize/core/errors.hpp"
#include "particlize/core/vectors.hpp"
#include "particlize/hadrons/hadron.hpp"
#include "particlize/surface/rest_frame.hpp"

namespace particlize {

/// A point in Milne coordinates.
struct MilnePosition {
  double tau = 1;  ///< fm
  double x = 0;    ///< fm
  double y = 0;    ///< fm
  double eta = 0;  ///< space-time rapidity
};

/// The fields of a cell that are the same in every frame.
struct FluidScalars {
  double temperature = 0;  ///< T in GeV
  Potentials mu{};         ///< GeV
  double bulk = 0;         ///< Pi in GeV/fm^3

  /// What the hydro code's equation of state gives, where known. The models use the gas's values; these
  /// serve the check of the hadron list, the conservation report and Options::rematch.
  std::optional<double> energy_density{};  ///< GeV/fm^3
  std::optional<double> pressure{};        ///< GeV/fm^3
  std::optional<double> baryon_density{};  ///< 1/fm^3
};

/// The state of the fluid in its rest frame.
struct FluidState : FluidScalars {
  Matrix3 shear = Matrix3::Zero();      ///< pi_ij in GeV/fm^3, symmetric and traceless
  Vector3 diffusion = Vector3::Zero();  ///< V_i in 1/fm^3
};

/// The diffusion currents of strangeness and electric charge in the rest frame, in 1/fm^3. Few surfaces have
/// them, so a Surface keeps them apart from its cells.
struct FlavourCurrents {
  Vector3 strangeness = Vector3::Zero();
  Vector3 charge = Vector3::Zero();

  [[nodiscard]] bool is_zero() const { return detail::is_zero(strangeness) && detail::is_zero(charge); }
};

/// An element of the hypersurface. Hydro codes make one with to_cell(), from Milne or Cartesian quantities.
struct Cell {
  MilnePosition position{};
  RestFrame frame{};
  /// dsigma_mu in the rest frame, lower index, in fm^3: p.dsigma = E dsigma[0] + p_i dsigma[i]. On a
  /// boost-invariant surface it is per unit of eta.
  FourVector dsigma = FourVector::Zero();
  FluidState state{};

  /// u.dsigma in fm^3.
  [[nodiscard]] double volume() const { return dsigma[0]; }
};

/// Cells at or below this temperature, in GeV, are skipped and counted.
inline constexpr double coldest_temperature = 0.010;

/// The largest |mu| of any charge, in GeV. It is far beyond hadronic matter, so more is taken for other
/// units.
inline constexpr double largest_potential = 3;

/// Throws InputError, naming the potential, unless each is within largest_potential.
inline void check(const Potentials& mu) {
  for (const auto& [name, value] :
       {std::pair("muB", mu.baryon), std::pair("muS", mu.strangeness), std::pair("muQ", mu.charge)}) {
    if (!(std::abs(value) <= largest_potential)) {
      throw InputError(text(name, " is ", value, ", expected a finite number of GeV, at most ",
                            largest_potential, " in modulus"));
    }
  }
}

namespace detail {

inline void require_finite(double value, const char* quantity) {
  if (!std::isfinite(value)) throw InputError(text(quantity, " is ", value, ", expected a finite number"));
}

template <class Entries>
void require_finite(const Entries& values, const char* quantity) {
  require_finite(sum_of_moduli(values), quantity);
}

inline void check_position(const MilnePosition& at) {
  if (!(at.tau > 0)) throw InputError(text("tau is ", at.tau, " fm, expected tau > 0"));
  require_finite(at.tau, "tau");
  require_finite(at.x, "x");
  require_finite(at.y, "y");
  require_finite(at.eta, "eta");
}

}  // namespace detail

/// Throws InputError, naming the quantity, unless the state is finite and physical.
inline void check(const FluidState& state) {
  using detail::require_finite;
  constexpr double hottest = 1;  // GeV; anything above is in other units
  if (!(state.temperature >= 0 && state.temperature < hottest)) {
    throw InputError(text("the temperature is ", state.temperature, ", expected 0 <= T < 1 GeV"));
  }
  require_finite(state.mu.baryon, "muB");
  require_finite(state.mu.strangeness, "muS");
  require_finite(state.mu.charge, "muQ");
  if (state.temperature > coldest_temperature) check(state.mu);  // hydro codes leave anything in the vacuum
  require_finite(state.bulk, "the bulk pressure");
  require_finite(state.energy_density.value_or(0), "the energy density");
  require_finite(state.pressure.value_or(0), "the pressure");
  require_finite(state.baryon_density.value_or(0), "the baryon density");
  require_finite(state.shear, "the shear stress");
  require_finite(state.diffusion, "the diffusion current");
  const Matrix3& pi = state.shear;
  if (std::abs(pi.trace()) + detail::asymmetry(pi) > 1e-9 * detail::sum_of_moduli(pi) + 1e-15) {
    throw InputError("the rest-frame shear stress must be symmetric and traceless");
  }
}

/// Throws InputError, naming the quantity, unless the cell is finite and physical.
inline void check(const Cell& cell) {
  constexpr double largest_rapidity = 20;  // beyond it v rounds to 1
  detail::check_position(cell.position);
  detail::require_finite(cell.frame.transverse_gamma(), "the flow velocity");
  if (!(std::abs(cell.frame.rapidity) < largest_rapidity)) {
    throw InputError(text("the flow rapidity is ", cell.frame.rapidity, ", expected a velocity below 1"));
  }
  detail::require_finite(cell.dsigma, "the normal dsigma");
  check(cell.state);
}

}  // namespace particlize
