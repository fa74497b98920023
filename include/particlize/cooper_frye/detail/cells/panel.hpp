#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <type_traits>
#include <vector>

#include "particlize/cooper_frye/options.hpp"
#include "particlize/core/detail/numerics/chebyshev.hpp"
#include "particlize/hadrons/hadron.hpp"

// The unit of work between the solvers, which choose momenta, and the quadratures in phi and eta, which sum
// the cells. A solver makes a Panel of 16 pT and sets its accuracy; CellSum::evaluate fills in its sums.
//   track: a species at one rapidity, and perhaps one azimuth; pT varies along it
//   lane:  one of the 16 momenta, which are computed side by side in SIMD registers
//   gross: the sum of the moduli of the terms of a sum; unlike the sum, it cannot cancel
// See "The error budget" in docs/numerics.md.
namespace particlize::detail {

/// Momenta are integrated 16 at a time, one in each SIMD lane.
inline constexpr int panel_size = 16;
using PanelRule = Chebyshev<panel_size>;
using Lanes = Array<panel_size>;

/// A curve through momentum space, along which pT varies.
struct Track {
  const Hadron* hadron;
  double rapidity;  // y, or eta if is_pseudorapidity
  bool is_pseudorapidity = false;
  std::optional<double> azimuth{};  // empty: the harmonics over all phi
};

/// Sums over cells at the momenta of a panel, in 1/GeV^2. The columns are the means over phi of E dN/d^3p
/// times 1, cos phi, sin phi, cos 2 phi, ...; then the gross, which is the same mean with the integrand's
/// modulus; then the estimated error; and then the variance of the errors that are random, over typical()^2.
using PanelSums = std::vector<Lanes>;

/// All columns of a PanelSums at one momentum, with room for the most harmonics.
using PointSums = Array<2 * most_harmonics + 4>;

inline PointSums lane_of(const PanelSums& sums, int lane) {
  PointSums point;
  for (std::size_t k = 0; k < sums.size(); ++k) point.values[k] = sums[k][lane];
  return point;
}

/// The indices of the columns in a PanelSums. The harmonics come first, and harmonics() is their number.
struct Columns {
  int order;  // of the highest harmonic

  [[nodiscard]] int harmonics() const { return 2 * order + 1; }
  [[nodiscard]] int gross() const { return harmonics(); }
  [[nodiscard]] int error() const { return harmonics() + 1; }
  [[nodiscard]] int variance() const { return harmonics() + 2; }
  [[nodiscard]] int count() const { return harmonics() + 3; }
};

/// Up to 16 momenta on a track, and how well each cell's contribution is to be computed. Its error may be
///
///     accuracy (its own gross + typical),
///
/// where `typical` is about the gross of an average cell. So cells that add little are computed roughly, and
/// the errors of all add up to at most twice the accuracy times the whole gross. An error that is random
/// may be larger; see Goal.
class Panel {
 public:
  /// The panel's lanes as the kernels load them, in floats or in doubles.
  template <class Scalar>
  struct Kinematics {
    std::array<Scalar, panel_size> pt, mt;       // GeV
    std::array<Scalar, panel_size> plus, minus;  // mT e^y and mT e^-y
    std::array<Scalar, panel_size> log_typical, log_roughness;

    void set(int lane, double transverse_momentum, double transverse_mass, double boost) {
      pt[lane] = static_cast<Scalar>(transverse_momentum);
      mt[lane] = static_cast<Scalar>(transverse_mass);
      plus[lane] = static_cast<Scalar>(transverse_mass * boost);
      minus[lane] = static_cast<Scalar>(transverse_mass / boost);
    }
  };

  /// `momenta` are the pT in GeV. The lanes from `used_lanes` on must repeat the pT of a used lane.
  Panel(const Track& on, const Lanes& momenta, int used_lanes) : track(on), pt(momenta), used(used_lanes) {
    const double pz_per_pt = std::abs(std::sinh(track.rapidity));
    double boost = std::exp(track.rapidity);  // e^y
    for (int i = 0; i < panel_size; ++i) {
      const double mt = std::sqrt(square(pt[i]) + square(track.hadron->mass));
      if (track.is_pseudorapidity) {
        const double sinh_y = pz_per_pt * pt[i] / mt;
        boost = sinh_y + std::sqrt(1 + sinh_y * sinh_y);
        if (track.rapidity < 0) boost = 1 / boost;
      }
      doubles_.set(i, pt[i], mt, boost);
      floats_.set(i, pt[i], mt, boost);
    }
    store_typical({});
  }

  /// The gross of an average cell at each pT, in 1/GeV^2. Until it is set it is nearly zero, so that each
  /// cell must be accurate relative to its own gross.
  [[nodiscard]] const Lanes& typical() const { return typical_; }
  [[nodiscard]] bool knows_typical() const { return knows_typical_; }
  void set_typical(const Lanes& typical) {
    knows_typical_ = true;
    store_typical(typical);
  }

  /// The factor by which the random errors of shifted rules (rings/shifted_rule.hpp) turned out larger than
  /// planned. It starts at 1, and a larger value gives finer rules.
  [[nodiscard]] const Lanes& roughness() const { return roughness_; }
  void set_roughness(const Lanes& roughness) {
    roughness_ = roughness;
    for (int i = 0; i < panel_size; ++i)
      floats_.log_roughness[i] = static_cast<float>(doubles_.log_roughness[i] = std::log(roughness[i]));
  }

  template <class Scalar>
  [[nodiscard]] const Kinematics<Scalar>& lanes() const {
    if constexpr (std::is_same_v<Scalar, float>) {
      return floats_;
    } else {
      return doubles_;
    }
  }

  Track track;
  Lanes pt;
  int used;  // the number of lanes that are wanted
  double accuracy = 0;
  PanelSums sums;

 private:
  void store_typical(const Lanes& typical) {
    constexpr double least = 1e-290;  // a safeguard, which keeps the logarithm finite
    for (int i = 0; i < panel_size; ++i) {
      typical_[i] = typical[i] > least ? typical[i] : least;
      doubles_.log_typical[i] = typical[i] > least ? std::log(typical[i]) : std::log(least);
      floats_.log_typical[i] = static_cast<float>(doubles_.log_typical[i]);
    }
  }

  Kinematics<float> floats_{};
  Kinematics<double> doubles_{};
  Lanes typical_;
  Lanes roughness_ = Lanes::constant(1);
  bool knows_typical_ = false;
};

}  // namespace particlize::detail
