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
#include "particlize/cooper_frye/detail/thermal_emission.hpp"
#include "particlize/hadrons/detail/rough_abundance.hpp"

// The thermal spectra of any species of one surface, at any pT and y, each with its error. The feed-down
// reads its parents from it. See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// It stays with its surface and only grows, so that a further question reuses it.
class PARTICLIZE_SIMD_TAG Lattice {
 public:
  /// The lattice of a surface, for one thread at a time.
  class Lease {
   public:
    explicit Lease(const ThermalEmission& emission)
        : lock_(emission.surface().memo->mutex), kept_(emission.surface().memo->lattice) {
      if (!kept_) kept_ = std::make_shared<Lattice>(emission);
    }
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    /// Work that an exception has ended may have left a table half filled.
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

  /// About the density of a hadron, up to a common factor.
  [[nodiscard]] double abundance(const Hadron& hadron) const {
    return rough_abundance(hadron, mean_.temperature, mean_.alpha) + 1e-200;
  }

  /// Whether a hadron is light enough for its spectrum not to underflow everywhere.
  [[nodiscard]] bool emits(const Hadron& hadron) const {
    constexpr double e_folds = 400;
    return std::any_of(groups_.begin(), groups_.end(), [&](const Group& group) {
      return hadron.mass / group.cells.highest_temperature - std::abs(mean_.alpha.of(hadron)) < e_folds;
    });
  }

  /// Makes it serve these species. A weight times the abundance says what part of a result a species gives.
  /// One of no weight is only kept in mind for later questions.
  void cover(const std::vector<WeightedHadron>& species, const Demand& demand) {
    try {
      refine(species, demand);
    } catch (const ModelError&) {
      // The policy may have refused a flavour at a mass that is not in the list. If not, it throws again.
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

  /// Whether cells matter whose peaks are narrower than `width` over the root of the mass, in rapidity.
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

  /// Reads the species that were last covered, at some rapidities. Threads may share it.
  class Reader {
   public:
    Reader(const Lattice& lattice, const std::vector<double>& ys) : lattice_(lattice) {
      for (const Group& group : lattice.groups_) {
        for (const SeriesTable& table : group.tables) {
          if (!table.bands.empty()) readers_.try_emplace(&table, table, ys);
        }
      }
    }

    /// Adds E dN/d^3p and its harmonics, in 1/GeV^2.
    void add(const Hadron& hadron, const std::vector<double>& pts, SpectrumGrid& grid) const {
      for (const Group& group : lattice_.groups_)
        readers_.at(table_of(group.tables, hadron)).add(hadron, pts, grid);
    }

    /// Where the tables of a hadron end, in GeV.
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
    std::map<const SeriesTable*, double> shares{};  // of the results, in the last cover()
  };

  template <class Tables>
  static auto table_of(Tables& tables, const Hadron& hadron) -> decltype(&tables.front()) {
    const auto found =
        std::find_if(tables.begin(), tables.end(), [&](const SeriesTable& t) { return t.holds(hadron); });
    return found != tables.end() ? &*found : nullptr;
  }

  void add_tables(Group& group, const std::vector<WeightedHadron>& species, double tolerance) {
    // Such a table is built anew, with the masses that are wanted now.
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
    for (SpeciesSeries& series : species_series(missing, by, /*merges_flavours=*/true, first_mass_nodes))
      group.tables.emplace_back(std::move(series), order_, group.cells.is_linear);
  }

  /// The work on each table of a group that holds a species with a weight.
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
      // A table that gives little, such as that of the antibaryons, may be less accurate.
      constexpr double loosest = 30;  // this and the power are fitted
      Demand own = demand;
      own.tolerance = min(
          demand.tolerance *
              std::clamp(std::pow(sum / sum_of_roots / std::sqrt(group.shares[&table]), 1.5), 1.0, loosest),
          0.1);
      tasks.emplace_back(table, group.cells, members[&table], own);
    }
    return tasks;
  }

  /// Each of two groups need only be accurate relative to the sum of both.
  void refine(const std::vector<WeightedHadron>& species, const Demand& demand) {
    const auto lean = [](const Group& own, SeriesRefinement& task, const Group& other, double part) {
      const SeriesTable* beside = table_of(other.tables, task.any_species());
      const double share = own.shares.at(table_of(own.tables, task.any_species()));
      task.set_background({beside, part * min(share / other.shares.at(beside), 1)});
    };
    std::vector<std::vector<SeriesRefinement>> tasks;
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      for (SeriesRefinement& task : tasks.emplace_back(tasks_of(groups_[g], species, demand))) {
        if (g == 1) lean(groups_[1], task, groups_[0], 1);
        task.start();
      }
    }
    for (std::size_t g = groups_.size(); g-- > 0;) {
      for (SeriesRefinement& task : tasks[g]) {
        if (g + 1 < groups_.size())
          lean(groups_[0], task, groups_[1], cancellation);  // theirs may cancel in a decay
        task.refine();
      }
    }
  }

  Distinctions by_;
  int order_;
  MeanState mean_;
  std::vector<Group> groups_;
};

}  // namespace particlize::detail
