#pragma once

#include <algorithm>
#include <deque>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/cell_group.hpp"
#include "particlize/cooper_frye/detail/lattice/series_table.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"

// Sums cells into the blocks of a SeriesTable.
namespace particlize::detail {

struct BlockInBand {
  const LatticeBand* band;
  LatticeBlock* block;
};

class PARTICLIZE_SIMD_TAG BlockSums {
 public:
  /// A glance at a few cells and a pilot on more only tell how large the spectra are, which the next pass
  /// needs. With kinks, a rehearsal on the grids that all cells will have then tells how fine those must be.
  enum class Pass { glance, pilot, rehearsal, whole };

  BlockSums(const SeriesTable& table, const CellGroup& cells, Pass pass)
      : table_(table),
        all_(cells),
        pass_(pass),

        sum_(pass == Pass::whole ? cells.sum : cells.sum.sample(sample_size(cells, pass))) {}

  /// These sizes trade the cost of a sample against the chance of a second pass. They do not enter the
  /// accuracy.
  static double sample_size(const CellGroup& cells, Pass pass) {
    constexpr double glance_cells = 24;
    constexpr double pilot_fraction = 1.0 / 32;
    return pass == Pass::glance
               ? glance_cells
               : max(pilot_fraction * cells.sum.size(), (cells.has_kinks ? 2 : 1) * fewest_kinked_to_average);
  }

  /// Computes the new nodes of these blocks, and the open pT of the others.
  void fill(const std::vector<BlockInBand>& blocks) const {
    std::size_t most = 0;
    for (const BlockInBand& each : blocks) most = std::max(most, each.block->wanted_nodes);
    // A node at a time, so that the panels take little memory; small tables all at once, which shares more
    // set-up.
    constexpr std::size_t panels_at_once = 256;
    std::deque<Hadron> hadrons;
    std::deque<Task> tasks;
    for (std::size_t node = 0; node < most; ++node) {
      for (std::size_t f = 0; f < table_.series.flavours.size(); ++f) {
        const Hadron& hadron =
            hadrons.emplace_back(table_.series.flavours[f].at_mass(table_.series.node_mass(node)));
        AtMass guess(table_, hadron);
        for (const auto [band, block] : blocks) {
          const LaneSet lanes = node < block->nodes ? block->open : LaneSet().set();
          if (node >= block->wanted_nodes || lanes.none()) continue;
          const Selection pts(lanes);
          Panel panel({&hadron, block->y}, pts.of(band->pt), pts.size);
          set_goal(tasks.emplace_back(Task{block, node, f, pts, std::move(panel)}), guess);
        }
      }
      if (tasks.size() >= panels_at_once || node + 1 == most) evaluate(tasks);
    }
    for (const auto [band, block] : blocks) {
      block->nodes = block->wanted_nodes;
      block->total.clear();
      if (pass_ == Pass::whole) block->guessed &= ~std::exchange(block->open, {});
    }
  }

 private:
  /// Some pT of a block, moved to the first lanes of a panel. A few at high pT cost little, since they need
  /// only the fast cells nearby.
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

    std::array<int, panel_size> lanes{};
    int size = 0;
  };

  struct Task {
    LatticeBlock* block;
    std::size_t node, flavour;
    Selection pts;
    Panel panel;
  };

  /// Every node gets the relative error that the block's total may have, since the interpolation in the mass
  /// carries it to all species.
  void set_goal(Task& task, AtMass& guess) const {
    const LatticeBlock& block = *task.block;
    const LatticeColumns columns = table_.columns;
    const bool is_rough = pass_ < Pass::rehearsal;
    task.panel.accuracy =
        is_rough ? rough_accuracy : std::sqrt(all_.sum.size() / sum_.size()) * block.accuracy;
    if (block.nodes == 0) return;
    PanelSums known(columns.count());
    guess(block, known.data());
    const auto bound_of = [&](const PanelSums& sums) {
      return columns.size_of(sums) + sums[columns.error()];
    };
    // Where the sum cancels, only the large cells need the finer accuracy. A rough pass must see all cells
    // that the whole one will need.
    const double part_of_allowed = all_.is_regulated ? 0.12 : all_.has_kinks ? 0.2 : 0.25;  // fitted
    const double accuracy = is_rough ? rough_accuracy : block.accuracy * std::pow(2, block.failed_attempts);
    constexpr double least_total = 1e-200;  // below it the parts of the total underflow
    const Lanes looseness =
        part_of_allowed / accuracy * block.allowed_in_sums / (bound_of(block.total) + least_total);
    task.panel.set_typical(
        task.pts.of(sample_caution / all_.sum.size() * bound_of(known) *
                    Lanes::generate([&](int i) { return max(looseness[i], is_rough ? 1 : 0); })));
    if (!block.roughness.empty())
      task.panel.set_roughness(task.pts.of(block.roughness[std::min(task.node, block.roughness.size() - 1)]));
  }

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
      if (flavour > 0 || pass_ < Pass::rehearsal) continue;
      constexpr double least_factor = 0.25;  // on coarser grids, other errors take over
      sum_.calibrate(panel, ErrorBudget::random_aim(/*is_interpolated=*/false),
                     pass_ == Pass::rehearsal ? least_factor : 1);
      block->roughness.resize(std::max(block->roughness.size(), node + 1), Lanes::constant(1));
      constexpr double roughest = 30;  // beyond it the cause is a wrong guess of the size, and not the kinks
      pts.put(Lanes::generate([&, &panel = panel](int i) { return min(panel.roughness()[i], roughest); }),
              block->roughness[node]);
    }
    tasks.clear();
  }

  /// Puts the equilibrium spectrum of a sample into the gross column; see gross_beside_equilibrium.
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

  CellSum sum_;
};

}  // namespace particlize::detail
