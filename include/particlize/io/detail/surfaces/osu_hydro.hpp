#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/io/detail/surfaces/surface_layout.hpp"

// The surface layouts of osu-hydro and its ancestor VISH2+1, for surface_detection.hpp. A *layout* says which
// columns a file has, how to recognize them, and how a row becomes a cell. Both codes are boost invariant,
// and write in GeV and fm, with a velocity and a normal without tau. osu-hydro's rows hold no temperature,
// and VISH2+1 keeps the positions in a *companion*, a second file with a row for each cell.
// See "Surfaces" in docs/formats.md.
namespace particlize::detail {

/// `shear` is pi in tautau, taux, tauy, xx, xy, yy; `pi_zz` is tau^2 pi^etaeta.
inline RawCell transverse_cell(double tau, const double* normal, const double* v, const double* shear,
                               double pi_zz) {
  RawCell cell;
  cell.position.tau = tau;
  cell.dsigma = FourVector(tau * normal[0], tau * normal[1], tau * normal[2], 0);
  cell.flow = flow_from_velocity({v[0], v[1], 0});
  const double* s = shear;
  cell.shear =
      tensor_from_rows({s[0], s[1], s[2], 0, s[1], s[3], s[4], 0, s[2], s[4], s[5], 0, 0, 0, 0, pi_zz});
  return cell;
}

inline void add_osu_layouts(std::vector<SurfaceLayout>& layouts) {
  const auto convert = [](const double* row) {
    RawCell cell = transverse_cell(row[0], row + 3, row + 6, row + 8, row[14]);
    cell.position = {row[0], row[1], row[2], 0};
    cell.bulk = row[15];
    return cell;
  };
  // Other bytes that are read as doubles have absurd exponents.
  const auto is_typical = [](const double* row) {
    const auto largest = [&](int first, int end) {
      return std::abs(*std::max_element(row + first, row + end,
                                        [](double a, double b) { return std::abs(a) < std::abs(b); }));
    };
    return row[0] > 1e-3 && largest(0, 8) < 1e4 && largest(8, 16) < 10 && largest(3, 6) > 1e-12;
  };
  for (const bool binary : {true, false}) {
    layouts.push_back(
        {binary ? "osu_binary" : "osu_text",
         "osu",
         {16, binary ? sizeof(double) : 0},
         "tau x y n_tau n_x n_y v_x v_y pi^tautau pi^taux pi^tauy pi^xx pi^xy pi^yy pi^etaeta Pi",
         [](const double* row) { return unless_slower_than_light(std::hypot(row[6], row[7])); },
         is_typical,
         convert});
    layouts.back().lacks_temperature = true;
  }
}

inline constexpr Companion vish_positions{"surface.dat", 7,
                                          [](const double* row, RawCell& cell) {
                                            const double tau = cell.position.tau;
                                            cell.position = {row[1], row[2], row[3], 0};
                                            if (std::abs(row[1] - tau) > 1e-4 * tau)
                                              throw InputError(text("tau is ", row[1], ", expected ", tau));
                                          },
                                          Companion::required};

/// The rows of decdat2.dat; x and y come from surface.dat.
inline void add_vish_layouts(std::vector<SurfaceLayout>& layouts) {
  for (const std::size_t columns : {19, 20}) {
    const auto convert = [columns](const double* row) {
      RawCell cell = transverse_cell(row[0], row + 1, row + 4, row + 13, row[12]);
      cell.energy_density = row[6];
      cell.baryon_density = row[7];
      cell.temperature = row[8];
      cell.mu = {row[9], row[10], 0};
      cell.pressure = row[11];
      cell.bulk = columns == 20 ? row[19] : 0;
      return cell;
    };
    layouts.push_back({text("vish_", columns),
                       "vish",
                       {columns, 0},
                       "tau n_tau n_x n_y v_x v_y e nB T muB muS P pi^etaeta pi^tautau pi^taux pi^tauy pi^xx "
                       "pi^xy pi^yy Pi",
                       [](const double* row) {
                         return either(unless_slower_than_light(std::hypot(row[4], row[5])),
                                       unless_temperature(row[8]));
                       },
                       [](const double* row) {
                         return looks_hadronic(row[8], row[6], row[11]) && std::abs(row[12]) < 0.3 * row[6];
                       },
                       convert});
    layouts.back().companions = {vish_positions};
  }
}

}  // namespace particlize::detail
