#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/series_refinement.hpp"
#include "particlize/cooper_frye/detail/lattice/tuning.hpp"
#include "particlize/cooper_frye/detail/thermal_emission.hpp"
#include "particlize/hadrons/detail/rough_abundance.hpp"

// The lattice: tables of the thermal spectra of one surface at a few masses, rapidities and pT, from which
// the spectrum of any species is interpolated, with its error. The feed-down (decays/detail/feed/) takes a
// Lease, calls cover() to have the tables refined for its parents, and then reads those through a Reader.
//     group    cells that are summed together: all, or the smooth ones and apart from them the few rough
//     ones,
//              which are narrow, strongly deformed or fell back, and need many nodes
//     series   species whose spectra are smooth in the mass; each group has one SeriesTable for each series
//     flavour  species of a series that differ only in mass and degeneracy
//     total    the weighted sum of the wanted spectra of a table, whose error steers the refinement
// See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// A lattice is kept with its surface and only grows, so that a further question reuses it.
class PARTICLIZE_SIMD_TAG Lattice {
 public:
  /// Locks the lattice of a surface for one thread, and creates it on first use.
  class Lease {
   public:
    explicit Lease(const ThermalEmission& emission)
        : lock_(emission.surface().memo->mutex), kept_(emission.surface().memo->lattice) {
      if (!kept_) kept_ = std::make_shared<Lattice>(emission);
    }
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    /// Discards the lattice if an exception is passing, since that may have left a table half filled.
    ~Lease() {
      if (std::uncaught_exceptions() > exceptions_) kept_.reset();
    }

    Lattice* operator->() const { return static_cast<Lattice*>(kept_.get()); }
    Lattice& operator*() const { return *operator->(); }

   private:
    std::lock_guard<std::mutex> lock_;
    std::shared_ptr<void>& kept_;
    int exceptions_ = std::uncaught_exceptions();
  };

  explicit Lattice(const ThermalEmission& emission)
      : by_(emission.surface().distinctions),
        order_(emission.options().harmonics),
        mean_(mean_state(emission.surface())) {
    const CellSum all(emission.surface(), emission.options());
    for (CellGroup& cells : groups_of(all, emission.surface().has_momentum_forms))
      groups_.push_back({std::move(cells)});
  }

  /// A rough density of a hadron at the mean T and mu/T of the surface, up to a common factor. It is never 0.
  [[nodiscard]] double abundance(const Hadron& hadron) const {
    return rough_abundance(hadron, mean_.temperature, mean_.alpha) + 1e-200;
  }

  /// Whether a hadron is light enough for its spectrum not to underflow everywhere.
  [[nodiscard]] bool emits(const Hadron& hadron) const {
    return std::any_of(groups_.begin(), groups_.end(), [&](const Group& group) {
      return hadron.mass / group.cells.highest_temperature - std::abs(mean_.alpha.of(hadron)) <
             lattice_tuning::most_emitted_e_folds;
    });
  }

  /// Extends and refines the tables until they meet the demand for these species. A weight times the
  /// abundance is the part of a result that a species gives. A species of weight 0 gets a table, for later
  /// questions, but causes no refinement.
  void cover(const std::vector<WeightedHadron>& species, const Demand& demand) {
    try {
      refine(species, demand);
    } catch (const ModelError&) {
      // The policy may have refused a flavour at a node's mass, a combination that is not in the hadron list.
      // So start again without interpolation in the mass. An error with another cause is thrown again.
      for (Group& group : groups_) group.tables.clear();
      by_.is_smooth_in_mass = false;
      refine(species, demand);
    }
  }

  /// The pT in GeV from which on every cell has fallen by this many e-folds.
  [[nodiscard]] double last_pt(const Hadron& hadron, double e_folds) const {
    double pt = 0;
    for (const Group& group : groups_) pt = max(pt, group.cells.last_pt(hadron, e_folds));
    return pt;
  }

  /// Whether enough cells to matter at this tolerance have peaks narrower than width/sqrt(m) in the
  /// transverse rapidity or, in (3+1)d, in y. The width is in sqrt(GeV).
  [[nodiscard]] bool has_peaks_within(double width, double tolerance) const {
    return std::any_of(groups_.begin(), groups_.end(), [&](const Group& group) {
      const bool has_y = group.cells.sum.geometry() != Geometry::boost_invariant;
      return group.cells.matter(
          [&](const EmittingCell& c) { return c.extent.across < width || (has_y && c.extent.along < width); },
          tolerance);
    });
  }

  /// The rapidities between which the species that were last covered are not negligible.
  [[nodiscard]] std::pair<double, double> live_rapidities() const {
    std::pair live(infinity, -infinity);
    for (const Group& group : groups_) {
      for (const auto& [table, share] : group.shares)
        live = {min(live.first, table->live_from), max(live.second, table->live_to)};
    }
    return live;
  }

  /// Interpolates the species of the last cover() to a fixed set of rapidities. Threads may share a Reader.
  class Reader {
   public:
    Reader(const Lattice& lattice, const std::vector<double>& ys) : lattice_(lattice) {
      for (const Group& group : lattice.groups_) {
        for (const SeriesTable& table : group.tables) {
          if (!table.bands.empty()) readers_.try_emplace(&table, table, ys);
        }
      }
    }

    /// Adds a hadron's harmonics of E dN/d^3p, their modulus and their error to the grid, in 1/GeV^2. The pT
    /// are in GeV.
    void add(const Hadron& hadron, const std::vector<double>& pts, SpectrumGrid& grid) const {
      for (const Group& group : lattice_.groups_)
        readers_.at(table_of(group.tables, hadron)).add(hadron, pts, grid);
    }

