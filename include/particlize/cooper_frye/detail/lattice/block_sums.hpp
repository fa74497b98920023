#pragma once

#include <algorithm>
#include <deque>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/cell_group.hpp"
#include "particlize/cooper_frye/detail/lattice/series_table.hpp"
#include "particlize/cooper_frye/detail/lattice/tuning.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"

// Computes the Cooper-Frye sums over cells that fill the blocks of a SeriesTable, for SeriesRefinement. It
// tells the integrator (CellSum) how accurate each cell must be, and scales the sum over a sample up to all
// cells.
//     block      the spectra at one rapidity and 16 pT, for some masses ("nodes") and all flavours
//     flavour    species that differ only in mass and degeneracy
//     panel      up to 16 pT of one hadron at one rapidity, which are integrated together
//     gross      the sum of the moduli of the terms of a sum
//     accuracy   a cell may be wrong by accuracy (its own gross + the `typical` gross of a cell)
//     roughness  the factor by which the random errors of cells with kinks turned out larger than planned
//     total      the weighted sum of the wanted spectra, to which a block's allowed errors refer
// See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// A block, with the band that knows its pT.
struct BlockInBand {
  const LatticeBand* band;
  LatticeBlock* block;
};

class PARTICLIZE_SIMD_TAG BlockSums {
 public:
  /// Which cells are summed, in the order of the passes. A few cells, and then a pilot on more, only tell how
  /// large the spectra are, which the next pass needs. With kinks, a calibration sums the pilot's cells on
  /// the grids in phi and eta that all cells will have, and so tells how fine those must be.
  enum class Pass { few_cells, pilot, calibration, all_cells };

  BlockSums(const SeriesTable& table, const CellGroup& cells, Pass pass)
      : table_(table),
        all_(cells),
        pass_(pass),
        sum_(pass == Pass::all_cells ? cells.sum : cells.sum.sample(sample_size(cells, pass))) {}

  /// The number of cells in a pass over a sample. It does not enter the accuracy of the result.
  static double sample_size(const CellGroup& cells, Pass pass) {
    return pass == Pass::few_cells ? lattice_tuning::few_cells
                                   : max(lattice_tuning::pilot_fraction * cells.sum.size(),
                                         (cells.has_kinks ? 2 : 1) * fewest_kinked_to_average);
  }

  /// Computes all pT of the masses that these blocks want and lack, and the pT `to_sum` of the masses that
  /// they have. It clears their totals, which are then out of date.
  void fill(const std::vector<BlockInBand>& blocks) const {
    std::size_t most_nodes = 0;
    for (const BlockInBand& each : blocks) most_nodes = std::max(most_nodes, each.block->wanted_nodes);
    // Large tables are evaluated a mass at a time, so that the panels take little memory, and small ones all
    // at once, which shares more set-up. The panels point to these hadrons, which a deque does not move.
    std::deque<Hadron> hadrons;
    std::deque<Task> tasks;
    for (std::size_t node = 0; node < most_nodes; ++node) {
      for (std::size_t f = 0; f < table_.series.flavours.size(); ++f) {
        const Hadron& hadron =
            hadrons.emplace_back(table_.series.flavours[f].at_mass(table_.series.node_mass(node)));
        AtMass guess(table_, hadron);
        for (const auto [band, block] : blocks) {
          const LaneSet lanes = node < block->nodes ? block->to_sum : LaneSet().set();
          if (node >= block->wanted_nodes || lanes.none()) continue;
          const Selection pts(lanes);
          Panel panel({&hadron, block->y}, pts.of(band->pt), pts.size);
          set_goal(tasks.emplace_back(Task{block, node, f, pts, std::move(panel)}), guess);
        }
      }
      if (tasks.size() >= lattice_tuning::panels_at_once || node + 1 == most_nodes) evaluate(tasks);
    }
    for (const auto [band, block] : blocks) {
      block->nodes = block->wanted_nodes;
      block->total.clear();
      if (pass_ == Pass::all_cells) block->provisional &= ~std::exchange(block->to_sum, {});
    }
  }

 private:
  /// Some pT of a block, moved to the first lanes of a panel; the other lanes repeat the last of them. A few
  /// at high pT cost little, since they need only the fast cells nearby.
  struct Selection {
    explicit Selection(LaneSet chosen) {
      for (int i = 0; i < panel_size; ++i) {
        if (chosen[i]) std::fill(lanes.begin() + size++, lanes.end(), i);
      }
    }
    [[nodiscard]] Lanes of(const Lanes& in_block) const {
      return Lanes::generate([&](int i) { return in_block[lanes[i]]; });
    }
    void put(const Lanes& in_panel, Lanes& in_block) const {
      for (int i = 0; i < size; ++i) in_block[lanes[i]] = in_panel[i];
    }

    std::array<int, panel_size> lanes{};  // the lane of the block for each lane of the panel
    int size = 0;
  };

  /// One panel, and the place in the table where its result goes.
  struct Task {
    LatticeBlock* block;
    std::size_t node, flavour;
    Selection pts;
    Panel panel;
  };

