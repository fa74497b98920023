#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <mutex>
#include <vector>

#include "particlize/cooper_frye/detail/angles/cell_integrator.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/core/detail/ordered_sum.hpp"
#include "particlize/core/parallel.hpp"

namespace particlize::detail {

/// Picks one of every `stride` consecutive cells. Its place in the block is scattered by Knuth's
/// multiplicative hash, so that the choice shares no period with a hydro grid.
inline bool is_chosen_in_its_block(std::size_t index, std::size_t stride) {
  constexpr std::size_t golden_ratio_times_2_to_32 = 2654435761U;
  const std::size_t hash =
      (index / stride * golden_ratio_times_2_to_32) >> 8U;  // the lowest bits are regular
  return index % stride == hash % stride;
}

/// Sums a set of cells into panels, on all threads and in an order that does not depend on their number.
/// From here on up, the integrator is the same compiled code for every policy.
class PARTICLIZE_SIMD_TAG CellSum {
 public:
  CellSum(const PreparedSurface& surface, AddCell add_cell, Options options)
      : cells_(surface.cells),
        add_cell_(add_cell),
        geometry_(surface.geometry),
        options_(std::move(options)),
        size_(sum_over(*options_.team, static_cast<double>(cells_.size()))),
        shares_flavours_(surface.distinctions.shares_flavours()) {
    if (!shares_flavours_) return;
    // They are rounded, so that the order of a team's sum does not show in the rules of the cells.
    const Potentials mean = mean_state(surface).alpha;
    mean_alpha_ = {0, std::round(256 * mean.strangeness) / 256, std::round(256 * mean.charge) / 256};
  }

  /// The cells of this process, and the number of those of the whole team.
  [[nodiscard]] const std::vector<const EmittingCell*>& cells() const { return cells_; }
  [[nodiscard]] double size() const { return size_; }
  [[nodiscard]] Columns columns() const { return {options_.harmonics}; }
  [[nodiscard]] Geometry geometry() const { return geometry_; }
  [[nodiscard]] const Options& options() const { return options_; }

  /// The same sum over the cells for which `keep` is true.
  template <class Keep>
  [[nodiscard]] CellSum where(const Keep& keep) const {
    std::vector<const EmittingCell*> kept;
    for (const EmittingCell* cell : cells_) {
      if (keep(*cell)) kept.push_back(cell);
    }
    return {*this, std::move(kept), options_};
  }

  /// One cell of this process, without the team.
  [[nodiscard]] CellSum only(const EmittingCell* cell) const {
    Options alone = options_;
    alone.team = &Team::alone();
    alone.threads = 1;
    alone.progress = {};
    return {*this, {cell}, alone};
  }

  /// About `count` cells, spread evenly. Where few fall back, those are left out: such a cell may be extreme,
  /// and must not stand for many.
  [[nodiscard]] CellSum sample(double count) const {
    const auto stride = static_cast<std::size_t>(max(size_ / count, 1));
    CellSum part =
        where([&](const EmittingCell& cell) { return is_chosen_in_its_block(cell.index, stride); });
    CellSum usual = part.where([](const EmittingCell& cell) { return !cell.has_fallen_back; });
    constexpr double least_usual_part = 0.9;
    if (stride > 1 && usual.size_ > least_usual_part * part.size_) part = std::move(usual);
    part.options_.progress = {};
    part.is_sample_ = stride > 1;
    return part.size_ > 0 ? part : *this;
  }

  /// The same cells in local equilibrium.
  [[nodiscard]] CellSum in_equilibrium() const {
    CellSum equilibrium(*this, cells_, options_);
    equilibrium.add_cell_ = [](const EmittingCell& cell, CellIntegrator& integrator) {
      integrator.add(cell, DeformedLocal<>(Deformation(), cell.temperature, cell.alpha, 1),
                     /*is_even_in_pz=*/true);
    };
    return equilibrium;
  }

