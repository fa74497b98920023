#pragma once

#include <algorithm>
#include <bitset>
#include <cmath>
#include <map>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/interpolant.hpp"
#include "particlize/cooper_frye/detail/lattice/tuning.hpp"
#include "particlize/cooper_frye/detail/masses/species_series.hpp"

// The stored spectra of the lattice for one series of species and one group of cells, and their interpolation
// in the mass. A table has bands of 16 pT, a band has a block for each of its rapidities, and a block has
// spectra at some masses. series_refinement.hpp fills a table, and table_reader.hpp reads between its nodes.
//     series    species whose spectra, over the degeneracy, are a smooth function of the mass for each
//     flavour flavour   species of a series that differ only in mass and degeneracy node      a mass of the
//     series at which spectra are computed; they come in Leja's order, in which
//               the first few of any number are well spread
//     gross     the sum of the moduli of the terms of a sum
//     accuracy  the relative error that one cell may have
// See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// A subset of the 16 pT of a block.
using LaneSet = std::bitset<panel_size>;

/// The spectra at one rapidity and 16 pT.
struct LatticeBlock {
  double y;
  std::size_t nodes = 0;         // how many masses it has: the first so many nodes of the series
  std::vector<Lanes> spectra{};  // by node, flavour and LatticeColumns; 1/GeV^2
  PanelSums total{};             // the weighted sum over the species that are wanted

  // The state of the refinement.
  std::size_t wanted_nodes = 0;           // how many masses it is to have after the next sums
  LaneSet provisional = LaneSet().set();  // the pT that are interpolated, or from a sample of the cells
  LaneSet to_sum{};                       // the pT that are to be summed anew
  double accuracy = 1;                    // of each cell in the next sums
  std::vector<Lanes> roughness{};         // by node; see Panel::roughness()
  int failed_attempts = 0;                // how often the accuracy was tightened for the present demand
  Lanes mass_error{};       // the part of the total's error that comes from the interpolation in the mass
  Lanes allowed{};          // the error that the total may have from each interpolation
  Lanes allowed_in_sums{};  // the error that the total may have from the sums over the cells

  [[nodiscard]] bool has_work() const { return to_sum.any() || nodes < wanted_nodes; }
};

