#pragma once

#include "fixtures.hpp"
#include "surface_writers.hpp"

namespace support {

inline double cell_distance(const pz::Cell& a, const pz::Cell& b) {
  const auto scalars = [](const pz::Cell& c) {
    const pz::FluidState& s = c.state;
    return std::array{c.position.tau / 10, c.position.x / 10, c.position.y / 10, c.position.eta,
                      c.frame.ux,          c.frame.uy,        c.frame.rapidity,  s.temperature,
                      s.mu.baryon,         s.mu.strangeness,  s.mu.charge,       100 * s.bulk};
  };
  double sum = (a.dsigma - b.dsigma).norm() + 100 * (a.state.shear - b.state.shear).norm() +
               100 * (a.state.diffusion - b.state.diffusion).norm();
  for (std::size_t i = 0; i < scalars(a).size(); ++i) sum += std::abs(scalars(a)[i] - scalars(b)[i]);
  for (const auto member :
       {&pz::FluidScalars::energy_density, &pz::FluidScalars::pressure, &pz::FluidScalars::baryon_density}) {
    if (a.state.*member) sum += std::abs((a.state.*member).value_or(0) - (b.state.*member).value_or(0));
  }
  return sum;
}

inline std::string rows_of(const std::string& layout, int count, unsigned seed = 1) {
  Dice dice(seed);
  std::string bytes;
  for (int i = 0; i < count; ++i) {
    const Numbers row = random_cell_for(layout, dice, urqmd()).row(layout);
    bytes += layout == "osu_binary"                       ? as_binary<double>(row)
             : layout.find("binary") != std::string::npos ? as_binary<float>(row)
                                                          : as_text(row);
  }
  return bytes;
}

inline pz::Surface from_bytes(const std::string& bytes, const pz::ReadOptions& options = {}) {
  return pz::read_surface(pz::Input::from_memory(bytes, "file"), options);
}

}  // namespace support
