#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <mutex>
#include <vector>

#include "particlize/cooper_frye/detail/angles/cell_integrator.hpp"
#include "particlize/cooper_frye/detail/cells/cell_sum.hpp"
#include "particlize/core/detail/ordered_sum.hpp"
#include "particlize/core/parallel.hpp"

// One pass over the cells, behind CellSum::evaluate: it sets each panel's sums to the Cooper-Frye sum. Every
// thread adds chunks of cells to the panels with a CellIntegrator of its own. The chunks are added in a fixed
// order, so that no result depends on the threads.
//   panel     16 momenta of one species at one rapidity; its sums are the harmonics and their errors
//   flavours  species of one mass and baryon number; their panels at the same momenta can share integrals
//   team      the processes that each hold a part of the surface, and add their sums
// See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

class PARTICLIZE_SIMD_TAG PanelSummation {
 public:
  /// Gets a cell's local distribution from the policy, and hands it to the integrator. Nothing else here
  /// depends on the type of the policy.
  using AddCell = void (*)(const EmittingCell&, CellIntegrator&);

  /// The cells must outlive this object.
  PanelSummation(const CellSum& cells, AddCell add_cell)
      : cells_(cells), options_(cells.options()), columns_(cells.columns()), add_cell_(add_cell) {}

  /// Sets the sums of the panels. It takes them in batches, and goes over all cells once for each batch.
  void sum_into(const std::vector<Panel*>& panels) {
    const std::vector<std::vector<Panel*>> groups = alike(panels);
    const bool has_bundles = groups.size() < panels.size();  // some flavours share their integrals
    const Chunks batches(groups.size(), groups_in_cache / 2, groups.size() / groups_in_cache + 1);
    const Chunks chunks(cells_.cells().size(), has_bundles ? smallest_chunk_with_bundles : smallest_chunk,
                        has_bundles ? most_chunks_with_bundles : most_chunks);
    const std::size_t fewest_members = CellIntegrator::sweeps_families(cells_.geometry(), cells_.size())
                                           ? 1
                                           : fewest_flavours_to_interpolate;
    for (std::size_t b = 0; b < batches.count(); ++b) {
      const PanelBatch batch(&groups[batches.begin(b)], batches.end(b) - batches.begin(b), fewest_members,
                             cells_.mean_flavour_potentials(), cells_.has_flavour_terms());
      OrderedSum sum(batch.panels.size() * numbers_in_a_panel());
      const auto sum_chunk = [&](std::size_t k) {
        std::unique_ptr<CellIntegrator> integrator = take_integrator();
        integrator->start(batch);
        for (std::size_t i = chunks.begin(k); i < chunks.end(k); ++i) {
          if (options_.checkpoint) options_.checkpoint();
          add_cell_(*cells_.cells()[i], *integrator);
        }
        sum.add(k, integrator->all_sums());
        const std::lock_guard<std::mutex> lock(mutex_);
        idle_.push_back(std::move(integrator));
      };
      const auto progress = [&](double done) {
        if (options_.progress)
          options_.progress((static_cast<double>(b) + done) / static_cast<double>(batches.count()));
      };
      // If one process fails here, all do, so that none waits for the sums of another.
      options_.team->all_or_none(
          [&] { parallel_for(chunks.count(), options_.threads, sum_chunk, progress); });
      store_totals(std::move(sum).total(), batch.panels);
    }
  }

 private:
  // Fitted; a wrong value costs time. The sums of a batch of panels are to stay in the cache, and the work on
  // a chunk of cells is to outweigh the handling of its sums. The smallest chunks are counted in cells.
  static constexpr std::size_t groups_in_cache = 256;
  static constexpr std::size_t smallest_chunk = 8, smallest_chunk_with_bundles = 256;
  static constexpr std::size_t most_chunks = 96, most_chunks_with_bundles = 24;
  /// Empirical: a smaller group is integrated panel by panel, unless the kernel of FamilyRings can take it.
  static constexpr std::size_t fewest_flavours_to_interpolate = 3;
  /// Sorts the panels into groups that can share their integrals: those at the same momenta whose species
  /// differ only in their flavour. The groups go by baryon number, mass and rapidity.
  [[nodiscard]] std::vector<std::vector<Panel*>> alike(std::vector<Panel*> panels) const {
    const auto key = [](const Panel* p) {
      const Track& t = p->track;
      return std::tuple(t.hadron->baryon, t.hadron->mass, t.rapidity, t.azimuth, p->pt[0],
                        p->pt[panel_size - 1]);
    };
    std::stable_sort(panels.begin(), panels.end(), [&](auto a, auto b) { return key(a) < key(b); });
    std::vector<std::vector<Panel*>> groups;
    const Panel* last = nullptr;
    for (Panel* panel : panels) {
      const bool joins = cells_.shares_flavours() && last != nullptr && key(last) == key(panel) &&
                         last->used == panel->used && last->knows_typical() == panel->knows_typical() &&
                         (last->pt - panel->pt).norm() == 0;
      (joins ? groups.back() : groups.emplace_back()).push_back(panel);
      last = panel;
    }
    return groups;
  }

  [[nodiscard]] std::size_t numbers_in_a_panel() const { return std::size_t{panel_size} * columns_.count(); }

  /// Adds the totals of the team's other processes, and gives each panel its sums. Where there are enough
  /// cells for random errors, some standard deviations of those then join the error column.
  void store_totals(std::vector<double> total, const std::vector<Panel*>& panels) const {
    options_.team->sum(total);
    for (std::size_t i = 0; i < panels.size(); ++i) {
      PanelSums& sums = panels[i]->sums;
      sums.resize(columns_.count());
      std::memcpy(static_cast<void*>(sums.data()), &total[i * numbers_in_a_panel()],
                  numbers_in_a_panel() * sizeof(double));
      for (const Lanes& column : sums) {
        if (!std::isfinite(column.sum())) refuse_non_finite(panels[i]->track.hadron->pdg);
      }
      if (cells_.size() < fewest_kinked_to_average) continue;
      for (int j = 0; j < panel_size; ++j)
        sums[columns_.error()][j] +=
            standard_deviations * panels[i]->typical()[j] * std::sqrt(sums[columns_.variance()][j]);
    }
  }

  /// Integrators are reused from chunk to chunk, so that each thread builds its tables of azimuths once.
  std::unique_ptr<CellIntegrator> take_integrator() {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (idle_.empty())
      return std::make_unique<CellIntegrator>(cells_.geometry(), options_, columns_, cells_.size(),
                                              cells_.is_sample());
    std::unique_ptr<CellIntegrator> integrator = std::move(idle_.back());
    idle_.pop_back();
    return integrator;
  }

  const CellSum& cells_;
  const Options& options_;
  Columns columns_;
  AddCell add_cell_;
  std::vector<std::unique_ptr<CellIntegrator>> idle_;  // those that no thread is using
  std::mutex mutex_;                                   // guards idle_
};

/// Sets the panels' sums with f in local equilibrium. It is PolicySteps::sum_in_equilibrium for every policy.
inline void sum_in_equilibrium(const CellSum& cells, const std::vector<Panel*>& panels) {
  const auto add_cell = [](const EmittingCell& cell, CellIntegrator& integrator) {
    integrator.add(cell, DeformedLocal<>(Deformation(), cell.temperature, cell.alpha, 1),
                   /*is_even_in_pz=*/true);
  };
  PanelSummation(cells, add_cell).sum_into(panels);
}

}  // namespace particlize::detail
