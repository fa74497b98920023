#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/node_placement.hpp"
#include "particlize/cooper_frye/detail/lattice/tuning.hpp"

// Computes and refines one SeriesTable until it meets a Demand, for Lattice::cover(). Each round gives the
// blocks that miss their allowed error better sums over the cells, or more masses. If none needs either,
// NodePlacement adds rapidities or pT. What is judged is the total, a weighted sum over the wanted species.
// That only steers the work: the errors travel with the spectra to the final results, and those decide.
//     block        the spectra at one rapidity and 16 pT ("lanes"), for some masses ("nodes")
//     band         all blocks of the same 16 pT
//     provisional  a pT whose numbers are interpolated, or come from a sample of the cells
//     accuracy     the relative error that one cell may have
//     gross        the sum of the moduli of the terms of a sum
// See "The lattice" in docs/numerics.md.
namespace particlize::detail {

class PARTICLIZE_SIMD_TAG SeriesRefinement {
 public:
  /// The table and the cells must outlive this object.
  SeriesRefinement(SeriesTable& table, const CellGroup& cells, std::vector<WeightedHadron> species,
                   Demand demand)
      : table_(table),
        cells_(cells),
        species_(std::move(species)),
        demand_(std::move(demand)),
        columns_(table.columns) {}

  /// Lets the tolerance be relative to this table's total plus a part of that of another group of cells.
  void set_background(AllowedErrors::Background background) { background_ = background; }
  [[nodiscard]] const Hadron& any_species() const { return species_[0].hadron; }

  /// Gives the table its first nodes, and its totals. Another group can then take it as a background.
  void start() {
    table_.live_from = -infinity;
    table_.live_to = infinity;
    NodePlacement(table_, cells_, demand_).start();
    for (const BlockInBand& each : blocks_where([](const LatticeBlock&) { return true; })) {
      each.block->total.clear();
      each.block->failed_attempts = 0;
    }
    fill();
  }

  /// Refines the table after start(). It gives up without an error after most_rounds, since the final results
  /// are checked.
  void refine() {
    set_allowed_errors();
    for (int round = 0; round < lattice_tuning::most_rounds; ++round) {
      const bool has_work = !blocks_where([&](LatticeBlock& block) { return request_work(block); }).empty();
      if (!has_work && !NodePlacement(table_, cells_, demand_).refine()) break;
      fill();
    }
    find_live_rows();
  }

 private:
  template <class Keep>
  std::vector<BlockInBand> blocks_where(const Keep& keep) {
    std::vector<BlockInBand> blocks;
    for (LatticeBand& band : table_.bands) {
      for (LatticeBlock& block : band.blocks) {
        if (keep(block)) blocks.push_back({&band, &block});
      }
    }
    return blocks;
  }

  /// Does the sums that the blocks ask for, and leaves each block with its total and its allowed errors.
  /// Empty blocks are first summed over samples of the cells, since a sum must know its size to choose its
  /// accuracy.
  void fill() {
    using Pass = BlockSums::Pass;
    const auto pass_over = [&](const std::vector<BlockInBand>& blocks, Pass pass) {
      if (!blocks.empty()) BlockSums(table_, cells_, pass).fill(blocks);
      set_totals();
    };
    const std::vector<BlockInBand> unknown = blocks_where([](const LatticeBlock& b) { return b.nodes == 0; });
    check_memory();
    pass_over(unknown, Pass::few_cells);
    if (cells_.sum.size() > 2 * BlockSums::sample_size(cells_, Pass::pilot)) {
      pass_over(unknown, Pass::pilot);
      if (cells_.has_kinks)
        pass_over(blocks_where([](const LatticeBlock& b) { return (b.to_sum & b.provisional).any(); }),
                  Pass::calibration);
    }
    pass_over(blocks_where([](const LatticeBlock& b) { return b.has_work(); }), Pass::all_cells);
  }

  void check_memory() const {
    double bytes = 0;
    for (const LatticeBand& band : table_.bands) {
      for (const LatticeBlock& block : band.blocks)
        bytes += static_cast<double>(table_.place(block.wanted_nodes, 0) * sizeof(Lanes));
    }
    if (bytes > lattice_tuning::most_bytes)
      throw ConvergenceError(
          "the thermal spectra have too fine a structure for a lattice; loosen the tolerance, or sample");
  }

