#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/over_widths.hpp"
#include "particlize/cooper_frye/detail/pt/cell_sum.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/totals/pool.hpp"
#include "particlize/cooper_frye/detail/totals/totals.hpp"

namespace particlize::detail {

/// Sums the yields of species. Where mu_S or mu_Q tell them apart, too few are alike to be interpolated in
/// the mass, and the heavy ones are pooled instead.
class TotalSolver {
 public:
  /// The tolerance stands for that of the query. Both references must outlive this object.
  TotalSolver(const Emission& emission, const Query& query, double tolerance)
      : emission_(emission),
        query_(query),
        tolerance_(tolerance),
        least_gap_(-std::log(for_third_term * tolerance) / 2) {}

  /// By rapidity.
  [[nodiscard]] std::vector<Yield> solve() {
    of_singles_ = sum_of(emission_, query_for(sort_into_families(), tolerance_));
    for (auto& entry : families_) compute(entry.second);
    for (;;) {
      std::vector<Yield> total = of_singles_;
      for (const auto& entry : families_) accumulate(total, entry.second.sum);
      bool stands = true;
      for (auto& [baryon, family] : families_) {
        if (is_settled(family, total)) continue;
        family.size += 2;
        compute(family);
        stands = false;
      }
      if (stands) return total;
    }
  }

 private:
  // Parts of the tolerance. Like the single species, the nodes spend at most 0.7 of theirs.
  static constexpr double for_nodes = 0.5;
  static constexpr double for_third_term = 0.25;
  static constexpr double for_rules = 0.3;
  static constexpr double for_unpooled = 0.15;

  /// The species of one baryon number that can be pooled.
  struct Family {
    std::vector<Hadron> members;
    std::vector<double> abundances;
    int size;  // of the pool's rule
    std::vector<Yield> sum{};
    std::vector<double> change{};  // from the check
  };

  /// Returns the species that are left single: those with too small a gap in more than a few cells. The
  /// sample decides only the time.
  std::vector<Hadron> sort_into_families() {
    const Distinctions& by = emission_.surface().distinctions;
    if (!by.strangeness_and_charge || !by.is_smooth_in_mass) return query_.species;
    constexpr double sampled_cells = 200;
    constexpr double most_unpooled_cells = 0.02;
    constexpr double nodes_per_decade = 0.7;  // fitted
    const auto stride = static_cast<std::size_t>(max(emission_.size() / sampled_cells, 1));
    const Emission sample =
        emission_.where([&](const EmittingCell& cell) { return is_chosen_in_its_block(cell.index, stride); });
    const int size = std::max(3, 1 + static_cast<int>(std::ceil(-nodes_per_decade * std::log10(tolerance_))));
    std::vector<Hadron> species = query_.species;
    std::stable_sort(species.begin(), species.end(),
                     [](const Hadron& a, const Hadron& b) { return a.mass < b.mass; });
    std::vector<Hadron> singles;
    for (const Hadron& hadron : species) {
      const auto [mean, unpooled] = survey(sample, hadron);
      if (!(mean > 0) || unpooled > most_unpooled_cells) {
        singles.push_back(hadron);
        continue;
      }
      Family& family = families_.try_emplace(hadron.baryon, Family{{}, {}, size}).first->second;
      family.members.push_back(hadron);
      family.abundances.push_back(mean);
    }
    return singles;
  }

  /// The mean abundance of a species in some cells, and the part of them in which it cannot be pooled.
  [[nodiscard]] std::array<double, 2> survey(const Emission& cells, const Hadron& hadron) const {
    if (hadron.line_shape) return {0, 1};
    std::vector<double> sums(2);
    const Team& team = *cells.options().team;
    team.all_or_none([&] {
      for (const EmittingCell* cell : cells.surface().cells) {
        const BoundOfSpecies bound = cells.bound(*cell, hadron);
        const bool fits = bound.can_pool && bound.envelope.thermal.gap() >= least_gap_;
        sums[0] += fits ? cell->dsigma.norm() * abundance(bound.envelope.thermal) : 0;
        sums[1] += fits ? 0 : 1;
      }
    });
    team.sum(sums);
    const double count = max(cells.size(), 1);
    return {sums[0] / count, sums[1] / count};
  }

