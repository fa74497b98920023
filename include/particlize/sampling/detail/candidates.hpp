#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "particlize/sampling/detail/sampling_tables.hpp"

// Tuned code: proposals are handled a block at a time, so that cache misses overlap and the arithmetic is in
// SIMD.
namespace particlize::detail {

/// A block of proposals: a cell, a species, and a momentum that has passed or failed the test on its flux.
class Candidates {
 public:
  static constexpr int capacity = 128;
  using Column = std::array<float, capacity>;

  Candidates(const SamplingTables& tables, Random& random)
      : tables_(tables), random_(random), uniforms_(random) {}

  /// Draws the next block. Two more are always on their way from memory, so the first two calls give none,
  /// and `count` is the size of the block after those.
  void draw(int count) {
    size = sizes_[0];
    cell = next_cell_;
    for (int i = 0; i < sizes_[1]; ++i) next_cell_[i] = tables_.rates().draw(bits_[i]);
    sizes_ = {sizes_[1], count};
    for (int i = 0; i < std::max({size, sizes_[0], count}); ++i) {
      if (i < count) tables_.rates().prefetch(bits_[i] = random_());
      if (i < sizes_[0]) prefetch(next_cell_[i]);
      if (i < size) gather(i);
    }
    for (int i = 0; i < size; i += Real::size) propose(i);
  }

  int size = 0;
  std::array<std::uint32_t, capacity> cell{}, species{};
  Column x{}, y{}, z{};  // p' in GeV
  Column px{}, py{}, pz{};
  // A proposal is kept if its threshold is below the chance f per_f det A / (scale g amplitude).
  Column threshold{};  // infinite if its flux failed
  Column per_f{};
  Column low{}, high{};  // bounds on that chance

 private:
  using Real = Batch<float>;

  [[gnu::always_inline]] void prefetch(std::size_t index) const {
    const char* record = reinterpret_cast<const char*>(&tables_.record(index));
#pragma GCC unroll 3
    for (std::size_t offset = 0; offset < sizeof(CellRecord); offset += 64)
      __builtin_prefetch(record + offset, 0, 2);
    if (tables_.has_corrections()) __builtin_prefetch(&tables_.correction(index), 0, 2);
  }

  void gather(int i) {
    const CellRecord& record = tables_.record(cell[i]);
    const ProposalGroup& group = tables_.group(record);
    species[i] = group.species.draw(random_());
    const SamplingTables::Species& s = tables_.species(species[i]);
    const EnergyProposal& proposal = group.energies[s.kind];
    const auto& v = record.values;
#pragma GCC unroll 11
    for (int k = 0; k < field::drift_x; ++k) cell_values_[k][i] = v[k];
    if (tables_.drifts()) {
      for (int k = field::drift_x; k < field::alpha_baryon; ++k) cell_values_[k][i] = v[k];
    }
    if (tables_.has_corrections()) {
      const CorrectionRecord& correction = tables_.correction(cell[i]);
#pragma GCC unroll 16
      for (int k = 0; k < CorrectionRecord::count; ++k) correction_values_[k][i] = correction.values[k];
    }
#pragma GCC unroll 6
    for (int k = 0; k < EnergyProposal::count; ++k) proposal_values_[k][i] = proposal.values[k];
    mass_[i] = s.mass;
    baryon_[i] = s.baryon;
    theta_[i] = s.theta;
    alpha_[i] = s.baryon * v[field::alpha_baryon] + s.strangeness * v[field::alpha_strangeness] +
                s.charge * v[field::alpha_charge];
    squeezes_[i] = bit_cast<std::int32_t>(record.squeezes[s.band]);
  }

