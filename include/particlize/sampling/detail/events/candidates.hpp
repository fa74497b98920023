#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "particlize/sampling/detail/events/columns.hpp"
#include "particlize/sampling/detail/tables/sampling_tables.hpp"

// Draws the *proposals* (trial hadrons) of an event, for EventSource and OrderedHadrons: a cell, a species
// and a momentum from the bound in SamplingTables, and what Thinning needs to keep or reject each.
// The momentum p' is drawn isotropically, with the energy E'. In the cell's rest frame it becomes p = A p' -
// q E' + B shift. Of the pair +-p' at most one passes, with a chance that follows its flux p.dsigma/E.
// An *entry* is a species of one mass, or a *slice* of resonance masses.
// A *squeeze* is a cheap lower and upper bound on the chance of keeping a proposal. A cell's `scale` and a
// proposal's `amplitude` are the factors in the bound f det(dp/dp') <= scale g amplitude exp(-(E' - m)/T).
// Tuned code: proposals are handled a block at a time, so that cache misses overlap and the arithmetic is in
// SIMD, with one proposal in each lane. See "The bound" in docs/sampling.md.
namespace particlize::detail {

/// The chooser of the plain sampler: picks any cell and any entry by its rate, each from 64 random bits.
struct AnyHadron {
  const SamplingTables& tables;

  // The first argument is the place of the proposal in its block. That is the block after the next for
  // prefetch(), the next for cell(), and the present one for hadron(). prefetch() and cell() get the same
  // bits.
  void prefetch(int /*i*/, std::uint64_t bits) const { tables.rates().prefetch(bits); }
  [[nodiscard]] std::uint32_t cell(int /*i*/, std::uint64_t bits) const { return tables.rates().draw(bits); }
  [[nodiscard]] ChosenHadron hadron(int /*i*/, const CellRecord& record, Random& random) const {
    return tables.draw_hadron(tables.group(record).entries.draw(random()), random);
  }
};

/// A block of proposals: a cell, a species, and a momentum that has passed or failed the test on its flux.
class PARTICLIZE_SIMD_TAG Candidates {
 public:
  static constexpr int capacity = 128;
  using Column = std::array<float, capacity>;

  Candidates(const SamplingTables& tables, Random& random)
      : tables_(tables), random_(random), uniforms_(random) {}

  /// Makes the next block the present one, and queues a new block of `count` proposals. Two blocks are always
  /// on their way from memory, so a block is ready two calls after it was queued, and the first two calls
  /// give none. The chooser has the members of AnyHadron.
  template <class Chooser>
  void draw(int count, const Chooser& chooser) {
    size = sizes_[0];
    cell = next_cell_;
    for (int i = 0; i < sizes_[1]; ++i) next_cell_[i] = chooser.cell(i, bits_[i]);
    sizes_ = {sizes_[1], count};
    // A register of proposals at a time, so that the prefetches are spread evenly over all the work. The
    // arithmetic lags one register behind, since columns that were just written are slow to read.
    for (int first = 0; first < std::max({size + Real::size, sizes_[0], count}); first += Real::size) {
      for (int i = first; i < first + Real::size; ++i) {
        if (i < count) chooser.prefetch(i, bits_[i] = random_());
        if (i < sizes_[0]) prefetch(next_cell_[i]);
        if (i < size) choose_hadron(i, chooser);
      }
      if (first < size) gather(first);
      if (first > 0 && first - Real::size < size) propose(first - Real::size);
    }
  }

  // The present block: the number of its proposals, and one value for each in the arrays below.
  int size = 0;
  // `cell` and `entry` are indices into the tables, and `species` into the hadron list.
  std::array<std::uint32_t, capacity> cell{}, entry{}, species{};
  std::array<double, capacity> exact_mass{};  // GeV
  Column x{}, y{}, z{};                       // the thermal momentum p' in GeV
  Column px{}, py{}, pz{};                    // the rest-frame momentum p
  // A proposal is kept if its threshold is below its chance, f per_f det A/(scale g amplitude). The threshold
  // is uniform in (0, 1], or infinite if the proposal has failed the test on its flux.
  Column threshold{};
  Column per_f{};
  // The chance if Z det A were equal to the scale. It holds where f is a deformed thermal distribution with
  // the normalization Z, or a thermal one with a linear correction.
  Column thermal_chance{};
  Column low{}, high{};  // the squeeze: bounds on the chance

 private:
  using Real = Batch<float>;
  using Species = SamplingTables::Species;

