#pragma once

#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/fluxes/species_quadrature.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/sampling/detail/events/orders.hpp"

// The first step of SamplingOptions::net_flux, for EventSource: decides which hadrons an event has. A
// *proposal* of a cell and a species comes with the rate of the sampler's bound. It becomes an *order* with
// the chance
//     net flux/bound,
// and fill_orders() then gives it a momentum. So the numbers follow the uncut integral, and the momenta the
// cut distribution. See "Net flux" in docs/sampling.md.
namespace particlize::detail {

class NetFluxOrders {
 public:
  struct Order {
    std::uint32_t cell;
    ChosenHadron hadron;
    static constexpr const EtaRange* slice = nullptr;
  };

  /// `volumes` are those of the SamplingTables. The other arguments must outlive this object.
  NetFluxOrders(const PreparedSurface& surface, const SamplingTables& tables, const KeptCells& cells,
                std::vector<double> volumes)
      : surface_(surface), tables_(tables), cells_(cells), volumes_(std::move(volumes)) {
    for (const int order : quadrature_orders) {
      if (order <= highest_order) rules_.emplace_back(order);
    }
  }

  /// The orders among so many proposals.
  [[nodiscard]] std::vector<Order> draw(long proposals, Random& random) const {
    std::vector<Order> orders;
    for (long i = 0; i < proposals; ++i) {
      const std::uint32_t cell = tables_.rates().draw(random());
      const CellRecord& record = tables_.record(cell);
      const ChosenHadron chosen = AnyHadron{tables_}.hadron(0, record, random);
      const Hadron& species = surface_.gas.hadrons()[chosen.species];
      const double bound = species.degeneracy * volumes_[cell] *
                           tables_.group(record).energies[tables_.species(chosen.entry).kind].density;
      const double threshold = random.uniform() * bound;
      const double flux = species.line_shape ? net_flux(cell, species.at_mass(chosen.mass), bound, threshold)
                                             : net_flux(cell, species, bound, threshold);
      // The net flux is above the bound only where a linear correction more than doubles f. The proposal then
      // makes several orders, so that the mean is still right.
      const double count = std::ceil((flux - threshold) / bound);
      if (!(count < most_orders_of_one)) refuse_flux(species);
      if (count > 0) orders.insert(orders.end(), static_cast<std::size_t>(count), {cell, chosen});
    }
    return orders;
  }

  /// The mean number of a species of sharp mass, per unit of rapidity if the surface is boost invariant.
  [[nodiscard]] double total(const Hadron& hadron) const {
    double sum = 0;
    for (std::uint32_t cell = 0; cell < volumes_.size(); ++cell) {
      const ProposalGroup& group = tables_.group(tables_.record(cell));
      if (volumes_[cell] > 0)
        sum += max(net_flux(cell, hadron,
                            volumes_[cell] * group.entries.total() /
                                static_cast<double>(tables_.kinds().entries().size()),
                            std::nan("")),
                   0.0);
    }
    return sum;
  }

  // For OrderQueue.
  static void prefetch(const Order& /*order*/, std::uint64_t /*bits*/) {}
  static std::uint32_t cell(const Order& order, std::uint64_t /*bits*/) { return order.cell; }
  static ChosenHadron hadron(const Order& order, const CellRecord& /*record*/, Random& /*random*/) {
    return order.hadron;
  }

 private:
  /// Safeguards against endless work.
  static constexpr int highest_order = 48;
  static constexpr double most_orders_of_one = 1e4;

  /// Without a closed form, the order of the quadrature rises until the result is good to the tolerance times
  /// `scale`, or is clearly on one side of the threshold.
  [[nodiscard]] double net_flux(std::uint32_t cell, const Hadron& hadron, double scale,
                                double threshold) const {
    if (const auto exact = cells_.net_flux(cell, hadron, surface_.gas.tables().species(), nullptr))
      return *exact;
    constexpr double safety = 20;  // the changes between two orders that count as clear
    double before = infinity;
    for (const SpeciesQuadrature& rule : rules_) {
      const double flux = *cells_.net_flux(cell, hadron, surface_.gas.tables().species(), &rule);
      const double change = std::abs(flux - std::exchange(before, flux));
      if (change <= surface_.options.tolerance * max(std::abs(flux), cancellation * scale) ||
          (flux < scale && safety * change < std::abs(flux - threshold)))
        return flux;
    }
    throw ConvergenceError(text("the net flux of species ", hadron.pdg, " did not reach the tolerance"));
  }

  [[noreturn]] static void refuse_flux(const Hadron& hadron) {
    throw ModelError(text("the net flux of species ", hadron.pdg,
                          " in a cell is not finite, or far above what the cut distribution holds"));
  }

  const PreparedSurface& surface_;
  const SamplingTables& tables_;
  const KeptCells& cells_;
  std::vector<double> volumes_;
  std::vector<SpeciesQuadrature> rules_;
};

}  // namespace particlize::detail