  /// Sets the accuracy, the typical gross and the roughness of a panel. `guess` gives the panel's spectrum
  /// from what the block holds so far. Every mass gets the relative error that the block's total may have,
  /// since the interpolation in the mass carries that error to all species.
  void set_goal(Task& task, AtMass& guess) const {
    const LatticeBlock& block = *task.block;
    const LatticeColumns columns = table_.columns;
    const bool is_rough_pass = pass_ < Pass::calibration;
    // Random errors add in quadrature, so the sum over a sample is less accurate by the square root of the
    // ratio of the numbers of cells.
    task.panel.accuracy =
        is_rough_pass ? rough_accuracy : std::sqrt(all_.sum.size() / sum_.size()) * block.accuracy;
    if (block.nodes == 0) return;  // nothing is known yet about the size of the spectrum
    PanelSums known(columns.count());
    guess(block, known.data());
    const auto bound_of = [&](const PanelSums& sums) {
      return columns.size_of(sums) + sums[columns.error()];
    };
    // The typical gross is scaled by `looseness`, such that accuracy times typical, summed over the cells, is
    // a fixed part of the allowed error, and less after failed attempts. So where the sum cancels, only the
    // large cells need the finer accuracy. A rough pass must see all cells that the last pass will need.
    const double part_of_allowed = all_.is_regulated ? lattice_tuning::for_small_cells_regulated
                                   : all_.has_kinks  ? lattice_tuning::for_small_cells_kinked
                                                     : lattice_tuning::for_small_cells;
    const double accuracy =
        is_rough_pass ? rough_accuracy : block.accuracy * std::pow(2, block.failed_attempts);
    constexpr double least_total = 1e-200;  // below it the parts of the total underflow
    const Lanes looseness =
        part_of_allowed / accuracy * block.allowed_in_sums / (bound_of(block.total) + least_total);
    task.panel.set_typical(
        task.pts.of(sample_caution / all_.sum.size() * bound_of(known) *
                    Lanes::generate([&](int i) { return max(looseness[i], is_rough_pass ? 1 : 0); })));
    if (!block.roughness.empty())
      task.panel.set_roughness(task.pts.of(block.roughness[std::min(task.node, block.roughness.size() - 1)]));
  }

  /// Sums the cells for all tasks, stores the results in their blocks, and empties the list.
  void evaluate(std::deque<Task>& tasks) const {
    std::vector<Panel*> panels;
    panels.reserve(tasks.size());
    for (Task& task : tasks) panels.push_back(&task.panel);

    sum_.evaluate(panels);
    const LatticeColumns columns = table_.columns;
    if (all_.is_linear) add_equilibrium(panels);
    for (auto& [block, node, flavour, pts, panel] : tasks) {
      block->spectra.resize(table_.place(block->wanted_nodes, 0));
      Lanes* spectrum = &block->spectra[table_.place(node, flavour)];
      for (int c = 0; c <= columns.error(); ++c)
        pts.put(all_.sum.size() / sum_.size() * panel.sums[c], spectrum[c]);
      columns.set_log_size(spectrum);
      // The roughness of a mass is measured on its first flavour. Only a calibration may lower it.
      if (flavour > 0 || pass_ < Pass::calibration) continue;
      sum_.calibrate(panel, ErrorBudget::random_aim(/*is_interpolated=*/false),
                     pass_ == Pass::calibration ? lattice_tuning::least_roughness_factor : 1);
      block->roughness.resize(std::max(block->roughness.size(), node + 1), Lanes::constant(1));
      pts.put(Lanes::generate([&, &panel = panel](int i) {
                return min(panel.roughness()[i], lattice_tuning::most_roughness);
              }),
              block->roughness[node]);
    }
    tasks.clear();
  }

  /// A linear correction can cancel the spectrum, which is then no measure for its error. So the gross column
  /// becomes the equilibrium spectrum, roughly summed over a sample, plus a small part of the true gross.
  void add_equilibrium(const std::vector<Panel*>& panels) const {
    const CellSum few = all_.sum.sample(min(sum_.size(), sample_size(all_, Pass::pilot))).in_equilibrium();
    std::deque<Panel> copies;
    std::vector<Panel*> rough;
    for (const Panel* panel : panels) {
      rough.push_back(&copies.emplace_back(*panel));
      if (panel->knows_typical())
        copies.back().set_typical(min(panel->accuracy / rough_accuracy, 1) * panel->typical());
      copies.back().accuracy = rough_accuracy;
    }
    few.evaluate(rough);
    for (std::size_t i = 0; i < panels.size(); ++i) {
      Lanes& gross = panels[i]->sums[table_.columns.gross()];
      gross = sum_.size() / few.size() * copies[i].sums[0].moduli() + gross_beside_equilibrium * gross;
    }
  }

  const SeriesTable& table_;
  const CellGroup& all_;
  Pass pass_;
  CellSum sum_;  // the cells of this pass: all, or a sample
};

}  // namespace particlize::detail