  /// A safeguard against the rounding of floats: the squeeze allows 1 + delta f/f0 to be off by this much.
  static constexpr double correction_margin = 2e-4;

  /// Starts to load the records of a cell into the cache.
  [[gnu::always_inline]] void prefetch(std::size_t index) const {
    const char* record = reinterpret_cast<const char*>(&tables_.record(index));
#pragma GCC unroll 3
    for (std::size_t offset = 0; offset < sizeof(CellRecord); offset += 64)
      __builtin_prefetch(record + offset, 0, 2);
    if (tables_.has_corrections()) __builtin_prefetch(&tables_.correction(index), 0, 2);
    if (!tables_.has_chemistry()) return;
    __builtin_prefetch(&tables_.chemistry(index), 0, 2);
    __builtin_prefetch(&tables_.chemistry(index).own.factor, 0, 2);
  }

  /// Draws the entry of a proposal, and in a slice its species and mass.
  template <class Chooser>
  void choose_hadron(int i, const Chooser& chooser) {
    const CellRecord& record = tables_.record(cell[i]);
    const ChosenHadron chosen = chooser.hadron(i, record, random_);
    entry[i] = chosen.entry;
    species[i] = chosen.species;
    exact_mass[i] = chosen.mass;
    const Species& s = tables_.species(entry[i]);
    mass_[i] = static_cast<float>(exact_mass[i]);
    top_mass_[i] = static_cast<float>(s.mass);
    squeezes_[i] = bit_cast<std::int32_t>(record.squeezes[s.band]);
    proposals_[i] = &tables_.group(record).energies[s.kind];
    if (!tables_.has_chemistry()) return;
    const auto values = tables_.chemistry(cell[i]).for_species(s.pdg, s.values[Species::strangeness],
                                                               s.values[Species::charge]);
    for (int k = 0; k < ChemistryRecord::count; ++k) chemistry_values_[k][i] = values[k];
  }

  /// Copies what a register of proposals needs into its lanes. Idle lanes repeat the last proposal.
  [[gnu::flatten]] void gather(int first) {
    for (int i = first; i < first + Real::size; i += rows_at_once) {
      const auto fill = [&](auto& columns, const auto& row_of) {
        copy_rows(columns, i, [&](int row) { return row_of(std::min(row, size - 1)).data(); });
      };
      fill(
          cell_values_, [&](int k) -> auto& { return tables_.record(cell[k]).values; });
      fill(
          proposal_values_, [&](int k) -> auto& { return proposals_[k]->values; });
      fill(
          species_values_, [&](int k) -> auto& { return tables_.species(entry[k]).values; });
      if (tables_.has_corrections())
        fill(
            correction_values_, [&](int k) -> auto& { return tables_.correction(cell[k]).values; });
    }
  }

  /// A thermal momentum p', with what its chance needs.
  struct Thermal {
    Momentum<Real> p;
    Real length, kinetic, energy;  // |p'|, K = E' - m and E', in GeV
    Real boltzmann;                // exp(-K/T) at the temperature of the proposal
  };

  /// The uses of the uniform numbers of a proposal.
  enum Uniform {
    for_order,
    for_energy_1,
    for_energy_2,
    for_energy_3,
    for_theta,
    for_phi,
    for_sign,
    for_threshold
  };

  // Each function from here on handles one SIMD register of proposals, from number i of the block on.
  [[nodiscard]] Real uniform(Uniform use, int i) const { return uniforms_.at(use, i % UniformLanes::size); }
  [[nodiscard]] Real of_cell(int column, int i) const { return Real::load(&cell_values_[column][i]); }
  [[nodiscard]] Real of_proposal(int column, int i) const { return Real::load(&proposal_values_[column][i]); }
  [[nodiscard]] Real of_species(int column, int i) const { return Real::load(&species_values_[column][i]); }
  [[nodiscard]] Real of_chemistry(int column, int i) const {
    return Real::load(&chemistry_values_[column][i]);
  }
  [[nodiscard]] Momentum<Real> vector_of_chemistry(int column, int i) const {
    return {of_chemistry(column, i), of_chemistry(column + 1, i), of_chemistry(column + 2, i)};
  }
  [[nodiscard]] Momentum<Real> vector_of_cell(int column, int i) const {
    return {of_cell(column, i), of_cell(column + 1, i), of_cell(column + 2, i)};
  }

