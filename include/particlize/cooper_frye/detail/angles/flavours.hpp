#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/detail/angles/task_planner.hpp"
#include "particlize/core/detail/numerics/lagrange.hpp"

// Lets one integral over a cell serve all flavours; see "Flavours" in docs/numerics.md. Species of one mass
// and baryon number differ in a cell only by their degeneracy g and the fugacity z = exp(S alpha_S + Q
// alpha_Q). F(z) = f/(g z) is constant in Boltzmann statistics, and otherwise so nearly linear in z that one
// to four flavours, the nodes, give all others by Lagrange's interpolation.
namespace particlize::detail {

inline double flavour_fugacity(const Hadron& hadron, const Potentials& alpha) {
  return std::exp(hadron.strangeness * alpha.strangeness + hadron.charge * alpha.charge);
}

/// The panels at one set of momenta whose species differ only in their flavour and degeneracy.
struct Bundle {
  struct Member {
    std::size_t flavour, panel;  // places in the FlavourFamily and in the PanelBatch
  };
  Panel common;  // for F; its accuracy and typical gross satisfy every member
  std::vector<Member> members;
};

/// The bundles of one mass and baryon number.
struct FlavourFamily {
  std::vector<const Hadron*> flavours;
  std::vector<double> mean_fugacities;  // z of each flavour at the mean potentials of the cells
  std::vector<Bundle> bundles;
  std::size_t first_panel = 0, end_panel = 0;  // its members in the PanelBatch
  double accuracy = 1;                         // the finest of its bundles
};

/// Panels that are summed in one pass over the cells. Those of a species are neighbours.
struct PanelBatch {
  /// `alike` has groups of panels that could be a Bundle. `mean` has the mean mu/T of the cells.
  PanelBatch(const std::vector<Panel*>* alike, std::size_t groups, std::size_t fewest_members,
             const Potentials& mean) {
    std::map<std::pair<double, int>, std::vector<const std::vector<Panel*>*>> by_family;
    // In the order in which the species come. The members of a team add their sums place by place, so that
    // the order must not depend on addresses.
    std::vector<std::vector<Panel*>> by_species;
    std::map<const Hadron*, std::size_t> places;
    for (const auto* group = alike; group != alike + groups; ++group) {
      const Hadron& hadron = *group->front()->track.hadron;
      if (group->size() >= fewest_members && !group->front()->track.azimuth) {
        by_family[{hadron.mass, hadron.baryon}].push_back(group);
      } else {
        for (Panel* panel : *group) {
          const auto [place, is_new] = places.try_emplace(panel->track.hadron, places.size());
          (is_new ? by_species.emplace_back() : by_species[place->second]).push_back(panel);
        }
      }
    }
    for (const auto& entry : by_family) add_family(entry.second, mean);
    first_single = panels.size();
    for (const std::vector<Panel*>& of_species : by_species)
      panels.insert(panels.end(), of_species.begin(), of_species.end());
  }

  std::vector<Panel*> panels;
  std::vector<FlavourFamily> families;
  std::size_t first_single;  // the panels from here on are in no family