/// The blocks of 16 pT. Each band has its own rapidities, since spectra at high pT are narrower in y. The pT
/// of different bands may interleave.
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
  /// A table without bands, for the harmonics up to `order`.
  SeriesTable(SpeciesSeries species, int order, bool of_linear_model)
      : series(std::move(species)),
        columns{{order}},
        is_linear(of_linear_model),
        pt_unit(min(std::sqrt(lightest() * heaviest()),
                    lattice_tuning::most_lightest_masses_in_unit * lightest())) {
    for (std::size_t k = 0; k < series.masses.size(); ++k)
      sqrt_masses.push_back(std::sqrt(series.node_mass(k)));
  }

  [[nodiscard]] double lightest() const { return series.masses.front(); }
  [[nodiscard]] double heaviest() const { return series.masses.back(); }

  /// The modulus of a spectrum counts as at least this part of the gross column. The final tolerance is
  /// relative to at least a tenth of the modulus. So this makes it relative to at least a thousandth of the
  /// true gross, as Options::tolerance promises, and for a linear model to a little less than a tenth of
  /// equilibrium.
  [[nodiscard]] double least_modulus() const { return is_linear ? 0.01 / gross_beside_equilibrium : 0.01; }

  /// About how much the cells emit, from the spectrum and the gross column at one point. For a linear model
  /// that column holds equilibrium, of which regulation can leave next to nothing, so only a small part of it
  /// counts.
  template <class Real>
  [[nodiscard]] Real emitted(Real value, Real gross) const {
    constexpr double least_part_of_equilibrium = 1e-4;  // empirical
    return max(abs(value), (is_linear ? least_part_of_equilibrium : 1) * gross);
  }

  [[nodiscard]] double pt_of(double u) const { return pt_unit * std::sinh(u); }
  /// A band without blocks, from 16 values of u.
  [[nodiscard]] LatticeBand band_at(const double* u) const {
    return {Lanes::generate([&](int i) { return u[i]; }),
            Lanes::generate([&](int i) { return pt_of(u[i]); }),
            {}};
  }
  /// The pT of all bands in GeV, rising.
  [[nodiscard]] std::vector<double> pts() const {
    std::vector<double> all;
    for (const LatticeBand& band : bands) all.insert(all.end(), band.pt.values, band.pt.values + panel_size);
    std::sort(all.begin(), all.end());
    return all;
  }
  [[nodiscard]] double u_of(double pt) const { return std::asinh(pt / pt_unit); }

  /// Whether the table has a hadron's flavour, and its masses span the hadron's.
  [[nodiscard]] bool holds(const Hadron& hadron) const {
    constexpr double rounding = 1e-12;  // GeV
    return series.flavour_of(hadron) < series.flavours.size() && hadron.mass > lightest() - rounding &&
           hadron.mass < heaviest() + rounding;
  }

  /// Whether a block has all masses of the series for nodes, and still interpolates too badly between them.
  /// That can happen only for masses that were asked for after the table was made, as those that stand for
  /// broad resonances are at each finer level of the feed-down.
  [[nodiscard]] bool has_run_out_of_masses() const {
    return std::any_of(bands.begin(), bands.end(), [&](const LatticeBand& band) {
      return std::any_of(band.blocks.begin(), band.blocks.end(), [&](const LatticeBlock& block) {
        return block.nodes == sqrt_masses.size() && (block.mass_error - block.allowed).largest() > 0;
      });
    });
  }

  /// The index in LatticeBlock::spectra of the first column of a node and flavour.
  [[nodiscard]] std::size_t place(std::size_t node, std::size_t flavour) const {
    return (node * series.flavours.size() + flavour) * columns.count();
  }

  SpeciesSeries series;
  LatticeColumns columns;
  bool is_linear;                   // the policy has a linear correction; see gross_beside_equilibrium
  double pt_unit;                   // GeV; the nodes in pT are spread in u = asinh(pT/unit)
  std::vector<double> sqrt_masses;  // sqrt(m) of all possible nodes, in their order
  std::vector<LatticeBand> bands;
  double row_step = 1;  // in y, before any halving
  /// Outside these rapidities the spectra are negligible for the last demand.
  double live_from = -infinity, live_to = infinity;
};

/// Interpolates the blocks of a table in sqrt(m), to a hadron that the table holds.
class PARTICLIZE_SIMD_TAG AtMass {
 public:
  AtMass(const SeriesTable& table, const Hadron& hadron)
      : table_(table),
        sqrt_mass_(std::sqrt(hadron.mass)),
        flavour_(table.series.flavour_of(hadron)),
        factor(1.0 * hadron.degeneracy / table.series.flavours[flavour_].degeneracy) {}

  /// Sets the hadron's columns at the 16 pT of a block, and returns the error that the interpolation has
  /// added. Both are yet to be multiplied by `factor`.
  Lanes operator()(const LatticeBlock& block, Lanes* columns) {
    auto known = by_nodes_.find(block.nodes);
    if (known == by_nodes_.end())
      known = by_nodes_
                  .emplace(block.nodes, Interpolant::among_first(table_.sqrt_masses, block.nodes, sqrt_mass_))
                  .first;
    const auto node_at = [&](std::size_t node) { return &block.spectra[table_.place(node, flavour_)]; };
    return known->second(node_at, table_.columns, columns);
  }

 private:
  const SeriesTable& table_;
  double sqrt_mass_;
  std::size_t flavour_;
  std::map<std::size_t, Interpolant> by_nodes_;  // one for each number of nodes that a block had

 public:
  const double factor;  // the hadron's degeneracy over that with which its flavour is stored
};

}  // namespace particlize::detail
