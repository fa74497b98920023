#pragma once

#include <algorithm>
#include <deque>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/cell_group.hpp"
#include "particlize/cooper_frye/detail/lattice/series_table.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"

// Sums cells into the blocks of a SeriesTable.
namespace particlize::detail {

/// The error that the worst point of a table may have from each source. It is fitted: a result averages over
/// many points, and kinks spoil only few.
inline double allowed_in_tolerances(const CellGroup& cells) { return cells.has_kinks ? 10 : 2; }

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
        calibrates_(pass == Pass::rehearsal),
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

  /// Computes the nodes of these blocks that are wanted and not settled.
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
        for (const BlockInBand& each : blocks) {
          if (node >= each.block->settled_nodes && node < each.block->wanted_nodes)
            tasks.push_back({each.block, node, f, panel_of(each, hadron, node, guess)});
        }
      }
      if (tasks.size() >= panels_at_once || node + 1 == most) evaluate(tasks);
    }
    for (const BlockInBand& each : blocks) {
      each.block->nodes = each.block->wanted_nodes;
      if (pass_ == Pass::whole) each.block->settled_nodes = each.block->nodes;
    }
  }

 private:
  struct Task {
    LatticeBlock* block;
    std::size_t node, flavour;
    Panel panel;
  };

  /// Every node gets the relative error that the block's total may have, since the interpolation in the mass
  /// carries it to all species.
  Panel panel_of(const BlockInBand& at, const Hadron& hadron, std::size_t node, AtMass& guess) const {
    const LatticeBlock& block = *at.block;
    const LatticeColumns columns = table_.columns;
    Panel panel({&hadron, block.y}, Lanes::generate([&](int i) { return table_.pt_of(at.band->u[i]); }),
                panel_size);
    panel.accuracy = pass_ == Pass::whole ? block.accuracy
                     : calibrates_        ? std::sqrt(all_.sum.size() / sum_.size()) * block.accuracy
                                          : rough_accuracy;
    if (block.nodes == 0) return panel;
    PanelSums known(columns.count());
    if (node < block.nodes) {
      std::copy_n(&block.spectra[table_.place(node, table_.series.flavour_of(hadron))], columns.count(),
                  known.begin());
    } else {
      guess(block, known.data());
    }
    const auto size_of = [&](const PanelSums& sums) {
      return sums[columns.gross()] + sums[columns.error()] + underflow;
    };
    // Where the sum cancels, only the large cells need the finer accuracy. A rough pass must see all cells
    // that the whole one will need.
    const double part_of_allowed = ErrorBudget(1).accuracy() / allowed_in_tolerances(all_);
    const double accuracy = panel.accuracy == rough_accuracy
                                ? rough_accuracy
                                : block.accuracy * std::pow(2, block.failed_attempts);
    constexpr double least_total =
        1e-200;  // below it the parts of the total are not known, since they underflow
    const Lanes looseness = part_of_allowed / accuracy * block.allowed / (size_of(block.total) + least_total);
    panel.set_typical(sample_caution / all_.sum.size() * size_of(known) * Lanes::generate([&](int i) {
                        return max(looseness[i], accuracy == rough_accuracy ? 1 : 0);
                      }));
    if (!block.roughness.empty())
      panel.set_roughness(block.roughness[std::min(node, block.roughness.size() - 1)]);
    return panel;
  }

  void evaluate(std::deque<Task>& tasks) const {
    std::vector<Panel*> panels;
    panels.reserve(tasks.size());
    for (Task& task : tasks) panels.push_back(&task.panel);
    sum_.evaluate(panels);
    const LatticeColumns columns = table_.columns;
    if (all_.is_linear) add_equilibrium(panels);
    for (Task& task : tasks) {
      LatticeBlock& block = *task.block;
      block.spectra.resize(std::max(block.spectra.size(), table_.place(block.wanted_nodes, 0)));
      Lanes* spectrum = &block.spectra[table_.place(task.node, task.flavour)];
      for (int c = 0; c <= columns.error(); ++c)
        spectrum[c] = all_.sum.size() / sum_.size() * task.panel.sums[c];
      for (int i = 0; i < panel_size; i += Batch<double>::size)
        columns.set_log_size(&spectrum[0][i], panel_size);
      if (task.flavour > 0 || !(calibrates_ || pass_ == Pass::whole)) continue;
      constexpr double least_factor = 0.25;  // on coarser grids, other errors take over
      sum_.calibrate(task.panel, ErrorBudget::random_aim(/*is_interpolated=*/false),
                     calibrates_ ? least_factor : 1);
      block.roughness.resize(std::max(block.roughness.size(), task.node + 1), task.panel.roughness());
      constexpr double roughest = 30;  // beyond it the cause is a wrong guess of the size, and not the kinks
      block.roughness[task.node] =
          Lanes::generate([&](int i) { return min(task.panel.roughness()[i], roughest); });
    }
    tasks.clear();
  }

  /// A linear model can leave far less than equilibrium, or change sign, where its relative error means
  /// nothing. So the equilibrium spectrum of a few cells is added to the gross, which sets the tolerance and
  /// the trends.
  void add_equilibrium(const std::vector<Panel*>& panels) const {
    const CellSum few = all_.sum.sample(min(sum_.size(), 2 * fewest_kinked_to_average)).in_equilibrium();
    std::deque<Panel> copies;
    std::vector<Panel*> rough;
    for (const Panel* panel : panels) {
      rough.push_back(&copies.emplace_back(*panel));
      if (panel->knows_typical())
        copies.back().set_typical(min(panel->accuracy / rough_accuracy, 1) * panel->typical());
      copies.back().accuracy = rough_accuracy;
    }
    few.evaluate(rough);
    for (std::size_t i = 0; i < panels.size(); ++i)
      panels[i]->sums[table_.columns.gross()].add(sum_.size() / few.size(), copies[i].sums[0].moduli());
  }

  const SeriesTable& table_;
  const CellGroup& all_;
  Pass pass_;
  bool calibrates_;
  CellSum sum_;
};

}  // namespace particlize::detail
