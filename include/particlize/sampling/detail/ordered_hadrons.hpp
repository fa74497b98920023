#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "particlize/sampling/detail/class_means.hpp"
#include "particlize/sampling/detail/placement.hpp"
#include "particlize/sampling/detail/thinning.hpp"

namespace particlize::detail {

/// A call for one hadron of a class, from a region of the cells.
struct Order {
  std::uint32_t region, charge_class;
  const EtaRange* slice;  // null without slices
};

/// The proposals of one batch of cells, restricted to one class and one region at a time. An order is
/// proposed again until it is kept, so its hadron has the law of those of the plain sampler.
class OrderedHadrons {
 public:
  /// `regions` has that of each cell, counted from 0. The surface is left without cells.
  OrderedHadrons(const std::shared_ptr<PreparedSurface>& cells, EnvelopesOfCell envelopes, KeepCells keep,
                 const ChargeClasses& classes, const std::vector<std::size_t>& regions)
      : surface_(cells), classes_(classes.size()) {
    std::vector<double> volumes;
    tables_ = std::make_unique<const SamplingTables>(hadrons(), cells->distinctions, cells->cells,
                                                     cells->geometry, cells->options, envelopes,
                                                     cells->has_momentum_forms, &volumes);
    kept_ = keep(*cells);
    sort_entries(classes);
    sort_cells(regions, volumes);
  }

  /// The mean number of proposals in the plain sampler.
  [[nodiscard]] double proposals(std::size_t region, std::size_t charge_class) const {
    return regions_[region].strata_by_class[charge_class].total();
  }

  /// Appends a hadron for each order, and uses up the orders.
  void fill(std::vector<Order>& orders, double rapidity, double most_tries, Random& random,
            Event& event) const {
    if (orders.empty()) return;
    Candidates candidates(*tables_, random);
    const Thinning thin(hadrons(), *tables_, *kept_);
    Placement place(*tables_, hadrons(), rapidity);
    Chooser chooser(*this);
    std::array<const EtaRange*, Candidates::capacity> slices{};
    for (std::size_t open = orders.size(); open > 0;) {
      candidates.draw(chooser.next_block(orders, random), chooser);
      if ((most_tries -= candidates.size) < 0)
        throw ModelError(
            "an event needs a hadron that its cells hardly ever emit; give totals nearer to their means");
      Thinning::Indices kept;
      const int count = thin(candidates, kept);
      std::array<bool, Candidates::capacity> is_kept{};
      for (int k = 0; k < count; ++k) {
        is_kept[kept[k]] = true;
        slices[k] = chooser.order(kept[k]).slice;
      }
      place(candidates, kept, count, random, event, slices[0] != nullptr ? slices.data() : nullptr);
      std::size_t end = orders.size();
      orders.resize(end + candidates.size);
      for (int i = 0; i < candidates.size; end += is_kept[i++] ? 0 : 1)
        orders[end] = chooser.order(i);  // without a branch
      orders.resize(end);
      open -= static_cast<std::size_t>(count);
    }
  }

 private:
  /// The cells of one region in one group.
  struct Stratum {
    std::vector<std::uint32_t> cells;
    AliasTable by_volume;
  };
  struct Region {
    std::vector<Stratum> strata;
    std::vector<AliasTable> strata_by_class;
  };

  /// Stands for AnyHadron, and holds the orders of the three blocks that are under way.
  class Chooser {
   public:
    explicit Chooser(const OrderedHadrons& source) : source_(source) {}

    /// Takes orders from the end of the list, and returns their number.
    int next_block(std::vector<Order>& orders, Random& random) {
      present_ = (present_ + 1) % blocks_.size();
      int count = 0;
      for (; count < Candidates::capacity && !orders.empty(); orders.pop_back()) {
        const Region& region = source_.regions_[orders.back().region];
        blocks_[(present_ + 2) % blocks_.size()][count++] = {
            orders.back(), &region.strata[region.strata_by_class[orders.back().charge_class].draw(random())]};
      }
      return count;
    }

    [[nodiscard]] const Order& order(int i) const { return ticket(0, i).order; }

    void prefetch(int i, std::uint64_t bits) const { ticket(2, i).stratum->by_volume.prefetch(bits); }
    [[nodiscard]] std::uint32_t cell(int i, std::uint64_t bits) const {
      const Stratum& stratum = *ticket(1, i).stratum;
      return stratum.cells[stratum.by_volume.draw(bits)];
    }
    [[nodiscard]] std::uint32_t entry(int i, const CellRecord& record, std::uint64_t bits) const {
      const std::size_t k = order(i).charge_class;
      return source_.entries_[k][source_.entry_table(record.group, k).draw(bits)];
    }

   private:
    struct Ticket {
      Order order;
      const Stratum* stratum;
    };

    [[nodiscard]] const Ticket& ticket(std::size_t ahead, int i) const {
      return blocks_[(present_ + ahead) % blocks_.size()][i];
    }

    const OrderedHadrons& source_;
    std::array<std::array<Ticket, Candidates::capacity>, 4> blocks_;  // a power of two
    std::size_t present_ = 0;
  };

  [[nodiscard]] const HadronList& hadrons() const { return surface_->gas.hadrons(); }
  [[nodiscard]] const AliasTable& entry_table(std::size_t group, std::size_t charge_class) const {
    return entry_tables_[group * classes_ + charge_class];
  }

  void sort_entries(const ChargeClasses& classes) {
    const std::vector<ProposalKinds::Entry>& all = tables_->kinds().entries();
    entries_.resize(classes_);
    for (std::uint32_t e = 0; e < all.size(); ++e)
      entries_[classes.of(hadrons()[all[e].species])].push_back(e);
    for (const ProposalGroup& group : tables_->groups()) {
      for (const std::vector<std::uint32_t>& entries : entries_) {
        std::vector<double> densities;
        densities.reserve(entries.size());
        for (const std::uint32_t e : entries) densities.push_back(group.density(all[e]));
        entry_tables_.emplace_back(densities);
      }
    }
  }

  void sort_cells(const std::vector<std::size_t>& regions, const std::vector<double>& volumes) {
    std::vector<std::map<std::uint32_t, std::vector<std::uint32_t>>> cells;  // by region and group
    for (std::uint32_t i = 0; i < regions.size(); ++i) {
      cells.resize(std::max(cells.size(), regions[i] + 1));
      cells[regions[i]][tables_->record(i).group].push_back(i);
    }
    for (const auto& by_group : cells) {
      Region& region = regions_.emplace_back();
      std::vector<std::vector<double>> rates(classes_);
      for (const auto& [group, members] : by_group) {
        std::vector<double> own;
        for (const std::uint32_t i : members) own.push_back(volumes[i]);
        region.strata.push_back({members, AliasTable(own)});
        for (std::size_t k = 0; k < classes_; ++k)
          rates[k].push_back(region.strata.back().by_volume.total() * entry_table(group, k).total());
      }
      for (const std::vector<double>& each : rates) region.strata_by_class.emplace_back(each);
    }
  }

  std::shared_ptr<const PreparedSurface> surface_;
  std::size_t classes_;
  std::unique_ptr<const SamplingTables> tables_;
  std::shared_ptr<const KeptCells> kept_;
  std::vector<std::vector<std::uint32_t>> entries_;  // by class
  std::vector<AliasTable> entry_tables_;             // by group and then by class
  std::vector<Region> regions_;
};

}  // namespace particlize::detail
