#pragma once

#include <algorithm>
#include <vector>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/cells/resolution.hpp"
#include "particlize/cooper_frye/detail/rings/goal.hpp"
#include "particlize/core/detail/hash.hpp"
#include "particlize/core/parallel.hpp"

// A set of cells whose Cooper-Frye sum can be evaluated at any momenta, without naming the policy. The
// solvers in pT and the lattice work on such sets, and on samples and subsets of them.
//   panel:    16 momenta of one species, with the sums over the cells at each; see panel.hpp
//   accuracy: one cell may be wrong by accuracy * (its own gross + the typical gross of a cell)
//   gross:    the sum of the moduli of the terms of a sum
//   team:     the processes that share the cells; each holds only its own
// See "The error budget" in docs/numerics.md.
namespace particlize::detail {

/// Some cells of a prepared surface, which must outlive this object. Making one, also by where() or sample(),
/// and evaluate() communicate, so all members of the team must make the same calls.
class CellSum {
  /// A sample drops the cells that fell back if the others are more than this fraction of it. Empirical.
  static constexpr double least_usual_part = 0.9;
  /// A safeguard: mean potentials are rounded to multiples of 1/alpha_grid, so that the order of a team's sum
  /// does not show in the rules of the cells.
  static constexpr double alpha_grid = 256;

 public:
  CellSum(const PreparedSurface& surface, Options options)
      : cells_(surface.cells),
        sum_cells_(surface.steps.sum_cells),
        sum_in_equilibrium_(surface.steps.sum_in_equilibrium),
        geometry_(surface.geometry),
        options_(std::move(options)),
        size_(sum_over(*options_.team, static_cast<double>(cells_.size()))),
        shares_flavours_(surface.distinctions.shares_flavours()),
        has_flavour_terms_(surface.distinctions.flavour_terms) {
    if (!shares_flavours_ && !has_flavour_terms_) return;
    const SpeciesPotentials mean = mean_state(surface).alpha;
    mean_alpha_ = {0, std::round(alpha_grid * mean.strangeness) / alpha_grid,
                   std::round(alpha_grid * mean.charge) / alpha_grid};
    mean_alpha_.own = {mean.own.piece, std::round(alpha_grid * mean.own.fraction) / alpha_grid,
                       std::round(alpha_grid * mean.own.factor) / alpha_grid};
  }

  /// The cells of this process, and the number of those of the whole team.
  [[nodiscard]] const std::vector<const EmittingCell*>& cells() const { return cells_; }
  [[nodiscard]] double size() const { return size_; }
  [[nodiscard]] Columns columns() const { return {options_.harmonics}; }
  [[nodiscard]] Geometry geometry() const { return geometry_; }
  [[nodiscard]] const Options& options() const { return options_; }
  /// Whether these are a few cells that stand for many, to plan the pass over all.
  [[nodiscard]] bool is_sample() const { return is_sample_; }
  /// Whether species of one mass and baryon number differ by their strangeness and charge; and if so, the
  /// mean mu/T of those two charges.
  [[nodiscard]] bool shares_flavours() const { return shares_flavours_; }
  [[nodiscard]] const SpeciesPotentials& mean_flavour_potentials() const { return mean_alpha_; }

  /// See Distinctions::flavour_terms.
  [[nodiscard]] bool has_flavour_terms() const { return has_flavour_terms_; }

  /// The number of the team's cells whose spectra have kinks in pT.
  [[nodiscard]] double kinked_cells() const {
    return where([&](const EmittingCell& cell) { return has_kinks_in_pt(cell, options_.outflow_only); })
        .size();
  }

  /// The subset of the cells for which keep(cell) is true.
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

  /// About `count` cells, spread evenly, or all cells if that leaves none. Where few cells fell back to a
  /// stand-in for the policy, those are left out: such a cell may be extreme, and must not stand for many.
  [[nodiscard]] CellSum sample(double count) const {
    const auto stride = static_cast<std::size_t>(max(size_ / count, 1));
    CellSum part =
        where([&](const EmittingCell& cell) { return is_chosen_in_its_block(cell.index, stride); });
    CellSum usual = part.where([](const EmittingCell& cell) { return !cell.has_fallen_back; });
    if (stride > 1 && usual.size_ > least_usual_part * part.size_) part = std::move(usual);
    part.options_.progress = {};
    part.is_sample_ = stride > 1;
    return part.size_ > 0 ? part : *this;
  }

  /// The same cells in local equilibrium.
  [[nodiscard]] CellSum in_equilibrium() const {
    CellSum equilibrium(*this, cells_, options_);
    equilibrium.sum_cells_ = sum_in_equilibrium_;
    return equilibrium;
  }

  /// One pass over the team's cells: sets each panel's sums, to the panel's accuracy.
  void evaluate(const std::vector<Panel*>& panels) const {
    if (!panels.empty()) sum_cells_(*this, panels);
  }

  /// Rescales the roughness of a panel that was just evaluated, by the variance that was found. In the next
  /// pass, standard_deviations of its random errors should come to aim * accuracy * cells * typical gross.
  /// The roughness is multiplied by at least `least_factor`; a larger roughness gives finer rules.
  void calibrate(Panel& panel, double aim, double least_factor) const {
    const double wanted = aim * panel.accuracy * size_ / standard_deviations;
    const Lanes& variance = panel.sums[columns().variance()];
    panel.set_roughness(Lanes::generate(
        [&](int i) { return panel.roughness()[i] * max(std::sqrt(variance[i]) / wanted, least_factor); }));
  }

 private:
  CellSum(const CellSum& like, std::vector<const EmittingCell*> cells, Options options)
      : cells_(std::move(cells)),
        sum_cells_(like.sum_cells_),
        sum_in_equilibrium_(like.sum_in_equilibrium_),
        geometry_(like.geometry_),
        options_(std::move(options)),
        size_(sum_over(*options_.team, static_cast<double>(cells_.size()))),
        shares_flavours_(like.shares_flavours_),
        has_flavour_terms_(like.has_flavour_terms_),
        mean_alpha_(like.mean_alpha_) {}

  std::vector<const EmittingCell*> cells_;
  PolicySteps::SumCells sum_cells_, sum_in_equilibrium_;
  Geometry geometry_;
  Options options_;
  double size_;  // the number of cells of the whole team
  bool shares_flavours_, has_flavour_terms_;
  SpeciesPotentials mean_alpha_;  // without that of the baryon number
  bool is_sample_ = false;
};

}  // namespace particlize::detail
