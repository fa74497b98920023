#pragma once

#include <array>

#include "particlize/cooper_frye/detail/cells/cell_envelopes.hpp"

// What a CellRecord and a CorrectionRecord (cell_record.hpp) lack if a cell's distribution has terms in
// strangeness and charge, or its species have potentials of their own. SamplingTables keeps these records
// only for such surfaces, and Candidates reads them for one proposal at a time. See "The bound" in
// docs/sampling.md.
namespace particlize::detail {

struct ChemistryRecord {
  /// What one species gets: an addition to A^-1 shift, to the coefficients of E and p in a linear correction,
  /// and to mu/T.
  enum Index { shift_x, shift_y, shift_z, energy, momentum_x, momentum_y, momentum_z, alpha, count };
  using Values = std::array<float, count>;

  std::array<Values, 2> per_unit;  // of S and of Q
  SpeciesPotentials::Own own;

  static ChemistryRecord of(const CellEnvelopes& cell) {
    ChemistryRecord record{{}, cell.alpha.own};
    for (int k = 0; k < 2; ++k) {
      const QuantumNumbers unit(0, 1 - k, k);
      const Vector3 shift = cell.by_kind[0].thermal.map->inner_shift(unit);
      const auto linear = cell.form != nullptr ? cell.form->linear_part(unit) : MomentumForm::Linear();
      record.per_unit[k][energy] = static_cast<float>(linear.energy);
      for (int i = 0; i < 3; ++i) {
        record.per_unit[k][shift_x + i] = static_cast<float>(shift[i]);
        record.per_unit[k][momentum_x + i] = static_cast<float>(linear.momentum[i]);
      }
    }
    return record;
  }

  [[nodiscard]] Values for_species(int pdg, float strangeness, float charge) const {
    Values values{};
    for (int i = 0; i < count; ++i) values[i] = strangeness * per_unit[0][i] + charge * per_unit[1][i];
    values[alpha] = static_cast<float>(own.of(pdg));
    return values;
  }
};

}  // namespace particlize::detail