  /// Draws the momenta, applies the test on the flux, and sets all the public columns of floats.
  [[gnu::flatten]] void propose(int i) {
    if (i % UniformLanes::size == 0) uniforms_.refill();
    const Real mass = Real::load(&mass_[i]);
    const Thermal thermal = draw_thermal(mass, i);

    // p = centre +- A p'. Either sign is picked with the chance of its flux, or neither.
    const Momentum<Real> drift = vector_of_cell(field::drift_x, i);
    const Momentum<Real> deformed = deform(thermal.p, i);
    const Momentum<Real> shift = of_species(Species::baryon, i) * vector_of_cell(field::shift_x, i) +
                                 vector_of_chemistry(ChemistryRecord::shift_x, i);
    const Momentum<Real> centre = deform(shift - thermal.energy * drift, i);
    const Real forward = flux(centre + deformed, mass, i);
    const Real either = forward + flux(centre - deformed, mass, i);
    const Real sign = if_less(uniform(for_sign, i), forward, 1.0, -1.0);
    if_less(uniform(for_sign, i), either, uniform(for_threshold, i), infinity).store(&threshold[i]);
    const Momentum<Real> p = centre + sign * deformed;
    store(sign * thermal.p, x, y, z, i);
    store(p, px, py, pz, i);

    // The wanted density in K goes as |p'| E' J f, with the Jacobian J, and the proposed one as (a + b K)
    // (top mass + K) exp(-K/T). `weight` is their ratio without f det A. Without widths, E' cancels against
    // top mass + K.
    const Real jacobian = 1 - sign * dot(drift, thermal.p) / thermal.energy;  // J/det A
    const Real tangent =
        of_proposal(EnergyProposal::a, i) + of_proposal(EnergyProposal::b, i) * thermal.kinetic;
    Real weight = jacobian * thermal.length / (thermal.boltzmann * tangent);
    if (tables_.has_widths()) weight *= thermal.energy / (Real::load(&top_mass_[i]) + thermal.kinetic);
    weight.store(&per_f[i]);
    bound_chance(weight, thermal.energy, p, i);
  }

  /// Draws an isotropic p'. Its K follows a mixture of three Gamma laws (see EnergyProposal). In the law of
  /// order n, exp(-K/T) is a product of n uniform numbers.
  [[nodiscard]] Thermal draw_thermal(Real mass, int i) const {
    const Real order = uniform(for_order, i);
    Real boltzmann = uniform(for_energy_1, i);
    boltzmann *= if_less(order, of_proposal(EnergyProposal::first_order, i), 1.0, uniform(for_energy_2, i));
    boltzmann *=
        if_less(order, of_proposal(EnergyProposal::up_to_second_order, i), 1.0, uniform(for_energy_3, i));
    const Real K = abs(of_proposal(EnergyProposal::temperature, i) * fast_log(boltzmann));
    const Real length = fast_sqrt(K * (K + 2 * mass));
    const Real cos_theta = 2 * uniform(for_theta, i) - 1;
    const Real transverse = length * fast_sqrt((1 - cos_theta) * (1 + cos_theta));
    const auto [c, s] = cos_and_sin(pi * (2 * uniform(for_phi, i) - 1));
    return {{transverse * c, transverse * s, length * cos_theta}, length, K, K + mass, boltzmann};
  }

  /// The product A v, with each lane's own matrix.
  [[nodiscard]] Momentum<Real> deform(const Momentum<Real>& v, int i) const {
    const auto A = [&](int column) { return of_cell(column, i); };
    return {A(field::a_xx) * v.x + A(field::a_xy) * v.y + A(field::a_xz) * v.z,
            A(field::a_xy) * v.x + A(field::a_yy) * v.y + A(field::a_yz) * v.z,
            A(field::a_xz) * v.x + A(field::a_yz) * v.y + A(field::a_zz) * v.z};
  }

  /// max(p.dsigma/E, 0) over twice the cell's pair_flux_bound, so that the two of a pair add up to at most 1.
  [[nodiscard]] Real flux(const Momentum<Real>& p, Real mass, int i) const {
    const Real energy = fast_sqrt(mass * mass + dot(p, p));
    return fast_max(of_cell(field::sigma_t, i) + dot(vector_of_cell(field::sigma_x, i), p) / energy, 0.0);
  }

