#pragma once

#include <cmath>
#include <vector>

#include "particlize/io/detail/surfaces/surface_layout.hpp"

// The surface layout of CLVisc, for surface_detection.hpp. A *layout* says which columns a file has, how to
// recognize them, and how a row becomes a cell. hypersf.dat holds the normal, the velocity and eta. The rest
// is in *companions*: files beside it, with a row for each cell. Components are orthonormal, in GeV and fm.
// The normal has an upper index, and includes tau. See "Surfaces" in docs/formats.md.
namespace particlize::detail {

inline std::vector<Companion> clvisc_companions() {
  const auto position = [](const double* row, RawCell& cell) {
    const double eta = cell.position.eta;
    cell.position = {row[0] / std::cosh(eta), row[1], row[2], eta};
    check_position(cell.position);
    if (std::abs(row[3] / row[0] - std::tanh(eta)) > 1e-3)
      throw InputError(text("z/t is ", row[3] / row[0], ", expected tanh(eta) = ", std::tanh(eta)));
  };
  // The last column is P, e or e + P, by the version and the way of finding the surface.
  const auto state = [](const double* row, RawCell& cell) {
    cell.baryon_density = row[0];
    cell.mu.baryon = row[1];
    cell.temperature = row[2];
  };
  return {
      {"sf_txyz.dat", 4, position, Companion::required},
      {"pimnsf.dat", 10, [](const double* row, RawCell& cell) { cell.shear = from_upper_triangle(row, 1); },
       Companion::expected},
      {"sf_nbmutp.dat", 4, state, Companion::holds_temperature},
      {"qbmusf.dat", 4, [](const double* row, RawCell& cell) { cell.diffusion = four_vector_at(row); }},
      {"bulkprsf.dat", 1, [](const double* row, RawCell& cell) { cell.bulk = row[0]; }}};
}

inline void add_clvisc_layouts(std::vector<SurfaceLayout>& layouts) {
  const auto convert = [](const double* row) {
    RawCell cell;
    cell.observer = cell.position.eta = row[7];
    cell.dsigma = FourVector(row[0], -row[1], -row[2], -row[3]);
    cell.flow = flow_from_velocity(vector_at(row + 4));
    return cell;
  };
  SurfaceLayout& layout = layouts.emplace_back(
      SurfaceLayout{"clvisc_8",
                    "clvisc",
                    {8, 0},
                    "dsigma^tau dsigma^x dsigma^y dsigma^eta v_x v_y v_eta eta",
                    [](const double* row) { return unless_slower_than_light(vector_at(row + 4).norm()); },
                    [](const double* row) { return std::abs(row[7]) < 20; },
                    convert});
  layout.always_three_dimensional = layout.lacks_temperature = true;
  layout.starts_with_tau = false;
  layout.companions = clvisc_companions();
}

}  // namespace particlize::detail
