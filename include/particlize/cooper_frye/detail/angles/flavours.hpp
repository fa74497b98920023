#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/detail/angles/task_planner.hpp"
#include "particlize/core/detail/numerics/lagrange.hpp"

// Lets one integral over a cell serve all *flavours*, which are species of one mass and baryon number. In a
// cell they differ only by their degeneracy g and by the fugacity z = exp(S alpha_S + Q alpha_Q + own alpha).
// The function F(z) = f/(g z) is constant in Boltzmann statistics, and otherwise so nearly linear in z that
// one to four flavours, the *nodes*, give all others by Lagrange's interpolation. PanelSummation sorts its
// panels into a PanelBatch, and CellIntegrator uses FlavourFugacities and FlavourNodes in each cell.
//   panel     16 momenta of one species at one rapidity, with their sums over the cells
//   gross     the sum of the moduli of the terms; the *typical* gross is that of an average cell
//   accuracy  a cell's error may be accuracy (gross + typical)
// See "Flavours" in docs/numerics.md.
namespace particlize::detail {

/// z, for the potentials alpha = mu/T.
inline double flavour_fugacity(const Hadron& hadron, const SpeciesPotentials& alpha) {
  return std::exp(hadron.strangeness * alpha.strangeness + hadron.charge * alpha.charge +
                  alpha.own.of(hadron.pdg));
}

/// The panels at one set of momenta whose species differ only in their flavour and degeneracy.
struct Bundle {
  struct Member {
    std::size_t flavour, panel;  // places in the FlavourFamily and in the PanelBatch
  };
  Panel common;  // the panel on which F is integrated; its accuracy and typical gross satisfy every member
  std::vector<Member> members;
};

/// The bundles of one mass and baryon number.
struct FlavourFamily {
  std::vector<const Hadron*> flavours;
  std::vector<double> mean_fugacities;  // z of each flavour at the mean potentials of the cells
  std::vector<Bundle> bundles;
  std::size_t first_panel = 0, end_panel = 0;  // the range of its members in PanelBatch::panels
  double accuracy = 1;                         // the finest of its bundles
};

/// The panels that are summed in one pass over the cells, with the families first. The panels of one species
/// are neighbours.
struct PanelBatch {
  /// `alike` points to `groups` groups of panels. A group becomes a Bundle if it has at least
  /// `fewest_members` and is integrated over phi. `mean` has the mean mu/T of the cells. With
  /// `has_flavour_terms`, S and Q are more than a fugacity, so that each pair of them is a family by itself.
  PanelBatch(const std::vector<Panel*>* alike, std::size_t groups, std::size_t fewest_members,
             const SpeciesPotentials& mean, bool has_flavour_terms) {
    std::map<std::tuple<double, int, int, int>, std::vector<const std::vector<Panel*>*>> by_family;
    // The other panels, in the order in which their species come. The processes that share a surface add
    // their sums place by place, so the order must not depend on addresses.
    std::vector<std::vector<Panel*>> by_species;
    std::map<const Hadron*, std::size_t> places;
    for (const auto* group = alike; group != alike + groups; ++group) {
      const Hadron& hadron = *group->front()->track.hadron;
      if (group->size() >= fewest_members && !group->front()->track.azimuth) {
        const int apart = has_flavour_terms ? 1 : 0;
        by_family[{hadron.mass, hadron.baryon, apart * hadron.strangeness, apart * hadron.charge}].push_back(
            group);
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
  /// Appends a family with one bundle for each group, and appends its panels flavour by flavour.
  void add_family(const std::vector<const std::vector<Panel*>*>& groups, const SpeciesPotentials& mean) {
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
    // A common panel takes the strictest demands of its members: the least typical gross per g z, the finest
    // accuracy, and the largest roughness, which is the factor by which the errors at kinks exceeded their
    // estimate. Those errors are random, since each cell's rule is shifted at random there, and the variance
    // column holds their squares.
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
  void set(const FlavourFamily& family, const SpeciesPotentials& alpha) {
    // Two exponentials and their integer powers serve all flavours.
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
                       power(of_charge, family.flavours[f]->charge) *
                       (alpha.own.piece != nullptr ? std::exp(alpha.own.of(family.flavours[f]->pdg)) : 1);
      of_flavours[f] = z;
      lowest = fast_min(lowest, z);
      highest = fast_max(highest, z);
      scale = fast_max(scale, z / family.mean_fugacities[f]);
    }
  }

  std::vector<double> of_flavours;
  double lowest = 1, highest = 1;
  /// The largest ratio of a flavour's z to its mean z. A common panel sums scale F. A flavour's g z F is then
  /// at most g (mean z) times the common panel's term, so that the bound on a skipped cell holds for all
  /// flavours.
  double scale = 1;
};

/// Chooses the nodes of one FlavourFamily in one cell, and interpolates their sums to all flavours. One
/// object serves one thread.
class PARTICLIZE_SIMD_TAG FlavourNodes {
 public:
  /// Empirical. A family that needs more nodes is integrated flavour by flavour.
  static constexpr int most_nodes = 4;
  /// Empirical: the part of a cell's accuracy that the dependence on z may take.
  static constexpr double part_of_accuracy = 0.5;

  /// Chooses as many nodes as the family's finest accuracy needs. Returns false if that takes more than
  /// most_nodes, or would cost as much as integrating every flavour.
  bool choose(const FlavourFamily& family, const EmittingCell& cell, const FlavourFugacities& z) {
    if (family.flavours.size() == 1) return false;
    family_ = &family;
    z_ = z.of_flavours;
    scale_ = z.scale;
    // Theta is 1 for fermions and -1 for bosons. F = x/(1 + Theta z x) with x <= exp(B alpha_B - m/T). So the
    // nodes z_k leave the relative error Prod_k
    // (|z - z_k| x/(1 - z x)). The factor 1 - Theta f of a linear correction, or PTM's normalization, doubles
    // that error.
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
    // A single node is the central flavour. Several start with the highest z, and each further one is the
    // flavour with the largest remaining error.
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

  /// The factor that turns a node's f into the common panel's scale F.
  [[nodiscard]] double to_common(int node) const {
    return scale_ / (hadron(node).degeneracy * z_[nodes_[node]]);
  }

  /// Whether the first `nodes` nodes are enough for a bundle; `first` is its job at the first node. A cell
  /// that adds little to the bundle needs fewer nodes than choose() provides.
  [[nodiscard]] bool suffice(int nodes, const PanelJob& first, Columns columns) const {
    const Lanes& gross = first.sums[columns.gross()];
    const Lanes excess = errors_[nodes - 1] * gross -
                         part_of_accuracy * first.panel->accuracy * (gross + first.panel->typical());
    return nodes == count_ || excess.largest() <= 0;
  }

  /// Interpolates the sums of a bundle's first `nodes` nodes to its members, and clears the nodes' sums.
  /// `members` goes by the panel's place in its batch. The interpolation's remainder joins the error. The
  /// variance stays relative to the square of the common panel's typical gross.
  void distribute(const Bundle& bundle, const std::array<PanelJob*, most_nodes>& of_nodes, int nodes,
                  Columns columns, std::vector<PanelJob>& members) const {
    PanelSums& first = of_nodes[0]->sums;
    first[columns.error()].add(errors_[nodes - 1], first[columns.gross()]);
    std::array<double, most_nodes> node_z{};
    for (int k = 0; k < nodes; ++k) node_z[k] = z_[nodes_[k]];
    for (const auto [f, panel] : bundle.members) {
      std::array<double, most_nodes> weights = lagrange_weights(node_z, nodes, z_[f]);
      double sum_of_weights = 0;
      for (int k = 0; k < nodes; ++k)
        sum_of_weights += std::abs(weights[k] *= family_->flavours[f]->degeneracy * z_[f] / scale_);
      Lanes* sums = members[panel].sums.data();
      // The remainder counts with the moduli of all weights. The first node's part comes with its error,
      // below.
      sums[columns.error()].add((sum_of_weights - std::abs(weights[0])) * errors_[nodes - 1],
                                first[columns.gross()]);
      for (int k = 0; k < nodes; ++k) {
        const Lanes* node = of_nodes[k]->sums.data();
        for (int c = 0; c < columns.error(); ++c) add_lanes(sums[c], weights[k], node[c]);
        add_lanes(sums[columns.error()], std::abs(weights[k]), node[columns.error()]);
        // The nodes share the cell's random shift, so their errors are not independent. This bounds the
        // variance, since (Sum |w| sigma)^2 <= (Sum |w|) (Sum |w| sigma^2).
        add_lanes(sums[columns.variance()], sum_of_weights * std::abs(weights[k]), node[columns.variance()]);
      }
    }
    for (int k = 0; k < nodes; ++k) std::fill(of_nodes[k]->sums.begin(), of_nodes[k]->sums.end(), Lanes());
  }

 private:
  /// sum += factor term.
  [[gnu::always_inline]] static void add_lanes(Lanes& sum, double factor, const Lanes& term) {
#pragma GCC unroll 8
    for (int i = 0; i < panel_size; i += Batch<double>::size)
      add_scaled(&sum[i], factor, Batch<double>::load(&term[i]));
  }

  const FlavourFamily* family_ = nullptr;
  std::vector<double> z_, remainders_;  // by flavour: z, and the relative error that the nodes leave
  double scale_ = 0;                    // as in FlavourFugacities
  int count_ = 0;
  std::array<std::size_t, most_nodes> nodes_{};  // places among the flavours
  std::array<double, most_nodes> errors_{};      // the largest relative error with 1, 2, ... nodes
};

}  // namespace particlize::detail
