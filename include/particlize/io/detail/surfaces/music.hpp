#pragma once

#include <string>
#include <vector>

#include "particlize/io/detail/surfaces/surface_layout.hpp"

// The surface layouts of MUSIC, as text and as records of floats, for surface_detection.hpp. A *layout* says
// which columns a file has, how to recognize them, and how a row becomes a cell in GeV and fm. MUSIC writes
// orthonormal Milne components in powers of fm, a normal without tau, and (e + P)/T in place of P. Its
// switches decide which columns follow the shear stress, so each combination is a layout.
// See "Surfaces" in docs/formats.md.
namespace particlize::detail {

/// Which of its optional columns a file has.
struct MusicColumns {
  bool all_potentials;  // files from before 2018 lack muS and muQ
  bool bulk, baryon_density, other_densities, diffusion;

  [[nodiscard]] std::size_t enthalpy() const { return all_potentials ? 17 : 15; }
  [[nodiscard]] std::size_t count() const {
    return enthalpy() + 11 + (bulk ? 1 : 0) + (baryon_density ? 1 : 0) + (other_densities ? 2 : 0) +
           (diffusion ? 4 : 0);
  }

  [[nodiscard]] std::string names() const {
    return text("tau x y eta n_tau n_x n_y n_eta u^tau u^x u^y u^eta e T muB ",
                all_potentials ? "muS muQ " : "",
                "(e+P)/T pi^tautau pi^taux pi^tauy pi^taueta pi^xx pi^xy pi^xeta pi^yy pi^yeta pi^etaeta",
                bulk ? " Pi" : "", baryon_density ? " nB" : "", other_densities ? " nQ nS" : "",
                diffusion ? " V^tau V^x V^y V^eta" : "");
  }

  [[nodiscard]] double pressure(const double* row) const {
    return hbarc * (row[enthalpy()] * row[13] - row[12]);
  }

  RawCell operator()(const double* row) const {
    RawCell cell;
    cell.position = position_at(row);
    cell.observer = cell.position.eta;
    cell.dsigma =
        FourVector(row[0] * row[4], row[0] * row[5], row[0] * row[6], row[7]);  // n_eta meets tau u^eta
    cell.written_u0 = row[8];
    cell.flow = vector_at(row + 9);
    cell.energy_density = hbarc * row[12];
    cell.pressure = pressure(row);
    cell.temperature = hbarc * row[13];
    cell.mu = {hbarc * row[14], all_potentials ? hbarc * row[15] : 0, all_potentials ? hbarc * row[16] : 0};
    cell.shear = from_upper_triangle(row + enthalpy() + 1, hbarc);
    const double* rest = row + enthalpy() + 11;
    if (bulk) cell.bulk = hbarc * *rest++;
    if (baryon_density) cell.baryon_density = *rest++;
    if (diffusion) cell.diffusion = four_vector_at(rest + (other_densities ? 2 : 0));
    return cell;
  }
};

inline SurfaceLayout music_layout(const MusicColumns& columns, const std::string& name, RecordShape shape) {
  return {name,
          "music",
          shape,
          columns.names(),
          [](const double* row) {
            return either(unless_normalized(row[8], row[9], row[10], row[11], 1e-3),
                          unless_temperature(hbarc * row[13]));
          },
          [columns](const double* row) {
            // In the old layout, a newer file would have its (e+P)/T as a component of pi.
            return looks_hadronic(hbarc * row[13], hbarc * row[12], columns.pressure(row)) &&
                   (columns.all_potentials || std::abs(row[17] * row[13]) < 0.9 * row[12]);
          },
          columns};
}

inline bool is_music_record(const char* bytes) {
  const auto column = [&](std::size_t i) { return value_at<float>(bytes + i * sizeof(float)); };
  return column(0) > 0 && is_normalized(column(8), column(9), column(10), column(11), 1e-3);
}

/// Whether a row has more muB than the noise of a table.
inline bool has_baryon_potential(double muB) {
  constexpr double noise = 1e-6;  // GeV
  return std::abs(muB) > noise;
}

inline void add_music_layouts(std::vector<SurfaceLayout>& layouts) {
  for (const bool recent : {true, false}) {
    for (unsigned present = 0; present < 8; ++present) {
      const MusicColumns c{recent, (present & 1U) != 0, (present & 2U) != 0, false, (present & 4U) != 0};
      const std::string name =
          text(recent ? "music_text_" : "music_2018_text_", c.count(), c.bulk ? "_bulk" : "",
               c.baryon_density ? "_rhob" : "", c.diffusion ? "_diffusion" : "");
      SurfaceLayout& layout = layouts.emplace_back(music_layout(c, name, {c.count(), 0}));
      // Without music_input, a lone column after pi is taken as nB if the file has muB, and as Pi otherwise.
      using Need = SurfaceLayout::BaryonPotential;
      if (c.bulk != c.baryon_density) layout.baryon_potential = c.bulk ? Need::nowhere : Need::somewhere;
    }
  }
  constexpr std::size_t vorticity = 38;
  for (const bool xscape : {false, true}) {
    const MusicColumns c{true, true, true, xscape, true};
    // A (2+1)d run writes no vorticity for its initial-time cells.
    for (const std::size_t count : {c.count(), c.count() + vorticity}) {
      const std::size_t other = 2 * c.count() + vorticity - count;
      layouts.push_back(
          music_layout(c, text("music_binary_", count), {count, sizeof(float), other, is_music_record}));
      if (xscape) continue;
      SurfaceLayout twin = layouts.back();  // only its gradients differ
      twin.name += "_jetscape";
      twin.format = "music-jetscape";
      twin.is_only_by_name = true;
      layouts.push_back(twin);
    }
  }
  layouts.push_back(
      music_layout({false, true, true, false, true}, "music_2018_binary_32", {32, sizeof(float)}));
}

}  // namespace particlize::detail