  [[gnu::flatten]] void propose(int i) {
    const auto of_cell = [&](int k) { return Real::load(&cell_values_[k][i]); };
    const auto of_proposal = [&](int k) { return Real::load(&proposal_values_[k][i]); };
    int used = 0;
    const auto uniform = [&] { return uniforms_.at(used++, i % UniformLanes::size); };
    if (i % UniformLanes::size == 0) uniforms_.refill();
    const Real mass = Real::load(&mass_[i]);

    // A Gamma law of order n is -ln of a product of n uniform numbers.
    const Real order = uniform();
    Real boltzmann = uniform();
    boltzmann *= if_less(order, of_proposal(EnergyProposal::first_order), 1.0, uniform());
    boltzmann *= if_less(order, of_proposal(EnergyProposal::up_to_second_order), 1.0, uniform());
    const Real K = abs(of_proposal(EnergyProposal::temperature) * log(boltzmann));
    const Real energy = K + mass;
    const Real length = sqrt(K * (K + 2 * mass));
    const Real cos_theta = 2 * uniform() - 1;
    const Real transverse = length * sqrt((1 - cos_theta) * (1 + cos_theta));
    const auto [c, s] = cos_and_sin(pi * (2 * uniform() - 1));
    const Momentum<Real> thermal{transverse * c, transverse * s, length * cos_theta};

    // p = +-A p' + centre. Either sign is picked by its flux, or neither.
    const auto deform = [&](const Momentum<Real>& v) -> Momentum<Real> {
      return {of_cell(field::a_xx) * v.x + of_cell(field::a_xy) * v.y + of_cell(field::a_xz) * v.z,
              of_cell(field::a_xy) * v.x + of_cell(field::a_yy) * v.y + of_cell(field::a_yz) * v.z,
              of_cell(field::a_xz) * v.x + of_cell(field::a_yz) * v.y + of_cell(field::a_zz) * v.z};
    };
    const auto vector_at = [&](int k) { return Momentum<Real>{of_cell(k), of_cell(k + 1), of_cell(k + 2)}; };
    const auto flux = [&](const Momentum<Real>& k) {
      return max(of_cell(field::sigma_t) + dot(vector_at(field::sigma_x), k) / sqrt(mass * mass + dot(k, k)),
                 0.0);
    };
    const Momentum<Real> stretched = deform(thermal);
    const Momentum<Real> centre =
        deform(Real::load(&baryon_[i]) * vector_at(field::shift_x) - energy * vector_at(field::drift_x));
    const Real forward = flux(centre + stretched);
    const Real pick = uniform();
    const Real sign = if_less(pick, forward, 1.0, -1.0);
    if_less(pick, forward + flux(centre - stretched), uniform(), infinity).store(&threshold[i]);
    store(sign * thermal, x, y, z, i);
    const Momentum<Real> p = centre + sign * stretched;
    store(p, px, py, pz, i);

    const Real jacobian = 1 - sign * dot(vector_at(field::drift_x), thermal) / energy;
    const Real weight = jacobian * length /
                        (boltzmann * (of_proposal(EnergyProposal::a) + of_proposal(EnergyProposal::b) * K));
    weight.store(&per_f[i]);
    const Real exponent = Real::load(&alpha_[i]) - energy * of_cell(field::beta);
    const Real fbar = 1 / (1 + Real::load(&theta_[i]) * exp(exponent));
    const Real chance = weight * exp(exponent - of_proposal(EnergyProposal::log_amplitude)) * fbar;
    if (!tables_.has_corrections()) return squeeze(chance, chance, i);
    const Real factor = 1 + correction(energy, p, fbar, i);
    constexpr double margin = 2e-4;  // for the rounding of floats
    squeeze(chance * max(factor - margin, 0.0), chance * (factor + margin), i);
  }

  /// The regulated delta f / f0 of Linearized, with each lane's own coefficients.
  [[nodiscard]] Real correction(Real E, const Momentum<Real>& p, Real fbar, int i) const {
    using C = CorrectionRecord;
    const auto c = [&](int k) { return Real::load(&correction_values_[k][i]); };
    const Real b = Real::load(&baryon_[i]);
    const Real form = E * (b * c(C::be) + c(C::ee) * E + c(C::ex) * p.x + c(C::ey) * p.y + c(C::ez) * p.z) +
                      p.x * (b * c(C::bx) + c(C::xx) * p.x + c(C::xy) * p.y + c(C::xz) * p.z) +
                      p.y * (b * c(C::by) + c(C::yy) * p.y + c(C::yz) * p.z) +
                      p.z * (b * c(C::bz) + c(C::zz) * p.z);
    return max(min(c(C::constant) + fbar * form / if_less(c(C::over_energy), 0.5, 1.0, E), 1.0), -1.0);
  }

  void squeeze(Real least, Real most, int i) {
    using Bits = Register<float>::Bits;
    Bits both;
    std::memcpy(&both, &squeezes_[i], sizeof both);
    const auto half = [&](int which) {
      const int shift = (which == 0) == (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) ? 0 : 16;
      return Real(__builtin_convertvector(both >> shift & 0xFFFF, Real::Values));
    };
    if_less(half(0), 1.0, 0.0, Squeeze::unit * half(0) * least).store(&low[i]);
    if_less(half(1), Squeeze::unknown, Squeeze::unit * half(1) * most, 2.0).store(&high[i]);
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
  std::array<std::uint64_t, capacity> bits_{};
  std::array<std::uint32_t, capacity> next_cell_{};
  std::array<Column, field::alpha_baryon> cell_values_{};
  std::array<Column, EnergyProposal::count> proposal_values_{};
  std::array<Column, CorrectionRecord::count> correction_values_{};
  Column mass_{}, baryon_{}, theta_{}, alpha_{};
  std::array<std::int32_t, capacity> squeezes_{};
};

}  // namespace particlize::detail