  /// Sets the sums of the panels.
  void evaluate(const std::vector<Panel*>& panels) const {
    if (panels.empty()) return;
    const std::vector<std::vector<Panel*>> groups = alike(panels);
    // Fitted: the sums of a batch are to stay in the cache, and a chunk is to outweigh their handling.
    const bool has_bundles = groups.size() < panels.size();
    constexpr std::size_t groups_in_cache = 256;
    const Chunks batches(groups.size(), groups_in_cache / 2, groups.size() / groups_in_cache + 1);
    const Chunks chunks(cells_.size(), has_bundles ? 256 : 8, has_bundles ? 24 : 96);
    const std::size_t fewest_members = CellIntegrator::sweeps_families(geometry_, size_) ? 1 : 3;
    Pool pool;
    for (std::size_t b = 0; b < batches.count(); ++b) {
      const PanelBatch batch(&groups[batches.begin(b)], batches.end(b) - batches.begin(b), fewest_members,
                             mean_alpha_);
      OrderedSum sum(batch.panels.size() * width());
      const auto sum_chunk = [&](std::size_t k) {
        auto integrator = pool.take(*this);
        integrator->start(batch);
        for (std::size_t i = chunks.begin(k); i < chunks.end(k); ++i) {
          if (options_.checkpoint) options_.checkpoint();
          add_cell_(*cells_[i], *integrator);
        }
        sum.add(k, integrator->all_sums());
        pool.give_back(std::move(integrator));
      };
      const auto progress = [&](double done) {
        if (options_.progress)
          options_.progress((static_cast<double>(b) + done) / static_cast<double>(batches.count()));
      };
      options_.team->all_or_none(
          [&] { parallel_for(chunks.count(), options_.threads, sum_chunk, progress); });
      hand_out(std::move(sum).total(), batch.panels.data(), batch.panels.size());
    }
  }

  /// Sets the roughness of a panel that was just evaluated, such that standard_deviations of its random
  /// errors will be this multiple of its accuracy. It falls by no more than `least_factor`.
  void calibrate(Panel& panel, double aim, double least_factor) const {
    const double wanted = aim * panel.accuracy * size_ / standard_deviations;
    const Lanes& variance = panel.sums[columns().variance()];
    panel.set_roughness(Lanes::generate(
        [&](int i) { return panel.roughness()[i] * max(std::sqrt(variance[i]) / wanted, least_factor); }));
  }

 private:
  CellSum(const CellSum& like, std::vector<const EmittingCell*> cells, Options options)
      : cells_(std::move(cells)),
        add_cell_(like.add_cell_),
        geometry_(like.geometry_),
        options_(std::move(options)),
        size_(sum_over(*options_.team, static_cast<double>(cells_.size()))),
        shares_flavours_(like.shares_flavours_),
        mean_alpha_(like.mean_alpha_) {}

  /// The panels in groups that can share their integrals, by species and then by rapidity.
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
      const bool joins = shares_flavours_ && last != nullptr && key(last) == key(panel) &&
                         last->used == panel->used && last->knows_typical() == panel->knows_typical() &&
                         (last->pt - panel->pt).norm() == 0;
      (joins ? groups.back() : groups.emplace_back()).push_back(panel);
      last = panel;
    }
    return groups;
  }

  /// The numbers in the sums of a panel.
  [[nodiscard]] std::size_t width() const { return std::size_t{panel_size} * columns().count(); }

  /// Adds the sums of the other members of the team, and gives each panel its own.
  void hand_out(std::vector<double> total, Panel* const* panels, std::size_t count) const {
    options_.team->sum(total);
    for (std::size_t i = 0; i < count; ++i) {
      panels[i]->sums.resize(columns().count());
      std::memcpy(static_cast<void*>(panels[i]->sums.data()), &total[i * width()], width() * sizeof(double));
      for (const Lanes& column : panels[i]->sums) {
        if (!std::isfinite(column.sum())) refuse_non_finite(panels[i]->track.hadron->pdg);
      }
      if (size_ < fewest_kinked_to_average) continue;
      PanelSums& sums = panels[i]->sums;
      for (int j = 0; j < panel_size; ++j)
        sums[columns().error()][j] +=
            standard_deviations * panels[i]->typical()[j] * std::sqrt(sums[columns().variance()][j]);
    }
  }

  /// Integrators are reused, so that each thread builds its tables of azimuths once.
  class Pool {
   public:
    std::unique_ptr<CellIntegrator> take(const CellSum& sum) {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (idle_.empty())
        return std::make_unique<CellIntegrator>(sum.geometry_, sum.options_, sum.columns(), sum.size_,
                                                sum.is_sample_);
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
  bool shares_flavours_;
  Potentials mean_alpha_;  // of strangeness and charge
  bool is_sample_ = false;
};

}  // namespace particlize::detail
