#pragma once

#include <cmath>
#include <vector>

#include "particlize/io/detail/surfaces/surface_layout.hpp"

// The surface layouts of vHLLE, for surface_detection.hpp. A *layout* says which columns a file has, how to
// recognize them, and how a row becomes a cell. vHLLE writes a Milne position with Cartesian tensors, in GeV
// and fm. Two variants have the same columns, with both Cartesian or both in the Milne frame, so the user
// must name them. Two further layouts only recognize vHLLE's beta.dat, in order to refuse it as a surface.
// See "Surfaces" in docs/formats.md.
namespace particlize::detail {

inline RawCell vhlle_cell(const double* row, bool extended) {
  RawCell cell;
  cell.position = position_at(row);
  cell.dsigma = four_vector_at(row + 4);
  cell.written_u0 = row[8];
  cell.flow = vector_at(row + 9);
  cell.temperature = row[12];
  cell.mu = {row[13], row[15], row[14]};  // the file has muB, muQ, muS
  const double* next = row + 16;          // the lower triangle, row by row
  for (int i = 0; i < 4; ++i) {
    for (int j = 0; j <= i; ++j) cell.shear(i, j) = cell.shear(j, i) = *next++;
  }
  cell.bulk = row[26];
  if (extended) {
    cell.energy_density = row[27];
    cell.baryon_density = row[28];
  }
  return cell;
}

inline void add_vhlle_layouts(std::vector<SurfaceLayout>& layouts) {
  const auto objection = [](const double* row) {
    return either(unless_normalized(row[8], row[9], row[10], row[11], 1e-3), unless_temperature(row[12]));
  };
  // vHLLE's cold and corona cells have any T and e, so the test only rules out MUSIC's rows, which have e, T
  // and (e+P)/T in the columns 12, 13 and 17.
  const auto is_typical = [](const double* row) {
    return row[12] < hottest_gas &&
           (std::abs(row[17] * row[13]) <= 0.9 * row[12] || skewness(vhlle_cell(row, false)) < 0.1);
  };
  for (const bool extended : {false, true}) {
    const std::size_t columns = extended ? 29 : 27;
    layouts.push_back(
        {text("vhlle_", columns),
         "vhlle",
         {columns, 0},
         "tau x y eta dsigma_t dsigma_x dsigma_y dsigma_z u^t u^x u^y u^z T muB muQ muS pi^tt pi^tx pi^xx "
         "pi^ty pi^xy pi^yy pi^tz pi^xz pi^yz pi^zz Pi e nB",
         objection,
         is_typical,
         [extended](const double* row) { return vhlle_cell(row, extended); },
         true});
    const SurfaceLayout usual = layouts.back();
    for (const bool is_cartesian : {true, false}) {
      SurfaceLayout& variant = layouts.emplace_back(usual);
      variant.format = is_cartesian ? "vhlle-cartesian" : "vhlle-milne";
      variant.name = text(is_cartesian ? "vhlle_cartesian_" : "vhlle_milne_", columns);
      variant.is_only_by_name = true;
      variant.starts_with_tau = !is_cartesian;
      variant.convert = [extended, is_cartesian](const double* row) {
        RawCell cell = vhlle_cell(row, extended);
        is_cartesian ? place_cartesian(cell, four_vector_at(row)) : void(cell.observer = cell.position.eta);
        return cell;
      };
    }
  }
  // beta.dat starts with the same columns, and must not pass for a surface. Where it has 33, the last is e,
  // while MUSIC's is V^eta. Where it has 32, they are told from MUSIC's by the enthalpy, as above.
  const auto is_beta_with_e = [](const double* row) {
    return row[32] > 0 && looks_hadronic(row[12], row[32], row[32] / 6);
  };
  const auto is_beta = [](const double* row) {
    const auto fits_music = [row](int enthalpy) {
      return looks_hadronic(hbarc * row[13], hbarc * row[12], hbarc * (row[enthalpy] * row[13] - row[12]));
    };
    const bool fits_beshydro = looks_hadronic(hbarc * row[13], hbarc * row[12], hbarc * row[14]);
    return looks_hadronic(row[12], 0, 0) && !fits_music(15) && !fits_music(17) && !fits_beshydro;
  };
  const auto no_cell = [](const double*) { return RawCell(); };
  for (SurfaceLayout beta :
       {SurfaceLayout{"vhlle_beta_33", "vhlle", {33, 0}, "", objection, is_beta_with_e, no_cell},
        SurfaceLayout{"vhlle_beta_32", "vhlle", {32, 0}, "", objection, is_beta, no_cell}}) {
    beta.refusal =
        "this is vHLLE's beta.dat, which has no stresses and no corona cells; give its freezeout.dat";
    layouts.push_back(beta);
  }
}

}  // namespace particlize::detail
