#pragma once

#include <cstdio>
#include <particlize.hpp>
#include <string>
#include <vector>

// Each function prints the data of a figure as "panel,curve,x,y" lines, for plot.py.
namespace figures {

namespace pz = particlize;

void ptm_closure();
void ptb_parameters();
void ptma_closure();
void reynolds_numbers(const pz::Surface& surface);
void viscous_spectra(const pz::Surface& surface);
void anisotropic_spectra(const pz::Surface& surface);
void final_spectra(const pz::Surface& surface);
void local_polarization(const pz::Surface& surface);

/// These print rows of the table in docs/validation.md.
void quoted_closure_errors();
void quoted_surface_numbers(const pz::Surface& surface);

inline const pz::HadronGas& gas() {
  static const pz::HadronGas urqmd(pz::hadrons::urqmd());
  return urqmd;
}

inline void point(const std::string& panel, const std::string& curve, double x, double y) {
  std::printf("%s,%s,%.8g,%.8g\n", panel.c_str(), curve.c_str(), x, y);
}

/// A cell at rest. The stresses are in units of P, and V in units of beta_V.
struct TestCell {
  double T = 0.150;
  double muB = 0;
  double bulk = 0, pi_zz = 0, pi_perp = 0, W = 0, V = 0;

  [[nodiscard]] pz::Coefficients equilibrium() const { return gas().coefficients(T, {muB}); }

  [[nodiscard]] pz::FluidState state() const {
    const pz::Coefficients c = equilibrium();
    pz::FluidState s{{T, {muB}, bulk * c.P},
                     c.P * pz::diagonal_matrix(pi_perp - pi_zz / 2, -pi_perp - pi_zz / 2, pi_zz),
                     {0, 0, V * c.beta_V}};
    s.shear(0, 2) = s.shear(2, 0) = W * c.P;
    return s;
  }

  [[nodiscard]] pz::Moments input() const { return pz::fluid_moments(state(), equilibrium()); }

  /// Where the policy breaks down, the report says so.
  template <class Policy>
  [[nodiscard]] pz::KineticMoments output() const {
    return pz::moments<Policy>(gas(), state());
  }

  /// Prints the input, and what each policy returns where it does not break down.
  template <class Print>
  void compare(const Print& print) const {
    print("input", input());
    for (const auto& [name, m] : {std::pair("PTM", output<pz::PTM>()), std::pair("PTMA", output<pz::PTMA>()),
                                  std::pair("max-entropy", output<pz::MaxEntropy>())}) {
      if (m.report.fallback_cells == 0) print(name, m);
    }
  }
};

/// The paper does not print these (T, muB), so they are approximate: LHC, RHIC and SPS.
inline const std::vector<TestCell> freeze_out_points{{0.1565, 0.0007}, {0.162, 0.024}, {0.160, 0.240}};

inline const std::vector<int> species{211, 321, 2212};

/// The spectra of pi+, K+ and p with the shear stress, the bulk pressure, or both.
template <class Policy>
pz::Spectra spectra_of(const pz::Surface& surface, bool shear = true, bool bulk = true) {
  pz::Options options;
  options.shear = shear;
  options.bulk = bulk;
  return pz::CooperFrye<Policy>(gas(), surface, options).spectra(species, pz::linspace(0, 3, 151));
}

inline void print_spectra(const std::string& curve, const pz::Spectra& spectra) {
  for (const int pdg : species) {
    for (std::size_t i = 0; i < spectra.axes().pt.size(); ++i) {
      point("spectrum " + gas().hadrons().at(pdg).name, curve, spectra.axes().pt[i], spectra(pdg, i).value());
      point("v2 " + gas().hadrons().at(pdg).name, curve, spectra.axes().pt[i], spectra(pdg, i).vn(2));
    }
  }
}

}  // namespace figures
