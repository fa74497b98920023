#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "particlize/io/detail/surfaces/surface_layout.hpp"

// The surface layouts that iS3D reads, for surface_detection.hpp: those of CPU-VH/VAH, of BEShydro and
// GPU-VH, and "HIC-EventGen". A *layout* says which columns a file has, how to recognize them, and how a row
// becomes a cell in GeV and fm. All but the last have plain Milne components in powers of fm, with tau in the
// normal. See "Surfaces" in docs/formats.md.
namespace particlize::detail {

/// Position, normal, and then u^x, u^y, u^eta, e, T, P from the column `flow` on. The tensors are not yet
/// orthonormal.
inline RawCell milne_cell(const double* row, std::size_t flow) {
  RawCell cell;
  cell.position = position_at(row);
  check_position(cell.position);
  cell.observer = cell.position.eta;
  cell.dsigma = four_vector_at(row + 4);
  cell.flow = vector_at(row + flow);
  cell.energy_density = hbarc * row[flow + 3];
  cell.temperature = hbarc * row[flow + 4];
  cell.pressure = hbarc * row[flow + 5];
  return cell;
}

inline RawCell vah_cell(const double* row, bool has_baryons) {
  RawCell cell = milne_cell(row, 8);
  set_independent_shear(cell, {row[14], row[15], row[16], row[17], row[18]}, hbarc);
  cell.bulk = hbarc * row[19];
  if (has_baryons) {
    cell.mu.baryon = hbarc * row[20];
    cell.baryon_density = row[21];
    cell.diffusion = FourVector(0, row[22], row[23], row[24]);
  }
  scale_eta(cell, row[0]);
  complete_orthonormal(cell);
  return cell;
}

/// iS3D 1's default input has the first 26 or 27 of these 32 columns.
inline RawCell beshydro_cell(const double* row, std::size_t columns) {
  RawCell cell = milne_cell(row, 9);
  cell.written_u0 = row[8];
  cell.shear = from_upper_triangle(row + 15, hbarc);
  cell.bulk = hbarc * row[25];
  if (columns > 26) cell.mu.baryon = hbarc * row[26];
  if (columns > 27) {
    cell.baryon_density = row[27];
    cell.diffusion = four_vector_at(row + 28);
  }
  scale_eta(cell, row[0]);
  return cell;
}

/// iS3D's "HIC-EventGen" input: orthonormal components in GeV and fm, a velocity, and a normal without tau.
inline RawCell eventgen_cell(const double* row) {
  RawCell cell;
  cell.position = position_at(row);
  cell.observer = cell.position.eta;
  cell.dsigma = FourVector(row[0] * row[4], row[0] * row[5], row[0] * row[6], row[7]);
  cell.flow = flow_from_velocity(vector_at(row + 8));
  cell.shear = from_upper_triangle(row + 11, 1);
  cell.bulk = row[21];
  cell.temperature = row[22];
  cell.energy_density = row[23];
  cell.pressure = row[24];
  cell.mu.baryon = row[25];
  return cell;
}

inline void add_is3d_layouts(std::vector<SurfaceLayout>& layouts) {
  const auto typical_from = [](std::size_t e) {
    return [e](const double* row) {
      return looks_hadronic(hbarc * row[e + 1], hbarc * row[e], hbarc * row[e + 2]);
    };
  };
  const std::string start = "tau x y eta dsigma_tau dsigma_x dsigma_y dsigma_eta ";
  const std::string full_shear =
      "pi^tautau pi^taux pi^tauy pi^taueta pi^xx pi^xy pi^xeta pi^yy pi^yeta pi^etaeta ";
  for (const bool baryons : {false, true}) {
    for (const bool vorticity : {false, true}) {
      const std::size_t columns = 20 + (baryons ? 5 : 0) + (vorticity ? 6 : 0);
      layouts.push_back({text("is3d_", columns, vorticity ? "_vorticity" : ""),
                         "vah",
                         {columns, 0},
                         text(start, "u^x u^y u^eta e T P pi^xx pi^xy pi^xeta pi^yy pi^yeta Pi",
                              baryons ? " muB nB V^x V^y V^eta" : ""),
                         [](const double* row) { return unless_temperature(hbarc * row[12]); },
                         typical_from(11),
                         [baryons](const double* row) { return vah_cell(row, baryons); }});
      layouts.back().completes_shear = true;
    }
  }
  for (const std::size_t columns : {26, 27, 32}) {
    const std::string format = columns == 32 ? "beshydro" : "gpuvh";
    layouts.push_back(
        {text(format, "_", columns),
         format,
         {columns, 0},
         text(start, "u^tau u^x u^y u^eta e T P ", full_shear, "Pi muB nB V^tau V^x V^y V^eta"),
         [](const double* row) {  // u^tau is interpolated on its own
           return either(unless_normalized(row[8], row[9], row[10], row[0] * row[11], 0.02),
                         unless_temperature(hbarc * row[13]));
         },
         // MUSIC has muB where this has P, and a positive (e+P)/T where this has a part of a traceless pi.
         [typical = typical_from(12)](const double* row) {
           return typical(row) && max(row[15], row[17]) * row[13] < 0.9 * row[12];
         },
         [columns](const double* row) { return beshydro_cell(row, columns); }});
  }
  layouts.push_back({"is3d_26",
                     "hic-eventgen",
                     {26, 0},
                     text("tau x y eta n_tau n_x n_y n_eta v_x v_y v_eta ", full_shear, "Pi T e P muB"),
                     [](const double* row) {
                       return either(unless_slower_than_light(vector_at(row + 8).norm()),
                                     unless_temperature(row[22]));
                     },
                     [](const double* row) { return looks_hadronic(row[22], row[23], row[24]); },
                     eventgen_cell});
}

}  // namespace particlize::detail
