#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "particlize/core/detail/array.hpp"
#include "particlize/core/detail/numerics/lazy_table.hpp"
#include "particlize/hadrons/species_potentials.hpp"
#include "particlize/thermal/detail/gas/families.hpp"
#include "particlize/thermal/detail/gas/species_tables.hpp"

// Sums the equilibrium moments of moment_rows.hpp over a whole gas, for HadronGas::coefficients(). It expands
//     1/(e^(E/T - alpha) + Theta) = Sum_k (-Theta)^(k-1) e^(k alpha) e^(-k E/T),    k = 1, 2, ...,
// so that tables in 1/T serve every alpha = mu/T. Where that series is slow, the species are summed one by
// one.
//   - A *family* is the species with the same statistics and chemical potential, by rising mass.
//   - Its *gap* is (m - mu)/T of its lightest member. Term k of the series falls as e^(-k gap).
//   - A *spectrum* is here a set of masses with their weights, which several families may share.
// See "The hadron gas" in docs/models.md.
namespace particlize::detail {

/// The place of a pair of the charges B, S and Q in the order BB, BS, SS, BQ, SQ, QQ.
constexpr int pair_index(int i, int j) { return i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j; }

/// Moments summed over the gas, for the first so many of the charges B, S and Q.
template <int Charges>
struct GasMoments {
  MomentRows plain;
  std::array<MomentRows, Charges> once;                  // with a charge as the weight
  std::array<MomentRows, pair_index(0, Charges)> twice;  // with two, by pair_index()
  double strangeness_density = 0;
  double charge_density = 0;
};

/// The equilibrium moments of a gas at any T and mu, without a sum over its species.
///
/// A family's moments are a series of its Boltzmann moments at T/k. These are functions of one variable,
/// which a table holds. Families with the same masses, such as antiparticles, share it: the UrQMD list needs
/// nine tables.
class EquilibriumSums {
 public:
  EquilibriumSums(const std::vector<Family>& families, const SpeciesMoments& species)
      : species_(species),
        spectra_(find_spectra(families)),
        boltzmann_(spectra_.size(),
                   [this](double beta, std::size_t i) { return scaled(spectra_[i].masses, 0, beta, 0); }),
        neutral_(spectra_.size(), [this](double beta, std::size_t i) {
          return scaled(spectra_[i].masses, spectra_[i].masses.front().theta(), beta, 0);
        }) {}

  /// With a larger cutoff of the series, the relative error is some tenth of that.
  template <int Charges>
  [[nodiscard]] GasMoments<Charges> sums(double temperature, const SpeciesPotentials& alpha,
                                         double cutoff = series_cutoff) const {
    GasMoments<Charges> total;
    const double beta = 1 / temperature;
    for (std::size_t i = 0; i < spectra_.size(); ++i) {
      const auto& families = spectra_[i].families;
      if (std::all_of(families.begin(), families.end(), [&](const Hadron& h) { return alpha.of(h) == 0; })) {
        add(total, std::exp(-beta * spectra_[i].masses.front().mass) * spectra_[i].weights,
            neutral_(beta, i));
      } else {
        add_series(total, i, beta, alpha, cutoff);
      }
    }
    return total;
  }

 private:
  /// 1, the three charges, and their six pairs; padded to whole registers.
  using Weights = Array<12>;
  static constexpr int first_charge = 1, first_pair = 4;

  /// A set of masses, and the lightest member of each family that has them.
  struct MassSpectrum {
    Family masses;
    std::vector<Hadron> families;
    std::vector<Weights> family_weights{};
    Weights weights{};  // their sum
  };
  static constexpr std::size_t most_families = 8;

  static Weights weights_of(const Hadron& h) {
    const auto [B, S, Q] = QuantumNumbers(h);
    return {1, B, S, Q, B * B, B * S, S * S, B * Q, S * Q, Q * Q};
  }

  static std::vector<MassSpectrum> find_spectra(const std::vector<Family>& families) {
    std::vector<MassSpectrum> spectra;
    for (const Family& family : families) {
      auto found = std::find_if(spectra.begin(), spectra.end(), [&](const MassSpectrum& s) {
        return s.families.size() < most_families && same_masses(s.masses, family);
      });
      MassSpectrum& spectrum =
          found != spectra.end() ? *found : spectra.emplace_back(MassSpectrum{family, {}});
      spectrum.families.push_back(family.front());
      spectrum.weights += spectrum.family_weights.emplace_back(weights_of(family.front()));
    }
    return spectra;
  }

  /// The moments of a family, species by species, times e^gap of its lightest member.
  [[nodiscard, gnu::noinline]] MomentRows scaled(const Family& family, double theta, double beta,
                                                 double alpha) const {
    MomentRows total;
    for (const MassState& hadron : family) {
      const double suppression = beta * (hadron.mass - family.front().mass);
      constexpr double negligible = 50;  // e-folds below the lightest member
      if (suppression > negligible + std::fmax(0.0, alpha)) break;
      total += std::exp(-suppression) * hadron.share * species_(hadron, theta, 1 / beta, alpha);
    }
    return total;
  }

  template <int Charges>
  static void add(GasMoments<Charges>& total, const Weights& weights, const MomentRows& rows) {
    total.plain.add(weights[0], rows);
    for (int j = 0; j < Charges; ++j) {
      if (weights[first_pair + pair_index(j, j)] == 0) continue;  // mesons have the longest series, and no B
      total.once[j].add(weights[first_charge + j], rows);
      for (int k = pair_index(0, j); k <= pair_index(j, j); ++k)
        total.twice[k].add(weights[first_pair + k], rows);
    }
    total.strangeness_density += weights[first_charge + 1] * rows[row::n];
    total.charge_density += weights[first_charge + 2] * rows[row::n];
  }

  template <int Charges>
  [[gnu::flatten]] void add_series(GasMoments<Charges>& total, std::size_t index, double beta,
                                   const SpeciesPotentials& alpha, double cutoff) const {
    const MassSpectrum& spectrum = spectra_[index];
    const double theta = spectrum.masses.front().theta();
    const auto count = static_cast<int>(spectrum.families.size());
    Array<most_families> fugacity;  // e^-gap
    for (int i = 0; i < count; ++i) {
      const Hadron& lightest = spectrum.families[i];
      const double gap = beta * lightest.mass - alpha.of(lightest);
      if (gap > smallest_series_gap) {
        fugacity[i] = std::exp(-gap);
      } else {
        add(total, std::exp(-gap) * spectrum.family_weights[i],
            scaled(spectrum.masses, theta, beta, alpha.of(lightest)));
      }
    }
    const double ratio = fugacity.largest();
    Array<most_families> power = fugacity;
    double size = 1;
    for (int k = 1; size > cutoff; ++k, size *= ratio) {
      Weights sum;
      for (int i = 0; i < count; ++i) {
        sum.add(power[i], spectrum.family_weights[i]);
        power[i] *= -theta * fugacity[i];
      }
      add(total, sum, where_fbar<row::count>(k) * boltzmann_(k * beta, index));
    }
  }

  const SpeciesMoments& species_;
  std::vector<MassSpectrum> spectra_;
  LazyTable<row::count> boltzmann_;
  LazyTable<row::count> neutral_;  // with quantum statistics, at mu = 0
};

}  // namespace particlize::detail
