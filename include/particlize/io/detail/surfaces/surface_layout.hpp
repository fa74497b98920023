#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "particlize/core/units.hpp"
#include "particlize/io/detail/text/binary_rows.hpp"
#include "particlize/surface/conversion.hpp"

// The description of a surface format, SurfaceLayout, and the helpers with which the headers of the hydro
// codes in this folder fill one in. A *layout* has two tests of a row of numbers, by which
// surface_detection.hpp recognizes it, and a function that turns a row into a RawCell: a cell in GeV and fm
// that is not yet in its rest frame. An *objection* is the reason why a row cannot be of a layout, or an
// empty string; the functions unless_...() return one. See "Surfaces" in docs/formats.md.
namespace particlize::detail {

/// What the user must be told about a cell.
enum class Remark { none, outside_light_cone };

/// A row in GeV and fm, with its tensors in an orthonormal frame that moves along z with rapidity `observer`.
struct RawCell : FluidScalars, FluidTensors {
  MilnePosition position{};
  double observer = 0;
  std::optional<double> written_u0{};  // a cell takes u^0 from u.u = 1 instead
  Remark remark = Remark::none;

  /// u.dsigma with the numbers of the file.
  [[nodiscard]] double written_volume() const {
    return written_u0.value_or(std::sqrt(1 + flow.squaredNorm())) * dsigma[0] + flow[0] * dsigma[1] +
           flow[1] * dsigma[2] + flow[2] * dsigma[3];
  }
};

/// A further file of a surface, with a row for each cell.
struct Companion {
  enum Role { optional, expected, required, holds_temperature };

  const char* name;
  std::size_t columns;
  void (*complete)(const double* row, RawCell& cell);
  Role role = optional;
  std::size_t unread_columns = 0;  // so many more may follow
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
  bool starts_with_tau = true;
  std::vector<Companion> companions{};
  bool is_only_by_name = false;   // never detected, since another layout has the same form
  const char* refusal = nullptr;  // the error for a file that looks like a surface and is none
  bool completes_shear = false;   // from the flow, so that pi is transverse whatever the numbers
  BaryonPotential baryon_potential = BaryonPotential::any;  // tells twins with the same columns apart
  std::optional<std::size_t> word_column{};                 // one that holds text, and is not read

  /// The first of these columns that should hold a finite number and does not.
  [[nodiscard]] std::optional<std::size_t> first_gap(const double* row, std::size_t columns) const {
    for (std::size_t j = 0; j < columns; ++j) {
      if (!std::isfinite(row[j]) && word_column != j) return j;
    }
    return std::nullopt;
  }

  /// Whether the layout belongs to this family or to a variant of it, as music-jetscape does to music.
  [[nodiscard]] bool is_of(const char* family) const { return format.rfind(family, 0) == 0; }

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

/// xx, xy, xz, yy and yz, from which complete_orthonormal() makes the rest.
inline void set_independent_shear(RawCell& cell, const std::array<double, 5>& v, double unit = 1) {
  for (int k = 0; k < 5; ++k) cell.shear(1 + k / 3, k < 3 ? 1 + k : k - 1) = unit * v.at(k);
}

/// A point outside the light cone has no tau, and is moved forward in time until it has. Spectra do not
/// depend on it.
inline void place_cartesian(RawCell& cell, const FourVector& at) {
  constexpr double least_t_over_z = 1.001;
  const double z = at[3];
  if (!(at[0] > std::abs(z))) cell.remark = Remark::outside_light_cone;
  const double t = at[0] > std::abs(z) ? at[0] : least_t_over_z * max(std::abs(z), 1e-3);
  cell.position = {std::sqrt((t - z) * (t + z)), at[1], at[2], std::atanh(z / t)};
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
inline bool is_normalized(double u0, double u1, double u2, double u3, double slack) {
  const double norm = u0 * u0 - u1 * u1 - u2 * u2 - u3 * u3;
  return u0 > 0 && norm > 0 && std::abs(norm - 1) <= slack * u0 * u0;
}

inline std::string unless_normalized(double u0, double u1, double u2, double u3, double slack) {
  if (is_normalized(u0, u1, u2, u3, slack)) return {};
  return text("the flow velocity has u.u = ", u0 * u0 - u1 * u1 - u2 * u2 - u3 * u3, " and u^0 = ", u0,
              ", expected u.u = 1 and a velocity below 1");
}

inline std::string unless_slower_than_light(double v) {
  return v < 1 ? std::string() : text("the flow velocity is ", v, ", expected |v| < 1");
}

/// T in GeV. An interpolation can leave a negative one in the vacuum, which counts as 0.
inline std::string unless_temperature(double T) {
  return std::abs(T) < 1 ? std::string() : text("the temperature is ", T, " GeV, expected T < 1 GeV");
}

/// The first of the objections that is not empty.
inline std::string either(std::string first, std::string second) {
  return first.empty() ? std::move(second) : std::move(first);
}

/// In GeV. No hadron gas is so hot, while every usual switching temperature is above this number in 1/fm.
inline constexpr double hottest_gas = 0.4;

/// T in GeV; e and P in GeV/fm^3. A file may leave both at 0.
inline bool looks_hadronic(double T, double e, double P) {
  const double degrees = e * hbarc * hbarc * hbarc / (T * T * T * T);
  const bool fits_T = degrees > 0.05 && degrees < 300 && P > 0.01 * e && P < 0.5 * e;
  return T > 0.02 && T < hottest_gas && (fits_T || (e == 0 && P == 0));
}

}  // namespace particlize::detail
