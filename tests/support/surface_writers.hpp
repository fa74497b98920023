#pragma once

#include <array>
#include <cstdio>
#include <cstring>
#include <map>
#include <particlize.hpp>
#include <string>
#include <vector>

#include "random_cells.hpp"

// Writes a cell as each hydro code would, from the codes' own conventions and without the readers.
namespace support {

using Numbers = std::vector<double>;

inline Numbers operator+(Numbers a, const Numbers& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

/// A cell with its tensors in the orthonormal Milne frame and in the lab.
struct WrittenCell {
  struct Tensors {
    pz::FourVector dsigma, u, V;
    pz::FourTensor pi;
  };

  pz::Cell cell;
  Tensors hat = seen_from(cell.position.eta);
  Tensors lab = seen_from(0);

  [[nodiscard]] Tensors seen_from(double rapidity) const {
    const pz::FourTensor basis = cell.frame.basis(rapidity);
    const pz::FourTensor metric = pz::FourVector(1, -1, -1, -1).asDiagonal();
    const Eigen::Matrix<double, 4, 3> axes = basis.rightCols<3>();
    return {metric * basis * metric * cell.dsigma, basis.col(0), axes * cell.state.diffusion,
            axes * cell.state.shear * axes.transpose()};
  }

  /// The upper triangle of pi times `unit`, with a further factor for each eta index.
  [[nodiscard]] Numbers triangle(double unit, double per_eta) const {
    Numbers values;
    for (int i = 0; i < 4; ++i) {
      for (int j = i; j < 4; ++j)
        values.push_back(unit * hat.pi(i, j) * (i == 3 ? per_eta : 1) * (j == 3 ? per_eta : 1));
    }
    return values;
  }

  /// The row of a layout, by its name.
  [[nodiscard]] Numbers row(const std::string& layout) const {
    const auto has = [&](const char* part) { return layout.find(part) != std::string::npos; };
    const pz::FluidState& s = cell.state;
    const auto [tau, x, y, eta] = cell.position;
    const double h = pz::hbarc;
    const double T = s.temperature;
    const double e = s.energy_density.value_or(0);
    const double P = s.pressure.value_or(0);
    const double nB = s.baryon_density.value_or(0);
    const pz::FourVector& n = hat.dsigma;
    const pz::FourVector& u = hat.u;
    const pz::FourTensor& p = hat.pi;
    const Numbers position{tau, x, y, eta};
    const Numbers bare_normal{n[0] / tau, n[1] / tau, n[2] / tau};
    const Numbers milne_normal{n[0], n[1], n[2], n[3] * tau};
    const Numbers velocity{u[1] / u[0], u[2] / u[0]};
    const Numbers transverse_pi{p(0, 0), p(0, 1), p(0, 2), p(1, 1), p(1, 2), p(2, 2)};
    if (has("music")) {
      const bool all = has("binary");
      return position + bare_normal + Numbers{n[3], u[0], u[1], u[2], u[3], e / h, T / h, s.mu.baryon / h} +
             (has("2018") ? Numbers() : Numbers{s.mu.strangeness / h, s.mu.charge / h}) +
             Numbers{(e + P) / T} + triangle(1 / h, 1) + Numbers(all || has("bulk") ? 1 : 0, s.bulk / h) +
             Numbers(all || has("rhob") ? 1 : 0, nB) + Numbers(has("_36") || has("_74") ? 2 : 0, 0.01) +
             (all || has("diffusion") ? Numbers{hat.V[0], hat.V[1], hat.V[2], hat.V[3]} : Numbers()) +
             Numbers(has("_72") || has("_74") ? 38 : 0, 0.02);
    }
    if (has("vhlle")) {
      const Tensors& t = has("milne") ? hat : lab;
      const pz::FourTensor& q = t.pi;
      return (has("cartesian") ? Numbers{tau * std::cosh(eta), x, y, tau * std::sinh(eta)} : position) +
             Numbers{t.dsigma[0], t.dsigma[1], t.dsigma[2], t.dsigma[3], t.u[0],      t.u[1],
                     t.u[2],      t.u[3],      T,           s.mu.baryon, s.mu.charge, s.mu.strangeness,
                     q(0, 0),     q(0, 1),     q(1, 1),     q(0, 2),     q(1, 2),     q(2, 2),
                     q(0, 3),     q(1, 3),     q(2, 3),     q(3, 3),     s.bulk} +
             (has("29") ? Numbers{e, nB} : Numbers());
    }
    if (has("osu"))
      return Numbers{tau, x, y} + bare_normal + velocity + transverse_pi + Numbers{p(3, 3), s.bulk};
    if (has("vish")) {
      return Numbers{tau} + bare_normal + velocity +
             Numbers{e, nB, T, s.mu.baryon, s.mu.strangeness, P, p(3, 3)} + transverse_pi +
             Numbers(has("20") ? 1 : 0, s.bulk);
    }
    if (layout == "is3d_26")
      return position + bare_normal + Numbers{n[3]} + velocity + Numbers{u[3] / u[0]} + triangle(1, 1) +
             Numbers{s.bulk, T, e, P, s.mu.baryon};
    const Numbers fluid{u[1], u[2], u[3] / tau, e / h, T / h, P / h};
    const Numbers diffusion{hat.V[1], hat.V[2], hat.V[3] / tau};
    if (has("ccake")) {
      const bool is_3d = has("29") || has("44") || has("45");
      const Numbers eos_name(has("25") ? 1 : 0, std::nan(""));  // written as a word
      const Numbers currents =
          Numbers{nB, 0, 0, hat.V[0]} + diffusion + Numbers(has("39") || has("44") ? 8 : 9, 0);
      const auto with_eta = [&](const Numbers& values, double along) {
        return is_3d ? values + Numbers{along} : values;
      };
      const double length = std::sqrt(std::abs(n[0] * n[0] - n.tail<3>().squaredNorm()));
      return with_eta({n[0] / length, n[1] / length, n[2] / length}, n[3] * tau / length) +
             with_eta({u[0], u[1], u[2]}, u[3] / tau) +
             Numbers{cell.volume(), s.bulk / h,  p(0, 0) / h,
                     p(1, 1) / h,   p(2, 2) / h, p(3, 3) / (h * tau * tau),
                     p(1, 2) / h} +
             with_eta(with_eta({}, p(1, 3) / (h * tau)), p(2, 3) / (h * tau)) + with_eta({tau, x, y}, eta) +
             Numbers{1, e / h, T, s.mu.baryon / h, s.mu.strangeness / h, s.mu.charge / h} + eos_name +
             Numbers{(e + P) / h, 0.15} + (has("ccake_2") ? Numbers() : currents);
    }
    if (has("beshydro") || has("gpuvh")) {
      Numbers all = position + milne_normal + Numbers{u[0]} + fluid + triangle(1 / h, 1 / tau) +
                    Numbers{s.bulk / h, s.mu.baryon / h, nB, hat.V[0]} + diffusion;
      all.resize(std::stoul(layout.substr(layout.size() - 2)));
      return all;
    }
    return position + milne_normal + fluid + Numbers{p(1, 1) / h, p(1, 2) / h,         p(1, 3) / (h * tau),
                                                     p(2, 2) / h, p(2, 3) / (h * tau), s.bulk / h} +
           (has("25") || has("31") ? Numbers{s.mu.baryon / h, nB} + diffusion : Numbers()) +
           Numbers(has("vorticity") ? 6 : 0, 0.01);
  }
};

inline std::string as_text(const Numbers& row, const char* format = "%.17g") {
  std::string line;
  for (const double value : row) {
    std::array<char, 40> buffer{};
    static_cast<void>(std::snprintf(buffer.data(), buffer.size(), format, value));
    line += (line.empty() ? "" : " ") + std::string(buffer.data());
  }
  return line + "\n";
}

template <class Scalar>
std::string as_binary(const Numbers& row) {
  const std::vector<Scalar> values(row.begin(), row.end());
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Scalar)};
}

