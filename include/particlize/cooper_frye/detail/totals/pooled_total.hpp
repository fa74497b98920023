#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/over_widths.hpp"
#include "particlize/cooper_frye/detail/pt/cell_sum.hpp"
#include "particlize/cooper_frye/detail/totals/pool.hpp"

namespace particlize::detail {

/// The sum over the species of a query, by rapidity, with each computed by itself.
inline std::vector<Yield> sum_of_species(const Emission& cells, const Query& query) {
  std::vector<Yield> sum(query.axes.y.size(),
                         {{std::vector<double>(Columns{cells.options().harmonics}.harmonics())}});
  if (query.species.empty() || cells.size() == 0) return sum;
  const std::vector<Yield> each = cells.yields(query);
  for (std::size_t i = 0; i < each.size(); ++i) sum[i % sum.size()].add(each[i]);
  return sum;
}

/// The same with the heavy species in pools. Its error can be above the tolerance.
class PooledTotal {
 public:
  /// Both must outlive this object.
  PooledTotal(const Emission& emission, const Query& query)
      : emission_(emission),
        query_(query),
        least_gap_(-std::log(for_third_term * query.tolerance / third_term_over_peak) / 2) {
    constexpr double sampled_cells = 200;
    const auto stride = static_cast<std::size_t>(max(emission.size() / sampled_cells, 1));
    const Emission sample =
        emission.where([&](const EmittingCell& cell) { return is_chosen_in_its_block(cell.index, stride); });
    std::vector<Hadron> species = query.species;
    std::stable_sort(species.begin(), species.end(),
                     [](const Hadron& a, const Hadron& b) { return a.mass < b.mass; });
    std::map<int, Family> by_baryon;
    for (const Hadron& hadron : species) {
      const double abundance = abundance_to_pool(sample, hadron);
      abundance > 0 ? by_baryon[hadron.baryon].add(hadron, abundance) : singles_.push_back(hadron);
    }
    for (auto& [baryon, family] : by_baryon) {
      if (family.masses.size() >= fewest_masses) {
        families_.push_back(std::move(family));
      } else {
        singles_.insert(singles_.end(), family.members.begin(), family.members.end());
      }
    }
  }

  /// By rapidity.
  [[nodiscard]] std::vector<Yield> sum() const {
    std::vector<Yield> total = sum_of_species(emission_, query_for(singles_));
    for (const Family& family : families_) {
      const Pool pool(emission_, family.members, family.abundances, least_gap_);
      accumulate(total, sum_of_nodes(pool));
      accumulate(total, sum_of_other_cells(pool, family.members, total));
    }
    return total;
  }

 private:
  // Parts of the tolerance. Like the single species, the nodes spend at most 0.7 of theirs.
  static constexpr double for_nodes = 0.5;
  static constexpr double for_third_term = 0.25;
  static constexpr double for_other_cells = 0.1;

  /// Fitted. Without kinks the true errors are far below the tolerance, and those of a check enter no result.
  static constexpr double for_smooth_checks = 4;

  /// The third term's mean over the momenta of any track is below 3^(-1/2) of exp(-2 gap), and the nodes
  /// carry a part.
  static constexpr double third_term_over_peak = 0.5;

  // Safeguards. On random cells and species, the error was above the change to the checks in 1 of 1000 cases,
  // and at most 1.4 times. With fewer masses it was more.
  static constexpr double margin = 2;
  static constexpr std::size_t fewest_masses = 12;

  /// Species of one baryon number, by rising mass.
  struct Family {
    std::vector<Hadron> members;
    std::vector<double> abundances;
    std::set<double> masses;

    void add(const Hadron& hadron, double abundance) {
      members.push_back(hadron);
      abundances.push_back(abundance);
      masses.insert(hadron.mass);
    }
  };

  /// That of a species in a sample of the cells, or 0 if it cannot be pooled in nearly all of them. It
  /// decides only the time.
  [[nodiscard]] double abundance_to_pool(const Emission& sample, const Hadron& hadron) const {
    if (hadron.line_shape) return 0;
    double sum = 0;
    double misfits = 0;
    const Team& team = *sample.options().team;
    team.all_or_none([&] {
      for (const EmittingCell* cell : sample.surface().cells) {
        const BoundOfSpecies bound = sample.bound(*cell, hadron);
        const bool fits = bound.can_pool && bound.envelope.thermal.gap() >= least_gap_;
        sum += fits ? cell->dsigma.norm() * abundance(bound.envelope.thermal) : 0;
        misfits += fits ? 0 : 1;
      }
    });
    constexpr double most_misfits = 0.004;  // fitted
    return sum_over(team, misfits) > most_misfits * sample.size() ? 0 : sum_over(team, sum);
  }

  [[nodiscard]] std::vector<Yield> sum_of_nodes(const Pool& pool) const {
    const Emission cells = emission_.where([&](const EmittingCell& cell) { return pool.holds_in(cell); });
    const double for_checks = cells.with_kinks().size() > 0 ? for_nodes : for_smooth_checks;
    std::vector<std::vector<Yield>> by_rule(Pool::rule_count, sum_of_species(cells, query_for({})));
    for (const Pool::Node& node : pool.nodes()) {
      Query query = query_for({node.hadron});
      query.tolerance *= node.rule == Pool::result ? for_nodes : for_checks;
      query.nodes = node.by_cell.data();
      accumulate(by_rule[node.rule], sum_of_species(cells, query));
    }
    std::vector<Yield> sum = by_rule[Pool::result];
    for (std::size_t y = 0; y < sum.size(); ++y) {
      constexpr double gain_of_a_node = 10;
      const double change = max(change_between(sum[y], by_rule[Pool::radau_check][y]),
                                change_between(sum[y], by_rule[Pool::gauss_check][y]) / gain_of_a_node);
      sum[y].error += margin * change + for_third_term * query_.tolerance * scale_of(sum[y]);
    }
    return sum;
  }

  /// The cells in which a pool does not hold are mostly few, and need only be accurate relative to the rest.
  [[nodiscard]] std::vector<Yield> sum_of_other_cells(const Pool& pool, const std::vector<Hadron>& members,
                                                      const std::vector<Yield>& rest) const {
    const auto count = static_cast<double>(members.size());
    Query query = query_for(members);
    for (const Yield& yield : rest) query.floors.push_back(for_other_cells * std::abs(yield.value()) / count);
    std::vector<Yield> sum = sum_of_species(
        emission_.where([&](const EmittingCell& cell) { return !pool.holds_in(cell); }), query);
    for (std::size_t y = 0; y < sum.size(); ++y)
      sum[y].floor = max(sum[y].floor - count * query.floors[y], 0.0);
    return sum;
  }

  [[nodiscard]] Query query_for(std::vector<Hadron> species) const {
    return {std::move(species), query_.axes, query_.longitudinal, query_.tolerance};
  }

  const Emission& emission_;
  const Query& query_;
  double least_gap_;  // of a pooled species, so that the third term of the quantum series is within its part
  std::vector<Hadron> singles_;
  std::vector<Family> families_;
};

}  // namespace particlize::detail
