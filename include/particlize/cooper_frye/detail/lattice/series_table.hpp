#pragma once

#include <algorithm>
#include <bitset>
#include <cmath>
#include <map>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/interpolant.hpp"
#include "particlize/cooper_frye/detail/masses/species_series.hpp"

// The numbers of the lattice for one SpeciesSeries and one group of cells. series_refinement.hpp fills them,
// and table_reader.hpp reads between them. See "The lattice" in docs/numerics.md.
namespace particlize::detail {

using LaneSet = std::bitset<panel_size>;

/// The spectra at one rapidity and 16 pT.
struct LatticeBlock {
  double y;
  std::size_t nodes = 0;         // in the mass
  std::vector<Lanes> spectra{};  // by node, flavour and LatticeColumns; 1/GeV^2
  PanelSums total{};             // the weighted sum over the species that are wanted

  // The state of the refinement.
  std::size_t wanted_nodes = 0;
  LaneSet guessed = LaneSet().set();  // the pT whose numbers are interpolated, or from a sample of the cells
  LaneSet open{};                     // the pT that are to be summed anew
  double accuracy = 1;                // of the cells
  std::vector<Lanes> roughness{};     // by node, as in a Panel
  int failed_attempts = 0;
  Lanes mass_error{};       // the part of the total's error
  Lanes allowed{};          // the error that the total may have from each interpolation
  Lanes allowed_in_sums{};  // and from the sums over the cells

  [[nodiscard]] bool has_work() const { return open.any() || nodes < wanted_nodes; }
};

/// Each band of pT has its own rapidities, since spectra at high pT are narrower in y.
struct LatticeBand {
  Lanes u, pt;                       // u = asinh(pT/unit), rising
  std::vector<LatticeBlock> blocks;  // by rising y

  [[nodiscard]] std::vector<double> pts() const { return {pt.values, pt.values + panel_size}; }
  [[nodiscard]] std::vector<double> rapidities() const {
    std::vector<double> all;
    all.reserve(blocks.size());
    for (const LatticeBlock& block : blocks) all.push_back(block.y);
    return all;
  }
};

struct SeriesTable {
  /// The nodes in pT must resolve the bend of the lightest spectrum at pT = m. The factor is fitted, on the
  /// tails of broad mesons.
  static constexpr double most_lightest_masses_in_unit = 2;

  SeriesTable(SpeciesSeries species, int order, bool of_linear_model)
      : series(std::move(species)),
        columns{{order}},
        is_linear(of_linear_model),
        pt_unit(min(std::sqrt(lightest() * heaviest()), most_lightest_masses_in_unit * lightest())) {
    for (std::size_t k = 0; k < series.masses.size(); ++k) roots.push_back(std::sqrt(series.node_mass(k)));
  }

  [[nodiscard]] double lightest() const { return series.masses.front(); }
  [[nodiscard]] double heaviest() const { return series.masses.back(); }

  /// The modulus of a spectrum counts as at least this part of the gross column, and a tenth of that is a
  /// floor of the final tolerance. So that floor is a thousandth of the gross, or below a tenth of
  /// equilibrium.
  [[nodiscard]] double least_modulus() const { return is_linear ? 0.01 / gross_beside_equilibrium : 0.01; }

  /// About what the cells emit, by the numbers at one point. Regulation can leave next to nothing of
  /// equilibrium.
  template <class Real>
  [[nodiscard]] Real emitted(Real value, Real gross) const {
    return max(abs(value), (is_linear ? 1e-4 : 1) * gross);
  }

  [[nodiscard]] double pt_of(double u) const { return pt_unit * std::sinh(u); }
  /// A band without blocks, from 16 values of u.
  [[nodiscard]] LatticeBand band_at(const double* u) const {
    return {Lanes::generate([&](int i) { return u[i]; }),
            Lanes::generate([&](int i) { return pt_of(u[i]); }),
            {}};
  }
  /// Of all bands, rising.
  [[nodiscard]] std::vector<double> pts() const {
    std::vector<double> all;
    for (const LatticeBand& band : bands) all.insert(all.end(), band.pt.values, band.pt.values + panel_size);
    std::sort(all.begin(), all.end());
    return all;
  }
  [[nodiscard]] double u_of(double pt) const { return std::asinh(pt / pt_unit); }

  [[nodiscard]] bool holds(const Hadron& hadron) const {
    constexpr double rounding = 1e-12;  // GeV
    return series.flavour_of(hadron) < series.flavours.size() && hadron.mass > lightest() - rounding &&
           hadron.mass < heaviest() + rounding;
  }

  /// Whether a block has all masses of the table for nodes, and still interpolates too badly between them.
  /// That can
  /// only be for masses that came later, as those that stand for broad resonances do at each finer level.
  [[nodiscard]] bool has_run_out_of_masses() const {
    return std::any_of(bands.begin(), bands.end(), [&](const LatticeBand& band) {
      return std::any_of(band.blocks.begin(), band.blocks.end(), [&](const LatticeBlock& block) {
        return block.nodes == roots.size() && (block.mass_error - block.allowed).largest() > 0;
      });
    });
  }

  /// The place of a node's flavour in LatticeBlock::spectra.
  [[nodiscard]] std::size_t place(std::size_t node, std::size_t flavour) const {
    return (node * series.flavours.size() + flavour) * columns.count();
  }

  SpeciesSeries series;
  LatticeColumns columns;
  bool is_linear;             // see gross_beside_equilibrium
  double pt_unit;             // GeV; the nodes in pT are spread in u = asinh(pT/unit)
  std::vector<double> roots;  // of the nodes' masses, in their order
  std::vector<LatticeBand> bands;
  double row_step = 1;                               // in y, before any halving
  double live_from = -infinity, live_to = infinity;  // in y; the spectra beyond are far below the last demand
};

/// Interpolates the blocks of a table to one mass.
class PARTICLIZE_SIMD_TAG AtMass {
 public:
  AtMass(const SeriesTable& table, const Hadron& hadron)
      : table_(table),
        root_(std::sqrt(hadron.mass)),
        flavour_(table.series.flavour_of(hadron)),
        factor(1.0 * hadron.degeneracy / table.series.flavours[flavour_].degeneracy) {}

  /// Sets the columns, which are yet to be multiplied by the factor. Returns the error of the interpolation.
  Lanes operator()(const LatticeBlock& block, Lanes* columns) {
    auto known = by_nodes_.find(block.nodes);
    if (known == by_nodes_.end())
      known =
          by_nodes_.emplace(block.nodes, Interpolant::among_first(table_.roots, block.nodes, root_)).first;
    const auto node_at = [&](std::size_t node) { return &block.spectra[table_.place(node, flavour_)]; };
    return known->second(node_at, table_.columns, columns);
  }

 private:
  const SeriesTable& table_;
  double root_;
  std::size_t flavour_;
  std::map<std::size_t, Interpolant> by_nodes_;

 public:
  const double factor;  // of the degeneracies
};

}  // namespace particlize::detail
