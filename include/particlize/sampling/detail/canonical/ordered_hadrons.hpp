#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "particlize/sampling/detail/canonical/class_means.hpp"
#include "particlize/sampling/detail/events/orders.hpp"

// Samples hadrons to order, for CanonicalEvents, which has already decided how many of each class it needs.
// An *order* is a request for one hadron of a given class from a given region.
// A *class* is all species with the same B, S and Q, and a *region* is a set of cells.
// A *proposal* is a trial hadron from a bound on the distribution, which is then kept or rejected.
// An *entry* is a species or a slice of resonance masses; a *group* of cells shares the densities of entries.
// The steps are those of the plain sampler (../events/), but the cell and the entry are drawn from tables
// that hold only the order's region and class. See "Conserved charges" in docs/sampling.md.
namespace particlize::detail {

/// A request for one hadron of a class, from a region of the cells.
struct Order {
  std::uint32_t region, charge_class;
  const EtaRange* slice;  // the range of eta in which it must lie; null without slices
};

/// Fills orders from one batch of cells. An order gets proposals until one is kept, so its hadron has the
/// distribution that the plain sampler's hadrons of that class and region have.
class OrderedHadrons {
 public:
  using Order = detail::Order;

  /// `regions` has the region of each emitting cell, counted from 0. `first_cell` is the index in the whole
  /// surface at which the batch starts. The prepared surface is left without cells.
  OrderedHadrons(const std::shared_ptr<PreparedSurface>& cells, const ChargeClasses& classes,
                 const std::vector<std::size_t>& regions, std::size_t first_cell)
      : surface_(cells), first_cell_(first_cell) {
    std::vector<double> volumes;
    tables_ = std::make_unique<const SamplingTables>(*cells, first_cell > 0, &volumes);
    kept_ = cells->steps.keep(*cells, /*for_net_flux=*/false);
    sort_cells(regions, volumes, sort_entries(classes));
  }

  /// The mean number of proposals that the plain sampler would make for this region and class.
  [[nodiscard]] double proposals(std::size_t region, std::size_t charge_class) const {
    return regions_[region].by_class[charge_class].total();
  }

  /// Appends a hadron for each order, and uses up the orders. Throws ModelError after `most_tries` proposals.
  void fill(std::vector<Order>& orders, double rapidity, double most_tries, Random& random, Event& event,
            std::vector<Birthplace>* birthplaces) const {
    if (orders.empty()) return;
    Placement place(*tables_, hadrons(), rapidity, birthplaces, first_cell_);
    if (!fill_orders(*this, orders, *tables_, Thinning(hadrons(), *tables_, *kept_), place, most_tries,
                     random, event))
      throw ModelError(
          "an event needs a hadron that its cells hardly ever emit; give totals nearer to their means");
  }

  // For OrderQueue: the cell and the entry of an order's proposal come from its region and class.

  void prefetch(const Order& order, std::uint64_t bits) const { rates(order).prefetch(bits); }
  [[nodiscard]] std::uint32_t cell(const Order& order, std::uint64_t bits) const {
    return regions_[order.region].cells[rates(order).draw(bits)];
  }
  [[nodiscard]] ChosenHadron hadron(const Order& order, const CellRecord& record, Random& random) const {
    const std::size_t first = first_entries_[order.charge_class];
    const std::size_t count = first_entries_[order.charge_class + 1] - first;
    const std::uint32_t place =
        AliasTable::draw(&entry_tables_[record.group * entries_.size() + first], count, random());
    return tables_->draw_hadron(entries_[first + place], random);
  }

 private:
  struct Region {
    std::vector<std::uint32_t> cells;  // their numbers in the SamplingTables
    std::vector<AliasTable> by_class;  // draws an index into `cells`, by the cell's rate of the class
  };

  [[nodiscard]] const AliasTable& rates(const Order& o) const {
    return regions_[o.region].by_class[o.charge_class];
  }
  [[nodiscard]] const HadronList& hadrons() const { return surface_->gas.hadrons(); }

  /// Sorts the entries by class, and builds an alias table of them for each group and class. Returns the
  /// density of the proposals, by class and then by group.
  std::vector<std::vector<double>> sort_entries(const ChargeClasses& classes) {
    const std::vector<ProposalKinds::Entry>& all = tables_->kinds().entries();
    for (std::size_t k = 0; k < classes.size(); ++k) {
      for (std::uint32_t e = 0; e < all.size(); ++e) {
        if (classes.of(hadrons()[all[e].species]) == k) entries_.push_back(e);
      }
      first_entries_.push_back(entries_.size());
    }
    std::vector<std::vector<double>> totals(classes.size());
    for (const ProposalGroup& group : tables_->groups()) {
      for (std::size_t k = 0; k < classes.size(); ++k) {
        std::vector<double> densities;
        for (std::size_t i = first_entries_[k]; i < first_entries_[k + 1]; ++i)
          densities.push_back(group.density(all[entries_[i]]));
        const AliasTable table(densities);
        entry_tables_.insert(entry_tables_.end(), table.entries().begin(), table.entries().end());
        totals[k].push_back(table.total());
      }
    }
    return totals;
  }

  /// Fills regions_. A cell's rate of a class is its volume times the density of that class in its group.
  void sort_cells(const std::vector<std::size_t>& regions, const std::vector<double>& volumes,
                  const std::vector<std::vector<double>>& densities) {
    for (std::uint32_t i = 0; i < regions.size(); ++i) {
      regions_.resize(std::max(regions_.size(), regions[i] + 1));
      regions_[regions[i]].cells.push_back(i);
    }
    for (Region& region : regions_) {
      std::vector<std::uint32_t> groups;
      groups.reserve(region.cells.size());
      for (const std::uint32_t i : region.cells) groups.push_back(tables_->record(i).group);
      for (const std::vector<double>& by_group : densities) {
        std::vector<double> rates(groups.size());
        for (std::size_t j = 0; j < rates.size(); ++j)
          rates[j] = volumes[region.cells[j]] * by_group[groups[j]];
        region.by_class.emplace_back(std::move(rates));
      }
    }
  }

  std::shared_ptr<const PreparedSurface> surface_;
  std::size_t first_cell_;

  std::unique_ptr<const SamplingTables> tables_;
  std::shared_ptr<const KeptCells> kept_;
  std::vector<std::uint32_t> entries_;         // the numbers of the entries, sorted by class
  std::vector<std::size_t> first_entries_{0};  // where each class starts in entries_, and the end
  // The alias tables of the entries, by group and then in the order of entries_.
  std::vector<AliasTable::Entry> entry_tables_;
  std::vector<Region> regions_;
};

}  // namespace particlize::detail
