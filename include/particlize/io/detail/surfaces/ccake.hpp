#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "particlize/io/detail/surfaces/surface_layout.hpp"

// The surface layouts of CCAKE, for surface_detection.hpp. A *layout* says which columns a file has, how to
// recognize them, and how a row becomes a cell in GeV and fm. CCAKE's rows are particles of smoothed-particle
// hydrodynamics, with a unit normal n_mu and a volume w, so that dsigma_mu = n_mu w/(u.n). The components are
// plain Milne ones. T is in GeV, and the rest in powers of fm. See "Surfaces" in docs/formats.md.
namespace particlize::detail {

/// Which columns a version of CCAKE writes.
struct CcakeColumns {
  /// What a row has beyond the state of release 1.0.
  enum Extra {
    nothing,
    eos_name,         // a word such as "table", before e + P; releases 1.0 and 1.1
    currents,         // three densities and three diffusion currents; release 2.0
    currents_and_eos  // and then the number of the equation of state
  };

  bool has_eta;
  Extra extra;

  [[nodiscard]] bool has_currents() const { return extra == currents || extra == currents_and_eos; }

  // Where each group starts.
  [[nodiscard]] std::size_t flow() const { return has_eta ? 4 : 3; }
  [[nodiscard]] std::size_t volume() const { return 2 * flow(); }
  [[nodiscard]] std::size_t position() const { return volume() + (has_eta ? 9 : 7); }
  [[nodiscard]] std::size_t entropy() const { return position() + flow(); }
  [[nodiscard]] std::size_t enthalpy() const { return entropy() + (extra == eos_name ? 7 : 6); }
  [[nodiscard]] std::size_t count() const {
    return enthalpy() + 2 + (has_currents() ? 15 : 0) + (extra == currents_and_eos ? 1 : 0);
  }

  /// In GeV/fm^3.
  [[nodiscard]] double pressure(const double* row) const {
    return hbarc * (row[enthalpy()] - row[entropy() + 1]);
  }

  [[nodiscard]] std::string names() const {
    const auto eta = [&](const char* name) { return has_eta ? name : ""; };
    return text("n_tau n_x n_y ", eta("n_eta "), "u^tau u^x u^y ", eta("u^eta "),
                "w Pi pi^tautau pi^xx pi^yy pi^etaeta pi^xy ", eta("pi^xeta pi^yeta "), "tau x y ",
                eta("eta "), "s e T muB muS muQ ", extra == eos_name ? "EOS " : "",
                "e+P cs2 nB nS nQ V^tau V^x V^y V^eta");
  }

  /// Three or four values, with 0 for a missing eta component.
  [[nodiscard]] FourVector four(const double* v) const { return {v[0], v[1], v[2], has_eta ? v[3] : 0}; }

  RawCell operator()(const double* row) const {
    const FourVector n = four(row);
    const FourVector u = four(row + flow());
    const FourVector at = four(row + position());
    const double* shear = row + volume() + 2;
    const double* state = row + entropy();
    RawCell cell;
    cell.position = {at[0], at[1], at[2], at[3]};
    cell.observer = at[3];
    cell.dsigma = n * (row[volume()] / n.dot(u));
    cell.written_u0 = u[0];
    cell.flow = u.tail<3>();
    cell.bulk = hbarc * row[volume() + 1];
    set_independent_shear(
        cell, {shear[1], shear[4], has_eta ? shear[5] : 0, shear[2], has_eta ? shear[6] : 0}, hbarc);
    cell.energy_density = hbarc * state[1];
    cell.pressure = pressure(row);
    cell.temperature = state[2];
    cell.mu = {hbarc * state[3], hbarc * state[4], hbarc * state[5]};
    if (has_currents()) {
      cell.baryon_density = state[8];
      cell.diffusion = four_vector_at(state + 11);
      cell.strangeness_diffusion = four_vector_at(state + 15);
      cell.charge_diffusion = four_vector_at(state + 19);
    }
    scale_eta(cell, at[0]);
    complete_orthonormal(cell);
    return cell;
  }
};

inline void add_ccake_layouts(std::vector<SurfaceLayout>& layouts) {
  using C = CcakeColumns;
  for (const C c :
       {C{false, C::nothing}, C{false, C::eos_name}, C{false, C::currents}, C{false, C::currents_and_eos},
        C{true, C::nothing}, C{true, C::currents}, C{true, C::currents_and_eos}}) {
    const auto objection = [c](const double* row) {
      const FourVector u = c.four(row + c.flow());
      const double tau = row[c.position()];
      if (!(tau > 0)) return text("tau is ", tau, " fm, expected tau > 0");
      return either(unless_normalized(u[0], u[1], u[2], tau * u[3], 1e-2),
                    unless_temperature(row[c.entropy() + 2]));
    };
    const auto is_typical = [c](const double* row) {
      const double* state = row + c.entropy();
      return looks_hadronic(state[2], hbarc * state[1], c.pressure(row));
    };
    SurfaceLayout& layout = layouts.emplace_back(SurfaceLayout{
        text("ccake_", c.count()), "ccake", {c.count(), 0}, c.names(), objection, is_typical, c});
    layout.completes_shear = true;
    layout.starts_with_tau = false;
    if (c.extra == C::eos_name) layout.word_column = c.enthalpy() - 1;
  }
}

}  // namespace particlize::detail