  /// Sets `thermal_chance`, `low` and `high` from the cell's thermal distribution with Z = 1. `weight` is
  /// per_f.
  void bound_chance(Real weight, Real thermal_energy, const Momentum<Real>& p, int i) {
    const Real alpha = of_species(Species::baryon, i) * of_cell(field::alpha_baryon, i) +
                       of_species(Species::strangeness, i) * of_cell(field::alpha_strangeness, i) +
                       of_species(Species::charge, i) * of_cell(field::alpha_charge, i) +
                       of_chemistry(ChemistryRecord::alpha, i);
    const Real exponent = alpha - thermal_energy * of_cell(field::beta, i);
    const Real fbar = 1 / (1 + of_species(Species::theta, i) * fast_exp(exponent));  // 1 - Theta f0/g
    const Real chance = weight * fast_exp(exponent - of_proposal(EnergyProposal::log_amplitude, i)) * fbar;
    chance.store(&thermal_chance[i]);
    if (!tables_.has_corrections()) return squeeze(chance, chance, i);
    const Real factor = 1 + correction(thermal_energy, p, fbar, i);
    (chance * factor).store(&thermal_chance[i]);
    squeeze(chance * fast_max(factor - correction_margin, 0.0), chance * (factor + correction_margin), i);
  }

  /// delta f/f0 of a linear model, held within [-1, 1], as in Linearized but with each lane's own
  /// coefficients.
  [[nodiscard]] Real correction(Real E, const Momentum<Real>& p, Real fbar, int i) const {
    using C = CorrectionRecord;
    const auto c = [&](int k) { return Real::load(&correction_values_[k][i]); };
    const Real b = of_species(Species::baryon, i);
    const Real form = E * (b * c(C::be) + c(C::ee) * E + c(C::ex) * p.x + c(C::ey) * p.y + c(C::ez) * p.z) +
                      p.x * (b * c(C::bx) + c(C::xx) * p.x + c(C::xy) * p.y + c(C::xz) * p.z) +
                      p.y * (b * c(C::by) + c(C::yy) * p.y + c(C::yz) * p.z) +
                      p.z * (b * c(C::bz) + c(C::zz) * p.z) + E * of_chemistry(ChemistryRecord::energy, i) +
                      dot(vector_of_chemistry(ChemistryRecord::momentum_x, i), p);
    return fast_max(fast_min(c(C::constant) + fbar * form / if_less(c(C::over_energy), 0.5, 1.0, E), 1.0),
                    -1.0);
  }

  /// Sets `low` to `least` times the lower bound of each lane's Squeeze, and `high` to `most` times the upper
  /// one. The two 16-bit halves of a Squeeze were copied as one word.
  void squeeze(Real least, Real most, int i) {
    Register<float>::Bits words;
    std::memcpy(&words, &squeezes_[i], sizeof words);
    const auto half_from = [&](int bit) {
      return Real(__builtin_convertvector(words >> bit & 0xFFFF, Real::Values));
    };
    constexpr int low_bit = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 0 : 16;
    const Real low_units = half_from(low_bit);
    const Real high_units = half_from(16 - low_bit);
    constexpr double above_any_chance = 2;
    if_less(low_units, 1.0, 0.0, Squeeze::unit * low_units * least).store(&low[i]);
    if_less(high_units, Squeeze::unknown, Squeeze::unit * high_units * most, above_any_chance)
        .store(&high[i]);
  }

  static void store(const Momentum<Real>& p, Column& to_x, Column& to_y, Column& to_z, int i) {
    p.x.store(&to_x[i]);
    p.y.store(&to_y[i]);
    p.z.store(&to_z[i]);
  }

  const SamplingTables& tables_;
  Random& random_;
  UniformLanes uniforms_;
  std::array<int, 2> sizes_{};  // of the next two blocks
  // The random bits that will pick the cells of the block that was queued last.
  std::array<std::uint64_t, capacity> bits_{};
  std::array<std::uint32_t, capacity> next_cell_{};  // the cells of the next block
  // What the present block needs from the tables. gather() fills the four arrays of columns.
  std::array<const EnergyProposal*, capacity> proposals_{};
  std::array<Column, field::ux> cell_values_{};
  std::array<Column, EnergyProposal::count> proposal_values_{};
  std::array<Column, Species::count> species_values_{};
  std::array<Column, CorrectionRecord::count> correction_values_{};
  std::array<Column, ChemistryRecord::count> chemistry_values_{};  // zero unless the tables have such records
  Column mass_{}, top_mass_{};
  std::array<std::int32_t, capacity> squeezes_{};
};

}  // namespace particlize::detail
