#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "particlize/core/units.hpp"
#include "particlize/io/detail/text/binary_rows.hpp"
#include "particlize/surface/conversion.hpp"

namespace particlize::detail {

/// A row in GeV and fm, with its tensors in an orthonormal frame that moves along z with rapidity `observer`.
struct RawCell : FluidScalars, FluidTensors {
  MilnePosition position{};
  double observer = 0;
  std::optional<double> written_u0{};  // a cell takes u^0 from u.u = 1 instead

  /// u.dsigma with the numbers of the file.
  [[nodiscard]] double written_volume() const {
    return written_u0.value_or(std::sqrt(1 + flow.squaredNorm())) * dsigma[0] + flow[0] * dsigma[1] +
           flow[1] * dsigma[2] + flow[2] * dsigma[3];
  }
};

/// One way in which a hydro code lays out a cell.
struct SurfaceLayout {
  enum class BaryonPotential { any, somewhere, nowhere };

  std::string name;    // such as music_text_29_bulk
  std::string format;  // the family: music
  RecordShape shape;
  std::string quantities;  // the columns' names, with blanks between

  /// Why the row cannot be of this layout; empty if it can. It is asked of every row.
  std::function<std::string(const double*)> objection;
  /// Whether the row's thermodynamics look like that of hadronic matter. It only decides between layouts.
  std::function<bool(const double*)> is_typical;
  std::function<RawCell(const double*)> convert;

  bool always_three_dimensional = false;
  bool lacks_temperature = false;
  bool needs_positions = false;  // from a second file
  bool completes_shear = false;  // from the flow, so that pi is transverse whatever the numbers
  BaryonPotential baryon_potential = BaryonPotential::any;  // tells twins with the same columns apart

  [[nodiscard]] std::string quantity(std::size_t column) const {
    std::size_t begin = 0;
    for (std::size_t i = 0; i < column; ++i) {
      begin = quantities.find(' ', begin) + 1;
      if (begin == 0) return "unused";
    }
    return quantities.substr(begin, quantities.find(' ', begin) - begin);
  }
};

inline MilnePosition position_at(const double* row) { return {row[0], row[1], row[2], row[3]}; }

inline Vector3 vector_at(const double* v) { return {v[0], v[1], v[2]}; }
inline FourVector four_vector_at(const double* v) { return {v[0], v[1], v[2], v[3]}; }

/// `unit` times the symmetric tensor whose upper triangle is given row by row.
inline FourTensor from_upper_triangle(const double* v, double unit) {
  FourTensor t;
  for (int i = 0; i < 4; ++i) {
    for (int j = i; j < 4; ++j) t(i, j) = t(j, i) = unit * *v++;
  }
  return t;
}

/// The largest component of pi.u/u^0, over the largest of pi; 0 where pi is too small to tell.
inline double skewness(const RawCell& cell) {
  const double u0 = std::sqrt(1 + cell.flow.squaredNorm());
  double largest = 1e-8;
  double skew = 0;
  for (int mu = 0; mu < 4; ++mu) {
    const FourTensor& t = cell.shear;
    for (int nu = 0; nu < 4; ++nu) largest = max(largest, std::abs(t(mu, nu)));
    skew = max(skew,
               std::abs(t(mu, 0) -
                        (t(mu, 1) * cell.flow[0] + t(mu, 2) * cell.flow[1] + t(mu, 3) * cell.flow[2]) / u0));
  }
  return skew / largest;
}

/// For the orthonormal components u^0 ... u^3. `slack` allows for the digits of the file.
inline std::string unless_normalized(double u0, double u1, double u2, double u3, double slack) {
  const double norm = u0 * u0 - u1 * u1 - u2 * u2 - u3 * u3;
  if (u0 > 0 && norm > 0 && std::abs(norm - 1) <= slack * u0 * u0) return {};
  return text("the flow velocity has u.u = ", norm, " and u^0 = ", u0,
              ", expected u.u = 1 and a velocity below 1");
}

inline std::string unless_slower_than_light(double v) {
  return v < 1 ? std::string() : text("the flow velocity is ", v, ", expected |v| < 1");
}

/// T in GeV.
inline std::string unless_temperature(double T) {
  return T >= 0 && T < 1 ? std::string() : text("the temperature is ", T, " GeV, expected 0 <= T < 1 GeV");
}

/// The first of the objections that is not empty.
inline std::string either(std::string first, std::string second) {
  return first.empty() ? std::move(second) : std::move(first);
}

/// T in GeV; e and P in GeV/fm^3.
inline bool looks_hadronic(double T, double e, double P) {
  const double degrees = e * hbarc * hbarc * hbarc / (T * T * T * T);
  return T > 0.02 && T < 0.4 && degrees > 0.05 && degrees < 300 && P > 0.01 * e && P < 0.5 * e;
}

}  // namespace particlize::detail
