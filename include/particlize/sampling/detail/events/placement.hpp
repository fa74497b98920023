#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "particlize/sampling/detail/events/candidates.hpp"
#include "particlize/sampling/particle.hpp"

// The last step of sampling, for EventSource and OrderedHadrons: turns the proposals that were kept into
// Particles. Each momentum is boosted from its cell's rest frame to the lab, and each hadron gets a random
// position in a small cube around the centre of its cell.
// A *column* is a boost-invariant cell, which extends over all eta. Its hadron is boosted along z, in
// momentum and position alike, to a uniform random rapidity.
// See "Positions" in docs/sampling.md.
namespace particlize::detail {

/// A slice of space-time rapidity.
struct EtaRange {
  double from, to;

  /// Returns eta, mirrored at the ends of the slice until it is inside.
  [[nodiscard]] double folded(double eta) const {
    return eta > from && eta < to ? eta : from + std::abs(std::remainder(eta - from, 2 * (to - from)));
  }
};

/// Tuned code: takes the hadrons that were kept to the lab frame, and spreads them over their cells as
/// CellRecord::describe_extent says. From here on all is in doubles, so that the hadrons are on shell.
class PARTICLIZE_SIMD_TAG Placement {
 public:
  /// A boost-invariant surface emits evenly in |y| < rapidity. Unless `birthplaces` is null, it gets an entry
  /// for each hadron, whose cell is counted from `first_cell`.
  Placement(const SamplingTables& tables, const HadronList& list, double rapidity,
            std::vector<Birthplace>* birthplaces, std::size_t first_cell)
      : tables_(tables),
        list_(list),
        rapidity_(rapidity),
        birthplaces_(birthplaces),
        first_cell_(first_cell) {}

  /// Appends to the event the candidates kept[0] to kept[count - 1]. If there are `slices`, hadron k stays
  /// within slices[k], and a column emits evenly in the eta of that slice.
  void operator()(const Candidates& candidates, const std::array<int, Candidates::capacity>& kept, int count,
                  Random& random, Event& event, const EtaRange* const* slices = nullptr) {
    // Gather the hadrons into SIMD-friendly arrays, transform those, and then write the Particles.
    for (int k = 0; k < count; ++k) {
      const int i = kept[k];
      const auto& values = tables_.record(candidates.cell[i]).values;
#pragma GCC unroll 12
      for (int f = field::ux; f < field::count; ++f) cell_[f - field::ux][k] = values[f];
      momentum_[0][k] = candidates.exact_mass[i];
      momentum_[1][k] = candidates.px[i];
      momentum_[2][k] = candidates.py[i];
      momentum_[3][k] = candidates.pz[i];
      const std::uint64_t bits = random();  // two uniform numbers of 32 bits
      position_[1][k] = static_cast<std::int32_t>(bits) * 0x1p-32;
      position_[2][k] = static_cast<std::int32_t>(bits >> 32U) * 0x1p-32;
      position_[3][k] = random.uniform() - 0.5;
    }
    for (int k = count; k % Real::size != 0; ++k) {  // idle lanes repeat the first
      for (Column& column : cell_) column[k] = column[0];
      for (int mu = 0; mu < 4; ++mu) momentum_[mu][k] = momentum_[mu][0];
      for (int mu = 0; mu < 4; ++mu) position_[mu][k] = 0;
    }
    for (int k = 0; k < count; k += Real::size) transform(k, slices != nullptr ? count : 0, slices);
    event.resize(event.size() + static_cast<std::size_t>(count));
    Particle* p = event.data() + event.size() - count;
    for (int k = 0; k < count; ++k, ++p) {
      const Hadron& hadron = list_[candidates.species[kept[k]]];
      p->pdg = hadron.pdg;
      p->charge = hadron.charge;
      p->mass = candidates.exact_mass[kept[k]];
#pragma GCC unroll 4
      for (int mu = 0; mu < 4; ++mu) {
        p->position[mu] = position_[mu][k];
        p->momentum[mu] = momentum_[mu][k];
      }
    }
    for (int k = 0; birthplaces_ != nullptr && k < count; ++k)
      birthplaces_->push_back({first_cell_ + tables_.index_in_surface(candidates.cell[kept[k]]), boost_[k]});
  }

 private:
  using Real = Batch<double>;
  using Column = std::array<double, Candidates::capacity>;

