#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/core/grid.hpp"
#include "particlize/sampling/detail/random.hpp"

namespace particlize::detail {

/// The resonances with the same charges between two masses. It draws a species and a mass with the weight
/// g A(m), exactly: first a bin by its integral, and then the mass by rejection under the bin's bound.
class MassSlice {
 public:
  /// The species are places in the list, which must outlive this object.
  MassSlice(const HadronList& list, const std::vector<std::uint32_t>& species, double from, double to) {
    constexpr int bins_in_a_piece = 4;  // fitted: most masses are then decided by the bounds
    std::vector<double> weights;
    for (const std::uint32_t s : species) {
      const SpectralFunction& A = *list[s].line_shape;
      const std::vector<double> edges = A.edges();
      for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
        if (std::max(from, edges[i]) >= std::min(to, edges[i + 1])) continue;
        const std::vector<double> ends =
            linspace(std::max(from, edges[i]), std::min(to, edges[i + 1]), bins_in_a_piece + 1);
        for (int b = 0; b < bins_in_a_piece; ++b) {
          const double weight = list[s].degeneracy * (A.share_below(ends[b + 1]) - A.share_below(ends[b]));
          const auto [low, high] = A.bounds(ends[b], ends[b + 1]);
          if (!(weight > 0 && A((ends[b] + ends[b + 1]) / 2) + A(ends[b]) + A(ends[b + 1]) > 0))
            continue;  // rounding
          bins_.push_back({ends[b], ends[b + 1] - ends[b], low, high, &A, s});
          weights.push_back(weight);
        }
      }
    }
    by_weight_ = AliasTable(weights);
  }

  /// The integral of g A(m).
  [[nodiscard]] double weight() const { return by_weight_.total(); }

  /// The place in the list, and the mass in GeV.
  [[nodiscard]] std::pair<std::uint32_t, double> draw(Random& random) const {
    const Bin& bin = bins_[by_weight_.draw(random())];
    for (;;) {
      const double mass = bin.from + bin.length * random.uniform();
      const double height = bin.high * random.uniform();
      if (height < bin.low || height < (*bin.shape)(mass)) return {bin.species, mass};
    }
  }

 private:
  struct Bin {
    double from, length;  // GeV
    double low, high;     // bounds on A
    const SpectralFunction* shape;
    std::uint32_t species;
  };

  std::vector<Bin> bins_;
  AliasTable by_weight_;
};

/// What the sampler tells apart. Its *entries* are the sharp species and the MassSlices. Its *kinds* are
/// those of the sharp species, and runs of knots in the mass, between which the slices lie.
class ProposalKinds {
 public:
  struct Entry {
    std::uint32_t species;  // in the list; for a slice, one of its species
    std::size_t kind;       // for a slice, the knot below it
    double weight;          // g, or the integral of g A
    int slice = -1;
  };

  /// The list must outlive this object.
  ProposalKinds(const HadronList& list, const Distinctions& by)
      : sharp_(list.where([](const Hadron& h) { return !h.line_shape; })), kinds_(sharp_, by) {
    std::map<Distinctions::Key, std::vector<std::uint32_t>> resonances;
    for (std::uint32_t s = 0; s < list.size(); ++s) {
      if (list[s].line_shape) {
        resonances[by.key_without_mass(list[s])].push_back(s);
      } else {
        entries_.push_back({s, kinds_.kind_of[entries_.size()], 1.0 * list[s].degeneracy});
      }
    }
    for (const auto& alike : resonances) add_run(list, alike.second);
    for (const Hadron& knot : knots_) kinds_.representatives.push_back(&knot);
  }
  ProposalKinds(const ProposalKinds&) = delete;
  ProposalKinds& operator=(const ProposalKinds&) = delete;

  [[nodiscard]] const Kinds& kinds() const { return kinds_; }
  [[nodiscard]] std::size_t size() const { return kinds_.representatives.size(); }
  [[nodiscard]] const Hadron& operator[](std::size_t kind) const { return *kinds_.representatives[kind]; }
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] const MassSlice& slice(int index) const { return slices_[index]; }

  /// The first and the last kind of each run, which has three knots or more.
  [[nodiscard]] const std::vector<std::pair<std::size_t, std::size_t>>& runs() const { return runs_; }

  /// The largest mass that a kind stands for, in GeV.
  [[nodiscard]] double top_mass(std::size_t kind) const {
    const auto holds = [kind](const auto& run) { return run.first <= kind && kind < run.second; };
    return (*this)[std::any_of(runs_.begin(), runs_.end(), holds) ? kind + 1 : kind].mass;
  }

 private:
  void add_run(const HadronList& list, const std::vector<std::uint32_t>& species) {
    // In sqrt(GeV). A slice is proposed as if all of it had its least mass, which then wastes a fifth.
    constexpr double step = 0.035;
    double least = infinity;
    double largest = 0;
    std::map<std::tuple<int, int, int>, std::vector<std::uint32_t>> by_charges;
    for (const std::uint32_t s : species) {
      least = std::min(least, list[s].least_mass());
      largest = std::max(largest, list[s].largest_mass());
      by_charges[{list[s].baryon, list[s].strangeness, list[s].charge}].push_back(s);
    }
    const auto steps =
        static_cast<std::size_t>(std::max(std::ceil((std::sqrt(largest) - std::sqrt(least)) / step), 2.0));
    std::vector<double> masses = linspace(std::sqrt(least), std::sqrt(largest), steps + 1);
    for (double& mass : masses) mass *= mass;
    masses.front() = least;
    masses.back() = largest;

    const std::size_t first = kinds_.representatives.size() + knots_.size();
    runs_.emplace_back(first, first + steps);
    for (const double mass : masses) knots_.push_back(list[species[0]].at_mass(mass));
    for (const auto& alike : by_charges) {
      for (std::size_t k = 0; k < steps; ++k) {
        MassSlice slice(list, alike.second, masses[k], masses[k + 1]);
        if (slice.weight() == 0) continue;
        entries_.push_back({alike.second[0], first + k, slice.weight(), static_cast<int>(slices_.size())});
        slices_.push_back(std::move(slice));
      }
    }
  }

  HadronList sharp_;
  Kinds kinds_;
  std::vector<Hadron> knots_;
  std::vector<std::pair<std::size_t, std::size_t>> runs_;
  std::vector<Entry> entries_;
  std::vector<MassSlice> slices_;
};

}  // namespace particlize::detail