 private:
  void add_family(const std::vector<const std::vector<Panel*>*>& groups, const Potentials& mean) {
    FlavourFamily& family = families.emplace_back();
    for (const auto* group : groups) {
      family.bundles.push_back({*group->front(), {}});
      for (const Panel* panel : *group) {
        if (std::count(family.flavours.begin(), family.flavours.end(), panel->track.hadron) != 0) continue;
        family.flavours.push_back(panel->track.hadron);
        family.mean_fugacities.push_back(flavour_fugacity(*panel->track.hadron, mean));
      }
    }
    family.first_panel = panels.size();
    for (std::size_t f = 0; f < family.flavours.size(); ++f) {
      for (std::size_t b = 0; b < groups.size(); ++b) {
        for (Panel* panel : *groups[b]) {
          if (panel->track.hadron != family.flavours[f]) continue;
          family.bundles[b].members.push_back({f, panels.size()});
          panels.push_back(panel);
        }
      }
    }
    family.end_panel = panels.size();
    for (Bundle& bundle : family.bundles) {
      Lanes typical = Lanes::constant(infinity);
      Lanes roughness;
      for (const auto [f, p] : bundle.members) {
        const double g_z = family.flavours[f]->degeneracy * family.mean_fugacities[f];
        typical =
            Lanes::generate([&, p = p](int i) { return min(typical[i], panels[p]->typical()[i] / g_z); });
        roughness =
            Lanes::generate([&, p = p](int i) { return max(roughness[i], panels[p]->roughness()[i]); });
        bundle.common.accuracy = min(bundle.common.accuracy, panels[p]->accuracy);
      }
      if (bundle.common.knows_typical()) bundle.common.set_typical(typical);
      bundle.common.set_roughness(roughness);
      family.accuracy = min(family.accuracy, bundle.common.accuracy);
    }
  }
};

/// The z of a family's flavours in one cell.
struct FlavourFugacities {
  /// `alpha` is mu/T of the local distribution.
  void set(const FlavourFamily& family, const Potentials& alpha) {
    const auto power = [](double x, int n) {
      double product = 1;
      for (int k = 0; k < std::abs(n); ++k) product *= x;
      return n < 0 ? 1 / product : product;
    };
    const double of_strangeness = std::exp(alpha.strangeness);
    const double of_charge = std::exp(alpha.charge);
    of_flavours.resize(family.flavours.size());
    lowest = infinity;
    highest = scale = 0;
    for (std::size_t f = 0; f < of_flavours.size(); ++f) {
      const double z = power(of_strangeness, family.flavours[f]->strangeness) *
                       power(of_charge, family.flavours[f]->charge);
      of_flavours[f] = z;
      lowest = fast_min(lowest, z);
      highest = fast_max(highest, z);
      scale = fast_max(scale, z / family.mean_fugacities[f]);
    }
  }

  std::vector<double> of_flavours;
  double lowest = 1, highest = 1;
  /// The largest z over its mean. A common panel gets this times F. No flavour then has more than its g times
  /// its mean z times that, so that the bounds on skipped cells hold for all of them.
  double scale = 1;
};

/// The nodes of one FlavourFamily in one cell, and what each flavour gets of them. One object serves one
/// thread.
class PARTICLIZE_SIMD_TAG FlavourNodes {
 public:
  static constexpr int most_nodes = 4;
  /// The part of a cell's accuracy that the dependence on z may take.
  static constexpr double part_of_accuracy = 0.5;

  /// Returns false if the nodes would cost as much as the flavours.
  bool choose(const FlavourFamily& family, const EmittingCell& cell, const FlavourFugacities& z) {
    if (family.flavours.size() == 1) return false;
    family_ = &family;
    z_ = z.of_flavours;
    scale_ = z.scale;
    // F = x/(1 + Theta z x) with x <= exp(B alpha_B - m/T). So n nodes z_k leave the relative error
    // Prod |z - z_k| x/(1 - z x). The factor f0bar of a linear correction and PTM's Z double it.
    constexpr double margin = 2;
    const Hadron& hadron = *family.flavours[0];
    const double x = std::exp(hadron.baryon * cell.alpha.baryon + cell.extent.excess_alpha -
                              hadron.mass / max(cell.temperature, cell.extent.temperature));
    const auto highest = std::max_element(z_.begin(), z_.end());
    const double per_node = x / max(1 - z.highest * x, 0.0);
    const double middle = (z.lowest + z.highest) / 2;
    const auto central = std::min_element(z_.begin(), z_.end(), [&](double a, double b) {
      return std::abs(a - middle) < std::abs(b - middle);
    });
    const double allowed = part_of_accuracy * family.accuracy;
    const bool one_suffices = margin * per_node * max(z.highest - *central, *central - z.lowest) <= allowed;
    auto next = static_cast<std::size_t>((one_suffices ? central : highest) - z_.begin());
    remainders_.assign(z_.size(), margin);
    for (count_ = 0; count_ < std::min<int>(most_nodes, static_cast<int>(z_.size()) - 1);) {
      nodes_[count_] = next;
      for (std::size_t f = 0; f < z_.size(); ++f) remainders_[f] *= per_node * std::abs(z_[f] - z_[next]);
      next = std::max_element(remainders_.begin(), remainders_.end()) - remainders_.begin();
      if ((errors_[count_++] = remainders_[next]) <= allowed) return true;
    }
    return false;
  }

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] const Hadron& hadron(int node) const { return *family_->flavours[nodes_[node]]; }

