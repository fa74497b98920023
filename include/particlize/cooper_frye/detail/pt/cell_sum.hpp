#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <mutex>
#include <vector>

#include "particlize/cooper_frye/detail/angles/cell_integrator.hpp"
#include "particlize/cooper_frye/options.hpp"
#include "particlize/core/parallel.hpp"

namespace particlize::detail {

/// Sums a set of cells into panels, on all threads and in an order that does not depend on their number.
/// From here on up, the integrator is the same compiled code for every policy.
class CellSum {
 public:
  /// Hands a cell's local distribution to the integrator.
  using AddCell = void (*)(const EmittingCell&, CellIntegrator&);

  CellSum(std::vector<const EmittingCell*> cells, AddCell add_cell, Geometry geometry, const Options& options)
      : cells_(std::move(cells)),
        add_cell_(add_cell),
        geometry_(geometry),
        options_(options),
        size_(sum_over(*options.team, static_cast<double>(cells_.size()))) {}

  /// The cells of this process, and the number of those of the whole team.
  [[nodiscard]] const std::vector<const EmittingCell*>& cells() const { return cells_; }
  [[nodiscard]] double size() const { return size_; }
  [[nodiscard]] Columns columns() const { return {options_.harmonics}; }
  [[nodiscard]] const Options& options() const { return options_; }

  /// The same sum over other cells.
  [[nodiscard]] CellSum over(std::vector<const EmittingCell*> cells) const {
    return {std::move(cells), add_cell_, geometry_, options_};
  }

  /// One cell of this process, without the team.
  [[nodiscard]] CellSum only(const EmittingCell* cell) const {
    Options alone = options_;
    alone.team = &Team::alone();
    alone.threads = 1;
    alone.progress = {};
    return {{cell}, add_cell_, geometry_, alone};
  }

  /// About `count` cells, spread evenly but without a period that a hydro grid could share.
  [[nodiscard]] CellSum sample(double count) const {
    const std::size_t stride = static_cast<std::size_t>(max(size_ / count, 1));
    std::vector<const EmittingCell*> chosen;
    for (const EmittingCell* cell : cells_) {
      if (cell->index % stride == (cell->index / stride * 2654435761U >> 8U) % stride) chosen.push_back(cell);
    }
    CellSum part = over(std::move(chosen));
    part.options_.progress = {};
    return part.size_ > 0 ? part : *this;
  }

  /// The same cells in local equilibrium.
  [[nodiscard]] CellSum in_equilibrium() const {
    const AddCell add = [](const EmittingCell& cell, CellIntegrator& integrator) {
      integrator.add(cell, DeformedLocal<>(Deformation(), cell.temperature, cell.alpha, 1));
    };
    return {cells_, add, geometry_, options_};
  }

  /// Sets the sums of the panels.
  void evaluate(std::vector<Panel*> panels) const {
    std::stable_sort(panels.begin(), panels.end(),
                     [](const Panel* a, const Panel* b) { return a->track.hadron < b->track.hadron; });
    constexpr std::size_t panels_in_cache = 128;
    const Chunks blocks(panels.size(), panels_in_cache / 2, panels.size() / panels_in_cache + 1);
    const Chunks chunks(cells_.size(), 8, 96);
    std::vector<std::vector<PanelSums>> partial(chunks.count());
    Pool pool;
    for (std::size_t block = 0; block < blocks.count() && !panels.empty(); ++block) {
      Panel* const* first = &panels[blocks.begin(block)];
      const std::size_t count = blocks.end(block) - blocks.begin(block);
      parallel_for(
          chunks.count(), options_.threads,
          [&](std::size_t k) {
            auto integrator = pool.take(*this);
            integrator->start(first, count);
            for (std::size_t i = chunks.begin(k); i < chunks.end(k); ++i) add_cell_(*cells_[i], *integrator);
            partial[k].resize(count);
            for (std::size_t i = 0; i < count; ++i) partial[k][i] = integrator->sums(i);
            pool.give_back(std::move(integrator));
          },
          options_.progress);
      add_up(partial, first);
    }
  }

 private:
  /// Adds the chunks in their order, and then the members of the team.
  void add_up(const std::vector<std::vector<PanelSums>>& partial, Panel* const* panels) const {
    const std::size_t width = std::size_t{panel_size} * columns().count();
    std::vector<double> total(partial[0].size() * width);
    for (const std::vector<PanelSums>& chunk : partial) {
      double* sum = total.data();
      for (const PanelSums& panel : chunk) {
        for (const Lanes& column : panel) {
          for (const double value : column.values) *sum++ += value;
        }
      }
    }
    options_.team->sum(total);
    for (std::size_t i = 0; i < partial[0].size(); ++i) {
      panels[i]->sums.resize(columns().count());
      std::memcpy(static_cast<void*>(panels[i]->sums.data()), &total[i * width], width * sizeof(double));
    }
  }

  /// Integrators are reused, so that each thread builds its tables of azimuths once.
  class Pool {
   public:
    std::unique_ptr<CellIntegrator> take(const CellSum& sum) {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (idle_.empty())
        return std::make_unique<CellIntegrator>(sum.geometry_, sum.options_.outflow_only, sum.columns(),
                                                sum.size_);
      auto integrator = std::move(idle_.back());
      idle_.pop_back();
      return integrator;
    }
    void give_back(std::unique_ptr<CellIntegrator> integrator) {
      const std::lock_guard<std::mutex> lock(mutex_);
      idle_.push_back(std::move(integrator));
    }

   private:
    std::vector<std::unique_ptr<CellIntegrator>> idle_;
    std::mutex mutex_;
  };

  std::vector<const EmittingCell*> cells_;
  AddCell add_cell_;
  Geometry geometry_;
  Options options_;
  double size_;
};

/// What the tolerance is relative to. Where inflow cancels outflow so well that even the equilibrium result
/// vanishes, a thousandth of the gross is the last resort.
inline double tolerance_scale(double value, double equilibrium, double gross) {
  return std::max({std::abs(value), 0.1 * std::abs(equilibrium), 1e-3 * gross});
}

/// The share of the tolerance that each cell's quadrature is given at first.
inline constexpr double quadrature_share = 0.2;

/// Panels are at most this long in rho = asinh(pT/m), so that their nodes see every cell that is not narrow.
inline double longest_panel(double mass) { return 1.94 / std::sqrt(mass); }

/// Whether a cell could peak between the nodes of such a panel: its width in rho is about
/// transverse_width sqrt(T/m).
inline bool is_narrow(const EmittingCell& cell) {
  return cell.transverse_width * std::sqrt(cell.envelope_temperature) < 0.1;
}

/// The cells that are not narrow, and those that are.
inline std::pair<CellSum, CellSum> split_off_narrow(const CellSum& sum) {
  std::vector<const EmittingCell*> wide;
  std::vector<const EmittingCell*> narrow;
  wide.reserve(sum.cells().size());
  for (const EmittingCell* cell : sum.cells()) (is_narrow(*cell) ? narrow : wide).push_back(cell);
  return {sum.over(std::move(wide)), sum.over(std::move(narrow))};
}

}  // namespace particlize::detail