  void compute(Family& family) const {
    family.change.assign(query_.axes.y.size(), 0);
    if (static_cast<int>(family.members.size()) < 3 * family.size) {  // two rules would save little
      family.sum = sum_of(emission_, query_for(family.members, tolerance_));
      return;
    }
    const Pool pool(emission_, family.members, family.abundances, family.size, least_gap_);
    const Emission pooled = emission_.where([&](const EmittingCell& cell) { return pool.holds_in(cell); });
    std::array<std::vector<Yield>, 2> by_rule{zeros(), zeros()};
    for (const Pool::Node& node : pool.nodes()) {
      Query query = query_for({node.hadron}, for_nodes * tolerance_);
      query.nodes = node.by_cell.data();
      accumulate(by_rule.at(node.rule), sum_of(pooled, query));
    }
    family.sum = by_rule[Pool::result];
    for (std::size_t y = 0; y < family.sum.size(); ++y) {
      Yield& sum = family.sum[y];
      family.change[y] = change_between(sum, by_rule[Pool::check][y]);
      sum.error += family.change[y] + for_third_term * tolerance_ * scale_of(sum);
    }
    add_unpooled(emission_.where([&](const EmittingCell& cell) { return !pool.holds_in(cell); }), family);
  }

  /// Such cells are mostly few, and need only be accurate relative to the rest.
  void add_unpooled(const Emission& cells, Family& family) const {
    const auto count = static_cast<double>(family.members.size());
    Query query = query_for(family.members, tolerance_);
    for (std::size_t y = 0; y < family.sum.size(); ++y)
      query.floors.push_back(for_unpooled * std::abs(of_singles_[y].value() + family.sum[y].value()) / count);
    std::vector<Yield> sum = sum_of(cells, query);
    for (std::size_t y = 0; y < sum.size(); ++y)
      sum[y].floor = max(sum[y].floor - count * query.floors[y], 0.0);
    accumulate(family.sum, sum);
  }

  /// Its change may be larger than its part where the other errors leave room.
  [[nodiscard]] bool is_settled(const Family& family, const std::vector<Yield>& total) const {
    const double part = for_rules * tolerance_ / static_cast<double>(families_.size());
    for (std::size_t y = 0; y < total.size(); ++y) {
      if (total[y].relative_error() > tolerance_ && family.change[y] > part * scale_of(total[y]))
        return false;
    }
    return true;
  }

  [[nodiscard]] std::vector<Yield> zeros() const {
    return {query_.axes.y.size(),
            Yield{{std::vector<double>(Columns{emission_.options().harmonics}.harmonics())}}};
  }

  [[nodiscard]] Query query_for(std::vector<Hadron> species, double tolerance) const {
    return {std::move(species), query_.axes, query_.longitudinal, tolerance};
  }

  /// Each species is computed by itself.
  [[nodiscard]] std::vector<Yield> sum_of(const Emission& cells, const Query& query) const {
    std::vector<Yield> sum = zeros();
    if (query.species.empty() || cells.size() == 0) return sum;
    const std::vector<Yield> each = cells.yields(query);
    for (std::size_t i = 0; i < each.size(); ++i) sum[i % sum.size()].add(each[i]);
    return sum;
  }

  const Emission& emission_;
  const Query& query_;
  double tolerance_;
  double least_gap_;  // of a pooled species, so that the third term of the quantum series is within its part
  std::vector<Yield> of_singles_;
  std::map<int, Family> families_;  // by the baryon number
};

PARTICLIZE_INLINE std::vector<Yield> solve_totals(const Emission& emission, const Query& query) {
  return despite_cancellation(query.tolerance,
                              [&](double aim) { return TotalSolver(emission, query, aim).solve(); });
}

}  // namespace particlize::detail