  /// Takes one SIMD register of hadrons, from number k on, to the lab. On entry momentum_ holds the mass and
  /// the rest-frame p, and position_[1..3] are uniform in (-1/2, 1/2). On exit they hold (E, px, py, pz) and
  /// (t, x, y, z). `sliced_count` is the number of hadrons if there are slices, and otherwise 0.
  [[gnu::flatten]] void transform(int k, int sliced_count, const EtaRange* const* slices) {
    const auto cell = [&](int f) { return Real::load(&cell_[f - field::ux][k]); };
    const bool is_column = tables_.boost_invariant();
    const Real mass = Real::load(&momentum_[0][k]);
    const Momentum<Real> p{Real::load(&momentum_[1][k]), Real::load(&momentum_[2][k]),
                           Real::load(&momentum_[3][k])};
    // Boost with the transverse flow. The flow along z then only adds its rapidity.
    const Real energy = fast_sqrt(mass * mass + dot(p, p));
    const Real gamma = fast_sqrt(1 + square(cell(field::ux)) + square(cell(field::uy)));
    const Real along_flow = cell(field::ux) * p.x + cell(field::uy) * p.y;
    const Real boost_factor = energy + along_flow / (1 + gamma);
    const Real px = p.x + cell(field::ux) * boost_factor;
    const Real py = p.y + cell(field::uy) * boost_factor;
    const Real mt = fast_sqrt(mass * mass + px * px + py * py);
    const Real own_rapidity =
        cell(field::flow_rapidity) +
        if_less(p.z, 0.0, -1.0, 1.0) * fast_log((gamma * energy + along_flow + abs(p.z)) / mt);

    // A column needs no offset in eta. There the third uniform number gives the rapidity, and eta moves
    // along.
    const Real third_uniform = Real::load(&position_[3][k]);
    Real rapidity = is_column ? 2 * rapidity_ * third_uniform : own_rapidity;
    const Momentum<Real> offset =
        cell(field::edge) * Momentum<Real>{Real::load(&position_[1][k]), Real::load(&position_[2][k]),
                                           is_column ? 0 : third_uniform};
    // Reflect the offset from the hyperplane of constant tau into the cell's hyperplane.
    const Momentum<Real> mirror{cell(field::mirror_x), cell(field::mirror_y), cell(field::mirror_z)};
    const Real along_mirror = dot(mirror, offset);
    const Momentum<Real> shift = offset - along_mirror * mirror;
    Real eta = cell(field::eta) + shift.z / cell(field::tau) + (rapidity - own_rapidity);
    // With slices, a column's hadron is boosted to a uniform eta in its slice; any other is mirrored into it.
    for (int lane = 0; lane < Real::size && k + lane < sliced_count; ++lane) {
      const EtaRange& slice = *slices[k + lane];
      const double inside = is_column ? slice.from + (third_uniform[lane] + 0.5) * (slice.to - slice.from)
                                      : slice.folded(eta[lane]);
      if (is_column) rapidity.values[lane] += inside - eta[lane];
      eta.values[lane] = inside;
    }
    store_boosted(cell(field::tau) - along_mirror * cell(field::mirror_t), eta, cell(field::x) + shift.x,
                  cell(field::y) + shift.y, position_, k);
    store_boosted(mt, rapidity, px, py, momentum_, k);
    (rapidity - own_rapidity).store(&boost_[k]);
  }

  /// Stores the four-vector (size cosh rapidity, x, y, size sinh rapidity). `size` is tau or mT.
  static void store_boosted(Real size, Real rapidity, Real x, Real y, std::array<Column, 4>& to, int k) {
    const Real exp_rapidity = fast_exp(rapidity);
    const Real forward = 0.5 * size * exp_rapidity;
    const Real backward = 0.5 * size / exp_rapidity;
    (forward + backward).store(&to[0][k]);
    x.store(&to[1][k]);
    y.store(&to[2][k]);
    (forward - backward).store(&to[3][k]);
  }

  const SamplingTables& tables_;
  const HadronList& list_;
  double rapidity_;
  std::vector<Birthplace>* birthplaces_;
  std::size_t first_cell_;
  Column boost_;  // Birthplace::boost of each hadron
  // The fields of each hadron's CellRecord, from ux on.
  std::array<Column, field::count - field::ux> cell_;
  std::array<Column, 4> momentum_, position_;
};

}  // namespace particlize::detail