/// A realistic cell with every component that the layout can hold, and no other.
inline WrittenCell random_cell_for(const std::string& layout, Dice& dice, const pz::HadronGas& gas) {
  const auto has = [&](std::initializer_list<const char*> parts) {
    return std::any_of(parts.begin(), parts.end(),
                       [&](const char* part) { return layout.find(part) != std::string::npos; });
  };
  const bool full = !has({"osu", "vish", "ccake_24", "ccake_25", "ccake_39", "ccake_40"});
  pz::Cell cell;
  cell.position = {dice.uniform(0.5, 12), dice.uniform(-9, 9), dice.uniform(-9, 9),
                   full ? dice.uniform(-4, 4) : 0};
  cell.frame = {dice.uniform(-1.5, 1.5), dice.uniform(-1.5, 1.5),
                full ? cell.position.eta + dice.uniform(-0.5, 0.5) : 0};
  cell.dsigma = pz::FourVector{dice.uniform(0.1, 2), dice.uniform(-1, 1), dice.uniform(-1, 1),
                               full ? dice.uniform(-1, 1) : 0};
  pz::FluidState& s = cell.state;
  s.temperature = dice.uniform(0.11, 0.17);
  if (has({"rhob", "music_binary", "2018_binary", "vhlle", "vish", "is3d_25", "is3d_31", "beshydro",
           "gpuvh_27", "ccake", "clvisc"}) ||
      layout == "is3d_26")
    s.mu.baryon = dice.uniform(0.01, 0.4);
  if (s.mu.baryon != 0 && has({"music_text", "music_binary", "vhlle", "vish", "ccake"}))
    s.mu.strangeness = dice.uniform(0, 0.1);
  if (s.mu.strangeness != 0 && !has({"vish"})) s.mu.charge = dice.uniform(-0.02, 0);
  const pz::Coefficients c = gas.coefficients(s.temperature, s.mu);
  s.energy_density = c.e;
  s.pressure = c.P;
  s.baryon_density = c.nB;
  s.shear = dice.uniform(0, 0.5) * c.P * dice.shear(full);
  if (has({"_text_"}) ? has({"bulk"}) : layout != "vish_19") s.bulk = dice.uniform(-0.4, 0) * c.P;
  if (has({"diffusion", "music_binary", "2018_binary", "is3d_25", "is3d_31", "beshydro", "ccake_3", "ccake_4",
           "clvisc"}))
    s.diffusion = 0.5 * c.beta_V * dice.direction();
  return {cell};
}

}  // namespace support