  /// Computes the total, and its error from the interpolation in the mass, in the blocks that have none.
  void set_totals() {
    const std::vector<BlockInBand> stale =
        blocks_where([](const LatticeBlock& b) { return b.total.empty(); });
    if (stale.empty()) return;
    for (const BlockInBand& each : stale) {
      each.block->total.assign(columns_.count(), {});
      each.block->mass_error = {};
    }
    PanelSums spectrum(columns_.count());
    for (const auto& [hadron, weight] : species_) {
      if (cells_.sum.options().checkpoint) cells_.sum.options().checkpoint();
      AtMass at_mass(table_, hadron);
      for (const BlockInBand& each : stale) {
        each.block->mass_error.add(weight * at_mass.factor, at_mass(*each.block, spectrum.data()));
        for (int c = 0; c <= columns_.error(); ++c)
          each.block->total[c].add(weight * at_mass.factor, spectrum[c]);
      }
    }
    for (const BlockInBand& each : stale) columns_.set_log_size(each.block->total.data());
    set_allowed_errors();
  }

  /// Updates the allowed errors, and the accuracy of the blocks that were never summed over all cells.
  void set_allowed_errors() {
    double weights = 0;
    for (const WeightedHadron& each : species_) weights += each.weight;
    AllowedErrors::set(table_, cells_, demand_, background_, weights);
    for (const BlockInBand& each : blocks_where([](const LatticeBlock& b) { return b.provisional.all(); }))
      each.block->accuracy = accuracy_for(*each.block);
  }

  /// The accuracy with which the sums of a block should meet their allowed error at all of its pT.
  [[nodiscard]] double accuracy_for(const LatticeBlock& block) const {
    const Lanes emitted = Lanes::generate([&](int i) {
      return table_.emitted(block.total[0][i], block.total[columns_.gross()][i]) + underflow;
    });
    const double relative_error = (block.allowed_in_sums / emitted).least();
    if (!cells_.has_kinks)
      return min(lattice_tuning::accuracy_in_tolerances * demand_.tolerance, relative_error);
    return min(lattice_tuning::accuracy_in_tolerances_kinked * demand_.tolerance,
               lattice_tuning::accuracy_in_allowed_kinked * relative_error);
  }

  /// Marks a block for better sums or for further masses if it needs them. Returns whether it has work for
  /// fill().
  bool request_work(LatticeBlock& block) const {
    const auto above = [](const Lanes& excess, double limit) {
      LaneSet lanes;
      for (int i = 0; i < panel_size; ++i) lanes[i] = excess[i] > limit;
      return lanes;
    };
    // The errors from the interpolation in the mass and from the sums over cells, each over what it may be.
    const Lanes of_masses = block.mass_error / (lattice_tuning::for_masses * block.allowed);
    const Lanes of_sums = (block.total[columns_.error()] - block.mass_error) / block.allowed_in_sums;
    // The errors of provisional values, and the noise of the sums, look like a structure in the mass. So they
    // are removed before any mass is added.
    const bool is_noisy = (above(of_sums, max(of_masses.largest(), 1)) & ~block.provisional).any() &&
                          block.failed_attempts < lattice_tuning::most_attempts;
    const LaneSet poor_guesses = (above(of_sums, 1) | above(of_masses, 1)) & block.provisional;
    if (is_noisy || poor_guesses.any()) {
      // The pT that have nearly failed are summed too, since a further lane costs little.
      block.to_sum = poor_guesses | (above(of_sums, lattice_tuning::nearly_failed) &
                                     (is_noisy ? LaneSet().set() : block.provisional));
      block.accuracy = min(block.accuracy, accuracy_for(block));
      if (is_noisy) block.accuracy = ErrorBudget::tightened(block.accuracy, ++block.failed_attempts);
    } else if (of_masses.largest() > 1) {
      // The masses grow by one and a tenth of their number. Across the bends of regulation, a polynomial
      // through many masses gains less than it magnifies the noise, so there they grow fast towards all
      // masses of the series.
      const bool gains_little = cells_.is_regulated && block.nodes >= lattice_tuning::many_regulated_masses;
      block.wanted_nodes = std::min(gains_little ? lattice_tuning::regulated_mass_growth * block.nodes
                                                 : block.nodes + 1 + block.nodes / 10,
                                    table_.sqrt_masses.size());
    }
    return block.has_work();
  }

  /// Sets the table's range of rapidities outside which its total is negligible, with one row to spare at
  /// each end.
  void find_live_rows() {
    table_.live_from = infinity;
    table_.live_to = -infinity;
    for (const LatticeBand& band : table_.bands) {
      for (std::size_t r = 0; r < band.blocks.size(); ++r) {
        const LatticeBlock& block = band.blocks[r];
        if ((columns_.size_of(block.total) / block.allowed).largest() <= lattice_tuning::negligible_row)
          continue;
        table_.live_from = min(table_.live_from, band.blocks[std::max<std::size_t>(r, 1) - 1].y);
        table_.live_to = max(table_.live_to, band.blocks[std::min(r + 1, band.blocks.size() - 1)].y);
      }
    }
  }

  SeriesTable& table_;
  const CellGroup& cells_;
  std::vector<WeightedHadron> species_;
  Demand demand_;
  AllowedErrors::Background background_{nullptr, 0};
  LatticeColumns columns_;
};

}  // namespace particlize::detail
