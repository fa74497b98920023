#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/interpolant.hpp"
#include "particlize/cooper_frye/detail/pt/species_series.hpp"

// The numbers of the lattice for one SpeciesSeries and one group of cells. series_refinement.hpp fills them,
// and table_reader.hpp reads between them. See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// The spectra at one rapidity and 16 pT.
struct LatticeBlock {
  double y;
  std::size_t nodes = 0;         // in the mass
  std::vector<Lanes> spectra{};  // by node, flavour and LatticeColumns; 1/GeV^2
  PanelSums total{};             // the weighted sum over the species that are wanted

  // The state of the refinement.
  std::size_t wanted_nodes = 0;
  std::size_t settled_nodes = 0;  // those that are summed over all cells; the others are guesses
  double accuracy = 1;
  std::vector<Lanes> roughness{};  // by node, as in a Panel
  int failed_attempts = 0;
  bool is_interpolated = false;  // from other bands, until that is not good enough
  Lanes mass_error{};            // the part of the total's error
  Lanes scale{};                 // what the total's tolerance is relative to
  Lanes allowed{};               // the error that the total may have from each source
};

/// Each band of pT has its own rapidities, since spectra at high pT are narrower in y.
struct LatticeBand {
  Lanes u;                           // asinh(pT/unit), rising
  std::vector<LatticeBlock> blocks;  // by rising y

  [[nodiscard]] std::vector<double> rapidities() const {
    std::vector<double> all;
    all.reserve(blocks.size());
    for (const LatticeBlock& block : blocks) all.push_back(block.y);
    return all;
  }
};

struct SeriesTable {
  SeriesTable(SpeciesSeries species, int order) : series(std::move(species)), columns{{order}} {
    for (std::size_t k = 0; k < series.masses.size(); ++k) roots.push_back(std::sqrt(series.node_mass(k)));
  }

  [[nodiscard]] double lightest() const { return series.masses.front(); }
  [[nodiscard]] double heaviest() const { return series.masses.back(); }
  [[nodiscard]] double pt_of(double u) const { return lightest() * std::sinh(u); }
  [[nodiscard]] std::vector<double> pts_of(const Lanes& u) const {
    std::vector<double> pts(panel_size);
    std::transform(u.values, u.values + panel_size, pts.begin(), [&](double x) { return pt_of(x); });
    return pts;
  }
  /// Of all bands, rising.
  [[nodiscard]] std::vector<double> pts() const {
    std::vector<double> all;
    for (const LatticeBand& band : bands) {
      for (const double pt : pts_of(band.u)) all.push_back(pt);
    }
    std::sort(all.begin(), all.end());
    return all;
  }
  [[nodiscard]] double u_of(double pt) const { return std::asinh(pt / lightest()); }

  [[nodiscard]] bool holds(const Hadron& hadron) const {
    constexpr double rounding = 1e-12;  // GeV
    return series.flavour_of(hadron) < series.flavours.size() && hadron.mass > lightest() - rounding &&
           hadron.mass < heaviest() + rounding;
  }

  /// The place of a node's flavour in LatticeBlock::spectra.
  [[nodiscard]] std::size_t place(std::size_t node, std::size_t flavour) const {
    return (node * series.flavours.size() + flavour) * columns.count();
  }

  SpeciesSeries series;
  LatticeColumns columns;
  std::vector<double> roots;  // of the nodes' masses, in their order
  std::vector<LatticeBand> bands;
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
    std::optional<Interpolant>& interpolant = by_nodes_[block.nodes];
    if (!interpolant) {
      std::vector<std::size_t> places(block.nodes);
      std::iota(places.begin(), places.end(), 0);
      interpolant.emplace(table_.roots, places, root_);
    }
    Lanes error;
    for (int i = 0; i < panel_size; i += Batch<double>::size) {
      const auto node_at = [&](std::size_t node) { return &block.spectra[table_.place(node, flavour_)][i]; };
      (*interpolant)(node_at, table_.columns, panel_size, &columns[0][i]).store(&error[i]);
    }
    return error;
  }

 private:
  const SeriesTable& table_;
  double root_;
  std::size_t flavour_;
  std::array<std::optional<Interpolant>, Interpolant::most_nodes + 1> by_nodes_;

 public:
  const double factor;  // of the degeneracies
};

}  // namespace particlize::detail
