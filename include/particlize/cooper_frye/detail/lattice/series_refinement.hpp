#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/node_placement.hpp"

// Computes and refines a SeriesTable until it serves a Demand; see "The lattice" in docs/numerics.md. It
// judges the total, a weighted sum over the species that are wanted. That only steers the work: the true
// errors travel with the spectra to the final results, and those decide.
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

  void refine() {
    set_allowed_errors();
    constexpr int most_rounds = 100;
    for (int round = 0; round < most_rounds; ++round) {
      const bool has_work = !blocks_where([&](LatticeBlock& block) { return mend(block); }).empty();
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

  /// Computes all that is wanted, and leaves each block with its total and its allowed error.
  void fill() {
    using Pass = BlockSums::Pass;
    const auto pass_over = [&](const std::vector<BlockInBand>& blocks, Pass pass) {
      if (!blocks.empty()) BlockSums(table_, cells_, pass).fill(blocks);
      set_totals();
    };
    const std::vector<BlockInBand> unknown = blocks_where([](const LatticeBlock& b) { return b.nodes == 0; });
    check_memory();
    pass_over(unknown, Pass::glance);
    if (cells_.sum.size() > 2 * BlockSums::sample_size(cells_, Pass::pilot)) {
      pass_over(unknown, Pass::pilot);
      if (cells_.has_kinks)
        pass_over(blocks_where([](const LatticeBlock& b) { return (b.open & b.guessed).any(); }),
                  Pass::rehearsal);
    }
    pass_over(blocks_where([](const LatticeBlock& b) { return b.has_work(); }), Pass::whole);
  }

  void check_memory() const {
    constexpr double most_bytes = 1e9;
    double bytes = 0;
    for (const LatticeBand& band : table_.bands) {
      for (const LatticeBlock& block : band.blocks)
        bytes += static_cast<double>(table_.place(block.wanted_nodes, 0) * sizeof(Lanes));
    }
    if (bytes > most_bytes)
      throw ConvergenceError(
          "the thermal spectra have too fine a structure for a lattice; loosen the tolerance, or sample");
  }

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

  void set_allowed_errors() {
    double weights = 0;
    for (const WeightedHadron& each : species_) weights += each.weight;
    AllowedErrors::set(table_, cells_, demand_, background_, weights);
    for (const BlockInBand& each : blocks_where([](const LatticeBlock& b) { return b.guessed.all(); }))
      each.block->accuracy = accuracy_for(*each.block);
  }

  /// Of the cells. Their errors come to twice that with kinks, and stay far below it without. It is fitted.
  [[nodiscard]] double accuracy_for(const LatticeBlock& block) const {
    const Lanes emitted = Lanes::generate([&](int i) {
      return table_.emitted(block.total[0][i], block.total[columns_.gross()][i]) + underflow;
    });
    const double most = (block.allowed_in_sums / emitted).least();
    return cells_.has_kinks ? min(0.2 * demand_.tolerance, 0.45 * most) : min(0.6 * demand_.tolerance, most);
  }

  /// Asks for better sums or further masses if a block needs them, and says whether it does.
  bool mend(LatticeBlock& block) const {
    const auto above = [](const Lanes& excess, double limit) {
      LaneSet lanes;
      for (int i = 0; i < panel_size; ++i) lanes[i] = excess[i] > limit;
      return lanes;
    };
    // The errors of the two sources over what they may be. That of the masses is alike at neighbouring
    // points, and so gets only half.
    const Lanes of_masses = block.mass_error / (0.5 * block.allowed);
    const Lanes of_sums = (block.total[columns_.error()] - block.mass_error) / block.allowed_in_sums;
    // The errors of guesses, and the noise of sums, look like a structure in the mass. So they come first.
    constexpr int most_attempts = 4;
    const bool is_noisy = (above(of_sums, max(of_masses.largest(), 1)) & ~block.guessed).any() &&
                          block.failed_attempts < most_attempts;
    const LaneSet poor_guesses = (above(of_sums, 1) | above(of_masses, 1)) & block.guessed;
    if (is_noisy || poor_guesses.any()) {
      constexpr double nearly = 0.4;  // a further lane costs little
      block.open = poor_guesses | (above(of_sums, nearly) & (is_noisy ? LaneSet().set() : block.guessed));
      block.accuracy = min(block.accuracy, accuracy_for(block));
      if (is_noisy) block.accuracy = ErrorBudget::tightened(block.accuracy, ++block.failed_attempts);
    } else if (of_masses.largest() > 1) {
      // Across the bends of regulation, a polynomial through many masses gains less than it magnifies the
      // noise.
      const bool gains_little = cells_.is_regulated && block.nodes >= 8;
      block.wanted_nodes =
          std::min(gains_little ? 4 * block.nodes : block.nodes + 1 + block.nodes / 10, table_.roots.size());
    }
    return block.has_work();
  }

  void find_live_rows() {
    constexpr double negligible = 0.01;  // of the allowed error
    table_.live_from = infinity;
    table_.live_to = -infinity;
    for (const LatticeBand& band : table_.bands) {
      for (std::size_t r = 0; r < band.blocks.size(); ++r) {
        const LatticeBlock& block = band.blocks[r];
        if ((columns_.size_of(block.total) / block.allowed).largest() <= negligible) continue;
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
