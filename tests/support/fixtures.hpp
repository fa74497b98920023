#pragma once

#include <fstream>
#include <map>
#include <particlize.hpp>
#include <sstream>
#include <string>
#include <vector>

#include "random_cells.hpp"
#include "worst.hpp"

namespace support {

inline std::string data_file(const std::string& name) { return PARTICLIZE_SOURCE_DIR "/tests/data/" + name; }

/// The reference material is a folder `shared` beside the project. It holds files that may not be copied
/// here. Tests that need it are tagged [.shared], and tests/main.cpp skips them if it is missing.
inline std::string shared_file(const std::string& name) { return PARTICLIZE_SOURCE_DIR "/../shared/" + name; }

inline std::string contents(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

inline std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream in(text);
  for (std::string part; std::getline(in, part, separator);) parts.push_back(part);
  return parts;
}

inline std::string joined(const std::vector<std::string>& parts, const std::string& after_each = "\n") {
  std::string text;
  for (const std::string& part : parts) text += part + after_each;
  return text;
}

struct CsvRow {
  std::map<std::string, std::string> fields;
  double operator[](const std::string& column) const { return std::stod(fields.at(column)); }
};

inline std::vector<CsvRow> read_csv(const std::string& name) {
  std::string text = contents(data_file(name));
  text.erase(std::remove(text.begin(), text.end(), '\r'), text.end());
  const auto lines = split(text, '\n');
  const auto titles = split(lines.at(0), ',');
  std::vector<CsvRow> rows(lines.size() - 1);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto values = split(lines[i + 1], ',');
    for (std::size_t k = 0; k < titles.size(); ++k) rows[i].fields[titles[k]] = values.at(k);
  }
  return rows;
}

inline const pz::HadronGas& urqmd() {
  static const pz::HadronGas gas(pz::hadrons::urqmd());
  return gas;
}

inline const pz::Surface& sample_2d() {
  static const pz::Surface surface = pz::read_surface(data_file("vah_large_bulk.dat"));
  return surface;
}

inline const pz::Surface& whole_surface() {
  static const pz::Surface surface = pz::read_surface(PARTICLIZE_SOURCE_DIR "/examples/data/vah_coarse.dat");
  return surface;
}

inline const pz::Surface& sample_3d() {
  static const pz::Surface surface = pz::read_surface(data_file("music_3d.txt"));
  return surface;
}

inline pz::Options with_tolerance(double tolerance) {
  pz::Options options;
  options.tolerance = tolerance;
  return options;
}

/// Pi and pi are in units of P, and V in units of beta_V.
inline pz::FluidState state_of(double temperature, const pz::Potentials& mu, double bulk = 0,
                               const pz::Matrix3& shear = pz::isotropic(0),
                               const pz::Vector3& diffusion = {0, 0, 0}) {
  const pz::Coefficients c = urqmd().coefficients(temperature, mu);
  return {{temperature, mu, bulk * c.P}, c.P * shear, c.beta_V * diffusion};
}

/// A shear stress with all five components, of order 1.
inline pz::Matrix3 general_shear() {
  return (pz::Matrix3() << 0.7, 0.3, -0.4, 0.3, 0.2, 0.5, -0.4, 0.5, -0.9).finished();
}

inline pz::Surface one_cell(const pz::FluidState& state,
                            pz::Geometry geometry = pz::Geometry::boost_invariant,
                            const pz::RestFrame& frame = {}, const pz::FourVector& dsigma = {1, 0, 0, 0}) {
  return {geometry, {pz::Cell{{}, frame, dsigma, state}}};
}

/// The largest difference in the harmonics, relative to the second one's value or to the scale.
inline double distance(const pz::Harmonics& a, const pz::Harmonics& b, double scale = 0) {
  double largest = b.sums.empty() || std::isnan(scale) ? std::nan("") : 0;
  for (std::size_t k = 0; k < b.sums.size(); ++k)
    largest = worst({largest, std::abs(a.sums.at(k) - b.sums[k])});
  return largest / std::max({std::abs(b.value()), scale, 1e-250});
}

/// The same over whole results. Where they pass through zero, give those of equilibrium: a tenth of them is
/// then the least scale, as in the definition of the tolerance.
template <class Results>
double distance_of_all(const Results& a, const Results& b, const Results& equilibrium = {}) {
  double largest = b.values().empty() || a.values().size() != b.values().size() ? std::nan("") : 0;
  for (std::size_t i = 0; i < b.values().size(); ++i) {
    const double scale =
        equilibrium.values().empty() ? 0 : 0.1 * std::abs(equilibrium.values().at(i).value());
    largest = worst({largest, distance(a.values().at(i), b.values()[i], scale)});
  }
  return largest;
}

/// The largest miss of T^{mu nu} over P, and of J_B over M10.
inline double moment_error(const pz::Moments& found, const pz::FluidState& state) {
  const pz::Coefficients c = urqmd().coefficients(state.temperature, state.mu);
  const pz::Moments wanted = pz::fluid_moments(state, c);
  return worst(
      {(found.stress - wanted.stress).cwiseAbs().maxCoeff<Eigen::PropagateNaN>() / c.P,
       (found.baryon_current - wanted.baryon_current).cwiseAbs().maxCoeff<Eigen::PropagateNaN>() / c.M10});
}

}  // namespace support