  /// What turns a node's spectrum into that of the common panel.
  [[nodiscard]] double to_common(int node) const {
    return scale_ / (hadron(node).degeneracy * z_[nodes_[node]]);
  }

  /// Whether so many nodes are enough for a bundle, given the sums of the first.
  [[nodiscard]] bool suffice(int nodes, const PanelJob& first, Columns columns) const {
    const Lanes& gross = first.sums[columns.gross()];
    const Lanes excess = errors_[nodes - 1] * gross -
                         part_of_accuracy * first.panel->accuracy * (gross + first.panel->typical());
    return nodes == count_ || excess.largest() <= 0;
  }

  /// Adds the sums of a bundle's nodes to those of its members, and clears them. The members' variance is
  /// left in the units of the common panel.
  void deal_out(const Bundle& bundle, const std::array<PanelJob*, most_nodes>& of_nodes, int nodes,
                Columns columns, std::vector<PanelJob>& members) const {
    PanelSums& first = of_nodes[0]->sums;
    first[columns.error()].add(errors_[nodes - 1], first[columns.gross()]);
    std::array<double, most_nodes> node_z{};
    for (int k = 0; k < nodes; ++k) node_z[k] = z_[nodes_[k]];
    for (const auto [f, panel] : bundle.members) {
      std::array<double, most_nodes> weights = lagrange_weights(node_z, nodes, z_[f]);
      double all = 0;
      for (int k = 0; k < nodes; ++k)
        all += std::abs(weights[k] *= family_->flavours[f]->degeneracy * z_[f] / scale_);
      Lanes* sums = members[panel].sums.data();
      sums[columns.error()].add((all - std::abs(weights[0])) * errors_[nodes - 1], first[columns.gross()]);
      for (int k = 0; k < nodes; ++k) {
        const Lanes* node = of_nodes[k]->sums.data();
        for (int c = 0; c < columns.error(); ++c) add_lanes(sums[c], weights[k], node[c]);
        add_lanes(sums[columns.error()], std::abs(weights[k]), node[columns.error()]);
        add_lanes(sums[columns.variance()], all * std::abs(weights[k]), node[columns.variance()]);
      }
    }
    for (int k = 0; k < nodes; ++k) std::fill(of_nodes[k]->sums.begin(), of_nodes[k]->sums.end(), Lanes());
  }

 private:
  [[gnu::always_inline]] static void add_lanes(Lanes& sum, double factor, const Lanes& term) {
#pragma GCC unroll 8
    for (int i = 0; i < panel_size; i += Batch<double>::size)
      add_scaled(&sum[i], factor, Batch<double>::load(&term[i]));
  }

  const FlavourFamily* family_ = nullptr;
  std::vector<double> z_, remainders_;  // by flavour
  double scale_ = 0;                    // as in FlavourFugacities
  int count_ = 0;
  std::array<std::size_t, most_nodes> nodes_{};  // among the flavours
  std::array<double, most_nodes> errors_{};      // relative, of the first 1, 2, ... nodes
};

}  // namespace particlize::detail