    /// The highest pT of the tables that hold a hadron, in GeV.
    [[nodiscard]] double last_pt(const Hadron& hadron) const {
      double pt = 0;
      for (const Group& group : lattice_.groups_)
        pt = max(pt, readers_.at(table_of(group.tables, hadron)).last_pt());
      return pt;
    }

   private:
    const Lattice& lattice_;
    std::map<const SeriesTable*, TableReader> readers_;
  };

 private:
  struct Group {
    CellGroup cells;
    std::list<SeriesTable> tables{};
    /// The sum of weight times abundance over the species of each table, in the last cover().
    std::map<const SeriesTable*, double> shares{};
  };

  /// The first table that holds a hadron, or null.
  template <class Tables>
  static auto table_of(Tables& tables, const Hadron& hadron) -> decltype(&tables.front()) {
    const auto found =
        std::find_if(tables.begin(), tables.end(), [&](const SeriesTable& t) { return t.holds(hadron); });
    return found != tables.end() ? &*found : nullptr;
  }

  /// Creates empty tables for the species that no table of the group holds.
  void add_tables(Group& group, const std::vector<WeightedHadron>& species, double tolerance) {
    // A table that has used up its masses is dropped, and built anew with those of the present species.
    group.tables.remove_if(std::mem_fn(&SeriesTable::has_run_out_of_masses));
    std::vector<const Hadron*> missing;
    for (const WeightedHadron& each : species) {
      if (table_of(group.tables, each.hadron) == nullptr) missing.push_back(&each.hadron);
    }
    if (missing.empty()) return;
    // A narrow cell has a peak in the mass too, which could hide between the nodes.
    Distinctions by = by_;
    by.is_smooth_in_mass =
        by.is_smooth_in_mass &&
        !group.cells.matter([](const EmittingCell& cell) { return is_narrow(cell); }, tolerance);
    for (SpeciesSeries& series :
         species_series(missing, by, /*merges_flavours=*/true, lattice_tuning::first_mass_nodes))
      group.tables.emplace_back(std::move(series), order_, group.cells.is_linear);
  }

  /// Sets the shares of a group, and returns a refinement for each table that holds a species of nonzero
  /// weight.
  std::vector<SeriesRefinement> tasks_of(Group& group, const std::vector<WeightedHadron>& species,
                                         const Demand& demand) {
    add_tables(group, species, demand.tolerance);
    std::map<const SeriesTable*, std::vector<WeightedHadron>> members;
    group.shares.clear();
    for (const WeightedHadron& each : species) {
      if (each.weight == 0) continue;
      const SeriesTable* table = table_of(group.tables, each.hadron);
      members[table].push_back(each);
      group.shares[table] += each.weight * abundance(each.hadron);
    }
    double sum = 0;
    double sum_of_roots = 0;
    for (const SeriesTable& table : group.tables) {
      sum += members.count(&table) != 0 ? group.shares[&table] : 0;
      sum_of_roots += members.count(&table) != 0 ? std::sqrt(group.shares[&table]) : 0;
    }
    std::vector<SeriesRefinement> tasks;
    for (SeriesTable& table : group.tables) {
      if (members.count(&table) == 0) continue;
      // A table that gives little, such as that of the antibaryons, may be less accurate. With the shares s,
      // tolerances in the ratio Sum s/(sqrt(s) Sum sqrt(s)) would leave the error of the sum unchanged.
      const double ratio = sum / sum_of_roots / std::sqrt(group.shares[&table]);
      const double loosening =
          std::clamp(std::pow(ratio, lattice_tuning::loosening_power), 1.0, lattice_tuning::most_loosening);
      Demand own = demand;
      own.tolerance = min(demand.tolerance * loosening, lattice_tuning::loosest_tolerance);
      tasks.emplace_back(table, group.cells, members[&table], own);
    }
    return tasks;
  }

  /// Refines the tables of all groups. Each of two groups need only be accurate relative to the sum of both,
  /// so each takes the other's total as a background.
  void refine(const std::vector<WeightedHadron>& species, const Demand& demand) {
    // The other group's table may hold more species than the task's own, so its total is scaled down by the
    // ratio of their shares.
    const auto set_background = [](const Group& own, SeriesRefinement& task, const Group& other,
                                   double part) {
      const SeriesTable* beside = table_of(other.tables, task.any_species());
      const double share = own.shares.at(table_of(own.tables, task.any_species()));
      task.set_background({beside, part * min(share / other.shares.at(beside), 1)});
    };
    // All tables get their first nodes. Group 0 has the smooth cells, and group 1 the rough ones.
    std::vector<std::vector<SeriesRefinement>> tasks;
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      for (SeriesRefinement& task : tasks.emplace_back(tasks_of(groups_[g], species, demand))) {
        if (g == 1) set_background(groups_[1], task, groups_[0], 1);
        task.start();
      }
    }
    // The rough cells are refined first. Only a part of their total counts as a background for the smooth
    // cells, since it may cancel in a decay.
    for (std::size_t g = groups_.size(); g-- > 0;) {
      for (SeriesRefinement& task : tasks[g]) {
        if (g + 1 < groups_.size()) set_background(groups_[0], task, groups_[1], cancellation);
        task.refine();
      }
    }
  }

  Distinctions by_;  // which species the surface and its policy tell apart
  int order_;        // of the highest harmonic
  MeanState mean_;
  std::vector<Group> groups_;
};

}  // namespace particlize::detail
